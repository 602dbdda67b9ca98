"""`neopixel`, pixels that a PIO state machine drives, and `framebuf`."""

from collections.abc import Sequence
from types import ModuleType
from typing import Any

from chargerhil.firmware.micropython.pins import pin_of
from chargerhil.firmware.python.inert import Part, part_name
from chargerhil.firmware.python.pixels import neopixel_colours
from chargerhil.firmware.python.runtime import Bound, Factory, Runtime
from chargerhil.firmware.python.screen import Canvas

_PIXEL_BYTE_NS = 10_000
_WS2812_PIO_HZ = 8_000_000  # ten steps for each bit at 800 kHz
_LATCH_NS = 2_000_000
_FORMATS = ("MONO_VLSB", "RGB565", "GS4_HMSB", "MONO_HLSB", "MONO_HMSB", "GS2_HMSB", "GS8")


def write_pixels(runtime: Runtime, pin: object, data: bytes, order: str) -> None:
    """Send a strip's bytes."""
    runtime.machine.touch()
    runtime.machine.spend(len(data) * _PIXEL_BYTE_NS)
    if runtime.shows_pixels:
        runtime.pixels.show(pin_of(runtime, pin).wired_as, neopixel_colours(data, order))


class NeoPixel(Bound):
    """A strip. It changes at `write`."""

    ORDER = (1, 0, 2, 3)  # where red, green, blue and white go in a pixel's bytes

    def __init__(self, pin: Any, n: int, bpp: int = 3, timing: object = 1) -> None:
        self.pin, self.n, self.bpp, self.timing, self.buf = pin, n, bpp, timing, bytearray(n * bpp)

    def __len__(self) -> int:
        return self.n

    def __setitem__(self, index: int, colour: Sequence[int]) -> None:
        for part in range(self.bpp):
            if isinstance(colour[part], float):
                raise TypeError("can't convert float to int")
            self.buf[index * self.bpp + self.ORDER[part]] = colour[part] & 255

    def __getitem__(self, index: int) -> tuple[int, ...]:
        return tuple(self.buf[index * self.bpp + self.ORDER[part]] for part in range(self.bpp))

    def fill(self, colour: Sequence[int]) -> None:
        if self.n:
            self[0] = colour
            self.buf[:] = self.buf[: self.bpp] * self.n

    def write(self) -> None:
        order = "".join(letter for _, letter in sorted(zip(self.ORDER, "RGBW"[: self.bpp], strict=False)))
        write_pixels(self._runtime, self.pin, bytes(self.buf), order)


class StateMachine(Bound, Part):
    """Its program is not run. One that is set up as the usual WS2812 program shows the words it is given."""

    def __init__(self, id: int, program: object = None, freq: int = -1, **options: Any) -> None:
        self._pin = options.get("sideset_base") if freq == _WS2812_PIO_HZ else None
        self._data, self._last_ns = b"", 0

    def put(self, value: Any, shift: int = 0) -> None:
        runtime = self._runtime
        runtime.machine.touch()
        runtime.screen.send_frame_buffers()
        if self._pin is not None and runtime.shows_pixels:
            words = (value,) if isinstance(value, int) else value
            before = (
                self._data
                if runtime.machine.now_ns - self._last_ns < _LATCH_NS and isinstance(value, int)
                else b""
            )
            self._data = before[:3072] + b"".join(((word << shift) % 2**32).to_bytes(4)[:3] for word in words)
            self._last_ns = runtime.machine.now_ns
            runtime.pixels.show(pin_of(runtime, self._pin).wired_as, neopixel_colours(self._data))


class FrameBuffer(Bound):
    """It keeps the text that is drawn on it, and no pixels."""

    def __init__(self, buffer: object, width: int, height: int, format: int = 0, stride: int = 0, /) -> None:
        screen = self._runtime.screen
        self.__screen = screen
        self.__canvas = Canvas(f"{type(self).__name__} {width}x{height}", is_buffered=True, letter_width=8)
        if screen.is_wanted:
            screen.frame_buffers[:] = [*screen.frame_buffers[-7:], self.__canvas]

    def text(self, s: str, x: int, y: int, c: int = 1) -> None:
        s = "?" if part_name(s) else s
        if not isinstance(s, str | bytes):
            raise TypeError(f"can't convert '{type(s).__name__}' object to str implicitly")
        self.__screen.frame_buffer_calls += 1
        self.__canvas.draw(s if isinstance(s, str) else s.decode(errors="replace"), (x, y))

    def fill(self, c: int) -> None:
        self.__screen.frame_buffer_calls += 1
        self.__canvas.clear()

    def fill_rect(self, x: int, y: int, w: int, h: int, c: int) -> None:
        self.__canvas.erase(x, y, w, h)

    def rect(self, x: int, y: int, w: int, h: int, c: int, f: bool = False) -> None:
        if f:
            self.__canvas.erase(x, y, w, h)

    def scroll(self, xstep: int, ystep: int) -> None:
        texts = self.__canvas.texts
        self.__canvas.clear()
        for (x, y), text in texts.items():
            if y + ystep > -8:
                self.__canvas.draw(text, (x + xstep, y + ystep))

    def blit(self, fbuf: object, x: int, y: int, *_: object) -> None:
        if isinstance(fbuf, FrameBuffer):
            self.__screen.frame_buffers[:] = [
                each for each in self.__screen.frame_buffers if each is not fbuf.__canvas
            ]
            for (left, top), text in fbuf.__canvas.texts.items():
                self.__canvas.draw(text, (x + left, y + top))

    def pixel(self, x: int, y: int, c: int | None = None) -> int | None:
        return 0 if c is None else None

    def line(self, *_: object) -> None:
        pass

    hline = vline = ellipse = poly = line


def _framebuf(runtime: Runtime) -> ModuleType:
    kinds = runtime.bind(FrameBuffer)
    formats = {name: number for number, name in enumerate(_FORMATS)}
    return runtime.module("framebuf", {**kinds, **formats, "FrameBuffer1": kinds["FrameBuffer"], "MVLSB": 0})


MODULES: dict[str, Factory] = {
    "framebuf": _framebuf,
    "neopixel": lambda runtime: runtime.module("neopixel", runtime.bind(NeoPixel)),
}
