"""One scenario at one corner, from an idle bench to a verdict."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from chargerhil.bench.choose import is_port
from chargerhil.bench.interface import Bench, Health
from chargerhil.bench.needs import Needs, needs_of
from chargerhil.errors import (
    BenchBusyError,
    BenchError,
    FileError,
    FirmwareError,
    ProductError,
    UnsupportedError,
)
from chargerhil.files.firmware.serial import SerialSection
from chargerhil.files.text import command_line
from chargerhil.firmware.kinds import firmware_hash
from chargerhil.results.model import NOT_RUN, Failure, RunResult
from chargerhil.run.failure import ExpectationFailed, labelled
from chargerhil.run.recorder import CONSOLE_NAME, TRACE_NAME, Recorder
from chargerhil.run.runner import Run
from chargerhil.scenario.case import Case
from chargerhil_device import VERSION

_NOT_A_CHECK = ("crash", "restart", "unreported")


@dataclass(frozen=True)
class Job:
    """`folder` names its place in the results, and is unique there."""

    case: Case
    corner: str = "typ"
    seed: int = 0
    folder: str = "run"

    def needs(self) -> Needs:
        """What it asks of a bench."""
        return needs_of(self.case, self.case.circuit(self.corner, self.seed))

    def result(self, bench: str, verdict: str = "pass", message: str = "") -> RunResult:
        """A result with what is known before anything runs."""
        case = self.case
        return RunResult(
            name=case.name,
            corner=self.corner,
            verdict=verdict,
            bench=bench,
            scenario=case.reference,
            message=message,
            warnings=list(case.notes),
            seed=self.seed,
            firmware_sha256=firmware_hash(case.product.file),
            versions={"chargerhil": VERSION},
            reproduce=command_line(self.command(*self._place_to_reproduce(bench))),
        )

    def unsupported(self, bench: str, reason: str) -> RunResult:
        """The user's own scenario is an error; one from the library is only a skip."""
        return self.result(bench, "skip" if self.case.from_library else "error", reason)

    def interrupted(self, bench: str) -> RunResult:
        """The result of a run on real pins that was cut short."""
        return self.result(bench, "error", "interrupted by Ctrl-C or SIGTERM; the outputs were switched off")

    def pending(self) -> RunResult:
        """What stands in the results until it has run, so that they are true however the job stops."""
        return RunResult(
            self.case.name,
            self.corner,
            "error",
            "",
            scenario=self.case.reference,
            message=NOT_RUN,
            has_run=False,
        )

    def _place_to_reproduce(self, bench: str) -> tuple[str, ...]:
        """The virtual bench cannot run a real product's firmware, so that goes back to a board."""
        if not isinstance(self.case.product.file.firmware, SerialSection):
            return ()
        return "--bench", bench if is_port(bench) else "auto"

    def command(self, *place: str) -> Iterator[str]:
        """The command that runs this job alone, on the virtual bench unless `place` has other options."""
        yield from ("chargerhil", "run", self.case.reference)
        if self.case.product.path:
            yield from ("--product", str(self.case.product.path))
        yield from place or ("--bench", "virtual")
        yield from ("--corner", self.corner, "--seed", str(self.seed))


@contextmanager
def started(
    job: Job, bench: Bench, folder: Path | None, needs: Needs | None = None, health: Health | None = None
) -> Iterator[Run]:
    """A run on an armed bench, which is switched off however the block ends. `health` is filled in then."""
    circuit = job.case.circuit(job.corner, job.seed)
    rig = bench.start(job.case, circuit, needs or job.needs(), job.seed)
    interrupted = False
    try:
        with closing(Recorder(folder, job.case.product.file)) as recorder:
            run = Run(job.case, circuit, rig, recorder)
            try:
                yield run
            except (ExpectationFailed, FirmwareError):
                rig.confirm()
                raise
            else:
                rig.confirm()
            finally:
                recorder.mark(run.clock.now)
    except (BenchError, KeyboardInterrupt):
        interrupted = True
        raise
    finally:
        try:
            vars(health or Health()).update(vars(rig.close()))
        except BenchError:
            vars(health or Health()).update(vars(rig.health()))
            bench.close()
            if not interrupted:  # the first cause is the one to tell
                raise


