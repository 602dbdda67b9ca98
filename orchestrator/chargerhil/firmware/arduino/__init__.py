"""`type: arduino`: an unchanged sketch, compiled for the host against the Arduino core in core/.

plan reads the project (project, platformio, sources, boards). building compiles edited copies of its files
(copies, rewriting, prototypes, inert) with the toolchain, program caches the result, and firmware runs it.
"""

import re
from pathlib import Path

from chargerhil.files.product import ProductFile
from chargerhil.files.schema import BadValue
from chargerhil.firmware.arduino.boards import find_board
from chargerhil.firmware.arduino.plan import make_plan
from chargerhil.firmware.arduino.program import MissingHeaders, Program
from chargerhil.firmware.arduino.project import find_project
from chargerhil.firmware.arduino.tokens import read_source
from chargerhil.firmware.arduino.toolchain import find_compiler, how_to_install
from chargerhil.firmware.interface import Firmware, Pins

__all__ = ["MissingHeaders", "check", "guess_board", "image_files", "load"]

_SIGNS = {
    "xiaoble": r"VBAT_ENABLE|P0_14",
    "rak4631": r"WB_A0|RAK4631",
    "nrf52": r"bluefruit|AR_INTERNAL_\d|PIN_VBAT|NRF52",
    "mkr": r"ADC_BATTERY\b|MKR",
    "d1_mini": r"(?i:wemos|d1.?mini|nodemcu)(?s:.*)analogRead\((A0|0)\)",
    "esp8266": r"ESP8266|ESP\.deepSleep|ESP\.getVcc|ADC_MODE",
    "esp32": r"ESP32|\besp_\w+|analogReadMilliVolts|\bledc[A-Z]|adc1_|RTC_DATA_ATTR|\b3[2-69]\b|\b409[56]",
    "rp2040": r"RP2040|rp2040|\b[Pp]ico\b|hardware/adc|VSYS|[Vv]sys",
    "samd": r"SAMD|SerialUSB|ArduinoLowPower|RTCZero|\bA7\b",
}


def check(product: ProductFile) -> None:
    """Raise BadValue for a sketch, a board, a pin or a compiler that cannot be found."""
    make_plan(product)
    _compiler()


def load(product: ProductFile, pins: Pins, seed: int) -> Firmware:
    """The firmware, built and halted. Raises ProductError if it does not build."""
    from chargerhil.firmware.arduino.firmware import ArduinoFirmware

    plan = make_plan(product)
    return ArduinoFirmware(Program(plan, pins.variables, _compiler()), plan, product, pins, seed)


def image_files(product: ProductFile) -> list[Path]:
    """The sketch's files, and those of its libraries."""
    return list(make_plan(product).sources.files)


def guess_board(path: Path) -> str:
    """The board that a project's settings name, or else the one that its code has most signs of."""
    project = find_project(path)
    if board := find_board(*project.board_ids):
        return board.name
    files = [*project.tabs, *project.units, *sorted(project.folder.glob("*.h"))]
    code = "\n".join(map(read_source, files))
    signs = {
        name: len({found[0] for found in re.finditer(pattern, code)}) for name, pattern in _SIGNS.items()
    }
    exact = [name for name in ("xiaoble", "rak4631", "mkr", "d1_mini") if signs[name]]
    return exact[0] if exact else max(signs, key=lambda name: (signs[name], name == "samd"))


def _compiler() -> Path:
    if compiler := find_compiler():
        return compiler
    raise BadValue(f"a sketch needs a C++ compiler; {how_to_install()}", "firmware", "type")
