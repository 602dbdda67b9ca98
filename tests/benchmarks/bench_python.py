"""Python firmware on the virtual bench: polling at 10 Hz, and deep sleep. The times are CPU times."""

import sys
import tempfile
import time
from pathlib import Path

from chargerhil.bench.virtual.rig import VirtualBench
from chargerhil.run.job import Job, run_job
from chargerhil.scenario.case import load_case
from tests.benchmarks.bench_virtual import PRODUCT, report
from tests.support.scenarios import scenario, write

ROUNDS = 5
HOUR_S = 3600
POLLER = """
import machine, time
chrg, adc = machine.Pin(2, machine.Pin.IN, machine.Pin.PULL_UP), machine.ADC(26)
while True:
    volts, is_charging = adc.read_u16() * 6.6 / 65535, not chrg.value()
    time.sleep_ms(100)
"""
SLEEPER = """
import alarm, analogio, board, time
print(analogio.AnalogIn(board.A0).value * 6.6 / 65535)
alarm.exit_and_deep_sleep_until_alarms(alarm.time.TimeAlarm(monotonic_time=time.monotonic() + %d))
"""


def product(folder, kind, source):
    (folder / "main.py").write_text(source)
    content = {
        "version": 1,
        "charger": {"chip": "PT4058", "r_set": "2.43k"},
        "cell": {"type": "li-ion", "capacity": "1000mAh"},
        "firmware": {"type": kind, "path": "main.py"},
        "wiring": {"chrg": "GP2", "vbat": {"pin": "GP26", "divider": 0.5}},
        "load": {"awake": "20mA", "deep_sleep": "20uA"},
    }
    return str(write(folder / "product.yaml", content))


def cpu_s(folder, steps, **keys):
    """The least CPU time of several runs, and the time that they simulate."""
    path, times_s = write(folder / "scenario.yaml", scenario(*steps, **keys)), []
    for _ in range(ROUNDS):
        began_s = time.process_time()
        result = run_job(Job(load_case(path), "typ", 0), VirtualBench(), None)
        times_s.append(time.process_time() - began_s)
        assert result.verdict == "pass", result.message
    return min(times_s), result.duration_s


def polling(folder, what, path):
    steps = [{"set": {"vin": "5V"}}, {"wait": "3h"}, {"set": {"vin": 0, "load": "800mA"}}, {"wait": "1h"}]
    spent_s, simulated_s = cpu_s(folder, steps, product=path, start={"soc": "10%"})
    pace = simulated_s / spent_s
    return report(f"{what} polling at 10 Hz", f"{pace:,.0f} times real time", "10,000", pace >= 10_000)


def sleeping(folder, period_s):
    path = product(folder, "circuitpython", SLEEPER % period_s)
    spent_s, _ = cpu_s(folder, [{"wait": "1h"}], product=path, start={"soc": "80%", "vin": 0})
    what = f"an hour of deep sleep, waking every {period_s} s"
    return report(what, f"{spent_s * 1000:.0f} ms", "50 ms", spent_s < 0.05)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        outcomes = [
            polling(folder, "the sensor node", PRODUCT),
            polling(folder, "MicroPython", product(folder, "micropython", POLLER)),
            sleeping(folder, HOUR_S),
            sleeping(folder, 300),
        ]
    sys.exit(not all(outcomes))
