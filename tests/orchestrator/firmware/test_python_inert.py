"""The rest of the board: inert parts, real drivers, missing modules, and whose fault a crash is."""

import socket

import pytest

from chargerhil.errors import FirmwareError, ProductError
from chargerhil.firmware.python import progress
from tests.orchestrator.firmware.fake_pins import S
from tests.support.tools import require_module

PROBING_DRIVER = """
    class Barometer:
        def __init__(self, i2c):
            self.i2c = i2c
            while i2c.readfrom_mem(0x76, 0xF3, 1)[0] & 1:
                pass
            if i2c.readfrom_mem(0x76, 0xD0, 1)[0] != 0x58:
                raise OSError("no barometer")
            self.offset = 3
        def temperature(self):
            return self.i2c.readfrom_mem(0x76, 0xFA, 1)[0] / self.calibration[9] / 0
        def percent(self, adc):
            self.i2c.readfrom_mem(0x76, 0, 1)
            return 100 / adc()
"""


def sent(bench):
    return [f"{key}={value}" for _, source, key, value in bench.showings if source == "sent"]


def test_a_real_driver_that_is_only_compiled_gets_past_its_probe(code):
    require_module("adafruit_bmp280")
    source = """
        import adafruit_bmp280, board
        sensor = adafruit_bmp280.Adafruit_BMP280_I2C(board.I2C())
        print("%.1f %d" % (sensor.temperature, sensor.pressure), adafruit_bmp280.STANDBY_TC_1000)
    """
    bench = code(source, files={"lib/adafruit_bmp280.mpy": "C"})
    assert bench.run(S) == ["25.0 1013 5"]
    assert bench.inert == ["I2C", "Adafruit_BMP280_I2C"]


def test_the_users_own_driver_gets_past_too_and_can_be_given_answers(main):
    source = """
        import machine, barometer
        part = barometer.Barometer(machine.I2C(0))
        print(part.temperature(), part.offset)
    """
    files = {"barometer.py": PROBING_DRIVER}
    assert main(source, files=files).run(S) == ["25.0 1"]
    section = {"stand_ins": {"Barometer.temperature": -5}}
    assert main(source, files=files, firmware=section).run(S) == ["-5 1"]


def test_a_driver_call_that_reads_the_battery_cannot_hide_a_crash(main):
    source = """
        import machine, barometer
        barometer.Barometer(machine.I2C(0)).percent(machine.ADC(26).read_u16)
    """
    with pytest.raises(FirmwareError, match="ZeroDivisionError"):
        main(source, {"vbat": 26}, {"barometer.py": PROBING_DRIVER}).run(S)


def test_nor_can_one_that_reads_no_bus(main):
    panel = """
        class Panel:
            def __init__(self, i2c):
                self.i2c = i2c
                i2c.readfrom(0x3C, 1)
            def bars(self, percent):
                self.i2c.writeto(0x3C, b"x")
                return (0, 1, 2, 3)[percent // 25]
    """
    with pytest.raises(FirmwareError, match="IndexError"):
        main("import machine, panel\npanel.Panel(machine.I2C(0)).bars(100)", files={"panel.py": panel}).run(S)


def test_an_inert_module_takes_any_use(main):
    source = """
        import vendor.imu, vendor
        from vendor import *
        from vendor.errors import BusError
        class Mine(vendor.Base):
            def start(self):
                return super().start()
        with vendor.imu.IMU(MODE_FAST, rate=9) as imu:
            x, y = imu.tilt()
            while imu.busy() or not imu.ready:
                pass
        try:
            print(f"{x + 0.5:.1f} {y:02d}", "at " + imu.name, list(imu.events), bool(Mine(1).start()))
        except BusError:
            pass
    """
    bench = main(source, firmware={"inert": ["vend*"]})
    assert bench.run(S) == ["1.5 01 at 1 [] True"]
    assert "vendor" in bench.inert


def test_ble_appears_connected_unless_the_product_says_not(code):
    source = """
        import adafruit_ble
        from adafruit_ble.services.standard import BatteryService
        battery = BatteryService()
        if adafruit_ble.BLERadio().connected:
            battery.level = 42
    """
    files = {"lib/adafruit_ble/__init__.mpy": "C"}
    for is_connected, expected in ((True, ["BatteryService.level=42"]), (False, [])):
        bench = code(source, files=files, firmware={"connected": is_connected})
        bench.run(S)
        assert sent(bench) == expected


def test_hid_libraries_find_their_device(code):
    source = """
        import usb_hid
        assert not hasattr(usb_hid.devices, "send_report")
        print([each.usage for each in usb_hid.devices if each.usage_page == 1 and each.send_report])
    """
    assert code(source).run(S) == ["[6, 2]"]


def test_a_central_connects_to_raw_bluetooth(main):
    source = """
        import bluetooth
        ble = bluetooth.BLE()
        ((level,),) = ble.gatts_register_services([(bluetooth.UUID(0x180F), [(bluetooth.UUID(0x2A19), 2)])])
        ble.irq(lambda event, data: event == 1 and ble.gatts_write(level, bytes([80])))
        ble.gap_advertise(100_000)
    """
    bench = main(source)
    bench.run(S)
    assert sent(bench) == ["BLE.gatts_write=1, 80"]


def test_wifi_and_http_need_no_secrets_and_show_the_payload(code):
    source = """
        import adafruit_requests, os, socketpool, ssl, wifi
        from secrets import secrets
        wifi.radio.connect(os.getenv("CIRCUITPY_WIFI_SSID"), secrets["password"])
        session = adafruit_requests.Session(socketpool.SocketPool(wifi.radio), ssl.create_default_context())
        response = session.post("/".join(("http:/", secrets["host"])), json={"volts": 3.7})
        print(wifi.radio.connected, response.status_code, response.json()["id"], os.getenv("CUTOFF"))
    """
    bench = code(source)
    assert bench.run(S) == ["True 200 1 None"]
    assert sent(bench)[-1] == 'Session.post=http://inert, json={"volts": 3.7}'


