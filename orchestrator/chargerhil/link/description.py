"""What a board says about itself."""

from dataclasses import dataclass, replace
from typing import Any

from chargerhil.errors import BenchError
from chargerhil.files.board import Board
from chargerhil_device import VERSION

_UNDERSTOOD_VERSIONS = ("0.1.0", VERSION)


@dataclass(frozen=True)
class Description:
    """The reply to `describe`. `platform` is `virtual` for a served board."""

    version: str
    platform: str
    serial_number: str
    board: Board
    # A board of the first release tells none of these, and only CircuitPython tells the last three.
    previous_session: int | None = None
    board_id: str = ""
    chip: str = ""
    shows_drive: bool = False

    @staticmethod
    def from_wire(reply: dict[str, Any]) -> "Description":
        """Raises BenchError if this host cannot work with the board."""
        if reply["version"] not in _UNDERSTOOD_VERSIONS:
            versions = f"the board has firmware {reply['version']}, and this host needs {VERSION}"
            raise BenchError(f"{versions}; run `chargerhil deploy`")
        try:
            board = Board.from_wire(reply["bench"])
        except ValueError:
            raise BenchError("the board's bench.json is damaged; run `chargerhil deploy`") from None
        board = replace(board, real=reply["platform"] != "virtual", revision=reply.get("revision", 1))
        facts = {
            key: reply[key] for key in ("previous_session", "board_id", "chip", "shows_drive") if key in reply
        }
        return Description(reply["version"], reply["platform"], reply["serial_number"], board, **facts)
