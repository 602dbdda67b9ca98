"""A report of 100 runs is written in 10 s, stays under 15 MB and opens in 2 s."""

import sys
import tempfile
import time
from pathlib import Path

from chargerhil.results.report.page import write_report
from chargerhil.results.store import load_results
from tests.orchestrator.results.report.folders import write_noisy_run, write_results
from tests.support.browser import chromium
from tests.support.cli import chargerhil

RUNS, TARGET_MB, TARGET_S, TARGET_WRITING_S = 100, 15, 2, 10


def full_charge(folder):
    """The demo's longest run."""
    chargerhil("demo", "--out", folder).check_returncode()
    longest = max(load_results(folder), key=lambda result: result.duration_s)
    return {"trace": longest.trace, "console": longest.console}


def noisy_ten_hours(folder):
    return write_noisy_run(folder, glitch_ms=27_000_100, period_ms=1000)


def opening_s(browser, path):
    """The slowest of three, up to the frame after the first chart: real time, and the page's CPU time."""
    times_s = []
    for _ in range(3):
        with browser.new_page() as page:
            meter = browser.new_cdp_session(page)
            meter.send("Performance.enable")
            began_s = time.monotonic()
            page.goto(path.as_uri())
            page.wait_for_function("document.querySelector('canvas') !== null")
            page.evaluate("new Promise(requestAnimationFrame)")
            wall_s = time.monotonic() - began_s
            metrics = {
                each["name"]: each["value"] for each in meter.send("Performance.getMetrics")["metrics"]
            }
            times_s.append((wall_s, metrics["ProcessTime"]))
    return max(times_s)


def main():
    missed = False
    for write_run in (full_charge, noisy_ten_hours):
        with tempfile.TemporaryDirectory() as name:
            files = write_run(folder := Path(name))
            write_results(folder, *(files | {"name": f"Run {number}"} for number in range(RUNS)))
            began_s = time.process_time()
            path, problems = write_report(folder)
            writing_s, size_mb = time.process_time() - began_s, path.stat().st_size / 1e6
            with chromium() as browser:
                open_s, open_cpu_s = opening_s(browser, path)
        missed |= bool(problems) or size_mb >= TARGET_MB or open_s >= TARGET_S or writing_s > TARGET_WRITING_S
        print(
            f"report of {RUNS} × {write_run.__name__}: {size_mb:.1f} MB (target {TARGET_MB}), "
            f"opens in {open_s:.2f} s (target {TARGET_S}; {open_cpu_s:.2f} s of CPU), "
            f"written in {writing_s:.1f} s of CPU (target {TARGET_WRITING_S})"
        )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
