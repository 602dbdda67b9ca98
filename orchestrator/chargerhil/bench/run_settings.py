"""From a scenario and its circuit to what a board is told."""

from chargerhil.charger.circuit import Circuit
from chargerhil.files.board import Board
from chargerhil.link.settings import RunSettings
from chargerhil.scenario.case import Case

_LEAST_LOAD_STEP_A = 2e-4
_LONGEST_CELL_STEP_S = 2.0


def watched_wires(case: Case) -> tuple[str, ...]:
    """The product's pins that the board samples, lowest bit first."""
    return case.product.file.watched if case.product.file.firmware else ()


def run_settings(case: Case, circuit: Circuit, board: Board, load_floor_a: float = 0) -> RunSettings:
    """The `configure` request."""
    tick_s, product, speed = board.tick_ms / 1000, case.product.file, case.file.speed
    enable, temp = product.wiring.get("charge_enable"), product.wiring.get("vtemp")
    code_a = board.adcs["current"].step if "current" in board.adcs else 0
    return RunSettings(
        chip=circuit.settings(tick_s, speed),
        cell=circuit.pack.settings(),
        speed=speed,
        cell_ticks=max(1, min(board.pace.cell_ticks, int(_LONGEST_CELL_STEP_S / (tick_s * speed)))),
        watch=watched_wires(case),
        enable_active_high=enable is None or enable.active == "high",
        product_load_a=product.load_a,
        product_drives_temp=bool(temp and temp.driven_by == "product" and board.real),
        load_floor_a=max(load_floor_a, 2 * code_a, _LEAST_LOAD_STEP_A),
        limits=board.limits,
    )
