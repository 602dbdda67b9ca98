"""The signals that a sample's status word holds, as words."""

from collections.abc import Callable

from chargerhil_device.model import signals as bits

READERS: dict[str, Callable[[int], str]] = {
    "state": lambda status: bits.STATES[status & bits.STATE_MASK],
    "limit": lambda status: bits.LIMITS[(status & bits.LIMIT_MASK) >> 4],
    "chrg": lambda status: "low" if status & bits.CHRG_LOW else "released",
    "stat": lambda status: bits.STAT_LEVELS[
        0 if status & bits.CHRG_LOW else 1 if status & bits.CHRG_HIGH else 2
    ],
    "done": lambda status: "low" if status & bits.DONE_LOW else "released",
    "protection": lambda status: bits.PROTECTIONS[(status & bits.PROTECTION_MASK) >> 9],
    "path": lambda status: "vin" if status & bits.ON_VIN else "cell",
}
