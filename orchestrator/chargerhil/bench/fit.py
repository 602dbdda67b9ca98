"""Whether a bench can give what a scenario needs."""

from typing import TYPE_CHECKING

from chargerhil.files.bench import PINS
from chargerhil.files.board import Board
from chargerhil.files.quantities import AMP, format_quantity
from chargerhil_device import REVISION

if TYPE_CHECKING:
    from chargerhil.bench.needs import Needs

_DACS = {"vbat": "bat", "vprog": "prog", "vtemp": "temp"}
_SLACK = 0.8  # a condition's limits lie a little outside what was written
_VBUS_SPAN_V = (4.75, 5.25)


def unmet_need(needs: "Needs", board: Board) -> str | None:
    """Why this bench cannot run the scenario, if it cannot."""
    return (
        needs.refusal
        or _old_firmware(needs, board)
        or _missing_channel(needs, board)
        or _past_limit(needs, board)
    )


def _old_firmware(needs: "Needs", board: Board) -> str | None:
    """It would ignore the settings that it does not know, and the verdict would be on another circuit."""
    if needs.features and board.revision < REVISION:
        lacked = ", ".join(sorted(needs.features))
        return f"the board's firmware is too old for {lacked}; run `chargerhil deploy`"
    return None


def _missing_channel(needs: "Needs", board: Board) -> str | None:
    dacs, pins = board.dacs, board.pins
    if taken := sorted({*needs.drive, *needs.watched} & set(PINS) - {"charge_enable"}):
        return f"'{taken[0]}' is the name of one of the bench's own pins; rename that wire of the product's"
    has = {signal for signal, dac in _DACS.items() if dac in dacs} | {*pins, *board.watch, *board.outputs}
    has |= {"vin", "vbus"} if "vin" in pins or "vin" in dacs else set()
    has |= {"draw"} if "current" in board.adcs else set()
    if needs.cell_only and not board.loop_ohm:
        return "cell-only mode needs a BAT stage that can take a charger's current; use the carrier board"
    has |= {"vtemp_input"} if "temp" in board.adcs else set()
    if missing := sorted({*needs.channels, *needs.drive} - has):
        return f"the bench has no channel for {', '.join(missing)}; add it to the bench, or use another"
    odd = [
        level for level in needs.vin_levels_v if level > 0 and not _VBUS_SPAN_V[0] <= level <= _VBUS_SPAN_V[1]
    ]
    if "vin" in needs.channels and "vin" not in dacs and (odd or needs.sags):
        return (
            "the product measures VIN, and the bench can only switch it between 0 V and 5 V; fit the VIN DAC"
        )
    return None


def _past_limit(needs: "Needs", board: Board) -> str | None:
    if board.real and needs.finest_draw_a < _SLACK * board.least_draw_a:
        asked_a, least_a = (format_quantity(amps, AMP) for amps in (needs.finest_draw_a, board.least_draw_a))
        fix = "" if "sleep" in board.adcs else "; use the carrier board"
        return f"the scenario judges a draw of {asked_a}, and the bench measures from {least_a}{fix}"
    asked = [
        ("BAT", needs.vbat_v, board.reach("bat"), "V"),
        ("VIN", needs.vin_v, board.reach("vin"), "V"),
        ("TEMP", needs.vtemp_v, board.reach("temp"), "V"),
        ("PROG", needs.vprog_v if "vprog" in needs.channels else 0, board.reach("prog"), "V"),
        ("charge current", needs.charge_a, board.reach("sink"), "A"),
        ("BAT current", max(needs.charge_a, needs.product_a), board.limits.current_a, "A"),
    ]
    for what, value, most, unit in asked:
        if value > most + 1e-6:
            limit = f"the bench's limit of {most:.3g} {unit}"
            return f"the scenario needs {value:.3g} {unit} of {what}, past {limit}"
    return None
