"""What a comparison allows, and what it found."""

from contextlib import suppress
from dataclasses import dataclass, field

from chargerhil.errors import UsageError
from chargerhil.files.quantities import AMP, CELSIUS, NUMBER, OHM, PERCENT, SECOND, VOLT, Unit
from chargerhil.files.signals import BY_NAME, BY_SIGNAL, DUT_PREFIX
from chargerhil.recordings.importing.options import TIME, by_signal, quantity

_USUAL_TOLERANCES = {VOLT: 0.01, AMP: 0.002, CELSIUS: 1.0, PERCENT: 1.0, OHM: 0.01, NUMBER: 0.0}


def unit_of(name: str) -> Unit:
    """The unit of a column."""
    return (BY_NAME[name].unit if name in BY_NAME else None) or NUMBER


def _amount(name: str, text: str) -> float:
    # A trace does not say what a report's unit is.
    for unit in (VOLT, AMP, CELSIUS, PERCENT) if name.startswith(DUT_PREFIX) else ():
        with suppress(UsageError):
            return quantity("--tolerance", text, unit)
    return quantity("--tolerance", text, SECOND if name == TIME else unit_of(name))


class Tolerances:
    """The error of the measurement, from `--tolerance NAME=AMOUNT`."""

    def __init__(self, texts: list[str], usual_time_s: float) -> None:
        self._by_name = {TIME: usual_time_s}
        for signal, text in by_signal("--tolerance", "vbat=20mV", texts).items():
            name = BY_SIGNAL[signal].name if signal in BY_SIGNAL else signal
            self._by_name[name] = _amount(name, text)
            if not 0 <= self._by_name[name] <= 1e9:
                raise UsageError(f"--tolerance: {text} is out of range; give the error without a sign")
        self.time_ns = round(self._by_name[TIME] * 1e9)

    def of(self, name: str) -> float:
        """How far a column's value may be off."""
        return self._by_name.get(name, _USUAL_TOLERANCES[unit_of(name)])


@dataclass(frozen=True, order=True)
class Parting:
    """The first moment at which one check fails."""

    time_ns: int
    line: int
    check: str
    expected: str
    saw: str


@dataclass
class Findings:
    """The checks that held, those that did not, and remarks on what could not be checked."""

    agreed: list[str] = field(default_factory=list)
    partings: list[Parting] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def report(self, recording: str, reference: str) -> list[str]:
        """Lines to print, with the first parting first."""
        lines: list[str] = []
        for parting in sorted(self.partings):
            lead = "also " if lines else "PARTS"
            lines += [
                f"{lead} {recording}:{parting.line}  {parting.check}, at {parting.time_ns / 1e9:.9g} s",
                f"  expected  {parting.expected}",
                f"  saw       {parting.saw}",
            ]
        lines = lines or [f"AGREES {recording} with {reference}"]
        return lines + [f"within limits: {', '.join(self.agreed)}"] * bool(self.agreed) + self.remarks
