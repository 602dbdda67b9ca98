"""Every error that chargerhil raises on purpose."""

from pathlib import Path


class ChargerHilError(Exception):
    """The common base. `exit_status` is what the command exits with."""

    exit_status = 2


class UsageError(ChargerHilError):
    """A bad call: the message says what to do in its place."""


class FileError(UsageError):
    """A bad file, with the line where there is one."""

    def __init__(self, path: Path | str, line: int | None, cause: str) -> None:
        super().__init__(path, line, cause)
        self.path, self.line, self.cause = Path(path), line, cause

    def __str__(self) -> str:
        place = f"{self.path}:{self.line}" if self.line else str(self.path)
        return f"{place}: {self.cause}"


class BenchError(ChargerHilError):
    """The bench failed, so nothing is known about the firmware."""

    exit_status = 3


class BenchBusyError(BenchError):
    """Another process or host is using the bench."""


class UnsupportedError(BenchError):
    """The bench is healthy, but lacks a channel or the range that a scenario needs."""


class ProductError(ChargerHilError):
    """The firmware needs what its product file does not give, such as a module: an `error`, not a `fail`."""

    exit_status = 3


class FirmwareError(ChargerHilError):
    """The firmware under test crashed, hung or flooded its console: a `fail`."""

    exit_status = 1
