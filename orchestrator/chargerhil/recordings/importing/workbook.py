"""One sheet of an Excel workbook, as lines with tabs between their cells."""

import datetime
import warnings
import zipfile
from pathlib import Path
from typing import Any

from chargerhil.errors import FileError
from chargerhil.files.schema import unknown
from chargerhil.recordings.importing.delimited import LIMIT_COLUMNS
from chargerhil.recordings.notes import Notes

_LIMIT_UNPACKED_MB = 300
_LIMIT_ROWS = 1 << 20  # Excel's own


def is_workbook(path: Path) -> bool:
    """Whether this is an .xlsx file, whatever its name."""
    try:
        with zipfile.ZipFile(path) as archive:
            names, size = archive.namelist(), sum(each.file_size for each in archive.infolist())
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False
    if "xl/workbook.xml" in names and size > _LIMIT_UNPACKED_MB * 1e6:
        raise FileError(path, None, f"it unpacks to over {_LIMIT_UNPACKED_MB} MB; save the sheet as CSV")
    return "xl/workbook.xml" in names


def sheet_lines(path: Path, name: str | None, notes: Notes) -> list[str]:
    """The sheet of that name, or else the longest, since instruments put their settings on the first."""
    sheets = _read(path, name)
    if not sheets:
        raise FileError(path, None, "the workbook has no sheet of cells; save it again")
    chosen = next((each for each in sheets if name and each.lower() == name.lower()), None)
    if name and not chosen:
        raise FileError(path, None, f"--sheet: {unknown('sheet', name, list(sheets))}")
    chosen = chosen or max(sheets, key=lambda each: sum(map(bool, sheets[each])))
    others = ", ".join(f"'{each}'" for each in sheets if each != chosen)
    notes.decide(
        "sheet", f"'{chosen}'" + (f" (if not: --sheet, with {others})" if others and not name else "")
    )
    return sheets[chosen]


def _read(path: Path, name: str | None) -> dict[str, list[str]]:
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
            return {
                sheet.title: _lines(sheet) if not name or name.lower() == sheet.title.lower() else []
                for sheet in load_workbook(file, read_only=True, data_only=True).worksheets
            }
    except Exception as error:  # openpyxl passes on whatever its parsers raise
        raise FileError(path, None, f"the workbook is damaged ({error}); save it again, or as CSV") from None


def _lines(sheet: Any) -> list[str]:
    sheet.reset_dimensions()  # some writers state them wrongly
    rows = zip(range(_LIMIT_ROWS), sheet.iter_rows(), strict=False)
    return ["\t".join(map(_text, row[:LIMIT_COLUMNS])).rstrip("\t") for _, row in rows]


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds()} s"
    if isinstance(value, float | int) and cell.number_format.endswith("%"):
        return f"{value * 100:.12g}%"
    return "" if value is None else " ".join(str(value).replace('"', "").split())
