"""A log that stops in mid-number. One that only lacks its last line end must lose nothing."""

import re
from collections import deque
from collections.abc import Collection
from pathlib import Path

from chargerhil.recordings.importing.table import Rows
from chargerhil.recordings.lines import unfinished_end
from chargerhil.recordings.notes import Notes

_COMPARED_ROWS, _LEAST_OF_ONE_SHAPE = 20, 3


def without_cut_value(path: Path, rows: Rows, used: Collection[int], time_at: int, notes: Notes) -> Rows:
    """The rows, less a last value that is only the start of what its column has held."""
    ending = unfinished_end(path)
    return _checked(rows, ending, used, time_at, notes) if re.search(r"\d[.,:eE+-]*$", ending) else rows


def _checked(rows: Rows, ending: str, used: Collection[int], time_at: int, notes: Notes) -> Rows:
    earlier: dict[int, deque[str]] = {at: deque(maxlen=_COMPARED_ROWS) for at in used}
    line, cells = 0, list[str]()
    for next_line, next_cells in rows:
        if line:
            for at, texts in earlier.items():
                if at < len(cells) and (text := cells[at].strip()):
                    texts.append(text)
            yield line, cells
        line, cells = next_line, next_cells.copy()
    for at, texts in earlier.items():
        text = cells[at].strip() if at < len(cells) else ""
        match = re.search(rf"(?<![\d.]){re.escape(text)}([.eE+-]*)$", ending) if text else None
        if match and _is_cut(text + match[1], texts):
            notes.warn("cut-off lines", line, f"the file ends in mid-number, so '{match[0]}' is left out")
            cells[at] = ""
            if at == time_at or not any(
                cells[each].strip() for each in {*used} - {time_at} if each < len(cells)
            ):
                return
    if line:
        yield line, cells


def _is_cut(text: str, earlier: Collection[str]) -> bool:
    shape, shapes = _shape(text), [_shape(each) for each in earlier if re.search(r"\d", each)]
    if not shapes or not all(each.startswith(shape) and each != shape for each in shapes):
        return False
    if not text[-1].isdigit():
        return True
    if not shape.isdigit():  # some of its decimals are there: only a fixed width shows that more were due
        number_shapes = {re.sub(r"\D+$", "", each) for each in shapes}
        return len(number_shapes) == 1 and shape not in number_shapes and len(shapes) >= _LEAST_OF_ONE_SHAPE
    before = re.search(r"(\d+)([.,]\d)?", [each for each in earlier if re.search(r"\d", each)][-1])
    assert before is not None
    digits = text.lstrip("+-−")
    if len(digits) == len(before[1]):  # 3 after 3.91, but not 4 after 3.99 or 3908 after 3909mV
        return bool(before[2]) and digits == before[1]
    return digits != "0" and 2 * int(digits) < int(before[1])  # 39 after 3909, but not 99 after 100


def _shape(text: str) -> str:
    return re.sub(r"\d", "9", text.lstrip("+-−")).replace("e+", "e-").replace("E+", "E-")
