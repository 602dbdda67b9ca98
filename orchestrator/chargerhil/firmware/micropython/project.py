"""A MicroPython board's files and pin names."""

import re

from chargerhil.files.product import ProductFile
from chargerhil.firmware.python.board import Board
from chargerhil.firmware.python.project import Project

_PICO_ALIASES = {
    "LED": "25",
    **{f"{word}{n}": str(26 + n) for n in range(4) for word in ("A", "ADC")},
}
_ESP8266_ALIASES = {
    "ADC": "A0",
    "ADC0": "A0",
    **{f"D{n}": str(pin) for n, pin in enumerate((16, 5, 4, 0, 2, 14, 12, 13, 15))},
}
_HIGHEST_PIN = 255


class MicroPythonProject(Project):
    """A numbered pin is the same as 5, GP5, GPIO5 or IO5. Any other name is the board's own."""

    main_names = ("main.py", "boot.py")
    tolerates = (
        Project.tolerates
        + r"|byte must be in range|is (greater than max|less than min)imum|invalid value for format"
    )
    mcu_signs = {
        "rp2040": r"\bGP\d|WL_GPIO|\bimport rp2\b",
        "esp32": r"ATTN_|\bimport .*\besp32\b|from esp32 |read_uv",
        "esp8266": r"(?s:ADC\([01]\).*\.read\(\))",
    }

    def __init__(self, product: ProductFile) -> None:
        super().__init__(product)
        self._aliases = {"rp2040": _PICO_ALIASES, "esp8266": _ESP8266_ALIASES}.get(self.mcu, {})
        if self.mcu == "rp2040" and re.search(
            r"WL_GPIO|network\.WLAN", " ".join((*product.pins, self.source))
        ):
            self._aliases = self._aliases | {"LED": "WL_GPIO0"}  # on a Pico W, GP25 is the radio's
        self.board = Board(product, self._own_name, "what the firmware gives to Pin, such as 26, GP26 or LED")

    def _own_name(self, alias: str) -> str | None:
        name = self._aliases.get(alias, alias)
        if number := re.fullmatch(r"(?:GP|GPIO|IO)?(\d+)", name):
            return str(int(number[1])) if len(number[1]) < 4 and int(number[1]) <= _HIGHEST_PIN else None
        return name if re.fullmatch(r"\w+", name) else None
