"""Pins, clocks and the console, as code.py sees them."""

import pytest

from chargerhil.errors import FirmwareError
from tests.orchestrator.firmware.fake_pins import MS, S

LED = {"led": {"pin": "GP25"}}


def test_inputs_follow_the_wiring_under_any_alias(code):
    source = """
        import analogio, board, digitalio, time
        chrg = digitalio.DigitalInOut(board.GP2)
        print(chrg.value)
        chrg.pull = digitalio.Pull.UP
        vbat = analogio.AnalogIn(board.GP26)
        while True:
            print(chrg.value, vbat.value)
            time.sleep(1)
    """
    bench = code(source, {"chrg": "gp2", "vbat": "A0"}, volts={"A0": 1.65})
    bench.run(500 * MS)
    bench.volts.update(gp2=0, A0=3.3)
    assert bench.run(S) == ["False", "True 32776", "False 65535"]


def test_another_boards_names_come_from_the_wiring(code):
    source = """
        import analogio, board, digitalio
        digitalio.DigitalInOut(board.D13)
        print(analogio.AnalogIn(board.BATTERY).value)
    """
    assert code(source, {"vbat": "BATTERY"}, volts={"BATTERY": 3.3}).run(S) == ["65535"]


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("board.GP99", "no attribute 'GP99'"),
        ("analogio.AnalogIn(board.GP2)", "Invalid pin"),
        ("analogio.AnalogIn(board.A0), digitalio.DigitalInOut(board.GP26)", "GP26 in use"),
        ("digitalio.DigitalInOut(board.LED).value = 1", "direction is input"),
        ("pwmio.PWMOut(board.LED, duty_cycle=65536)", "0-65535"),
    ],
)
def test_misuse_crashes_as_on_a_board(code, line, complaint):
    with pytest.raises(FirmwareError, match=complaint):
        code(f"import analogio, board, digitalio, pwmio\n{line}", LED).run(S)


