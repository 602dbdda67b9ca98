"""Crash output, in the shapes that each platform's documentation gives, on a console alone."""

import pytest

from chargerhil.firmware.crashes import CrashSpotter
from tests.support.products import product
from tests.support.scenarios import run_scenario, scenario

TRACEBACK = 'Traceback (most recent call last):\n  File "code.py", line 3, in <module>\n'
CRASHES = [
    TRACEBACK + "ZeroDivisionError: division by zero",
    TRACEBACK + "MemoryError",
    "Guru Meditation Error: Core  1 panic'ed (LoadProhibited). Exception was unhandled.",
    "abort() was called at PC 0x400d2b1c on core 1",
    "***ERROR*** A stack overflow in task gauge has been detected.",
    "E (10312) task_wdt: Task watchdog got triggered.",
    "assert failed: read_cell gauge.c:41 (raw < 4096)",
    "Exception (28):",
    "Soft WDT reset",
    "[00:00:04.120,000] <err> os: >>> ZEPHYR FATAL ERROR 0: CPU exception on CPU 0",
    "[00:00:04.120,000] <err> os: ***** HARD FAULT *****",
    "[00:00:04.120,000] <err> os: ***** BUS FAULT *****",
    "++ MbedOS Error Info ++",
    "*** PANIC ***",
    "HardFault_Handler: pc=0x0800123c",
    "panicked at src/main.rs:12:5:",
    "You are in safe mode because:",
]
HARMLESS = [
    "state=fault",
    "hardfaults=0 resets=2",
    "HardFault count: 0",
    "wifi: connect failed, retrying",
    "free heap 41200, stack 900",
    TRACEBACK + "KeyboardInterrupt: ",
]


def shows_crash(text, *patterns):
    spotter = CrashSpotter(*patterns)
    return any(spotter.read(line) for line in text.split("\n"))


@pytest.mark.parametrize("text", CRASHES)
def test_crashes(text):
    assert shows_crash(text)


@pytest.mark.parametrize("text", HARMLESS)
def test_lines_that_are_no_crash(text):
    assert not shows_crash(text)


def test_a_products_own_patterns():
    assert shows_crash("OOPS 12", "^OOPS")
    assert not shows_crash(TRACEBACK + "OSError: no network", None, "OSError")
    assert shows_crash(TRACEBACK + "OSError: no network\n" + CRASHES[0], None, "OSError")


@pytest.mark.parametrize("text", [CRASHES[0], TRACEBACK], ids=["whole", "cut short"])
def test_a_traceback_as_the_scenario_ends_fails_it(tmp_path, text):
    name = product(tmp_path, f"time.sleep(0.99)\nprint({text!r})\ntime.sleep(99)")
    result, _ = run_scenario(tmp_path, scenario({"wait": "1s"}, product=name))
    assert (result.verdict, result.failure.kind) == ("fail", "crash")
