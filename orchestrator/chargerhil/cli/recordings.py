"""`import`, `fit`, `export` and `compare`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from chargerhil.errors import UsageError
from chargerhil.files.text import printable

if TYPE_CHECKING:
    from chargerhil.recordings.importing.options import Options
    from chargerhil.recordings.notes import Notes

Output = Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The file to write.")]
Maps = Annotated[
    list[str] | None,
    typer.Option(
        "--map",
        metavar="NAME=COLUMN[:UNIT]",
        help="Read a signal from a column, given by its header or number. NAME=none leaves one out.",
    ),
]
Scales = Annotated[
    list[str] | None,
    typer.Option(
        "--scale", metavar="NAME=FACTOR", help="Multiply a signal: 2 undoes a divider of two equal resistors."
    ),
]
DecimalMark = Annotated[
    str | None,
    typer.Option("--decimal", metavar="point|comma", help="The decimal mark, where both would fit."),
]
Period = Annotated[
    str | None, typer.Option(metavar="TIME", help="The time between rows, for a log that has no times.")
]
Patterns = Annotated[
    list[str] | None,
    typer.Option("--pattern", metavar="REGEX", help="Read any other text: each named group is a column."),
]
Sheet = Annotated[
    str | None, typer.Option(metavar="NAME", help="A workbook's sheet; by default the longest.")
]


def _options(
    maps: list[str] | None,
    scales: list[str] | None,
    decimal: str | None,
    period: str | None,
    patterns: list[str] | None,
    sheet: str | None,
    thresholds: list[str] | None = None,
    inverted: list[str] | None = None,
) -> "Options":
    from chargerhil.files.quantities import SECOND, VOLT
    from chargerhil.recordings.importing.options import Options, by_signal, factor, quantity, signal_name

    marks = {"": None, "point": ".", ".": ".", "comma": ",", ",": ","}
    if (mark := (decimal or "").lower()) not in marks:
        raise UsageError(f"--decimal is point or comma, not '{decimal}'")
    if (period_s := quantity("--period", period, SECOND) if period else None) is not None and period_s <= 0:
        raise UsageError("--period is more than 0, such as 1s")
    levels = by_signal("--threshold", "chrg=1.5V", thresholds or [])
    return Options(
        maps=by_signal("--map", "vbat=Voltage:mV", maps or []),
        scales={name: factor(text) for name, text in by_signal("--scale", "vbat=2", scales or []).items()},
        thresholds_v={name: quantity("--threshold", text, VOLT) for name, text in levels.items()},
        inverted=frozenset(signal_name("--invert", name) for name in inverted or []),
        decimal_mark=marks[mark],
        period_s=period_s,
        patterns=tuple(patterns or ()),
        sheet=sheet,
    )


def _show(notes: "Notes", *results: str) -> None:
    for decision in notes.decisions:
        print(printable(decision), flush=True)
    for warning in notes.warnings:
        print(f"warning: {printable(warning)}", file=sys.stderr)
    for result in results:
        print(printable(result))


def import_(
    file: Annotated[
        Path, typer.Argument(help="A device's log, a table (CSV, TSV, .xlsx), JSON lines or VCD.")
    ],
    output: Output,
    maps: Maps = None,
    scales: Scales = None,
    thresholds: Annotated[
        list[str] | None,
        typer.Option(
            "--threshold", metavar="PIN=VOLTS", help="Read an analog level as low below this voltage."
        ),
    ] = None,
    inverted: Annotated[
        list[str] | None,
        typer.Option("--invert", metavar="NAME", help="Swap low and released, or change the sign."),
    ] = None,
    start: Annotated[
        str, typer.Option("--from", metavar="TIME", help="Start this long after the first row.")
    ] = "0",
    end: Annotated[
        str | None, typer.Option("--to", metavar="TIME", help="End this long after the first row.")
    ] = None,
    decimal: DecimalMark = None,
    period: Period = None,
    patterns: Patterns = None,
    sheet: Sheet = None,
) -> None:
    """Turn a log into a recording that a scenario can replay.

    It finds the header, separator, encoding, time format and units by itself, and says what it decided.

    \b
    Example:
      chargerhil import scope.csv -o rec.csv --map vbat=CH1 --map chrg=CH2 --threshold chrg=1.5V
    """
    from chargerhil.files.quantities import SECOND
    from chargerhil.recordings.importing.convert import import_log
    from chargerhil.recordings.importing.options import quantity
    from chargerhil.recordings.importing.timeline import seconds_text
    from chargerhil.recordings.notes import Notes

    notes, options = Notes(), _options(maps, scales, decimal, period, patterns, sheet, thresholds, inverted)
    from_ns = round(quantity("--from", start, SECOND) * 1e9)
    to_ns = round(quantity("--to", end, SECOND) * 1e9) if end else None
    rows, length_ns = import_log(file, output, options, notes, from_ns, to_ns)
    _show(notes, f"Wrote {output}: {rows:,} rows, {seconds_text(length_ns)} s.")


def fit(
    file: Annotated[Path, typer.Argument(help="A log of a charge or discharge, with voltage and current.")],
    output: Output,
    maps: Maps = None,
    scales: Scales = None,
    chemistry: Annotated[
        str | None, typer.Option(metavar="li-ion|li-ion-hv|nimh", help="By default, the voltage tells.")
    ] = None,
    series: Annotated[int, typer.Option(min=1, max=4, help="NiMH cells in series in the log.")] = 1,
    lead_resistance: Annotated[
        str,
        typer.Option(
            metavar="OHMS", help="Holder and wires between the cell and the voltmeter, to take out."
        ),
    ] = "0",
    credit: Annotated[
        str, typer.Option(metavar="TEXT", help="Whose measurement this is, for the cell file.")
    ] = "",
    decimal: DecimalMark = None,
    period: Period = None,
    patterns: Patterns = None,
    sheet: Sheet = None,
) -> None:
    """Make a cell file from a log, and report its error.

    A scenario uses the result as `cell: {file: cell.yaml}`. The signals are time, vbat and current.

    \b
    Example:
      chargerhil fit cycler.csv -o cell.yaml --map time=1:s --map vbat=2:mV --map current=3:mA
    """
    from chargerhil.files.quantities import OHM
    from chargerhil.recordings.fitting.fit import Setup, fit_cell
    from chargerhil.recordings.importing.options import quantity
    from chargerhil.recordings.notes import Notes

    if (lead_ohm := quantity("--lead-resistance", lead_resistance, OHM)) < 0:
        raise UsageError("--lead-resistance is 0 or more, such as 100mohm")
    notes, setup = Notes(), Setup(chemistry, series, lead_ohm, credit)
    summary = fit_cell(file, output, _options(maps, scales, decimal, period, patterns, sheet), setup, notes)
    _show(notes, summary, f"Wrote {output}.")


def export(
    trace: Annotated[Path, typer.Argument(help="A run's trace.csv, or a recording.")], output: Output
) -> None:
    """Write a trace as VCD, for PulseView and GTKWave.

    \b
    Example:
      chargerhil export out/hot-cell/trace.csv -o hot-cell.vcd
    """
    from chargerhil.recordings.export import export_vcd
    from chargerhil.recordings.notes import Notes

    notes = Notes()
    export_vcd(trace, output, notes)
    _show(notes, f"Wrote {output}.")


def compare(
    recording: Annotated[Path, typer.Argument(help="A recording, or a run's trace.csv.")],
    other: Annotated[Path | None, typer.Argument(help="The trace or recording to hold it against.")] = None,
    chip: Annotated[
        str | None, typer.Option(metavar="NAME", help="Hold it against this chip's datasheet.")
    ] = None,
    r_set: Annotated[
        str | None, typer.Option(metavar="OHMS", help="With --chip: the resistor on PROG or ISET.")
    ] = None,
    series: Annotated[int, typer.Option(min=1, max=4, help="With --chip: NiMH cells in series.")] = 1,
    product: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Hold it against this product's charger.")
    ] = None,
    tolerances: Annotated[
        list[str] | None,
        typer.Option(
            "--tolerance", metavar="NAME=AMOUNT", help="The measurement's error: vbat=20mV, time=1s."
        ),
    ] = None,
) -> None:
    """Say where a recording first parts from a datasheet, or from another trace.

    Exit status: 0 they agree, 1 they part.

    \b
    Example:
      chargerhil compare rec.csv --chip PT4058 --r-set 2.43k
      chargerhil compare rec.csv out/charge/trace.csv --tolerance vbat=30mV --tolerance time=2min
    """
    from chargerhil.recordings.comparing import datasheet, limits, traces
    from chargerhil.recordings.comparing.findings import Tolerances

    if sum(map(bool, (other, chip, product))) != 1 or ((r_set or series > 1) and not chip):
        raise UsageError("give one thing to compare with: a second file, --chip (with --r-set), or --product")
    if other:
        findings = traces.compare_traces(recording, other, Tolerances(tolerances or [], traces.USUAL_TIME_S))
        reference = str(other)
    else:
        allowed = limits.product_limits(product) if product else limits.chip_limits(str(chip), r_set, series)
        errors = Tolerances(tolerances or [], datasheet.USUAL_TIME_S)
        findings = datasheet.compare_with_datasheet(recording, allowed, errors)
        reference = f"{allowed.chip.name}'s datasheet"
    for line in findings.report(str(recording), reference):
        print(printable(line))
    raise typer.Exit(1 if findings.partings else 0)
