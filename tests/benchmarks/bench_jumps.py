"""What the virtual clock finds hardest: a bare capacitor on BAT, and a month on the shelf. CPU time."""

import sys
import tempfile
import time
from pathlib import Path

from chargerhil.bench.virtual.rig import VirtualBench
from chargerhil.run.job import Job, run_job
from chargerhil.scenario.case import load_case
from tests.benchmarks.bench_virtual import PRODUCT, report
from tests.support.products import product
from tests.support.scenarios import LI_ION, PT4058, scenario, write

NO_CELL = {"vin": "5V", "battery": "absent"}
SLEEPER = """
import alarm
print("vbat", analogio.AnalogIn(board.A0).value)
time.sleep(0.2)
alarm.exit_and_deep_sleep_until_alarms(alarm.time.TimeAlarm(monotonic_time=time.monotonic() + {}))
"""


def cpu_s(folder, content):
    job = Job(load_case(write(folder / "scenario.yaml", content)))
    began_s = time.process_time()
    result = run_job(job, VirtualBench(), folder / "out")
    assert result.verdict == "pass", result.message
    return time.process_time() - began_s


def no_cell(folder):
    chips = ("SD8058", "SD8065B", "PT4058", "CN3085", "TP4054", "TP4056", "MCP73831")
    circuits = {chip: {"charger": {"chip": chip, "r_set": "10k"}} for chip in chips}
    for name, keys in (circuits | {"PT4058 and firmware at 10 Hz": {"product": PRODUCT}}).items():
        pace = 3600 / cpu_s(folder, scenario({"wait": "1h"}, start=NO_CELL, **keys))
        yield report(f"no cell, {name}", f"{pace:,.0f} times real time", "1,000", pace >= 1000)


def chattering(folder):
    """A small load makes the status pins change at nearly every tick, and each edge is a row of the trace."""
    for load in ("20uA", "200uA"):
        pace = 60 / cpu_s(folder, scenario({"wait": "1min"}, start=NO_CELL | {"load": load}))
        yield report(f"no cell, PT4058 and {load}", f"{pace:,.0f} times real time", "1,000", pace >= 1000)


def shelf(folder):
    keys = {"cell": LI_ION | {"protection": True, "self_discharge": "2%"}, "charger": PT4058}
    keys |= {
        "load": {"awake": "20mA", "deep_sleep": "20uA"},
        "wiring": {"vbat": {"pin": "A0", "divider": 0.5}},
    }
    for name, sleep_s in (("asleep", 10**7), ("waking every hour", 3600)):
        content = scenario({"wait": "720h"}, product=product(folder, SLEEPER.format(sleep_s), **keys))
        took_s = cpu_s(folder, content)
        yield report(f"a month on the shelf, {name}", f"{took_s:.2f} s", "2 s", took_s < 2)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        outcomes = [each for part in (no_cell, chattering, shelf) for each in part(Path(scratch))]
    sys.exit(not all(outcomes))
