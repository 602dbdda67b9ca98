"""Text on displays. No pixels are drawn: a display is the texts that stand on it, each at its place."""

import re
from collections.abc import Mapping
from typing import Any

from chargerhil.firmware.python.machine import Machine

Place = tuple[float, float]

_MOST_PLACES = 256
_DRAWS = re.compile(
    r"(?i)_?(draw|write|set|print|show|put|display)?_?(text\w*|str(ing)?|message)|print|show|write"
)
_CLEARS = re.compile(r"(?i)(lcd_)?(clear\w*|cls|fill|fill_?screen|power_?off)")
_MOVES = re.compile(r"(?i)move_to|set_?cursor\w*|cursor_position|set_textpos|goto\w*")
_SHOWS = re.compile(r"(?i)update\w*|show|refresh|display\w*|present|flush")
_IS_NO_DISPLAY = re.compile(r"(?i)(soft)?(uart|i2c|spi)|.*(uart|sock|file|serial|stream|characteristic).*")


class Canvas:
    """One display's memory. A buffered one shows only when it is told to."""

    def __init__(self, name: str, is_buffered: bool, letter_width: int = 0) -> None:
        self._letter_width = letter_width
        self.name, self.is_buffered, self.is_changed = name, is_buffered, False
        self.texts: dict[Place, str] = {}
        self.cursor: Place = (0, 0)
        self.is_appending = False

    def draw(self, text: str, place: Place) -> None:
        """Put text at a place, over what stood there."""
        self.texts[place], self.is_changed = text, True
        if len(self.texts) > _MOST_PLACES:
            del self.texts[next(iter(self.texts))]

    def joined(self) -> dict[Place, str]:
        """The texts, with those that touch on a row as one: some drivers draw a letter at a time."""
        found: dict[Place, str] = {}
        ends: dict[Place, Place] = {}
        for (x, y), text in sorted(self.texts.items()):
            start = ends.pop((x, y), (x, y))
            found[start] = found.get(start, "") + text
            ends[x + len(text) * self._letter_width, y] = start
        return found

    def erase(self, x: float, y: float, width: float, height: float) -> None:
        """Paint over the texts that start in a box."""
        for place in [(px, py) for px, py in self.texts if x <= px < x + width and y <= py < y + height]:
            del self.texts[place]
            self.is_changed = True

    def clear(self) -> None:
        """Paint over everything."""
        self.texts, self.cursor, self.is_appending, self.is_changed = {}, (0, 0), False, True


class Screen:
    """Every display of one run. `shown` outlives the run, as an e-paper's picture does."""

    def __init__(self, machine: Machine, shown: dict[str, set[str]]) -> None:
        self.is_wanted = machine.pins.wants("display")
        self.frame_buffers: list[Canvas] = []
        self.frame_buffer_calls = 0
        self._machine, self._shown = machine, shown
        self._drawn_by_calls: dict[str, Canvas] = {}

    def show(self, display: str, texts: Mapping[str, str]) -> None:
        """Replace all that stands on a display."""
        for place in sorted(self._shown.get(display, set()) - texts.keys()):
            self._machine.show("display", f"{display} {place}", "")
        self._shown[display] = set(texts)
        for place, text in texts.items():
            self._machine.show("display", f"{display} {place}", text)

    def send_frame_buffers(self) -> None:
        """Something went out on a bus, which is how a frame buffer reaches its display."""
        for canvas in self.frame_buffers:
            self._commit(canvas)

    def take_call(self, name: str, arguments: tuple[Any, ...], options: Mapping[str, Any]) -> None:
        """Follow a call on a display that is inert or has its own fonts, by the method's name."""
        if not self.is_wanted:
            return
        owner, _, method = name.rpartition(".")
        given = (*arguments, *options.values())
        text = next((each for each in given if type(each) is str), None)
        numbers = [each for each in given if type(each) in (int, float)]
        if text is not None and _DRAWS.fullmatch(method) and not _IS_NO_DISPLAY.fullmatch(owner):
            self._draw(self._canvas(owner), text, numbers)
        elif _MOVES.fullmatch(method) and len(numbers) > 1:
            canvas = self._canvas(owner)
            canvas.cursor, canvas.is_appending = (numbers[0], numbers[1]), False
        elif _CLEARS.fullmatch(method) and owner in self._drawn_by_calls:
            self._canvas(owner).clear()
        elif _SHOWS.fullmatch(method):
            self._canvas(owner).is_buffered = True
            self._commit(self._canvas(owner))
            self.send_frame_buffers()

    def _draw(self, canvas: Canvas, text: str, numbers: list[float]) -> None:
        if len(numbers) > 1:
            canvas.draw(text, (numbers[0], numbers[1]))
            return
        place = (0, numbers[0]) if numbers else canvas.cursor
        before = canvas.texts.get(place, "") if canvas.is_appending and not numbers else ""
        canvas.draw(before + text, place)
        canvas.is_appending = True

    def _canvas(self, owner: str) -> Canvas:
        if not self._drawn_by_calls:
            self._machine.observers.append(self._show_unbuffered)
        return self._drawn_by_calls.setdefault(owner, Canvas(owner, is_buffered=False))

    def _show_unbuffered(self) -> None:
        for canvas in list(self._drawn_by_calls.values()):
            if not canvas.is_buffered:
                self._commit(canvas)

    def _commit(self, canvas: Canvas) -> None:
        if canvas.is_changed:
            canvas.is_changed = canvas.is_appending = False
            self.show(canvas.name, {f"{x:g},{y:g}": text for (x, y), text in canvas.joined().items()})
