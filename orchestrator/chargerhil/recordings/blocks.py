"""Blocks of CSV as an array for each column, with no Python step for each cell."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Texts = NDArray[np.bytes_]
Floats = NDArray[np.float64]

_LONGEST_CELL = 400
_MOST_EXACT_DIGITS = 15
_POWERS = 10.0 ** np.arange(_MOST_EXACT_DIGITS + 1)


class Block:
    """Whole lines that all have the same number of cells, with no quotes."""

    def __init__(self, data: bytes, ends: NDArray[np.intp], width: int) -> None:
        self._bytes = np.frombuffer(data + bytes(_LONGEST_CELL), np.uint8)
        self._starts = np.append(0, ends[:-1] + 1).reshape(-1, width)
        self._ends = ends.reshape(-1, width)

    def __len__(self) -> int:
        return len(self._ends)

    def column(self, at: int) -> Texts:
        """Its cells in UTF-8. A very long one is cut short."""
        starts = self._starts[:, at]
        lengths = self._ends[:, at] - starts
        size = min(max(int(lengths.max()), 1), _LONGEST_CELL)
        cells = sliding_window_view(self._bytes, size).view(f"S{size}")[starts]
        if lengths.min() < size:
            cells.view(np.uint8)[np.arange(size) >= lengths[:, None]] = 0
        return np.asarray(cells[:, 0])


def split_block(data: bytes, separator: str, width: int) -> Block | None:
    """None unless every line ends in a line feed and is plain. The csv module can then say what is wrong."""
    if b'"' in data or b"\0" in data or not data.endswith(b"\n"):
        return None
    codes = np.frombuffer(data, np.uint8)
    is_line_end = codes == ord("\n")
    ends = np.flatnonzero(is_line_end | (codes == ord(separator)))
    is_even = (
        len(ends) == width * np.count_nonzero(is_line_end) and is_line_end[ends[width - 1 :: width]].all()
    )
    return Block(data, ends, width) if is_even else None


def numbers(texts: Texts) -> Floats:
    """The same values as `float` gives, and NaN for a text that is no number."""
    values, is_plain = _plain_decimals(texts)
    if not is_plain.all():
        others, places = np.unique(texts[~is_plain], return_inverse=True)
        values[~is_plain] = np.array([_number(text) for text in others.tolist()])[places]
    return values


def _plain_decimals(texts: Texts) -> tuple[Floats, NDArray[np.bool_]]:
    """Up to 15 digits are an exact integer, so one division rounds as `float` does."""
    characters = np.ascontiguousarray(texts).view(np.uint8).reshape(len(texts), texts.itemsize).T.copy()
    whole, is_negative = np.zeros(len(texts)), characters[0] == ord("-")
    digits, decimals, points, others = np.zeros((4, len(texts)), np.uint8)
    for row in characters[: _MOST_EXACT_DIGITS + 3]:
        is_digit, is_point = row - ord("0") < 10, row == ord(".")
        whole *= is_digit * np.uint8(9) + np.uint8(1)
        whole += (row - ord("0")) * is_digit
        digits += is_digit
        decimals += is_digit & (points > 0)
        points += is_point
        others += ~(is_digit | is_point | (row == 0))
    is_plain = (others == is_negative) & (points <= 1) & (digits > 0) & (digits <= _MOST_EXACT_DIGITS)
    whole /= _POWERS[np.minimum(decimals, _MOST_EXACT_DIGITS)]
    return np.negative(whole, out=whole, where=is_negative), is_plain


def _number(text: bytes) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan
