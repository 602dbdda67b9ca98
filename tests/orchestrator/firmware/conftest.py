"""Benches that are closed after each test."""

import textwrap
from pathlib import Path

import pytest

from tests.orchestrator.firmware.examples import build_example
from tests.orchestrator.firmware.fake_pins import FakeBench, product
from tests.support.tools import require_module, require_tool


@pytest.fixture
def start(tmp_path):
    """Boot the firmware that a `firmware` section describes."""
    benches = []

    def start(firmware, wiring=None, keys=None, **options):
        benches.append(FakeBench(product(tmp_path, firmware, wiring, **keys or {}), **options))
        return benches[-1]

    yield start
    for bench in benches:
        bench.firmware.close()


def _booting(kind, name, folder, start):
    def boot(source, wiring=None, files=None, firmware=None, **options):
        for path, text in {name: source, **(files or {})}.items():
            (folder / path).parent.mkdir(parents=True, exist_ok=True)
            (folder / path).write_text(textwrap.dedent(text).lstrip("\n"), "utf-8")
        return start({"type": kind, "path": name, **(firmware or {})}, wiring, **options)

    return boot


@pytest.fixture
def code(tmp_path, start):
    """Boot a CircuitPython code.py, with other files beside it."""
    return _booting("circuitpython", "code.py", tmp_path, start)


@pytest.fixture
def main(tmp_path, start):
    """The same for a MicroPython main.py."""
    return _booting("micropython", "main.py", tmp_path, start)


@pytest.fixture(scope="session")
def avr_torch(tmp_path_factory):
    """A built copy of the AVR example."""
    require_module("yasimavr")
    require_tool("avr-g++")
    if not Path("/usr/share/arduino/hardware/arduino/avr").is_dir():
        require_tool("arduino-core-avr")
    return build_example("avr-torch", tmp_path_factory.mktemp("avr"))
