"""The exception that ends a run whose firmware is at fault."""

from chargerhil.errors import ChargerHilError
from chargerhil.results.model import Failure


class ExpectationFailed(ChargerHilError, AssertionError):
    """A check failed, or the firmware crashed or restarted. `details` are labelled lines: expected, saw..."""

    exit_status = 1

    def __init__(
        self,
        line: int,
        place: str,
        time_s: float,
        details: list[tuple[str, str]],
        failure: Failure | None = None,
    ) -> None:
        super().__init__(line, place, time_s, details, failure)
        self.line, self.place, self.time_s, self.details = line, place, time_s, details
        self.failure = failure or Failure("expect")

    def __str__(self) -> str:
        return "\n".join([f"{self.place}, at {self.time_s:.3f} s", *labelled(self.details)])


def labelled(details: list[tuple[str, str]]) -> list[str]:
    """Lines with their labels in a column."""
    lines = []
    for label, text in details:
        for index, line in enumerate(text.splitlines() or [""]):
            lines.append(f"  {'' if index else label:<9} {line}")
    return lines
