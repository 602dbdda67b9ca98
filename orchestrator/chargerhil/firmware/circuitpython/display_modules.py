"""`displayio` and its displays, for the real label libraries to run on. A display shows its labels' text."""

import struct
from collections import namedtuple
from collections.abc import Iterator
from functools import partial
from types import ModuleType
from typing import Any

from chargerhil.firmware.python.inert import Part, part_name
from chargerhil.firmware.python.runtime import Bound, Factory, Runtime

Glyph = namedtuple("Glyph", "bitmap tile_index width height dx dy shift_x shift_y")


class _Cells:
    """Values by index or by (x, y). Only those that were set are stored."""

    def __init__(self, width: int, height: int, default: int = 0) -> None:
        self._size, self._default = (int(width), int(height)), default
        self._values: dict[int, int] = {}

    @property
    def width(self) -> int:
        return self._size[0]

    @property
    def height(self) -> int:
        return self._size[1]

    def __getitem__(self, index: Any) -> int:
        return self._values.get(
            index if isinstance(index, int) else index[1] * self._size[0] + index[0], self._default
        )

    def __setitem__(self, index: Any, value: int) -> None:
        self._values[index if isinstance(index, int) else index[1] * self._size[0] + index[0]] = value

    __iter__ = None


class Bitmap(_Cells):
    """A picture."""

    def __init__(self, width: int, height: int, value_count: int) -> None:
        super().__init__(width, height)
        self.bits_per_value = max(1, (value_count - 1).bit_length())

    def fill(self, value: int) -> None:
        self._values, self._default = {}, value

    def dirty(self, *_: object, **__: object) -> None:
        pass

    blit = deinit = dirty


class Palette:
    """Colours by index."""

    def __init__(self, color_count: int, *, dither: bool = False) -> None:
        self._colours: list[Any] = [0] * color_count
        self._transparent: set[int] = set()
        self.dither = dither

    def __len__(self) -> int:
        return len(self._colours)

    def __getitem__(self, index: int) -> Any:
        return self._colours[index]

    def __setitem__(self, index: int, value: Any) -> None:
        self._colours[index] = value if isinstance(value, int) else int.from_bytes(bytes(map(int, value[:3])))

    def make_transparent(self, palette_index: int) -> None:
        self._transparent.add(palette_index)

    def make_opaque(self, palette_index: int) -> None:
        self._transparent.discard(palette_index)

    def is_transparent(self, palette_index: int) -> bool:
        return palette_index in self._transparent


class OnDiskBitmap(Bound):
    """Only its size is read."""

    def __init__(self, file: Any) -> None:
        head = self._runtime.chip.drive.read(file)[:26] if isinstance(file, str) else file.read(26)
        self.width, self.height = (abs(each) for each in struct.unpack_from("<ii", head.ljust(26, b"\1"), 18))
        self.pixel_shader = Palette(256)


class _Layer:
    """The built-in classes keep their state out of a subclass's way, and so do these."""

    x = y = 0
    hidden = False


class TileGrid(_Cells, _Layer):
    """Tiles of a bitmap."""

    flip_x = flip_y = transpose_xy = False

    def __init__(
        self, bitmap: Any, *, pixel_shader: object, width: int = 1, height: int = 1, **options: Any
    ) -> None:
        super().__init__(width, height, options.get("default_tile", 0))
        vars(self).update(
            bitmap=bitmap,
            pixel_shader=pixel_shader,
            tile_width=options.get("tile_width") or bitmap.width,
            tile_height=options.get("tile_height") or bitmap.height,
            x=options.get("x", 0),
            y=options.get("y", 0),
        )

    def contains(self, touch_tuple: object) -> bool:
        return False


class Group(_Layer):
    """Layers, in order."""

    scale = 1

    def __init__(self, *, scale: int = 1, x: int = 0, y: int = 0, max_size: int = 0) -> None:
        vars(self).update(scale=scale, x=x, y=y)
        self.__layers: list[Any] = []

    def append(self, layer: object) -> None:
        self.__layers.append(layer)

    def insert(self, index: int, layer: object) -> None:
        self.__layers.insert(index, layer)

    def index(self, layer: object) -> int:
        for index, each in enumerate(self.__layers):
            if each is layer:
                return index
        raise ValueError("object not in sequence")

    def pop(self, i: int = -1) -> Any:
        return self.__layers.pop(i)

    def remove(self, layer: object) -> None:
        del self.__layers[Group.index(self, layer)]

    def sort(self, key: Any = None, reverse: bool = False) -> None:
        self.__layers.sort(key=key, reverse=reverse)

    def __contains__(self, layer: object) -> bool:
        return any(each is layer for each in self.__layers)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.__layers)

    def __len__(self) -> int:
        return len(self.__layers)

    def __getitem__(self, index: int) -> Any:
        return self.__layers[index]

    def __setitem__(self, index: int, layer: object) -> None:
        self.__layers[index] = layer

    def __delitem__(self, index: int) -> None:
        del self.__layers[index]


