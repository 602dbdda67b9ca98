"""Time a busy run's ticks on the board itself, with ENABLE held low."""

import math
from collections.abc import Iterator
from pathlib import Path

from chargerhil.bench.real.findings import Finding
from chargerhil.bench.real.manual import ask, stopping
from chargerhil.bench.real.rig import RealBench
from chargerhil.bench.run_settings import run_settings
from chargerhil.charger.circuit import Circuit
from chargerhil.files.board import VBUS_V, Board
from chargerhil.files.document import Document
from chargerhil.link.session import Row
from chargerhil.scenario.case import bind_case
from chargerhil.scenario.rows import RowBuilder

# Reading the clock allocates, so the run ends before a collection could fall due.
_MOST_TICKS, _LONGEST_MS = 150, 2000
_COMFORTABLE_SHARE = 0.9
_SCENARIO = {
    "charger": {
        "chip": "PT4058",
        "r_set": "2.43k",
        "ntc": {"r25": "10k", "beta": 3950, "window": ["0C", "45C"]},
    },
    "cell": {"type": "li-ion", "capacity": "1000mAh"},
    "steps": [{"wait": 0}],
}


def check_headroom(bench: RealBench) -> Finding:
    """The worst tick against the period."""
    session, description = bench.open_session()
    board = description.board
    case = bind_case(Document(Path("doctor"), _SCENARIO))
    circuit, ticks = case.circuit(), min(_MOST_TICKS, _LONGEST_MS // board.tick_ms)
    with stopping(session):
        session.configure(run_settings(case, circuit, board))
        ask(session, "time")
        session.schedule(_busy_rows(circuit, board, ticks))
        session.wait_for_sample(session.pump)
        while session.samples.popleft()[0].tick < ticks:
            session.wait_for_sample(session.pump)
    count, total_us, worst_us = ask(bench.open_session()[0], "times")["us"]
    tick_ms, worst_ms = board.tick_ms, worst_us / 1000
    mean_ms = total_us / count / 1000
    seen = f"worst {worst_ms:.2f} ms and mean {mean_ms:.2f} ms of {tick_ms} ms, in {count} busy ticks"
    if not board.real:
        return Finding("ok", "tick", f"{seen}; a virtual board makes up for late ones")
    if worst_ms <= _COMFORTABLE_SHARE * tick_ms:
        return Finding("ok", "tick", seen)
    fix = f"put `tick: {math.ceil(worst_ms / _COMFORTABLE_SHARE)}ms` in the bench file, and deploy it again"
    return Finding("warn" if worst_ms <= tick_ms else "FAIL", "tick", seen, fix)


def _busy_rows(circuit: Circuit, board: Board, ticks: int) -> Iterator[Row]:
    """As dense as a timeline gets, and moving every DAC. BAT stays within its guard's tolerance of 0 V."""
    rows = RowBuilder(circuit)
    vin_v = VBUS_V if board.limits.vin_v >= VBUS_V else 0.0
    for index, tick in enumerate(range(0, ticks, board.pace.row_ticks)):
        inputs = {"vin": vin_v * (index % 4 > 0), "r_set": 100e3, "soc": 40.0 + index % 2}
        rows.change(inputs, dict.fromkeys(("vbat", "vtemp", "vprog"), 0.1 + 0.05 * (index % 2)))
        yield rows.row(tick)
