"""Run jobs on one bench, or on several virtual benches in other processes."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

from chargerhil.bench.interface import Bench
from chargerhil.bench.virtual.rig import VirtualBench
from chargerhil.results.model import RunResult
from chargerhil.run.job import Job, run_job

Finished = Generator[tuple[int, RunResult], None, None]
Progress = Callable[[str], None]

_PROGRESS_PERIOD_S = 0.25
_MOST_WORKERS = 61  # all that Windows can wait on


def run_jobs(
    jobs: Sequence[Job], bench: Bench, out_dir: Path | None, workers: int, progress: Progress
) -> Finished:
    """Each job's index and result, as it finishes. Only virtual benches can be multiplied."""
    if workers > 1 and len(jobs) > 1 and isinstance(bench, VirtualBench):
        yield from _in_processes(jobs, bench, out_dir, min(workers, len(jobs), _MOST_WORKERS), progress)
        return
    with bench:
        for index, job in enumerate(jobs):

            def tell(time_s: float, name: str = job.case.name) -> None:
                progress(f"{name}: at {time_s:,.0f} s")

            try:
                result = run_job(job, bench, out_dir, tell)
            except KeyboardInterrupt:
                if not isinstance(bench, VirtualBench):
                    yield index, job.interrupted(bench.name)
                raise
            yield index, result


def _in_processes(
    jobs: Sequence[Job], bench: Bench, out_dir: Path | None, workers: int, progress: Progress
) -> Finished:
    pool = ProcessPoolExecutor(workers, initializer=_start_worker)
    try:
        pending = {pool.submit(run_job, job, bench, out_dir): index for index, job in enumerate(jobs)}
        while pending:
            finished, _ = wait(pending, _PROGRESS_PERIOD_S, FIRST_COMPLETED)
            for future in sorted(finished, key=pending.__getitem__):
                index = pending.pop(future)
                try:
                    yield index, future.result()
                except BrokenProcessPool:
                    yield (
                        index,
                        jobs[index].result(bench.name, "error", "a worker process died; run it with -j 1"),
                    )
            progress(f"running on {workers} virtual benches")
    except BaseException:
        for worker in multiprocessing.active_children():
            worker.terminate()
        raise
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    """The parent handles Ctrl-C, and a worker never outlives it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    """Windows never changes a parent's id. After a fork, the other workers hold the parent's pipe open."""
    parent, parent_id = multiprocessing.parent_process(), os.getppid()
    while parent and parent.is_alive() and os.getppid() == parent_id:
        parent.join(0.5)
    os._exit(1)
