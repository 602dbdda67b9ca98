"""The colours in what goes out to NeoPixels and DotStars."""

from chargerhil.firmware.events import Colour
from chargerhil.firmware.python.machine import Machine

Colours = tuple[Colour, ...]


class Pixels:
    """Shows each strip when time next passes, since drivers write it again for every pixel that is set."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._unshown: dict[str, Colours] = {}

    def show(self, pin: str, colours: Colours) -> None:
        """A strip has been written."""
        if self._machine.is_peeking:
            return
        if self._look not in self._machine.observers:
            self._machine.observers.append(self._look)
        self._unshown[pin] = colours

    def _look(self) -> None:
        while self._unshown:
            self._machine.show("pixel", *self._unshown.popitem())


def neopixel_colours(data: bytes, order: str = "GRB") -> Colours:
    """`order` is that of the bytes on the wire. A white LED adds to every colour."""
    red, green, blue, white = (order.find(letter) for letter in "RGBW")
    pixels = (data[start : start + len(order)] for start in range(0, len(data) - len(order) + 1, len(order)))
    if white < 0:
        return tuple((each[red], each[green], each[blue]) for each in pixels)
    return tuple(
        (max(each[red], each[white]), max(each[green], each[white]), max(each[blue], each[white]))
        for each in pixels
    )


def dotstar_colours(data: bytes) -> Colours:
    """APA102 frames: four zero bytes, then 111 and a 5-bit brightness, blue, green and red for each pixel."""
    if not data.startswith(bytes(4)) or data[4:5] < b"\xe0":
        return ()
    frames = [data[start : start + 4] for start in range(4, len(data) - 3, 4)]
    if len(data) % 4 == 0 and len(frames) > 1 and frames[-1] in (b"\xff" * 4, bytes(4)):
        frames.pop()  # the end frame
    if any(frame[0] < 0xE0 for frame in frames):
        return ()
    return tuple((_dimmed(r, level), _dimmed(g, level), _dimmed(b, level)) for level, b, g, r in frames)


def _dimmed(value: int, level: int) -> int:
    return -(-value * (level & 31) // 31)  # rounded up, since a dim pixel is still lit
