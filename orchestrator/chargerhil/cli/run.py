"""`chargerhil run`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from chargerhil.cli.report import reporting
from chargerhil.errors import UsageError

ProductOption = Annotated[
    Path | None, Option(metavar="FILE", help="A product file, in place of each scenario's own.")
]


def run(
    paths: Annotated[list[str], Argument(metavar="PATH", help="A scenario, a folder, or builtin:faults.")],
    product: ProductOption = None,
    bench: Annotated[
        str | None, Option(help="virtual (the default), auto, a bench file, a port or a URL.")
    ] = None,
    rack: Annotated[
        Path | None, Option(metavar="FILE", help="Spread the scenarios over a rack's benches.")
    ] = None,
    corner: Annotated[str | None, Option(help="typ (the default), min, max, all, or part-N.")] = None,
    parts: Annotated[int, Option(min=0, max=10_000, help="Run on this many random in-tolerance parts.")] = 0,
    seed: Annotated[int, Option(help="Picks the random parts and the virtual bench's noise.")] = 0,
    jobs: Annotated[int, Option("-j", "--jobs", min=1, help="Virtual benches to run side by side.")] = 1,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write results.json, junit.xml and traces here.")
    ] = None,
    report: Annotated[
        bool, Option("--report", help="Also write report.html (to results/, without --out).")
    ] = False,
) -> None:
    """Run scenarios, and give a verdict for each.

    \b
    Example:
      chargerhil run scenarios/ --product product.yaml --corner all -j 2 --out results
    """
    from chargerhil.bench.attached import case_on, product_on
    from chargerhil.bench.choose import choose_bench
    from chargerhil.faults.collect import collect_cases
    from chargerhil.results.store import ResultStore
    from chargerhil.run.collect import corner_names, make_jobs
    from chargerhil.run.conduct import conduct
    from chargerhil.run.workers import run_jobs
    from chargerhil.scenario.case import load_product

    if rack and bench:
        raise UsageError("--rack and --bench both say where to run; give one")
    out = out or (Path("results") if report else None)
    with ResultStore(out) as store:
        corners = corner_names(corner, parts)
        given = load_product(product) if product else None
        if rack:
            from chargerhil.rack.dispatch import run_on_rack
            from chargerhil.rack.plan import plan_tasks
            from chargerhil.rack.rack import load_rack

            loaded = load_rack(rack)
            tasks = plan_tasks(paths, given, loaded, corners, seed)
            planned, source = [task.job for task in tasks], partial(run_on_rack, tasks, loaded, out)
        else:
            chosen = choose_bench(bench or "virtual")
            cases = collect_cases(paths, given and product_on(chosen, given))  # the library is fitted to it
            planned = make_jobs([case_on(chosen, case) for case in cases], corners, seed)
            source = partial(run_jobs, planned, chosen, out, jobs)
        with reporting(out if report else None):
            status = conduct(planned, source, store)
    raise typer.Exit(status)
