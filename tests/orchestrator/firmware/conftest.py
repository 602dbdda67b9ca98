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

    def start(firmware, wiring=None, **options):
        benches.append(FakeBench(product(tmp_path, firmware, wiring), **options))
        return benches[-1]

    yield start
    for bench in benches:
        bench.firmware.close()


@pytest.fixture
def code(tmp_path, start):
    """Boot a code.py, with other files beside it."""

    def code(source, wiring=None, files=None, **options):
        for name, text in {"code.py": source, **(files or {})}.items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(textwrap.dedent(text).lstrip("\n"))
        return start({"type": "circuitpython", "path": "code.py"}, wiring, **options)

    return code


@pytest.fixture(scope="session")
def avr_torch(tmp_path_factory):
    """A built copy of the AVR example."""
    require_module("yasimavr")
    require_tool("avr-g++")
    if not Path("/usr/share/arduino/hardware/arduino/avr").is_dir():
        require_tool("arduino-core-avr")
    return build_example("avr-torch", tmp_path_factory.mktemp("avr"))
