import subprocess
import sys

import pytest

from chargerhil.errors import FileError
from chargerhil.recordings.reader import read_recording, recording_columns
from tests.orchestrator.recordings.commands import write

ROWS = [(2, 0, {"vbat_v": 3.7, "chrg": "low", "dut.Led": "high"}), (3, 1_500_000_000, {"dut.Led": 2.0})]


@pytest.mark.parametrize(
    "content",
    [
        "time_s,vbat_v,chrg,remark,dut.Led\n0,3.7,low,x,high\n1.5,,,y,2\n",
        "Time_S; VBAT_V; CHRG; remark; DUT.Led;\r\n0;3,7;LOW;x;high;\r\n1,5;;;y;2;\r\n;;;\r\n".encode(
            "utf-16"
        ),
        '\ufeff"time_s"\t"vbat_v"\tchrg\tremark\tdut.Led\r0\t"3.7"\t0\t\thigh\r1.5\t\t\t\t2',
    ],
)
def test_a_resaved_recording_reads_the_same(tmp_path, content):
    path = write(tmp_path, content)
    assert recording_columns(path) == ("vbat_v", "chrg", "dut.Led")
    assert list(read_recording(path)) == ROWS


def test_times_keep_their_nanoseconds_for_a_year(tmp_path):
    path = write(tmp_path, "# synthetic\ntime_s,r_set_ohm\n0.000000001,open\n31536000.000000001,2430\n")
    assert list(read_recording(path)) == [
        (3, 1, {"r_set_ohm": "open"}),
        (4, 31536000 * 10**9 + 1, {"r_set_ohm": 2430}),
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time,vbat\n0,3.7\n", ":1: .*chargerhil import"),
        ("time_s,vbat_v\n", ":1: no rows"),
        ("time_s,chrg,CHRG\n0,low,low\n", ":1: .*twice"),
        ("time_s,vbat_v\n0,3.7\n1,nan\n", ":3: vbat_v is 'nan'"),
        ("time_s,chrg\n0,high\n", ":2: .*low or released"),
        ("time_s,chrg\n-1,low\n", ":2: .*seconds from 0"),
        ("time_s,chrg\n2,low\n1,low\n", ":3: time goes backwards"),
        ("time_s,vbat_v\n0,3,7\n", ":2: this row has 3 cells"),
    ],
)
def test_errors_name_the_line_and_the_fix(tmp_path, content, message):
    with pytest.raises(FileError, match="log.txt" + message):
        list(read_recording(write(tmp_path, content)))


def test_the_reader_imports_nothing_heavy():
    code = "import sys, chargerhil.recordings.reader; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"numpy", "pydantic", "openpyxl", "typer"} & set(modules.split())