def test_edges_have_their_times_and_the_end_releases_the_pin(code):
    source = """
        import board, digitalio, time
        led = digitalio.DigitalInOut(board.LED)
        led.switch_to_output(True)
        time.sleep(0.25)
        led.value = False
        time.sleep(0.25)
    """
    bench = code(source, LED)
    bench.run(S)
    assert [(ns // MS, level) for ns, _, level in bench.edges] == [(0, True), (250, False), (500, None)]


def test_open_drain_never_drives_high(code):
    source = """
        import board, digitalio, time
        led = digitalio.DigitalInOut(board.LED)
        led.switch_to_output(False, digitalio.DriveMode.OPEN_DRAIN)
        led.value = True
        time.sleep(9)
    """
    bench = code(source, LED)
    bench.run(S)
    assert [level for *_, level in bench.edges] == [False, None]


@pytest.mark.parametrize(("hertz", "edges_ms"), [(2, [0, 125, 500, 625]), (1000, [0])])
@pytest.mark.parametrize("span_ns", [2 * MS, S])
def test_only_slow_pwm_toggles(code, hertz, edges_ms, span_ns):
    source = f"""
        import board, pwmio, time
        led = pwmio.PWMOut(board.LED, frequency={hertz}, duty_cycle=16384)
        time.sleep(9)
    """
    bench = code(source, LED)
    bench.run(900 * MS, span_ns)
    assert [ns // MS for ns, *_ in bench.edges] == edges_ms
    assert bench.edges[0][2] is True


WRAP_WATCHER = """
    import supervisor, time
    last = supervisor.ticks_ms()
    while supervisor.ticks_ms() >= last:
        time.sleep(0.1)
    print(time.monotonic_ns() // 10**9)
"""


@pytest.mark.parametrize(("uptime_ms", "wrap_s", "shown"), [(0, 65, "65"), (2**32 - 20_000, 20, "4294967")])
def test_ticks_wrap(code, uptime_ms, wrap_s, shown):
    bench = code(WRAP_WATCHER, uptime_ms=uptime_ms)
    assert bench.run(100 * S) == [shown]
    assert bench.line_times_ns[0] // S == wrap_s


def test_monotonic_has_a_boards_precision(code):
    source = "import time\nfor _ in range(4):\n    print(time.monotonic())\n    time.sleep(0.5)"
    assert code(source, uptime_ms=2**21 * 1000).run(9 * S) == ["2097152.0"] * 2 + ["2097153.0"] * 2


def test_a_spin_passes_time_in_few_calls_and_a_burst_inside_it_stays_short(code):
    source = """
        import analogio, board, time
        adc = analogio.AnalogIn(board.A0)
        calls = 0
        while time.monotonic() < 10:
            calls += 1
        print(calls)
        for _ in range(16):
            adc.value
        print("sampled")
    """
    bench = code(source)
    assert int(bench.run(11 * S)[0]) < 11_000
    assert bench.line_times_ns[1] - bench.line_times_ns[0] < MS


def test_console_input(code):
    source = """
        import supervisor, sys, time
        while not supervisor.runtime.serial_bytes_available:
            time.sleep(0.01)
        print(sys.stdin.read(2), 1, sep="|")
        sys.stdout.write(input("> ").upper() + "\\n")
        print(supervisor.runtime.serial_bytes_available)
    """
    bench = code(source)
    assert bench.run(S) == []
    bench.firmware.send(b"abcd\r\n")
    assert bench.run(S) == ["ab|1", "> cd", "CD", "0"]


def test_random_follows_the_seed(code):
    source = "import random\nprint(random.random())"
    first, again, other = (code(source, seed=seed).run(S) for seed in (1, 1, 2))
    assert first == again != other


def test_reload_keeps_the_clock_and_reset_restarts_it(code):
    source = """
        import microcontroller, supervisor, time
        microcontroller.nvm[0] = runs = (microcontroller.nvm[0] + 1) % 256
        print(runs, int(time.monotonic()))
        time.sleep(2)
        if runs < 2:
            microcontroller.reset() if runs else supervisor.reload()
    """
    assert code(source).run(9 * S) == ["0 0", "1 2", "2 0"]


def test_a_board_has_any_pin_that_is_used_but_admits_only_to_wired_and_usual_ones(code):
    source = """
        import board
        from board import IMU_PWR
        print([hasattr(board, name) for name in ("BATTERY", "D5", "IMU_PWR", "NEOPIXEL")])
        print(getattr(board, "NEOPIXEL_POWER", None), board.VOLTAGE_MONITOR is board.BATTERY)
    """
    assert code(source, {"vbat": "BATTERY"}).run(S) == ["[True, True, True, False]", "None True"]


def test_usb_follows_vin(code):
    source = """
        import memorymap, supervisor, time
        while True:
            status = memorymap.AddressRange(start=0x40000438, length=4)
            print(supervisor.runtime.usb_connected, status[0] & 1)
            time.sleep(1)
    """
    bench = code(source)
    bench.run(500 * MS)
    bench.has_vin = True
    assert bench.run(S) == ["False 0", "True 1"]


def test_keypad_debounces_and_countio_counts_while_the_program_sleeps(code):
    source = """
        import board, countio, digitalio, keypad, time
        keys = keypad.Keys([board.D1, board.D2], value_when_pressed=False)
        pulses = countio.Counter(board.D3, pull=digitalio.Pull.UP)
        time.sleep(9)
        while event := keys.events.get():
            print(event.key_number, event.pressed)
        print(pulses.count)
    """
    bench = code(source, {"button": {"pin": "D2", "input": True}, "chrg": "D3"})
    for volts, duration_ns in ((3.3, S), (0, 5 * MS), (3.3, S), (0, S), (3.3, 9 * S)):
        bench.volts.update(D2=volts, D3=volts)
        bench.run(duration_ns)
    assert bench.lines == ["1 True", "1 False", "2"]


def test_usb_cdc_data_needs_boot_py(code):
    source = (
        "import usb_cdc\nport = usb_cdc.data\nport.write(port.readline().upper()) if port else print(port)"
    )
    assert code(source).run(S) == ["None"]
    bench = code(source, files={"boot.py": "import usb_cdc\nusb_cdc.enable(data=True)"})
    bench.run(S)
    bench.firmware.send(b"volts?\n")
    assert bench.run(S) == ["VOLTS?"]


def test_a_loop_that_only_watches_the_clock_is_cheap_and_still_on_time(code):
    source = """
        import time
        calls = 0
        while time.monotonic() < 600:
            calls += 1
        print(calls)
    """
    bench = code(source)
    assert int(bench.run(601 * S)[0]) < 20_000
    assert bench.line_times_ns[0] < 600 * S + 60 * MS
