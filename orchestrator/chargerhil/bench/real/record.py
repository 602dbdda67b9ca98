"""Write what a listening board hears as a recording."""

from collections import deque
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from io import FileIO
from pathlib import Path

from chargerhil.bench.real.charging import Charging
from chargerhil.bench.real.listening import Listening, Moment
from chargerhil.bench.real.trigger import Trigger
from chargerhil.errors import FileError
from chargerhil.files.signals import BY_SIGNAL, TIME_COLUMN

_DRIFT_V = 0.001
_LONGEST_GAP_MS = 1000


@dataclass(frozen=True)
class Window:
    """`longest_ms` bounds the recording, or with a trigger the wait for it."""

    longest_ms: int
    trigger: Trigger | None = None
    before_ms: int = 0
    after_ms: int = 0


def refuse_overwrite(path: Path) -> FileError:
    """The error for a file that is in the way."""
    return FileError(path, None, "this file exists; choose another name, or give --force to replace it")


class RecordingFile:
    """Each row goes out in one write, so the file is whole however this process ends."""

    def __init__(self, path: Path, signals: list[str], may_replace: bool = False) -> None:
        self.path = path
        self.rows = self.length_ms = 0
        self._names = [
            TIME_COLUMN,
            *(BY_SIGNAL[name].name if name in BY_SIGNAL else name for name in signals),
        ]
        self._written: Moment | None = None
        self._latest: Moment | None = None
        self._origin_ms = self._bytes = 0
        self._is_new = not path.exists()
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = FileIO(path, "a" if may_replace else "x")  # an old one lasts until the first row
        except OSError as error:
            raise (
                refuse_overwrite(path) if path.is_file() and not may_replace else self._failure(error)
            ) from None

    def add(self, moment: Moment) -> None:
        """Keep each edge with the moment before it, each millivolt of drift, and a row a second."""
        written, latest, self._latest = self._written, self._latest, moment
        if written is None:
            self._origin_ms = moment.time_ms
            self._write(moment)
        elif _differ(moment, written):
            if latest and latest is not written:
                self._write(latest)
            self._write(moment)
        elif moment.time_ms - written.time_ms >= _LONGEST_GAP_MS:
            self._write(moment)

    def close(self) -> None:
        """End with the latest moment. A file that never got a row is no recording, and is not left."""
        with self._file:
            if self._latest and self._latest is not self._written:
                self._write(self._latest)
        if self._is_new and not self.rows:
            self.path.unlink(missing_ok=True)

    def _write(self, moment: Moment) -> None:
        time_ms = moment.time_ms - self._origin_ms
        cells = [value if isinstance(value, str) else f"{value:.4f}" for value in moment.values.values()]
        lines = [self._names] * (not self.rows) + [[f"{time_ms / 1000:.3f}", *cells]]
        data = "".join(",".join(line) + "\n" for line in lines).encode()
        self._written = moment
        try:
            if not self.rows and self.path.is_file():
                self._file.truncate(0)
            if self._file.write(data) != len(data):
                self._file.truncate(self._bytes)
                raise OSError(0, "the disk is full")
        except OSError as error:
            self._latest = None
            raise self._failure(error) from None
        self.rows, self.length_ms, self._bytes = self.rows + 1, time_ms, self._bytes + len(data)

    def _failure(self, error: OSError) -> FileError:
        return FileError(self.path, None, f"cannot write it ({error.strerror}); choose another place")


def _differ(one: Moment, other: Moment) -> bool:
    return any(
        a != b if isinstance(a, str) or isinstance(b, str) else abs(a - b) >= _DRIFT_V
        for a, b in zip(one.values.values(), other.values.values(), strict=True)
    )


def record(
    listening: Listening | Charging, file: RecordingFile, window: Window, is_interrupted: Callable[[], bool]
) -> int | None:
    """Gives the trigger's time in the file, in ms. If it never fires, the file gets the last `before_ms`."""
    waiting: deque[Moment] = deque()
    trigger, end_ms = window.trigger, window.longest_ms
    fired_ms, latest = None, None
    is_over = False
    with closing(file), closing(listening.moments(lambda: is_over or is_interrupted())) as moments:
        try:
            for moment in moments:
                if is_over:
                    continue
                if is_over := moment.time_ms >= end_ms:
                    moment = Moment(end_ms, (latest if latest and moment.time_ms > end_ms else moment).values)
                latest = moment
                if trigger is None:
                    file.add(moment)
                    continue
                _keep_recent(waiting, moment, window.before_ms)
                if trigger.fires(moment.values):
                    fired_ms, end_ms = moment.time_ms - waiting[0].time_ms, moment.time_ms + window.after_ms
                    trigger, is_over = None, not window.after_ms
                    while waiting:
                        file.add(waiting.popleft())
        finally:
            for moment in waiting:
                file.add(moment)
    return fired_ms


def _keep_recent(waiting: deque[Moment], moment: Moment, span_ms: int) -> None:
    """The oldest is moved up to the start of the span, since its values held until the next."""
    waiting.append(moment)
    start_ms = moment.time_ms - span_ms
    while len(waiting) > 1 and waiting[1].time_ms <= start_ms:
        waiting.popleft()
    if waiting[0].time_ms < start_ms:
        waiting[0] = Moment(start_ms, waiting[0].values)