def _texts(layer: object, place: str) -> Iterator[tuple[str, str]]:
    if not isinstance(layer, Group) or layer.hidden or place.count(".") > 20:
        return
    names = vars(layer)
    text = names.get("_text") or names.get("_full_text")
    if isinstance(text, str):
        yield place, "?" if part_name(text) else text
    for index, each in enumerate(names.get("_Group__layers", ())):
        if isinstance(each, Group):
            yield from _texts(each, f"{place}.{index}")


class BusDisplay(Bound, Part):
    """What is in `root_group` shows at once, or with `auto_refresh` off at each `refresh`."""

    _refreshes_itself = True

    def __init__(self, *_: object, **options: Any) -> None:
        runtime = self._runtime
        usual = {
            "width": 320,
            "height": 240,
            "rotation": 0,
            "brightness": 1.0,
            "auto_refresh": self._refreshes_itself,
        }
        vars(self).update({key: options.get(key, each) for key, each in usual.items()}, root_group=None)
        runtime.machine.note_inert("displayio")
        if runtime.screen.is_wanted:
            runtime.machine.observers.append(self._look)

    def show(self, group: Group | None) -> None:
        self.root_group = group

    def refresh(self, **_: object) -> bool:
        self._runtime.machine.spend(10_000_000)
        self._show()
        return True

    def _look(self) -> None:
        if vars(self)["auto_refresh"]:
            self._show()

    def _show(self) -> None:
        if self._runtime.screen.is_wanted:
            self._runtime.screen.show(type(self).__name__, dict(_texts(vars(self)["root_group"], "0")))


class EPaperDisplay(BusDisplay):
    """It changes only at `refresh`."""

    _refreshes_itself = False


class FramebufferDisplay(BusDisplay):
    """It has the size of its frame buffer."""

    def __init__(self, framebuffer: Any, **options: Any) -> None:
        super().__init__(width=framebuffer.width, height=framebuffer.height, **options)


class BuiltinFont:
    """Every glyph is a blank of 6 by 12."""

    def __init__(self) -> None:
        self.bitmap = Bitmap(6, 12, 2)

    def get_bounding_box(self) -> tuple[int, int]:
        return 6, 12

    def get_glyph(self, codepoint: int) -> Glyph:
        return Glyph(self.bitmap, 0, 6, 12, 0, 0, 6, 0)


def _release_displays(runtime: Runtime) -> None:
    machine = runtime.machine
    machine.touch()
    for observer in list(machine.observers):
        if isinstance(display := getattr(observer, "__self__", None), BusDisplay):
            machine.observers.remove(observer)
            if display._refreshes_itself:
                runtime.screen.show(type(display).__name__, {})


def _displayio(runtime: Runtime) -> ModuleType:
    contents = {
        **{kind.__name__: kind for kind in (Bitmap, Group, Palette, TileGrid)},
        **runtime.bind(OnDiskBitmap, EPaperDisplay),
        "Display": runtime.load("busdisplay").BusDisplay,  # its place before version 9
        "CIRCUITPYTHON_TERMINAL": Group(),
        "release_displays": partial(_release_displays, runtime),
    }
    return runtime.module(
        "displayio", contents, "ColorConverter Colorspace FourWire I2CDisplay ParallelBus Shape"
    )


def _display(name: str, kind: type, runtime: Runtime) -> ModuleType:
    return runtime.module(name, runtime.bind(kind))


_FONTIO = {"BuiltinFont": BuiltinFont, "Glyph": Glyph, "FontProtocol": object}
MODULES: dict[str, Factory] = {
    "busdisplay": partial(_display, "busdisplay", BusDisplay),
    "displayio": _displayio,
    "epaperdisplay": partial(_display, "epaperdisplay", EPaperDisplay),
    "fontio": lambda runtime: runtime.module("fontio", _FONTIO),
    "framebufferio": partial(_display, "framebufferio", FramebufferDisplay),
    "terminalio": lambda runtime: runtime.module("terminalio", {"FONT": BuiltinFont()}, "Terminal"),
}
