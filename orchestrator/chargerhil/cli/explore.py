"""`chargerhil explore`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from chargerhil.errors import UsageError


def explore(
    file: Annotated[Path | None, Argument(metavar="PRODUCT", help="The product file.")] = None,
    product: Annotated[Path | None, Option(metavar="FILE", help="The same, as `run` takes it.")] = None,
    time: Annotated[str, Option(help="The longest to search and shrink, such as 30s or 10min.")] = "1min",
    runs: Annotated[
        int | None, Option(min=1, help="Stop after this many sequences, if that is sooner.")
    ] = None,
    seed: Annotated[int, Option(help="Picks the sequences and the random parts.")] = 0,
    out: Annotated[
        Path, Option("-o", "--out", metavar="PATH", help="A .yaml file or a folder, for what is found.")
    ] = Path("found.yaml"),
) -> None:
    """Try random plugging, faults, loads and parts until the firmware reports something untrue.

    What is found is shrunk and saved as a scenario, and the exit status is 1.

    \b
    Example:
      chargerhil explore --product product.yaml --time 30s --seed 7
    """
    from chargerhil.bench.virtual.rig import VirtualBench
    from chargerhil.faults.explore.saving import save_finding
    from chargerhil.faults.explore.search import Search
    from chargerhil.faults.subject import Subject
    from chargerhil.results.terminal import Terminal
    from chargerhil.run.job import Job, run_job
    from chargerhil.scenario.case import load_case, load_product

    path = product or file
    if path is None or (product and file):
        raise UsageError("give one product file, such as `chargerhil explore --product product.yaml`")
    time_s, subject, terminal = _seconds(time), Subject(load_product(path)), Terminal(1)
    search = Search(subject, seed, time_s, runs, lambda count: terminal.progress(f"{count} sequences tried"))
    finding = search.run()
    if finding is None:
        terminal.say(f"Nothing found in {search.runs} sequences (seed {seed}).")
        return
    saved = save_finding(finding, subject, seed, out)
    terminal.verdict(run_job(Job(load_case(saved)), VirtualBench(), None))
    terminal.say(
        f"Shrunk to {finding.size} step(s) in {search.runs} runs (seed {seed}), and saved as {saved}"
    )
    raise typer.Exit(1)


def _seconds(text: str) -> float:
    from chargerhil.files.quantities import SECOND
    from chargerhil.files.schema import bounded

    try:
        return bounded(f"{text}s" if text.replace(".", "", 1).isdigit() else text, SECOND, 0.1, 7 * 86400)
    except ValueError as error:
        raise UsageError(f"--time: {error}") from None
