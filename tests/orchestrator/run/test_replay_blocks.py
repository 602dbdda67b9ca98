"""Reading by blocks and passing over rows are only quicker: what is played stays the same."""

import random
from types import SimpleNamespace

import numpy as np
import pytest

from chargerhil.errors import FileError
from chargerhil.recordings import columns
from chargerhil.run import replay


def recording(path, pick, quote=""):
    time_s, vbat_v, chrg, lines = 0.0, 3.7, "low", ["time_s,vbat_v,chrg,r_set_ohm"]
    for _ in range(400):
        time_s += pick.choice([0, 0.0001, 0.0003, 0.0003, 0.002, 0.05])
        vbat_v += pick.choice([0, 0, 0, 0, 0.001, -0.001, 0.3, -0.3])
        chrg = pick.choices([chrg, "low", "released"], [20, 1, 1])[0]
        r_set = pick.choices(["", "2000", "open"], [50, 1, 1])[0]
        lines.append(f"{time_s:.4f},{pick.choice([f'{vbat_v:.3f}'] * 9 + [''])},{quote}{chrg}{quote},{r_set}")
    path.write_text("\n".join(lines) + "\n")
    return path


def played(path, between):
    options = SimpleNamespace(file=path, from_s=0.3, speed=1, loop=2, between=between)
    play = SimpleNamespace(options=options, end_s=2.5, extremes={"vbat": {}, "chrg": {}, "r_set": {}})
    return list(replay.replay_changes(play, 0, 0, 0.002, 2, []))


@pytest.mark.parametrize("seed", range(8))
def test_every_row_by_the_csv_module_plays_the_same(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(columns, "_BATCH_ROWS", 70)
    quick = played(recording(tmp_path / "plain.csv", random.Random(seed)), "hold")
    monkeypatch.setattr(replay, "_tells", lambda _, values: np.ones(len(values), bool))
    assert quick == played(recording(tmp_path / "quoted.csv", random.Random(seed), '"'), "hold")
    assert len(quick) > 100


def test_a_line_starts_at_the_last_of_many_equal_rows(tmp_path):
    rows = [f"{ms / 1000},3.7" for ms in range(1001)]
    (tmp_path / "rec.csv").write_text("\n".join(["time_s,vbat_v", *rows, "1.0012,3.8", "2,3.8", "2.2,3.9\n"]))
    first_lap = played(tmp_path / "rec.csv", "interpolate")[:3]
    assert [(tick, round(forced["vbat"], 3)) for tick, _, forced in first_lap] == [
        (0, 3.7),
        (351, 3.8),
        (852, 3.802),
    ]


@pytest.mark.parametrize(("bad", "cause"), [("0.1,3.7", "goes backwards"), ("99,high", "vbat_v is 'high'")])
@pytest.mark.parametrize("line", [72, 100])
def test_an_error_in_a_later_block_names_its_line(tmp_path, monkeypatch, bad, cause, line):
    monkeypatch.setattr(columns, "_BATCH_ROWS", 70)
    (tmp_path / "rec.csv").write_text("\n".join(["time_s,vbat_v", *["1,3.7"] * (line - 2), bad, "100,3.7\n"]))
    with pytest.raises(FileError, match=f"rec.csv:{line}: .*{cause}"):
        list(columns.read_batches(tmp_path / "rec.csv"))
