"""Pins under any of their names. A board has whichever pins its firmware asks for."""

import re
from collections.abc import Callable
from dataclasses import dataclass

from chargerhil.files.product import ProductFile
from chargerhil.files.schema import BadValue


@dataclass(frozen=True, repr=False, eq=False, slots=True)
class Pin:
    """One pin of the microcontroller. `wired_as` is the name that the bench knows it by."""

    name: str
    wired_as: str
    is_wired: bool
    is_active_low: bool
    may_float: bool  # with no pull of the microcontroller's, it may read as noise

    def __repr__(self) -> str:
        return f"board.{self.name}"


class Board:
    """`own_name` gives the one name of a pin that has several, or None if no pin is called so."""

    def __init__(self, product: ProductFile, own_name: Callable[[str], str | None], example: str) -> None:
        self._own_name = own_name
        self._pins: dict[str, Pin] = {}
        active_low = {wire.pin for wire in product.wiring.values() if wire.active == "low"}
        open_drain = {product.wiring[name].pin for name in product.wires("status", "watched")}
        for wired_as, place in product.pins.items():
            name = own_name(re.sub(r"^(PIN\.)?(BOARD|CPU)\.|^MICROCONTROLLER\.PIN\.", "", wired_as.upper()))
            if name is None:
                raise BadValue(f"unknown pin '{wired_as}'; use {example}", *place)
            if other := self._pins.get(name):
                raise BadValue(
                    f"{wired_as} and {other.wired_as} are the same pin; give each its own", *place[:2]
                )
            self._pins[name] = Pin(name, wired_as, True, wired_as in active_low, wired_as in open_drain)
        self.wired = dict(self._pins)

    def pin(self, alias: str) -> Pin | None:
        """The pin of this name. It floats unless it is wired."""
        name = self._own_name(alias.upper())
        if name is not None and name not in self._pins:
            self._pins[name] = Pin(name, alias.upper(), False, False, True)
        return self._pins.get(name or "")

    def is_wired(self, alias: str) -> bool:
        """Whether the product file names this pin."""
        return self._own_name(alias.upper()) in self.wired
