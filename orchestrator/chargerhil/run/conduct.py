"""Print and store results as they come, and stop cleanly when told to."""

import signal
from collections.abc import Callable, Sequence
from contextlib import closing
from pathlib import Path

from chargerhil.results.model import RunResult, exit_status, tally
from chargerhil.results.store import ResultStore
from chargerhil.results.terminal import Terminal
from chargerhil.run.job import Job
from chargerhil.run.workers import Finished, Progress

_INTERRUPTED_STATUS = 3


def conduct(
    jobs: Sequence[Job], source: Callable[[Progress], Finished], out_dir: Path | None
) -> tuple[list[RunResult], int]:
    """Drain `source`, a generator that tidies up when it is closed. Gives the results and the exit status."""
    store, terminal = ResultStore(out_dir), Terminal(len(jobs))
    interrupted = False

    def progress(what: str) -> None:
        store.write_if_due()
        terminal.progress(what)

    former_handler = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with closing(source(progress)) as finished:
            for index, result in finished:
                store.add(index, result)
                terminal.verdict(result)
    except KeyboardInterrupt:
        interrupted = True
    finally:
        store.write()
        signal.signal(signal.SIGTERM, former_handler)
    results = store.results
    unfinished = f"; interrupted with {len(jobs) - len(results)} not run" if interrupted else ""
    terminal.say(f"{tally(results)}{unfinished}" + (f". Results are in {out_dir}" if out_dir else ""))
    return results, _INTERRUPTED_STATUS if interrupted else exit_status(results)
