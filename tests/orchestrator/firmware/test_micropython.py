"""MicroPython's `machine` and `time`. The expected values are from its documentation."""

import pytest

from chargerhil.errors import FirmwareError, ProductError
from chargerhil.files.schema import BadValue
from tests.orchestrator.firmware.fake_pins import MS, S

ESP32 = {"mcu": "esp32"}


def seconds(log):
    return [(round(ns / S), what) for ns, what in log]


def test_boot_and_main_share_globals_and_pins_outlast_the_program(main):
    boot = "from machine import Pin\nled = Pin('LED', Pin.OUT)"
    bench = main("led.on()\nprint(Pin(25).value())", {"led": "GP25"}, {"boot.py": boot})
    assert bench.run(9 * S) == ["1"]
    assert (bench.levels, seconds(bench.states)) == ({"GP25": True}, [(0, "ended")])


@pytest.mark.parametrize("name", [15, "GP15", "gpio15", "IO15"])
def test_a_pin_has_any_spelling_and_a_signal_inverts_it(main, name):
    source = """
        from machine import Pin, Signal
        wired, unwired = (Pin(number, Pin.IN, Pin.PULL_UP) for number in (15, 16))
        print(wired.value(), Signal(15, Pin.IN, invert=True)(), unwired())
    """
    assert main(source, {"chrg": name}, volts={str(name): 0}).run(S) == ["0 1 1"]


def test_two_names_for_one_pin_are_refused(main):
    with pytest.raises(BadValue, match="same pin"):
        main("", {"chrg": 4, "done": "GPIO4"})


def test_an_esp32s_input_only_pins_have_no_pull_up(main):
    source = "from machine import Pin\nprint([Pin(n, Pin.IN, Pin.PULL_UP).value() for n in (33, 34)])"
    assert main(source, firmware=ESP32).run(S) == ["[1, 0]"]


def test_a_pico_ws_led_is_not_gp25(main):
    bench = main("from machine import Pin\nPin('LED', Pin.OUT).on()", {"led": 25, "vbus": "WL_GPIO2"})
    bench.run(S)
    assert bench.edges == []


def test_open_drain_releases_the_pin(main):
    source = "from machine import Pin\npin = Pin(3, Pin.OPEN_DRAIN, value=0)\npin.toggle()"
    bench = main(source, {"led": 3})
    bench.run(S)
    assert [level for *_, level in bench.edges] == [False, None]


