import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chargerhil.recordings.blocks import numbers, split_block

DECIMALS = st.from_regex(r"-?[0-9]{0,10}\.?[0-9]{0,10}", fullmatch=True)
ANYTHING = st.text("0123456789.-+e x", max_size=20)


def by_float(text):
    try:
        return float(text)
    except ValueError:
        return math.nan


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(st.lists(st.tuples(DECIMALS, ANYTHING), min_size=1, max_size=8))
def test_cells_and_numbers_are_those_of_split_and_float(rows):
    block = split_block("".join(f"{one};{other}\n" for one, other in rows).encode(), ";", 2)
    for at, texts in enumerate(zip(*rows, strict=True)):
        assert [cell.decode() for cell in block.column(at)] == list(texts)
        np.testing.assert_array_equal(numbers(block.column(at)), [by_float(text) for text in texts])


@pytest.mark.parametrize("data", [b"1,2\n3\n4,5,6\n", b'1,"2"\n', b"1,2\n3,4", b"1,2\n\n", b""])
def test_anything_odd_is_left_to_the_csv_module(data):
    assert split_block(data, ",", 2) is None
