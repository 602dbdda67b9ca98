"""Which built-in modules there are: simulated, borrowed from the host, or lacking."""

from collections.abc import Callable
from importlib import import_module
from types import ModuleType

from chargerhil.firmware.circuitpython import pin_modules, power_modules, system_modules
from chargerhil.firmware.circuitpython.console import Console
from chargerhil.firmware.circuitpython.crashes import describe_frames
from chargerhil.firmware.circuitpython.runtime import Runtime, make_module

_SIMULATED: dict[str, Callable[[Runtime], ModuleType]] = {
    "alarm": power_modules.alarm,
    "watchdog": power_modules.watchdog,
    "analogio": pin_modules.analogio,
    "board": pin_modules.board,
    "digitalio": pin_modules.digitalio,
    "pwmio": pin_modules.pwmio,
    "gc": system_modules.gc,
    "microcontroller": system_modules.microcontroller,
    "micropython": system_modules.micropython,
    "os": system_modules.os,
    "random": system_modules.random,
    "time": system_modules.time,
}
# Pure modules, each with the names that a board has. None means all of the host's.
_BORROWED = {
    "__future__": "annotations",
    "array": "array",
    "binascii": "a2b_base64 b2a_base64 crc32 hexlify unhexlify",
    "collections": "OrderedDict deque namedtuple",
    "errno": None,
    "hashlib": "new",
    "io": "BytesIO StringIO",
    "json": "dump dumps load loads",
    "math": None,
    "re": "compile match search sub",
    "struct": "calcsize pack pack_into unpack unpack_from",
    "zlib": "decompress",
}
_LACKING = """
_asyncio _bleio _pixelmap adafruit_bus_device adafruit_pixelbuf aesio analogbufio atexit audiobusio
audiocore audioio audiomixer audiomp3 audiopwmio bitbangio bitmaptools busdisplay busio canio countio
cyw43 displayio epaperdisplay espidf espnow fontio fourwire framebufferio frequencyio getpass gifio
i2cdisplaybus i2ctarget ipaddress keypad locale mdns memorymap msgpack neopixel_write nvm onewireio
paralleldisplaybus ps2io pulseio rainbowio rgbmatrix rotaryio rp2pio rtc sdcardio sdioio select
sharpdisplay socketpool ssl storage synthio terminalio touchio ulab usb usb_cdc usb_hid usb_host usb_midi
vectorio warnings wifi
"""
LACKING = frozenset(_LACKING.split())


def built_in_module(name: str, runtime: Runtime, console: Console) -> ModuleType | None:
    """A fresh copy of a built-in module, or None if there is none."""
    if name in _SIMULATED:
        return _SIMULATED[name](runtime)
    if name == "sys":
        return system_modules.sys(runtime, console)
    if name == "supervisor":
        return system_modules.supervisor(runtime, console)
    if name == "traceback":
        return _traceback(console)
    if name not in _BORROWED:
        return None
    host = vars(import_module(name))
    names = _BORROWED[name]
    wanted = names.split() if names else [key for key in host if not key.startswith("_")]
    return make_module(name, {key: host[key] for key in wanted})


def _traceback(console: Console) -> ModuleType:
    from traceback import walk_tb

    def format_exception(error: BaseException, value: BaseException | None = None, *_: object) -> list[str]:
        error = value or error
        frames = describe_frames(walk_tb(error.__traceback__))
        return [f"Traceback (most recent call last):{frames}\n{type(error).__name__}: {error}\n"]

    def print_exception(error: BaseException, value: BaseException | None = None, *_: object) -> None:
        console.write(format_exception(error, value)[0])

    return make_module(
        "traceback", {"format_exception": format_exception, "print_exception": print_exception}
    )