@pytest.mark.parametrize("rest", ["", "while True: pass", "import time; time.sleep(99)"])
def test_an_interrupt_comes_on_its_edge_whatever_the_program_does(main, rest):
    source = f"""
        from machine import Pin
        Pin(2, Pin.IN, Pin.PULL_UP).irq(lambda pin: print("fell", pin.value()), Pin.IRQ_FALLING)
        {rest}
    """
    bench = main(source, {"chrg": 2})
    for volts in (3.3, 0, 3.3, 0):
        bench.volts["2"] = volts
        bench.run(5 * S)
    assert bench.lines == ["fell 0"] * 2
    assert [ns // (100 * MS) for ns in bench.line_times_ns] == [50, 150]
    assert bench.states == []


def test_disable_irq_holds_a_handler_back(main):
    source = """
        import machine, time
        machine.Timer(mode=machine.Timer.ONE_SHOT, period=100, callback=lambda _: print("timer"))
        state = machine.disable_irq()
        time.sleep(1)
        print("critical")
        machine.enable_irq(state)
        print("after")
    """
    assert main(source).run(2 * S) == ["critical", "timer", "after"]


def test_a_timer_keeps_its_period_and_its_exception_is_printed(main):
    source = """
        import machine, time
        def tick(timer):
            print(time.ticks_ms())
            if time.ticks_ms() > 700:
                timer.deinit()
                1 / 0
        machine.Timer(0).init(freq=4, callback=tick)
    """
    bench = main(source)
    lines = bench.run(5 * S)
    assert lines[:4] == ["250", "500", "750", "Traceback (most recent call last):"]
    assert lines[-1] == "ZeroDivisionError: division by zero"
    assert seconds(bench.states) == [(1, "ended")]


@pytest.mark.parametrize(
    ("mcu", "pin", "volts", "reading", "expected"),
    [
        ("rp2040", "GP29", 1.65, "ADC(3).read_u16()", 32776),
        ("rp2040", "GP26", 3.3, "ADC(Pin(26)).read_u16()", 65535),
        (
            "rp2040",
            "GP26",
            0,
            "27 - (ADC(4).read_u16() * 3.3 / 65535 - 0.706) / 0.001721",
            pytest.approx(25, abs=1),
        ),
        ("esp32", "35", 1.9, "ADC(Pin(35)).read()", 4095),  # clipped: the attenuation was forgotten
        ("esp32", "35", 1.9, "ADC(35, atten=ADC.ATTN_11DB).read_uv()", pytest.approx(1.9e6, abs=1000)),
        ("esp32", "35", 1.9, "ADC(35, atten=ADC.ATTN_2_5DB).read_uv() < 1_400_000", 1),
        # ESP-IDF's line: 142 mV, and 3.3 V over all the codes.
        ("esp32", "35", 1.792, "ADC(35, atten=3).read()", 2048),
        ("esp32", "35", 1.792, "ADCBlock(1, bits=9).connect(Pin(35), atten=3).read()", 256),
        ("esp8266", "A0", 0.5, "ADC(0).read()", 512),
    ],
)
def test_the_adc_has_its_chips_form(main, mcu, pin, volts, reading, expected):
    source = f"from machine import ADC, ADCBlock, Pin\nprint(float({reading}))"
    assert float(main(source, {"vbat": pin}, firmware={"mcu": mcu}, volts={pin: volts}).run(S)[0]) == expected


def test_the_source_gives_the_chip_away_and_adc_reference_replaces_its_range(main):
    source = (
        "import sys, machine\nadc = machine.ADC(4)\nadc.atten(adc.ATTN_11DB)\nprint(sys.platform, adc.read())"
    )
    assert main(source, {"vbat": 4}, keys={"adc_reference": "3.6V"}, volts={"4": 0.9}).run(S) == [
        "esp32 1024"
    ]


def test_pwm_shows_its_share_in_every_form(main):
    source = """
        from machine import Pin, PWM
        led = PWM(Pin(5), freq=1000, duty_u16=0)
        led.duty_u16(65535), led.duty_ns(250_000), led.duty(0), led.deinit()
    """
    bench = main(source, {"led": 5})
    bench.run(S)
    assert [value for *_, value in bench.showings] == [0, 1, 0.25, 0, None]


def test_ticks_wrap_and_ticks_diff_sees_through_it(main):
    source = """
        import utime
        before = utime.ticks_ms()
        utime.sleep_ms(3000)
        print(utime.ticks_ms() < before, utime.ticks_diff(utime.ticks_ms(), before), utime.ticks_add(0, -1))
    """
    assert main(source, uptime_ms=2**32 - 1000).run(9 * S) == [f"True 3000 {2**30 - 1}"]


def test_sleep_ms_refuses_a_float_as_a_board_does(main):
    with pytest.raises(FirmwareError, match="can't convert float to int"):
        main("import time\ntime.sleep_ms(1000 / 4)").run(S)


def test_an_esp32_wakes_by_timer_or_pin_and_knows_why(main):
    source = """
        import esp32, machine
        rtc = machine.RTC()
        rtc.memory(rtc.memory() + b"x")
        is_awoken = machine.reset_cause() == machine.DEEPSLEEP_RESET
        print(len(rtc.memory()), is_awoken, machine.wake_reason() == machine.EXT0_WAKE)
        machine.Pin(12, machine.Pin.OUT, value=1)
        machine.Pin(13, machine.Pin.OUT, value=1, hold=True)
        machine.WDT(timeout=1000)
        esp32.wake_on_ext0(machine.Pin(4, machine.Pin.IN), esp32.WAKEUP_ANY_HIGH)
        machine.deepsleep(60_000)
    """
    bench = main(source, {"vbus": 4, "lost": 12, "held": 13})
    bench.run(90 * S)
    assert (bench.levels["12"], bench.levels["13"]) == (None, True)
    assert [pin for _, pin, _ in bench.edges].count("13") == 1
    bench.volts["4"] = 3.3
    assert bench.run(150 * MS) == ["1 False False", "2 True False", "3 True True"]
    assert bench.restarts == []


def test_nvs_starts_empty_and_outlasts_a_power_cut(main):
    source = """
        import esp32
        store = esp32.NVS("cell")
        try:
            print(store.get_i32("mv"))
        except OSError:
            store.set_i32("mv", 4200), store.commit(), print("new")
    """
    bench = main(source)
    bench.run(S)
    bench.firmware.boot(bench.now_ns, 0)
    assert bench.run(S) == ["new", "4200"]


def test_an_esp8266_wakes_at_its_rtc_alarm(main):
    source = "import machine\nrtc = machine.RTC()\nrtc.alarm(rtc.ALARM0, 30_000)\nmachine.deepsleep()"
    bench = main(source, firmware={"mcu": "esp8266"})
    bench.run(40 * S)
    assert seconds(bench.states) == [(0, "deep_sleep"), (30, "awake"), (30, "deep_sleep")]


def test_an_interrupt_ends_a_picos_light_sleep(main):
    source = """
        import machine
        machine.Pin(24, machine.Pin.IN).irq(lambda _: print("plugged"), machine.Pin.IRQ_RISING)
        machine.lightsleep()
        print("awake")
    """
    bench = main(source, {"vbus": "GP24"})
    assert bench.run(50 * S) == []
    bench.volts["GP24"] = 3.3
    assert bench.run(S) == ["plugged", "awake"]
    assert seconds(bench.states) == [(0, "light_sleep"), (50, "awake")]


@pytest.mark.parametrize("stuck", ["while True: pass", "time.sleep(99)", ""])
def test_the_watchdog_resets_a_program_that_stops_feeding_it(main, stuck):
    source = f"""
        import machine, time
        print(machine.reset_cause() == machine.WDT_RESET)
        dog = machine.WDT(timeout=2000)
        for _ in range(3):
            time.sleep(1)
            dog.feed()
        {stuck}
    """
    bench = main(source, firmware=ESP32)
    assert bench.run(6 * S) == ["False", "True"]
    assert seconds(bench.restarts) == [(5, "watchdog")]


def test_sys_exit_is_a_soft_reset(main):
    bench = main("import sys, time\ntime.sleep(2)\nsys.exit()")
    bench.run(3 * S)
    assert seconds(bench.restarts) == [(2, "soft reset")]


def test_a_library_extends_a_module_through_its_u_name(main):
    files = {"lib/time.py": "from utime import *\nEXTRA = 1"}
    source = "import time, utime, json, ujson\nprint(time.EXTRA, time.sleep is utime.sleep, json is ujson)"
    assert main(source, files=files).run(S) == ["1 True True"]


def test_the_rtc_and_time_agree_with_each_ports_epoch(main):
    source = """
        import machine, time
        machine.RTC().datetime((2000, 1, 2, 0, 0, 0, 30, 0))
        time.sleep(30)
        print(time.time(), time.localtime(), time.mktime(time.localtime()) == time.time())
    """
    assert main(source, firmware=ESP32).run(40 * S) == ["86460 (2000, 1, 2, 0, 1, 0, 6, 2) True"]
    assert main(source).run(40 * S)[0].startswith("946771260 ")


def test_threads_take_turns_and_share_a_lock(main):
    source = """
        import _thread, time
        lock = _thread.allocate_lock()
        def watch(name):
            for _ in range(2):
                with lock:
                    print(name, time.ticks_ms() // 1000)
                time.sleep(2)
        with lock:
            _thread.start_new_thread(watch, ("second",))
            time.sleep(1)
        time.sleep(1)
        print("first")
    """
    bench = main(source)
    assert bench.run(9 * S, 70 * MS) == ["second 1", "first", "second 3"]
    assert seconds(bench.states) == [(5, "ended")]


def test_a_thread_that_is_still_running_stops_with_the_board(main):
    forever = "def nap():\n    while True: time.sleep(1)\n"
    bench = main(f"import _thread, time\n{forever}_thread.start_new_thread(nap, ())\nprint('up')\nnap()")
    assert bench.run(3 * S) == ["up"]
    bench.firmware.halt()


def test_the_bootloader_ends_the_program(main):
    bench = main("import machine\nmachine.bootloader()\nprint('still here')")
    assert (bench.run(S), seconds(bench.states)) == ([], [(0, "ended")])


def test_a_ports_own_name_is_an_error_until_it_is_made_inert(main):
    source = "from machine import Magic\nprint(bool(Magic(1).begin()))"
    with pytest.raises(ProductError, match="does not simulate machine.Magic.*inert"):
        main(source).run(S)
    assert main(source, firmware={"inert": "machine.Magic"}).run(S) == ["True"]


# The names on the library pages of MicroPython's documentation, for what the manual says is simulated.
DOCUMENTED = {
    "machine": """mem8 mem16 mem32 reset soft_reset reset_cause bootloader disable_irq enable_irq freq
        idle sleep lightsleep deepsleep wake_reason unique_id time_pulse_us bitstream rng
        IDLE SLEEP DEEPSLEEP PWRON_RESET
        HARD_RESET WDT_RESET DEEPSLEEP_RESET SOFT_RESET WLAN_WAKE PIN_WAKE RTC_WAKE SoftI2C SoftSPI UART""",
    "machine.Pin": """init value on off irq low high mode pull drive toggle board cpu IN OUT OPEN_DRAIN ALT
        ALT_OPEN_DRAIN ANALOG PULL_UP PULL_DOWN PULL_HOLD DRIVE_0 IRQ_FALLING IRQ_RISING IRQ_LOW_LEVEL""",
    "machine.Signal": "value on off",
    "machine.ADC": "init block read_u16 read_uv read atten width ATTN_0DB ATTN_2_5DB ATTN_6DB ATTN_11DB",
    "machine.PWM": "init deinit freq duty_u16 duty_ns",
    "machine.Timer": "init deinit ONE_SHOT PERIODIC",
    "machine.WDT": "feed",
    "machine.RTC": "datetime init now deinit alarm alarm_left alarm_cancel irq memory ALARM0",
    "time": """gmtime localtime mktime sleep sleep_ms sleep_us ticks_ms ticks_us ticks_cpu ticks_add
        ticks_diff time time_ns""",
    "asyncio": """create_task current_task run sleep sleep_ms wait_for wait_for_ms gather Task Event
        ThreadSafeFlag Lock open_connection start_server Stream Server get_event_loop new_event_loop""",
    "asyncio.Loop": """create_task run_forever run_until_complete stop close set_exception_handler
        get_exception_handler default_exception_handler call_exception_handler""",
    "neopixel.NeoPixel": "fill write __len__ __setitem__ __getitem__",
    "framebuf.FrameBuffer": "fill pixel hline vline line rect ellipse poly text scroll blit",
    "os": "uname urandom chdir getcwd ilistdir listdir mkdir remove rmdir rename stat statvfs sync dupterm",
}


def test_the_documented_names_are_there(main):
    names = [f"{owner}.{name}" for owner, each in DOCUMENTED.items() for name in each.split()]
    source = "\n".join(["import machine, time, asyncio, neopixel, framebuf, os", *names, "print('all')"])
    assert main(source).run(S) == ["all"]
