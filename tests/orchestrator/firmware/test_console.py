"""Consoles of firmware that does not end its lines."""

import pytest

from tests.support.products import product
from tests.support.scenarios import passing, scenario

REPORTS = {"count": {"console": r"n=(\d+)", "unit": "V"}}


def counts_seen(folder, body):
    code = f"for n in range(100, 100000):\n    {body}\n"
    trace = passing(folder, scenario({"wait": "4.5s"}, product=product(folder, code, reports=REPORTS)))
    return list(dict.fromkeys(row["dut.count"] for row in trace if row["dut.count"] != ""))


@pytest.mark.parametrize(
    "body",
    [
        "print('n=%d' % n, end=''); time.sleep(1)",
        "print('n=1', end=''); time.sleep(0.005); print(str(n)[1:], end=' '); time.sleep(1)",
    ],
)
def test_a_report_with_no_line_end_is_taken_at_the_pause(tmp_path, body):
    assert counts_seen(tmp_path, body) == [100, 101, 102, 103, 104]


def test_text_that_never_pauses_is_cut_between_reports(tmp_path):
    counts = counts_seen(tmp_path, "print('n=%d' % n, end=''); time.sleep(0.01)")
    assert counts == sorted(counts) and counts[0] >= 100 and 440 < counts[-1] <= 550
