"""Everything that a build depends on, read from the product file and the sketch."""

import re
from dataclasses import dataclass

from chargerhil.files.firmware.compiled import ArduinoSection
from chargerhil.files.product import ProductFile
from chargerhil.files.schema import BadValue, unknown
from chargerhil.firmware.arduino.boards import Board, board_names, find_board
from chargerhil.firmware.arduino.project import find_project
from chargerhil.firmware.arduino.sources import Sources

_FIRST_SPARE_PIN = 150
_CONSOLES = {
    "Serial": r"\b(Serial|SerialUSB|USBSerial|Serial0)\b",
    "Serial1": r"\bSerial1\b",
    "Serial2": r"\bSerial2\b",
}
_COMMENT = re.compile(r"//.*|/\*(?s:.*?)\*/")


@dataclass
class Plan:
    """`wired` has the number of each pin of the product file, and `extra_pins` those that the board lacks."""

    section: ArduinoSection
    sources: Sources
    board: Board
    defines: dict[str, str]
    wired: dict[str, int]
    extra_pins: dict[str, int]

    def inputs(self) -> list[str]:
        """All of it as text."""
        files = [
            f"{each.path} {each.includes} {each.brings}\n{each.text}" for each in self.sources.files.values()
        ]
        project, section = self.sources.project, self.section
        settings = self.board, self.defines, self.extra_pins, section.answers, self.sources.through_macros
        return [repr(settings), repr((project.tabs, project.units)), *files]


def make_plan(product: ProductFile) -> Plan:
    """Raises BadValue for a sketch, a board or a pin that cannot be found."""
    section = product.firmware
    assert isinstance(section, ArduinoSection)
    for name, path in section.header_stand_ins.items():
        if not path.is_file():
            raise BadValue(f"{path} does not exist; correct the path", "firmware", "stand_ins", name)
    try:
        sources = Sources(find_project(section.path, section.env), section)
    except OSError as error:
        raise BadValue(f"cannot read {error.filename} ({error.strerror})", "firmware", "path") from None
    board = _board(section, sources.project.board_ids)
    own = (each.text for path, each in sources.files.items() if not sources.library_of(path))
    code = _COMMENT.sub("", "\n".join(own))
    used = [name for name, pattern in _CONSOLES.items() if re.search(pattern, code)]
    console = section.console or [*used, "Serial"][0]
    defines = board.defines | sources.project.defines | section.macros
    defines["HIL_CONSOLE"] = str(list(_CONSOLES).index(console))
    defines |= {"HIL_STRICT": f"{section.is_strict:d}", "HIL_CONNECTED": f"{section.is_connected:d}"}
    if product.adc_reference_v:
        defines |= {"HIL_ADC_ZERO_V": "{0,0,0,0}", "HIL_A0_RANGE_V": repr(product.adc_reference_v)}
        defines["HIL_ADC_SPAN_V"] = "{" + f"{product.adc_reference_v}," * 4 + "}"
    plan = Plan(section, sources, board, defines, {}, {})
    _number_pins(plan, product, code)
    return plan


def _board(section: ArduinoSection, project_ids: list[str]) -> Board:
    board, exact = find_board(section.board or ""), find_board(*project_ids)
    if section.board and not board:
        raise BadValue(unknown("board", section.board, board_names()), "firmware", "board")
    if exact and (not board or board.name == board.family == exact.family):
        return exact
    if not board:
        cause = (
            "say which `board` it is for: esp32, esp8266, nrf52, samd, rp2040, or PlatformIO's name for it"
        )
        raise BadValue(f"{cause}. For an AVR, use `type: avr`", "firmware")
    return board


def _number_pins(plan: Plan, product: ProductFile, code: str) -> None:
    for name, place in product.pins.items():
        try:
            number = _pin_number(plan, name, code)
        except ValueError as error:
            raise BadValue(str(error), *place) from None
        if other := next((each for each, taken in plan.wired.items() if taken == number), None):
            raise BadValue(f"{name} and {other} are both pin {number}; give each wire its own pin", *place)
        plan.wired[name] = number


def _pin_number(plan: Plan, name: str, code: str, depth: int = 0) -> int:
    """A pin may also go by the sketch's own name for it, or by a name of the real board's that ours lacks."""
    if (number := plan.board.pin_number(name)) is not None:
        return number
    definition = rf"(?:#\s*define\s+{re.escape(name)}[ \t]+|\w[ \t]+{re.escape(name)}\s*=\s*)\(?\s*(\w+)"
    values = {plan.defines[name]} if name in plan.defines else set(re.findall(definition, code))
    if len(values) == 1 and depth < 5 and values != {name}:
        return _pin_number(plan, values.pop(), code, depth + 1)
    if values:
        raise ValueError(f"the sketch gives {name} more than one value; use the pin's number")
    if not name.isidentifier() or not re.search(rf"\b{name}\b", code):
        raise ValueError(
            f"neither {plan.board.name} nor the sketch has a pin '{name}'; use its number in the sketch"
        )
    return plan.extra_pins.setdefault(name, _FIRST_SPARE_PIN + len(plan.extra_pins))
