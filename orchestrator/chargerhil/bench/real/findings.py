"""What `doctor` has to say about one thing."""

from typing import Literal, NamedTuple

from chargerhil.files.text import printable


class Finding(NamedTuple):
    """Only FAIL makes the bench unfit."""

    grade: Literal["ok", "skip", "warn", "FAIL"]
    subject: str
    seen: str
    fix: str = ""

    def __str__(self) -> str:
        fix = f"\n{'fix':>19}: {self.fix}" if self.fix else ""
        return printable(f"{self.grade:<5} {self.subject:<14} {self.seen}{fix}")
