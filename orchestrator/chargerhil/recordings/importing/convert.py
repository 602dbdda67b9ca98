"""Write a log as a recording."""

import csv
from collections.abc import Iterator
from pathlib import Path

from chargerhil.errors import FileError, UsageError
from chargerhil.files.signals import BY_SIGNAL, TIME_COLUMN
from chargerhil.files.text import replacing
from chargerhil.recordings.importing.log import LogFile, Sample
from chargerhil.recordings.importing.options import Options
from chargerhil.recordings.importing.timeline import seconds_text
from chargerhil.recordings.lines import check_output
from chargerhil.recordings.notes import Notes


def import_log(
    path: Path, output: Path, options: Options, notes: Notes, from_ns: int = 0, to_ns: int | None = None
) -> tuple[int, int]:
    """Write the recording whole or not at all. Returns its rows, and its length in ns."""
    check_output(path, output)
    if from_ns < 0 or (to_ns is not None and to_ns <= from_ns):
        raise UsageError("--from and --to count from the log's first row; give 0 or more, and --from first")
    log = LogFile(path, options, notes)
    if not log.signals:
        raise log.missing("which signal", "NAME=COLUMN[:UNIT]`, such as `--map vbat=2:mV` or `--map chrg=3")
    samples = log.samples()
    if from_ns or to_ns:
        samples = _cropped(path, samples, from_ns, to_ns)
    count = time_ns = 0
    with replacing(output) as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(
            [TIME_COLUMN, *(BY_SIGNAL[each].name if each in BY_SIGNAL else each for each in log.signals)]
        )
        # Only a product's own text can need quotes, and joining is much faster.
        is_plain = all(each in BY_SIGNAL for each in log.signals)
        layout = ",".join(["%s"] * (1 + len(log.signals))) + "\n"
        for _, time_ns, values in samples:
            row = (seconds_text(time_ns), *values)
            if is_plain:
                file.write(layout % row)
            else:
                writer.writerow(row)
            count += 1
    return count, time_ns


def _cropped(path: Path, samples: Iterator[Sample], from_ns: int, to_ns: int | None) -> Iterator[Sample]:
    """The window, with a row at each end that holds the values of that moment."""
    held: list[float | str] = []
    latest_ns, line = None, 0
    for line, time_ns, values in samples:
        if time_ns > from_ns and latest_ns is None and held:
            latest_ns = from_ns
            yield line, 0, held
        if to_ns is not None and time_ns > to_ns:
            if latest_ns != to_ns:
                yield line, to_ns - from_ns, held
            return
        held = [new if new != "" else old for new, old in zip(values, held or values, strict=True)]
        if time_ns >= from_ns:
            yield line, time_ns - from_ns, held if latest_ns is None else values
            latest_ns = time_ns
    if latest_ns is None:
        raise FileError(path, line, f"the log ends after {seconds_text(time_ns)} s; give an earlier --from")
