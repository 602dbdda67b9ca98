"""Which CircuitPython versions and boards the firmware is known to work on."""

import re
from collections.abc import Iterator

from chargerhil.bench.real.findings import Finding
from chargerhil.link.description import Description

_OLDEST_MAJOR, _NEWEST_MAJOR = 9, 10
_TRIED_BOARD = "raspberry_pi_pico"
PICOS = (_TRIED_BOARD, "raspberry_pi_pico_w", "raspberry_pi_pico2", "raspberry_pi_pico2_w")
_INSTALL = f"install CircuitPython {_NEWEST_MAJOR} from circuitpython.org"


def check_platform(platform: str, board_id: str) -> Iterator[Finding]:
    """`platform` holds the version, as in "CircuitPython 10.2.1". Other platforms have nothing to check."""
    if not (found := re.search(r"CircuitPython ((\d+)\S*)", platform)):
        return
    version, major = found[1], int(found[2])
    if major < _OLDEST_MAJOR:
        yield Finding("FAIL", "CircuitPython", f"{version} is too old", _INSTALL)
    elif major > _NEWEST_MAJOR:
        yield Finding(
            "warn", "CircuitPython", f"{version} is newer than any that was tried", f"if it fails, {_INSTALL}"
        )
    else:
        yield Finding("ok", "CircuitPython", version)
    if board_id in PICOS:
        yield Finding(
            "ok", "board", board_id + ("" if board_id == _TRIED_BOARD else ", which has the Pico's pins")
        )
    elif board_id:
        fix = "see that the bench file has this board's pin names, and watch the tick's time"
        yield Finding("warn", "board", f"{board_id} is no Raspberry Pi Pico, and was never tried", fix)


def sticky_inputs(description: Description) -> list[str]:
    """A warning, if erratum RP2350-E9 can hold this bench's inputs high."""
    if not description.chip.lower().startswith("rp2350") or description.board.has_buffered_inputs:
        return []
    return [
        "on an RP2350, an input behind 10 kΩ can stick high and give a wrong verdict; "
        "fit the circuit's input buffer and put `buffered_inputs: true` in the bench file, or use an RP2040"
    ]
