"""Imports, crashes, hangs and halting."""

import gc
import hashlib
import math
import os
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from chargerhil.errors import FirmwareError
from chargerhil.files.schema import BadValue
from chargerhil.firmware.kinds import check_firmware, firmware_hash
from chargerhil.firmware.python import progress
from tests.orchestrator.firmware.fake_pins import S, product

SECTION = {"type": "circuitpython", "path": "."}


def test_imports_are_fresh_at_each_boot_and_leave_the_host_alone(code):
    files = {
        "counter.py": "count = 0",
        "lib/gauge/__init__.py": "from . import table\nfrom .maths.scale import double",
        "lib/gauge/table.py": "FULL = const(21)",
        "lib/gauge/maths/scale.py": "from ..table import FULL\ndef double(x: Unknown): return 2 * FULL",
        "lib/pytest.py": "OURS = True",
    }
    source = """
        import counter, gauge.table, math, pytest
        counter.count += 1
        print(counter.count, gauge.double(0), pytest.OURS, int(math.pi), __name__)
        math.pi = 4
    """
    bench = code(source, files=files)
    bench.run(S)
    bench.firmware.boot(bench.now_ns, 0)
    assert bench.run(S) == ["1 42 True 3 __main__"] * 2
    assert "gauge" not in sys.modules and math.pi < 4


def test_standard_modules_and_files(code):
    source = """
        import collections, json, os, re, struct
        Point = collections.namedtuple("Point", "x")
        print(Point(1).x, re.compile("(a)").sub(r"\\1\\1", "a"), struct.calcsize("<H"), os.getenv("CELLS"))
        with open("/limits.json") as file:
            print(json.load(file))
        try:
            open("log.txt", "w")
        except OSError as error:
            print(error.errno)
    """
    files = {"limits.json": "[3]", "settings.toml": "CELLS = 2"}
    assert code(source, files=files).run(S) == ["1 aa 2 2", "[3]", "30"]


@pytest.mark.parametrize("line", ["from os import path", "import os.path"])
def test_what_a_built_in_module_lacks_on_a_board_is_a_crash(code, line):
    with pytest.raises(FirmwareError, match="ImportError"):
        code(line).run(S)


def test_a_file_replaces_a_module_that_not_every_board_has(code):
    files = {"wifi.py": "print('mine')", "time.py": "print('never')"}
    assert code("import time, wifi", files=files).run(S) == ["mine"]


def test_a_caught_import_error_is_no_error(code):
    assert code("try:\n    import typing\nexcept ImportError:\n    print('none')").run(S) == ["none"]


def test_a_crash_shows_only_the_firmwares_frames(code, tmp_path):
    with pytest.raises(FirmwareError) as raised:
        code("\n# 1\nimport gauge", files={"gauge.py": "def f():\n    return 1 / 0\nf()"}).run(S)
    assert str(raised.value).replace(f"{tmp_path.resolve()}{os.sep}", "").splitlines() == [
        "the firmware crashed: ZeroDivisionError: division by zero",
        '  File "code.py", line 2, in <module>',
        "    import gauge",
        '  File "gauge.py", line 3, in <module>',
        "    f()",
        '  File "gauge.py", line 2, in f',
        "    return 1 / 0",
    ]


def test_a_syntax_error_has_its_line(code):
    with pytest.raises(FirmwareError, match=r'(?s)SyntaxError.*code.py", line 2'):
        code("x = 1\nif x\n").run(S)


@pytest.mark.parametrize(
    "source",
    [
        "x = 1\nwhile True: pass",
        "while True:\n    try: [0 for _ in range(10**12) if 0]\n    except BaseException: pass",
        "x = 1\ndef f(n): return n and f(n - 1) + f(n - 1)\nf(99)",
    ],
)
def test_a_hang_says_where_from_any_thread(code, monkeypatch, source):
    monkeypatch.setattr(progress, "HANG_CPU_S", 0.05)
    bench = code(source)

    def run():
        try:
            bench.run(S)
        finally:
            bench.firmware.close()

    with ThreadPoolExecutor(1) as pool, pytest.raises(FirmwareError, match=r'(?s)hung.*code.py", line 2'):
        pool.submit(run).result(30)


STUBBORN = """
    import board, digitalio, time
    led = digitalio.DigitalInOut(board.LED)
    led.switch_to_output(True)
    class Swallow:
        def __enter__(self): pass
        def __exit__(self, *error): return True
        def __del__(self): print("deleted")
    def task():
        try:
            yield
        finally:
            print("task")
    pending = task()
    next(pending)
    while True:
        try:
            with Swallow():
                print("alive")
                time.sleep(10)
        except BaseException:
            print("caught")
        finally:
            led.value = False
            continue
"""


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_nothing_acts_after_a_halt(code):
    bench = code(STUBBORN, {"led": "LED"})
    bench.run(S)
    bench.firmware.halt()
    gc.collect()
    assert bench.run(60 * S) == ["alive"]
    assert [level for *_, level in bench.edges] == [True, None]


@pytest.mark.parametrize("error", [FirmwareError("flood"), KeyboardInterrupt()])
def test_the_firmware_cannot_catch_the_hosts_exceptions(code, error):
    def refuse(data):
        raise error

    bench = code("while True:\n    try: print(1)\n    except: pass")
    bench.write_console = refuse
    with pytest.raises(type(error)):
        bench.run(S)


def test_sys_exit_ends_only_the_firmware(code):
    assert code("import sys\nprint(1)\nsys.exit(3)\nprint(2)").run(S) == ["1"]


@pytest.mark.parametrize(
    ("path", "wiring", "location"),
    [
        ("absent.py", {}, ("firmware", "path")),
        (".", {"chrg": "GP99"}, ("wiring", "chrg", "pin")),
        (".", {"chrg": 2}, ("wiring", "chrg", "pin")),
        (".", {"vbat": "A0", "vin": "GP26"}, ("wiring", "vin")),
    ],
)
def test_check_points_at_the_mistake(tmp_path, path, wiring, location):
    (tmp_path / "code.py").touch()
    with pytest.raises(BadValue) as raised:
        check_firmware(product(tmp_path, SECTION | {"path": path}, wiring))
    assert raised.value.location == location


def test_the_hash_covers_libraries_and_serial_images(tmp_path):
    (tmp_path / "code.py").write_bytes(b"pass")
    digest = hashlib.sha256(b"pass").hexdigest()
    assert firmware_hash(product(tmp_path, SECTION)) == digest
    assert firmware_hash(product(tmp_path, {"type": "serial", "image": "code.py"})) == digest
    assert firmware_hash(product(tmp_path, {"type": "serial"})) is None
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "gauge.py").touch()
    assert firmware_hash(product(tmp_path, SECTION)) not in (digest, None)
