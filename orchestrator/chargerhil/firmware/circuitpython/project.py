"""A CircuitPython board's files and pin names."""

import re

from chargerhil.files.product import ProductFile
from chargerhil.firmware.python.board import Board
from chargerhil.firmware.python.project import Project

PICO_ALIASES = {
    **{f"A{index}": f"GP{26 + index}" for index in range(4)},
    **{f"GP{26 + index}_A{index}": f"GP{26 + index}" for index in range(3)},
    **{f"GPIO{index}": f"GP{index}" for index in range(30)},
    "SMPS_MODE": "GP23",
    "VBUS_SENSE": "GP24",
    "LED": "GP25",
    "VOLTAGE_MONITOR": "GP29",
}
_FEATHER_ALIASES = {"BATTERY": "VOLTAGE_MONITOR"}
_HIGHEST_GP = 47  # on the largest RP2350


class CircuitPythonProject(Project):
    """A Pico's aliases hold unless something shows that this is another board."""

    main_names = ("code.txt", "code.py", "main.txt", "main.py")
    mcu_signs = {
        "rp2040": r"\bGP\d",
        "nrf52": r"\bP[01]_\d\d\b|(?i:nrf52)|_bleio|adafruit_ble\b",
        "esp32s2": r"\bIO\d|(?i:esp32(?!spi))|import wifi\b",
    }

    def __init__(self, product: ProductFile) -> None:
        super().__init__(product)
        self.is_pico = any(re.match(r"(BOARD\.)?GP\d", pin.upper()) for pin in product.pins)
        self._aliases = PICO_ALIASES if self.is_pico or self._may_be_a_pico() else _FEATHER_ALIASES
        self.board = Board(product, self._own_name, "its name in `board`, such as GP2, A0 or D5")

    def _may_be_a_pico(self) -> bool:
        source = self.source
        has_battery_pin = "BATTERY" in map(str.upper, self.product.pins) or "board.BATTERY" in source
        has_own_monitor = has_battery_pin or (".A3" in source and ".VOLTAGE_MONITOR" in source)
        return self.mcu == "rp2040" and (not has_own_monitor or "board.GP" in source)

    def _own_name(self, alias: str) -> str | None:
        number = re.fullmatch(r"GP(\d+)", alias)
        if not alias.isidentifier() or (number and int(number[1][:9]) > _HIGHEST_GP):
            return None
        return self._aliases.get(alias, alias)
