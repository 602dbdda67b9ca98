"""Tell which form a log has, and its decimal mark."""

import re
from functools import partial
from itertools import chain, islice, zip_longest
from pathlib import Path

from chargerhil.errors import FileError, UsageError
from chargerhil.recordings.importing import dump, json_array, workbook
from chargerhil.recordings.importing.console import open_console
from chargerhil.recordings.importing.delimited import ONE_COLUMN, SEPARATORS, SPACES, Lines, open_delimited
from chargerhil.recordings.importing.long_format import widened
from chargerhil.recordings.importing.numbers import mark_beside_thousands, needed_mark, reads_both_ways
from chargerhil.recordings.importing.options import TIME, Options
from chargerhil.recordings.importing.pairs import assigns_values, is_json, named_values
from chargerhil.recordings.importing.prefixes import find_logger, has_stamps, split_prefix
from chargerhil.recordings.importing.scope import open_scope
from chargerhil.recordings.importing.table import Heading, Table
from chargerhil.recordings.lines import file_encoding, read_lines
from chargerhil.recordings.notes import Notes

_SETTLING_ROWS, _SETTLING_COLUMNS = 3000, 20
_HEAD_LINES = 300
_BUILD_OUTPUT_LINES = 3000  # a flashing tool may print this much before the device does
_HEAD_CHARACTERS = 1 << 18


def open_table(path: Path, options: Options, notes: Notes) -> Table:
    """The log as a table, whatever wrote it."""
    if workbook.is_workbook(path):
        rows = workbook.sheet_lines(path, options.sheet, notes)
        table = _open_columns(path, rows[:_HEAD_LINES], partial(iter, rows), ["\t"], notes)
        table = table or _open_narrow(path, rows[:_HEAD_LINES], partial(iter, rows), ["\t"], notes)
    elif options.sheet:
        raise UsageError(f"--sheet is for an .xlsx workbook, which {path.name} is not; leave it out")
    elif records := json_array.records(path):
        table = open_console(path, partial(iter, records), notes, None, options.patterns)
    else:
        notes.decide("encoding", file_encoding(path))
        table = _open_text(path, options, notes)
    if table is None:
        cause = f"found no row with a time and a value in the first {_HEAD_LINES} lines"
        raise FileError(
            path, 1, f"{cause}; give a table or a console log, or say where they are with --pattern"
        )
    if options.period_s and TIME in options.maps:
        raise UsageError("--period takes the place of a time column; leave out one of it and `--map time`")
    if options.period_s:
        return table.numbered(repr(options.period_s))
    return table if table.tick_s else widened(table, notes)


def _open_text(path: Path, options: Options, notes: Notes) -> Table | None:
    head, lines, separators = _head(path), partial(read_lines, path), list(SEPARATORS)
    if not any(text.strip() for text in head):
        raise FileError(path, 1, "the file is empty; export the log again")
    if dump.is_dump(head) and not options.patterns:
        return dump.open_dump(path, notes)
    logger = find_logger(islice(lines(), _BUILD_OUTPUT_LINES))
    messages = [split_prefix(text).message for text in head if re.search(r"\d", text)]
    if options.patterns or logger or has_stamps(head) or 3 * sum(map(is_json, messages)) > len(messages):
        return open_console(path, lines, notes, logger, options.patterns)
    if table := _open_columns(path, head, lines, separators, notes):
        return table
    if 2 * sum(map(assigns_values, messages)) > len(messages):
        return open_console(path, lines, notes)
    # `08:00:00 vbat 3.9` is a table only if a header or the user's column numbers make it one.
    table = open_delimited(path, head, lines, [SPACES], Notes())
    by_number = any(text.partition(":")[0].isdecimal() for text in options.maps.values())
    is_table = table and (
        by_number or any(each.names and each.label.isalpha() for each in table.headings[:1])
    )
    if not is_table and 2 * sum(map(_names_a_value, messages)) > len(messages):
        return open_console(path, lines, notes)
    return open_delimited(path, head, lines, [SPACES], notes) or _open_narrow(
        path, head, lines, separators, notes
    )


def _names_a_value(message: str) -> bool:
    return any(not name.isdecimal() and len(name) > 2 for name, _ in named_values(message))


def _open_columns(
    path: Path, head: list[str], lines: Lines, separators: list[str], notes: Notes
) -> Table | None:
    filled = [text.strip() for text in head if text.strip()]
    # One name over rows such as 3,912: that comma is a decimal mark.
    wholes = [match[1] for each in filled[1:] if (match := re.fullmatch(r"(-?\d+),\d+", each))]
    if len({*wholes}) < len(wholes) == len(filled) - 1 and "," not in filled[0]:
        return open_delimited(path, head, lines, [ONE_COLUMN], notes, least=1)
    return open_scope(path, head, lines, notes) or open_delimited(path, head, lines, separators, notes)


def _open_narrow(
    path: Path, head: list[str], lines: Lines, separators: list[str], notes: Notes
) -> Table | None:
    """Rows with a single value."""
    return open_delimited(path, head, lines, [*separators, ONE_COLUMN], notes, least=1)


def _head(path: Path) -> list[str]:
    head, size = [], 0
    for text in islice(read_lines(path), _HEAD_LINES):
        head.append(text)
        size += len(text)
        if size > _HEAD_CHARACTERS:
            break
    return head


def decimal_mark(table: Table, used: list[Heading], notes: Notes) -> str:
    """The mark that the columns in use need. Where they read both ways, the rest of the file decides."""
    cells = [cell for heading in used for cell in table.sample(heading)]
    mark = needed_mark(cells)
    if mark is None and (doubtful := next(filter(reads_both_ways, cells), None)):
        mark = _settle(table, doubtful)
    notes.decide("decimals", "comma" if mark == "," else "point")
    return mark or "."


def _settle(table: Table, doubtful: str) -> str:
    rows = islice(table.read(Notes(), range(_SETTLING_COLUMNS)), _SETTLING_ROWS)
    by_line = {line: [cell.strip() for cell in cells[:_SETTLING_COLUMNS]] for line, cells in rows}
    columns = [list(set(column)) for column in zip_longest(*by_line.values(), fillvalue="")]
    if mark := needed_mark(chain(*columns)) or next(filter(None, map(mark_beside_thousands, columns)), None):
        return mark
    # Spreadsheets turn to semicolons because the comma is their decimal mark.
    if "." in doubtful or table.separator == ";":
        return "." if "." in doubtful else ","
    line = next((line for line, cells in by_line.items() if doubtful in cells), table.header_line)
    cause = f"the comma in {doubtful} may mark decimals or thousands"
    raise FileError(table.path, line, f"{cause}; add `--decimal comma` or `--decimal point`")
