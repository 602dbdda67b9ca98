"""Run tasks on a rack, with a thread for each bench: scenarios in real time mostly wait."""

import signal
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from queue import Empty, Queue

from chargerhil.errors import BenchError
from chargerhil.files.text import printable
from chargerhil.rack.agenda import NO_BENCH, Agenda
from chargerhil.rack.plan import Task
from chargerhil.rack.pool import OutOfReachError, Pool
from chargerhil.rack.rack import Rack, open_pool
from chargerhil.rack.worker import Shift, Worker
from chargerhil.results.model import RunResult
from chargerhil.run.workers import Finished, Progress

_POLL_S = 0.05
_STOPPING_S = 20.0
_REACHING_S, _REACH_AGAIN_S = 20.0, 0.5

# From the benches' threads: a result, a warning, or a bug.
_News = tuple[int, RunResult] | str | Exception


def run_on_rack(tasks: Sequence[Task], rack: Rack, out_dir: Path | None, progress: Progress) -> Finished:
    """Each task's index and result, once. When cancelled, it gives what there is, then KeyboardInterrupt."""
    news: Queue[_News] = Queue()  # SimpleQueue.get can wait for ever if a signal comes as it times out
    with _deferred_signals() as signals, ExitStack() as stack:
        try:
            pool = _reach(rack, stack, signals)
            slots = pool.slots()
        except BenchError as error:
            yield from ((task.index, task.not_run(NO_BENCH, str(error), rack_failed=True)) for task in tasks)
            return
        agenda = Agenda(tasks, slots, lambda index, result: news.put((index, result)))
        shift = Shift(rack.file, pool, agenda, out_dir, threading.Event(), news.put)
        workers = {slot.name: Worker(slot, shift) for slot in slots}
        unreported = len(tasks)
        with _working(list(workers.values()), shift.stop, news):
            while unreported and not signals:
                agenda.give_up_hopeless()
                for finished in _drain(news, _POLL_S):
                    unreported -= 1
                    yield finished
                busy = [f"{name}: {worker.activity}" for name, worker in workers.items() if worker.activity]
                progress("; ".join(busy) or "waiting for a bench")
        agenda.give_up_moved()
        yield from _drain(news, 0)
    if unreported:
        raise KeyboardInterrupt


def _reach(rack: Rack, stack: ExitStack, signals: list[int]) -> Pool:
    """A job that starts while the coordinator restarts waits that out."""
    until_s = time.monotonic() + min(_REACHING_S, rack.file.wait_s)
    while not signals:
        try:
            return stack.enter_context(open_pool(rack.file))
        except OutOfReachError:
            if time.monotonic() >= until_s:
                raise
        time.sleep(_REACH_AGAIN_S)
    raise KeyboardInterrupt


def _drain(news: Queue[_News], wait_s: float) -> Iterator[tuple[int, RunResult]]:
    with suppress(Empty):
        while True:
            item, wait_s = news.get(timeout=wait_s), 0
            if isinstance(item, Exception):
                raise item
            if isinstance(item, str):
                start = "\r\x1b[K" if sys.stderr.isatty() else ""  # over the progress line
                print(f"{start}warning: {printable(item)}", file=sys.stderr, flush=True)
            else:
                yield item


@contextmanager
def _working(workers: Sequence[Worker], stop: threading.Event, news: Queue[_News]) -> Iterator[None]:
    """However the block ends, the benches are switched off and given up."""

    def work(worker: Worker) -> None:
        try:
            worker.work()
        except Exception as error:
            news.put(error)

    threads = [threading.Thread(target=work, args=[worker], daemon=True) for worker in workers]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stop.set()
        until_s = time.monotonic() + _STOPPING_S
        for thread in threads:
            thread.join(max(0, until_s - time.monotonic()))


@contextmanager
def _deferred_signals() -> Iterator[list[int]]:
    """Collect SIGINT and SIGTERM, so that none lands between a run's end and its record."""
    signals: list[int] = []
    former = {
        number: signal.signal(number, lambda number, _: signals.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield signals
    finally:
        for number, handler in former.items():
            signal.signal(number, handler)