def run_job(
    job: Job,
    bench: Bench,
    out_dir: Path | None,
    on_progress: Callable[[float], None] | None = None,
    may_queue: bool = False,
) -> RunResult:
    """Every outcome is a verdict, except KeyboardInterrupt, and with `may_queue` a bench that is taken."""
    if job.case.skip_reason:
        return job.result(bench.name, "skip", job.case.skip_reason)
    result, health, run = job.result(bench.name), Health(), None
    if bench.file_path and isinstance(job.case.product.file.firmware, SerialSection):
        result.reproduce = command_line(job.command("--bench", bench.file_path))
    began_s = time.monotonic()
    try:
        with started(job, bench, out_dir / job.folder if out_dir else None, health=health) as run:
            run.watcher.on_progress = on_progress
            run.perform(job.case.actions)
            run.finish()
    except UnsupportedError as error:
        result = job.unsupported(bench.name, str(error))
    except (BenchError, FileError, ProductError) as error:
        if may_queue and run is None and isinstance(error, BenchBusyError):
            raise
        result.verdict, result.message = "error", str(error)
        result.bench_failed = isinstance(error, BenchError)
    except ExpectationFailed as failure:
        _note_failure(result, job, failure)
    except FirmwareError as crash:
        _note_failure(result, job, _as_failure(crash, run))
    except Exception as error:  # such as a full disk; a traceback's status 1 would blame the firmware
        result.verdict, result.message = "error", f"the host stopped: {type(error).__name__}: {error}"
    result.wall_s = round(time.monotonic() - began_s, 3)
    _note_health(result, health)
    if run:
        _note_run(result, job, run, out_dir)

    def rerun(other: Case, keeps_files: bool) -> RunResult:
        return run_job(replace(job, case=other), bench, out_dir if keeps_files else None, on_progress)

    return job.case.review(result, rerun) if job.case.review else result


def _as_failure(crash: FirmwareError, run: Run | None) -> ExpectationFailed:
    """A simulated crash, with the step and the time at which it came."""
    if run:
        return run.watcher.witness.mishap("crash", str(crash))
    return ExpectationFailed(1, "start", 0, [("firmware", str(crash))], Failure("crash", seen=str(crash)))


def _note_failure(result: RunResult, job: Job, failure: ExpectationFailed) -> None:
    """The scenario's explanation is about its checks, so it says nothing of a crash or of silence."""
    why = job.case.file.explanation.strip() if failure.failure.kind not in _NOT_A_CHECK else ""
    result.verdict, result.message = "fail", "\n".join([str(failure), *labelled([("why", why)] * bool(why))])
    result.line, result.failed_at_s, result.failure = failure.line, round(failure.time_s, 3), failure.failure


def _note_health(result: RunResult, health: Health) -> None:
    result.overruns, result.worst_lag_ms, result.inert = health.overruns, health.worst_lag_ms, health.inert
    result.warnings += health.warnings + health.hints * (result.verdict == "fail")
    if told := health.description:
        result.versions |= {"firmware": told.version, "platform": told.platform, "board": told.serial_number}


def _note_run(result: RunResult, job: Job, run: Run, out_dir: Path | None) -> None:
    result.warnings += run.watcher.warnings
    result.steps, result.figures = run.windows, run.watcher.witness.figures
    result.duration_s = round(run.clock.now_s, 3)
    if out_dir:
        result.trace = f"{job.folder}/{TRACE_NAME}"
        result.console = f"{job.folder}/{CONSOLE_NAME}" if job.case.product.file.firmware else None
