"""`chargerhil demo`."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from chargerhil.cli.report import reporting


def demo(
    out: Annotated[Path, Option(metavar="DIR", help="Where the results go.")] = Path("results/demo"),
) -> None:
    """Take an example product through a charge and several faults, then catch a buggy one. No hardware.

    \b
    Example:
      chargerhil demo --out /tmp/demo
    """
    from chargerhil.bench.virtual.rig import VirtualBench
    from chargerhil.faults.collect import collect_cases
    from chargerhil.files.shipped import SCENARIOS_DIR
    from chargerhil.results.store import ResultStore
    from chargerhil.run.collect import make_jobs
    from chargerhil.run.conduct import conduct
    from chargerhil.run.workers import run_jobs
    from chargerhil.scenario.case import load_case, load_product

    good = collect_cases([str(SCENARIOS_DIR / "sensor-node")], None)
    naive = load_product(SCENARIOS_DIR / "naive-node" / "product.yaml")
    buggy = load_case(SCENARIOS_DIR / "sensor-node" / "hot-cell.yaml", naive)
    jobs = make_jobs([*good, replace(buggy, name=f"Buggy on purpose: {buggy.name}")], ["typ"])
    print(f"{len(good)} scenarios on sound firmware, then one on firmware with a deliberate bug.", flush=True)
    with ResultStore(out) as store, reporting(out):
        status = conduct(jobs, partial(run_jobs, jobs, VirtualBench(), out, 1), store)
        if [result.verdict for result in store.results] == ["pass"] * len(good) + ["fail"]:
            print("That failure is the bug being caught: the firmware calls a hot, half-charged cell full.")
            status = 0
        else:
            print("That is not as it should be: all but the last should pass, and the last should fail.")
            status = status or 1
    raise typer.Exit(status)
