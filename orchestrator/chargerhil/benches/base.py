"""`run_settings` under its first name, and with plain dictionaries."""

from typing import Any

from chargerhil.bench import run_settings as typed
from chargerhil.charger.circuit import Circuit
from chargerhil.files.board import Board
from chargerhil.scenario.case import Case


def run_settings(
    case: Case, circuit: Circuit, board: dict[str, Any], load_floor_a: float = 0
) -> dict[str, Any]:
    """The `configure` request, for the bench that a board describes."""
    return typed.run_settings(case, circuit, Board.from_wire(board), load_floor_a).to_wire()
