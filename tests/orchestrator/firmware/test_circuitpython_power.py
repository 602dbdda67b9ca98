"""Sleep, the watchdog, resets and the end of the program."""

from tests.orchestrator.firmware.fake_pins import S


def seconds(log):
    return [(ns // S, what) for ns, what in log]


def test_deep_sleep_starts_the_program_again_with_its_memory(code):
    source = """
        import alarm, time
        alarm.sleep_memory[0] += 1
        print(alarm.sleep_memory[0], type(alarm.wake_alarm).__name__)
        alarm.exit_and_deep_sleep_until_alarms(alarm.time.TimeAlarm(monotonic_time=time.monotonic() + 60))
    """
    bench = code(source)
    assert bench.run(100 * S) == ["1 NoneType", "2 TimeAlarm"]
    assert seconds(bench.states) == [(0, "deep_sleep"), (60, "awake"), (60, "deep_sleep")]
    assert bench.restarts == []


def test_a_pin_ends_light_sleep(code):
    source = """
        import alarm, board
        print(alarm.light_sleep_until_alarms(alarm.pin.PinAlarm(board.GP2, False, pull=True)).pin)
    """
    bench = code(source, {"chrg": "GP2"})
    bench.run(50 * S)
    bench.volts["GP2"] = 0
    assert bench.run(50 * S) == ["board.GP2"]
    assert seconds(bench.states) == [(0, "light_sleep"), (50, "awake"), (50, "ended")]


def test_the_watchdog_bites_only_when_it_is_not_fed(code):
    source = """
        import microcontroller, time, watchdog
        print(microcontroller.cpu.reset_reason.name)
        dog = microcontroller.watchdog
        dog.timeout, dog.mode = 2, watchdog.WatchDogMode.RESET
        for _ in range(5):
            time.sleep(1)
            dog.feed()
        time.sleep(99)
    """
    bench = code(source)
    assert bench.run(9 * S) == ["POWER_ON", "WATCHDOG"]
    assert seconds(bench.restarts) == [(7, "watchdog")]


def test_a_raising_watchdog_interrupts_a_sleep(code):
    source = """
        import microcontroller, time, watchdog
        microcontroller.watchdog.timeout = 3
        microcontroller.watchdog.mode = watchdog.WatchDogMode.RAISE
        try:
            time.sleep(60)
        except watchdog.WatchDogTimeout:
            print(round(time.monotonic()))
    """
    assert code(source).run(9 * S) == ["3"]


def test_deep_sleep_releases_pins_but_those_it_preserves(code):
    source = """
        import alarm, board, digitalio
        kept, lost = digitalio.DigitalInOut(board.D1), digitalio.DigitalInOut(board.D2)
        kept.switch_to_output(True), lost.switch_to_output(True)
        alarm.exit_and_deep_sleep_until_alarms(preserve_dios=[kept])
    """
    bench = code(source, {"kept": "D1", "lost": "D2"})
    bench.run(S)
    assert bench.levels == {"D1": True, "D2": None}


def test_an_edge_alarm_needs_an_edge_and_a_power_cut_clears_sleep_memory(code):
    source = """
        import alarm, board
        alarm.sleep_memory[0] += 1
        print(alarm.sleep_memory[0], isinstance(alarm.wake_alarm, alarm.pin.PinAlarm))
        alarm.exit_and_deep_sleep_until_alarms(alarm.pin.PinAlarm(board.D1, True, edge=True))
    """
    bench = code(source, {"vbus": "D1"}, volts={"D1": 3.3})
    for volts in (3.3, 0, 3.3):
        bench.volts["D1"] = volts
        bench.run(S)
    bench.firmware.boot(bench.now_ns, 0)
    assert bench.run(S) == ["1 False", "2 True", "1 False"]


def test_the_calendar_runs_through_deep_sleep(code):
    source = """
        import alarm, rtc, time
        if not alarm.wake_alarm:
            rtc.RTC().datetime = time.struct_time((2024, 2, 28, 23, 59, 0, 0, -1, -1))
        print(tuple(time.localtime())[:5], int(time.monotonic()))
        alarm.exit_and_deep_sleep_until_alarms(alarm.time.TimeAlarm(epoch_time=time.time() + 120))
    """
    assert code(source).run(130 * S) == ["(2024, 2, 28, 23, 59) 0", "(2024, 2, 29, 0, 1) 0"]


def test_boot_py_runs_first_by_itself_and_not_at_a_reload(code):
    boot = "import board, digitalio\ndigitalio.DigitalInOut(board.LED)\nleft = 1\nprint('boot')"
    source = """
        import board, digitalio, supervisor, time
        digitalio.DigitalInOut(board.LED)
        print("left" in globals())
        time.sleep(1)
        supervisor.reload()
    """
    bench = code(source, files={"boot.py": boot})
    assert bench.run(2 * S) == ["boot", "False", "False"]
    assert seconds(bench.restarts) == [(1, "soft reset")]


def test_the_next_code_file_runs_after_a_reload(code):
    source = "import supervisor\nsupervisor.set_next_code_file('charging.py')\nsupervisor.reload()"
    assert code(source, files={"charging.py": "print('charging')"}).run(S) == ["charging"]
