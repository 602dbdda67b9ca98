"""Pin names: a Pico's, and whatever else the product's wiring uses."""

import re
from dataclasses import dataclass

from chargerhil.files.product import Wire
from chargerhil.files.schema import BadValue

_PICO_ALIASES = {
    **{f"A{index}": f"GP{26 + index}" for index in range(4)},
    **{f"GP{26 + index}_A{index}": f"GP{26 + index}" for index in range(3)},
    **{f"GPIO{index}": f"GP{index}" for index in range(30)},
    "SMPS_MODE": "GP23",
    "VBUS_SENSE": "GP24",
    "LED": "GP25",
    "VOLTAGE_MONITOR": "GP29",
}
_PICO_PINS = [f"GP{index}" for index in range(30)]
_HIGHEST_GP = 47  # on the largest RP2350
_USUAL_NAME = re.compile(r"(D|A|IO|GPIO|P[A-F]?)\d+(_\d+)?|NEOPIXEL|BUTTON|SDA|SCL|SCK|MOSI|MISO|TX|RX")


@dataclass(frozen=True, repr=False)
class Pin:
    """One pin of the microcontroller. `wired_as` is the name that the bench knows it by."""

    name: str
    wired_as: str
    has_adc: bool

    def __repr__(self) -> str:
        return f"board.{self.name}"


class Board:
    """The pins that `board` and `microcontroller.pin` offer."""

    def __init__(self, wiring: dict[str, Wire]) -> None:
        self._wired: dict[str, str] = {}
        for role, wire in wiring.items():
            name = _checked_name(wire.pin, role)
            if (other := self._wired.setdefault(name, wire.pin)) != wire.pin:
                raise BadValue(f"{wire.pin} and {other} are the same pin; give each its own", "wiring", role)
        self.active_low = {wire.pin for wire in wiring.values() if wire.active == "low"}
        self._is_pico = any(re.match(r"GP\d", pin.upper()) for pin in self._wired.values())
        self._pins: dict[str, Pin] = {}

    def named_pins(self) -> dict[str, Pin]:
        """Every pin that is known before the firmware asks."""
        return {name: self._pin(name) for name in (*_PICO_PINS, *_PICO_ALIASES, *self._wired)}

    def unwired_pin(self, name: str) -> Pin | None:
        """A floating pin, if the name is a usual one on boards other than the Pico."""
        return self._pin(name) if not self._is_pico and _USUAL_NAME.fullmatch(name) else None

    def _pin(self, alias: str) -> Pin:
        name = _PICO_ALIASES.get(alias, alias)
        has_adc = not self._is_pico or name not in _PICO_PINS[:26]
        return self._pins.setdefault(name, Pin(name, self._wired.get(name, name), has_adc))


def _checked_name(pin: str, role: str) -> str:
    name = pin.upper().removeprefix("BOARD.")
    number = re.fullmatch(r"GP(\d{1,9})", name)
    if not name.isidentifier() or (number and int(number[1]) > _HIGHEST_GP):
        cause = f"unknown pin '{pin}'; use its name in `board`, such as GP2, A0 or D5"
        raise BadValue(cause, "wiring", role, "pin")
    return _PICO_ALIASES.get(name, name)
