"""From a scenario and its circuit to what a board is told."""

from chargerhil.charger.circuit import Circuit
from chargerhil.files.board import Board
from chargerhil.files.product.wiring import SELECT_WIRE
from chargerhil.link.settings import RunSettings
from chargerhil.scenario.case import Case

_LEAST_LOAD_STEP_A = 2e-4
_LONGEST_CELL_STEP_S = 2.0


def watched_wires(case: Case) -> tuple[str, ...]:
    """The product's pins that the board samples, lowest bit first."""
    return case.product.file.watched if case.product.file.firmware else ()


def driven_wires(case: Case) -> tuple[str, ...]:
    """The product's inputs that the board drives, lowest bit first."""
    return case.product.file.inputs if case.product.file.firmware else ()


def run_settings(case: Case, circuit: Circuit, board: Board, load_floor_a: float = 0) -> RunSettings:
    """The `configure` request."""
    tick_s, product, speed = board.tick_ms / 1000, case.product.file, case.file.speed
    enable, temp = product.wiring.get("charge_enable"), product.wiring.get("vtemp")
    select = product.wiring.get(SELECT_WIRE)
    sensed = tuple(name for name in ("chrg", "done") if f"{name}_in" in board.pins)
    code_a = board.adcs["current"].step if "current" in board.adcs else 0
    return RunSettings(
        chip=circuit.chip_settings(tick_s, speed),
        cell=circuit.pack.cell_settings(tick_s),
        speed=speed,
        cell_ticks=max(1, min(board.pace.cell_ticks, int(_LONGEST_CELL_STEP_S / (tick_s * speed)))),
        watch=watched_wires(case) + (sensed if circuit.is_real else ()),
        enable_active_high=enable is None or enable.active == "high",
        product_load_a=product.load_a,
        product_drives_temp=bool(temp and temp.driven_by == "product" and board.real),
        load_floor_a=max(load_floor_a, 2 * code_a, _LEAST_LOAD_STEP_A),
        limits=board.limits,
        select_active_high=select is None or select.active == "high",
        drive=driven_wires(case),
        cell_only=circuit.is_real,
        loop_ohm=board.loop_ohm,
    )
