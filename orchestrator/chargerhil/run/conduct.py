"""Print and store results as they come, and stop cleanly when told to."""

import signal
from collections.abc import Callable, Sequence
from contextlib import closing

from chargerhil.results.model import exit_status, tally
from chargerhil.results.store import ResultStore
from chargerhil.results.terminal import Terminal
from chargerhil.run.job import Job
from chargerhil.run.workers import Finished, Progress

_INTERRUPTED_STATUS = 3


def conduct(jobs: Sequence[Job], source: Callable[[Progress], Finished], store: ResultStore) -> int:
    """Drain `source`, a generator that tidies up when it is closed. Gives the exit status."""
    terminal, interrupted = Terminal(len(jobs)), False
    store.plan(job.pending() for job in jobs)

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
    terminal.conclude(store.results)
    place = f". Results are in {store.folder}" if store.folder else ""
    terminal.say(f"{tally(store.results)}{'; interrupted' * interrupted}{place}")
    return _INTERRUPTED_STATUS if interrupted else exit_status(store.results)
