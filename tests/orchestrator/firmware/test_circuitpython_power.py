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
