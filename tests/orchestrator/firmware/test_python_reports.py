"""What reports read: variables, display text and pixels."""

import pytest

from chargerhil.files.schema import BadValue
from tests.orchestrator.firmware.fake_pins import MS, S
from tests.support.tools import require_module


def watching(*expressions):
    return {"reports": {f"r{index}": {"variable": each} for index, each in enumerate(expressions)}}


def values(bench, source):
    return [value for _, each, _, value in bench.showings if each == source]


def on_display(bench):
    return sorted(text for (source, _), text in bench.shown.items() if source == "display" and text)


def test_a_variable_is_found_wherever_it_lives(main):
    source = """
        import asyncio, store
        class Cell:
            level = 0
        async def task():
            volts = 3.7
            await asyncio.sleep(9)
        def run():
            percent = 40
            Cell.level, store.state = 5, {"mode": "full"}
            asyncio.run(task())
        run()
    """
    keys = watching("volts", "percent", "Cell.level", "store.state['mode']", "volts < 3.3", "nothing.yet")
    bench = main(source, files={"store.py": ""}, keys=keys)
    bench.run(S)
    assert values(bench, "variable") == [40, 5, "full", 3.7, False]


def test_a_program_that_never_sleeps_is_sampled_and_so_is_its_last_word(main):
    source = "import time\nstate = 'a'\nwhile time.ticks_ms() < 5000: pass\nstate = 'b'"
    bench = main(source, keys=watching("state"))
    bench.run(9 * S)
    assert [(ns // S, value) for ns, *_, value in bench.showings] == [(0, "a"), (5, "b")]


FILTERED = """
    import array, machine, time
    reads = 0
    class Battery:
        def __init__(self):
            self.samples, self.enable = array.array("f"), machine.Pin(5, machine.Pin.OUT, value=0)
        @property
        def volts(self):
            global reads
            reads += 1
            self.enable.on()
            time.sleep(2)
            print("measuring")
            self.samples.append(machine.ADC(26).read_u16() * 6.6 / 65535)
            return round(self.samples[-1], 1)
        def stuck(self):
            while True:
                pass
    battery = Battery()
    for _ in range(3):
        time.sleep(1)
        print(time.ticks_ms(), reads, list(battery.samples), battery.enable.value())
"""


def test_sampling_a_property_leaves_no_trace(main):
    options = {"wiring": {"vbat": 26}, "volts": {"26": 1.9}}
    watched = main(FILTERED, keys=watching("battery.volts", "battery.stuck()"), **options)
    assert watched.run(4 * S) == main(FILTERED, **options).run(4 * S)
    assert watched.lines[-1] == "3000 0 [] 0"
    assert (values(watched, "variable"), watched.levels["GP5"]) == ([3.8], False)


def test_an_inert_value_is_no_belief(main):
    source = "import gauge, time\npercent = gauge.percent() * 50.0\ntime.sleep(9)"
    bench = main(source, firmware={"inert": "gauge"}, keys=watching("percent", "percent > 20"))
    bench.run(S)
    assert values(bench, "variable") == []


def test_a_survey_gives_names_that_a_report_can_use(main):
    source = """
        import store, time
        class Battery:
            def __init__(self):
                self.level = 7
        battery, volts = Battery(), 3.7
        time.sleep(9)
    """
    bench = main(source, files={"store.py": "mode = 'full'"})
    bench.variables = ("*",)
    bench.run(S)
    assert {key: value for (_, key), value in bench.shown.items()} == {
        "battery.level": 7,
        "volts": 3.7,
        "store.mode": "full",
    }


@pytest.mark.parametrize("kind", ["label", "bitmap_label"])
def test_labels_show_while_they_are_on_the_display(code, kind):
    require_module("adafruit_display_text")
    source = f"""
        import board, displayio, terminalio, time
        from adafruit_display_text.{kind} import Label
        volts, warning, spare = (Label(terminalio.FONT, text=text) for text in ("3.70 V", "LOW", "unused"))
        group = displayio.Group()
        group.append(volts), group.append(warning)
        board.DISPLAY.root_group = group
        time.sleep(1)
        volts.text, warning.hidden = "4.10 V", True
        time.sleep(1)
        board.DISPLAY.auto_refresh, volts.text = False, "4.20 V"
        time.sleep(1)
        board.DISPLAY.refresh()
        time.sleep(1)
        displayio.release_displays()
    """
    bench = code(source)
    seen = [(bench.run(ms * MS), on_display(bench))[1] for ms in (500, 1000, 1000, 1000, 1000)]
    assert seen == [["3.70 V", "LOW"], ["4.10 V"], ["4.10 V"], ["4.20 V"], []]


def test_a_frame_buffer_shows_only_once_it_is_sent(main):
    source = """
        import framebuf, machine, time
        class Oled(framebuf.FrameBuffer):
            def __init__(self):
                self.i2c, self.buffer = machine.I2C(0), bytearray(1024)
                super().__init__(self.buffer, 128, 64, framebuf.MONO_VLSB)
            def show(self):
                self.i2c.writeto(0x3C, self.buffer)
        oled = Oled()
        oled.text("Charging", 0, 0), oled.text("50%", 0, 16), oled.show()
        time.sleep(1)
        oled.fill_rect(0, 0, 128, 8, 0), oled.text("60", 0, 16), oled.text("%", 16, 16)
        time.sleep(1)
        oled.show()
    """
    bench = main(source)
    seen = [(bench.run(ms * MS), on_display(bench))[1] for ms in (500, 1000, 1000)]
    assert seen == [["50%", "Charging"], ["50%", "Charging"], ["60%"]]


def test_text_through_a_driver_with_its_own_font(main):
    driver = """
        class I2cLcd:
            def __init__(self, i2c):
                self.i2c = i2c
            def putstr(self, text):
                self.i2c.writeto(0x27, text)
    """
    bench = main("import lcd, machine\nlcd.I2cLcd(machine.I2C(0)).putstr('3.7V')", files={"lcd.py": driver})
    bench.run(S)
    assert on_display(bench) == ["3.7V"]


def test_text_on_an_inert_display(main):
    source = """
        import vendor, time
        lcd = vendor.Lcd()
        lcd.putstr("old")
        time.sleep(1)
        lcd.clear(), lcd.putstr("Battery "), lcd.putstr("3.7V"), lcd.move_to(0, 1), lcd.putstr("Charging")
        time.sleep(9)
    """
    bench = main(source, firmware={"inert": "vendor"})
    bench.run(2 * S)
    assert on_display(bench) == ["Battery 3.7V", "Charging"]


@pytest.mark.parametrize(
    ("module", "strip"),
    [
        ("neopixel", "NeoPixel(board.D5, 2, auto_write=False)"),
        ("neopixel", "NeoPixel(board.D5, 2, auto_write=False, pixel_order='RGBW')"),
        ("adafruit_dotstar", "DotStar(board.D4, board.D5, 2, auto_write=False)"),
    ],
)
def test_the_real_pixel_libraries_show_their_colours(code, module, strip):
    require_module(module.replace("neopixel", "adafruit_pixelbuf"))
    source = f"""
        import board, time, {module}
        strip = {module}.{strip}
        strip[0], strip[1] = (255, 40, 0), 0x000080
        strip.show()
        strip.fill(0)
        time.sleep(9)
    """
    bench = code(source)
    bench.run(S)
    assert bench.shown["pixel", "D5"] == ((255, 40, 0), (0, 0, 128))


@pytest.mark.parametrize(
    "lines",
    [
        "strip = neopixel.NeoPixel(Pin(5), 1); strip.fill((9, 40, 0)); strip.write()",
        "rp2.StateMachine(0, None, freq=8_000_000, sideset_base=Pin(5)).put([0x280900], 8)",
        "machine.SPI(0, mosi=Pin(5)).write(bytes((0, 0, 0, 0, 255, 0, 40, 9, 255, 255, 255, 255)))",
    ],
)
def test_micropython_pixels(main, lines):
    bench = main(f"import machine, neopixel, rp2\nfrom machine import Pin\n{lines}")
    bench.run(S)
    assert bench.shown["pixel", "GP5"] == ((9, 40, 0),)


@pytest.mark.parametrize("dialect", ["code", "main"])
def test_a_two_line_main_only_makes_the_object(request, dialect):
    gauge = "import time\nclass Gauge:\n    def age(self):\n        return time.time() // 10 % 10"
    files = {
        "theirs/gauge.py": gauge,
        "theirs/boot.py": "import their_board",
        "mine.py": "import gauge\ng = gauge.Gauge()",
    }
    section = {"path": "theirs", "main": "mine.py"}
    bench = request.getfixturevalue(dialect)("", files=files, firmware=section, keys=watching("g.age()"))
    bench.run(25 * S)
    assert (values(bench, "variable"), bench.states) == ([0, 1, 2], [])


def test_a_variable_must_be_an_expression(main):
    with pytest.raises(BadValue, match="not a Python expression") as raised:
        main("", keys=watching("battery->level"))
    assert raised.value.location == ("reports", "r0", "variable")
