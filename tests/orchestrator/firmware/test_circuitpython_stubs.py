"""The simulated modules against `circuitpython-stubs`, which is made from CircuitPython's own source."""

import ast
import inspect
from importlib.metadata import PackageNotFoundError, distribution

import pytest

from chargerhil.firmware.circuitpython.firmware import CircuitPythonFirmware
from chargerhil.firmware.python.inert import Part
from tests.orchestrator.firmware.fake_pins import S
from tests.support.tools import require_module

# How to make one of each class whose attributes are set as it is made.
MADE = """
    import board, displayio, keypad, microcontroller, supervisor, terminalio, alarm, time
    bitmap = displayio.Bitmap(1, 1, 2)
    keys = keypad.Keys([], value_when_pressed=False)
    made = [
        bitmap, displayio.Palette(1), displayio.TileGrid(bitmap, pixel_shader=None), terminalio.FONT,
        displayio.OnDiskBitmap("code.py"), keypad.Event(), keys, keys.events, keypad.KeyMatrix([], []),
        keypad.ShiftRegisterKeys(key_count=1), microcontroller.cpu, supervisor.runtime,
        alarm.pin.PinAlarm(board.D1, True), alarm.time.TimeAlarm(monotonic_time=9),
        alarm.touch.TouchAlarm(board.D1),
    ]
    time.sleep(9)
"""
WITH_STUBS = """
alarm alarm.pin alarm.time alarm.touch analogio atexit bitbangio busdisplay busio countio digitalio displayio
epaperdisplay fontio framebufferio keypad memorymap microcontroller neopixel_write nvm pwmio rainbowio rtc
socketpool storage supervisor terminalio traceback usb_cdc watchdog wifi
"""
NOT_SIMULATED = {
    # Names for type checkers, which a board has not either.
    *("displayio.AnyDisplay", "displayio.AnyDisplayBus", "displayio.AnyFramebuffer", "fontio.FontProtocol"),
    "digitalio.DigitalInOutProtocol",
    # A board's own `os` calls these, and ours does not need them.
    *(
        f"storage.VfsFat.{name}"
        for name in ("open", "ilistdir", "mkdir", "mkfs", "rmdir", "stat", "statvfs", "mount", "umount")
    ),
}


@pytest.fixture(scope="module")
def stubs():
    try:
        return distribution("circuitpython-stubs").locate_file("")
    except PackageNotFoundError:
        require_module("circuitpython_setboard")


def members(body):
    for node in body:
        name = node.target.id if isinstance(node, ast.AnnAssign) else getattr(node, "name", "_")
        if not name.startswith("_"):
            yield name, node


def has(owner, name):
    return inspect.getattr_static(owner, name, None) is not None or hasattr(owner, name) or name in dir(owner)


def refused_keywords(function, stub):
    signature = inspect.signature(function).parameters
    if any(each.kind is each.VAR_KEYWORD for each in signature.values()):
        return []
    return [
        each.arg
        for each in stub.args.kwonlyargs + stub.args.args[-len(stub.args.defaults) or 99 :]
        if each.arg not in signature
    ]


def gaps(path, owner, body, made):
    for name, node in members(body):
        if f"{path}.{name}" in NOT_SIMULATED:
            continue
        if not has(owner, name) and not has(made.get(path.rpartition(".")[2]), name):
            if not (
                isinstance(owner, type) and issubclass(owner, Part)
            ):  # the rest of a bus or display is inert
                yield f"{path}.{name}"
        elif isinstance(node, ast.ClassDef) and isinstance(getattr(owner, name), type):
            kind = getattr(owner, name)
            yield from gaps(f"{path}.{name}", kind, node.body, made)
            for each in node.body:
                if getattr(each, "name", "") == "__init__" and inspect.isfunction(kind.__init__):
                    yield from (f"{path}.{name}({key}=)" for key in refused_keywords(kind.__init__, each))
        elif isinstance(node, ast.FunctionDef) and inspect.isfunction(
            inspect.getattr_static(owner, name, None)
        ):
            yield from (f"{path}.{name}({key}=)" for key in refused_keywords(getattr(owner, name), node))


def test_every_name_and_keyword_in_the_stubs_is_there(code, stubs):
    names = WITH_STUBS.split()
    bench = code(f"\n    import {', '.join(names)}{MADE}")
    bench.run(S)
    runtime = bench.firmware._runtime
    made = {type(each).__name__.replace("_Supervisor", ""): each for each in runtime.modules["__main__"].made}
    found = []
    for name in names:
        first, *rest = name.split(".")
        stub = ast.parse(stubs.joinpath(f"{first}-stubs", *rest, "__init__.pyi").read_text("utf-8"))
        found += gaps(name, runtime.modules[name], stub.body, made)
    assert found == []


def test_every_built_in_module_of_any_board_can_be_imported(code, stubs):
    names = {path.name.removesuffix("-stubs") for path in stubs.glob("*-stubs")}
    names &= {path.parts[0].removesuffix("-stubs") for path in distribution("circuitpython-stubs").files}
    assert len(names) > 100 and {"busio", "alarm"} <= names & set(CircuitPythonFirmware.modules)
    source = f"""
        for name in {sorted(names)}:
            try:
                __import__(name)
            except ImportError:
                print(name)
    """
    assert code(source).run(S) == ["_pixelmap"]  # libraries then use their own, whose pixels can be seen