def test_sockets_are_answered_in_memory(main, monkeypatch):
    monkeypatch.delattr(socket, "socket")
    source = r"""
        import network, usocket, ujson
        wlan = network.WLAN(network.STA_IF)
        wlan.active(True), wlan.connect("home", "word")
        web, broker = usocket.socket(), usocket.socket()
        web.connect(usocket.getaddrinfo("example.invalid", 80)[0][-1])
        web.write("POST /log HTTP/1.0\r\nContent-Length: 5\r\n\r\n"), web.write(b"v=3.7")
        print(wlan.isconnected(), web.readline(), ujson.loads(web.read().split(b"\r\n\r\n")[1])["any"]["key"])
        broker.write(b"\x10\x0c\0\4MQTT\4\2\0\0\0\0")
        print(broker.read(4))
        broker.write(b"\x32\x0b\0\3bat\0\7"), broker.write(b"3.70")
        print(broker.read(4))
    """
    bench = main(source)
    assert bench.run(S) == [r"True b'HTTP/1.0 200 OK\r\n' 1", r"b' \x02\x00\x00'", r"b'@\x02\x00\x07'"]
    assert {"http.post=/log, v=3.7", "mqtt.publish=bat, 3.70"} <= set(sent(bench))


def test_one_error_names_every_missing_module_and_what_to_add(code):
    source = """
        import adafruit_nosuch_sensor, helper
        try:
            import optional
        except ImportError:
            pass
        def later():
            import packed
    """
    files = {
        "helper.py": "from adafruit_bluefruit_connect.packet import Packet\nimport vendor",
        "lib/packed.mpy": "",
    }
    with pytest.raises(ProductError) as raised:
        code(source, files=files).run(S)
    assert [line.strip() for line in str(raised.value).splitlines()] == [
        "the firmware imports what is not here: "
        "adafruit_bluefruit_connect, adafruit_nosuch_sensor, packed, vendor",
        "Install Adafruit's source: pip install "
        "adafruit-circuitpython-bluefruitconnect adafruit-circuitpython-nosuch-sensor",
        "A .mpy file cannot run: pip install the source of packed, or put it in lib/",
        "If the battery does not depend on them, add under `firmware`: inert: [packed, vendor]",
        "Or give a module of your own there: stand_ins: {packed: FILE.py}",
    ]


@pytest.mark.parametrize(
    "source",
    [
        "try:\n    import app\nexcept Exception:\n    pass",
        "try:\n    import packed\nexcept ImportError:\n    pass",
        "try:\n    import vendor\nexcept ImportError:\n    raise RuntimeError('no vendor')",
        "from package import part",
        "import numpy",  # the host's packages are not the board's
    ],
)
def test_no_handler_hides_a_missing_module(main, source):
    with pytest.raises(ProductError, match="imports what is not here"):
        main(source, files={"app.py": "import vendor", "packed.mpy": "", "package/other.py": ""}).run(S)


def test_nor_what_only_the_hosts_python_refuses(main):
    with pytest.raises(ProductError, match="a board would convert"):
        main("try:\n    bytearray(1)[0] = -2\nexcept Exception:\n    pass").run(S)


def test_a_hang_on_an_inert_part_is_an_error(main, monkeypatch):
    monkeypatch.setattr(progress, "HANG_CPU_S", 0.02)
    with pytest.raises(ProductError, match="stuck on the inert vendor.warming, which line 2 of main.py"):
        main("import vendor\nwhile vendor.warming: pass", firmware={"inert": "vendor"}).run(S)


def test_a_wait_for_an_inert_part_is_listed_and_an_answer_ends_it(main):
    source = "import time, vendor\nwhile vendor.state() != 5:\n    time.sleep(1)\nprint('past')"
    bench = main(source, firmware={"inert": "vendor"})
    bench.run(9 * S)
    bench.firmware.close()
    assert bench.inert == ["vendor", "vendor.state, which line 2 of main.py waits for"]
    assert main(source, firmware={"inert": "vendor", "stand_ins": {"vendor.state": 5}}).run(S) == ["past"]


def test_a_stand_in_replaces_a_module(main):
    files = {"gauge.py": "print('theirs')", "fakes/gauge.py": "print('mine')"}
    assert main("import gauge", files=files, firmware={"stand_ins": {"gauge": "fakes/gauge.py"}}).run(S) == [
        "mine"
    ]


@pytest.mark.parametrize(
    ("line", "verdict"),
    [
        ("print({'rain': 1}[vendor.forecast()])", ProductError),
        ("if vendor.version() != 7: raise RuntimeError('too old')", ProductError),
        ("chip = machine.I2C(0).readfrom(9, 1)\nassert chip[0] == 0x58", ProductError),
        ("try: 1 / (vendor.span() - 1)\nexcept Exception as error: sys.print_exception(error)", ProductError),
        ("vendor.show(100 / machine.ADC(0).read_u16())", FirmwareError),
        ("vendor.width / machine.ADC(0).read_u16()", FirmwareError),
        ("vendor.show(percnet)", FirmwareError),
    ],
)
def test_a_crash_is_the_firmwares_unless_an_inert_value_caused_it(main, line, verdict):
    with pytest.raises(verdict):
        main(f"import machine, sys, vendor\n{line}", firmware={"inert": "vendor"}).run(S)
