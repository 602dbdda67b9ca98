"""Sketches on a fake bench. The core is built once for the whole test run."""

import pytest

from tests.orchestrator.firmware.fake_pins import FakeBench, product
from tests.support.tools import require_tool


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8")


@pytest.fixture(autouse=True)
def _own_folders(tmp_path_factory, monkeypatch, tmp_path):
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if base.name.startswith("popen-") else base
    monkeypatch.setenv("CHARGERHIL_CACHE", str(shared / "the cache"))
    monkeypatch.setenv("ARDUINO_DIRECTORIES_USER", str(tmp_path / "sketchbook"))


@pytest.fixture
def sketch(tmp_path_factory, tmp_path):
    """Boot a sketch. One that is only text is kept in one place, so that tests of it share a build."""
    require_tool("g++")
    benches = []

    def sketch(source, board="esp32", wiring=None, variables=(), volts=None, uptime_ms=0, **firmware):
        if isinstance(source, str):
            folder = tmp_path_factory.getbasetemp() / f"my sketch {hash(source):x}"
            write(folder, {"main.ino": source})
        else:
            write(folder := tmp_path / "fw", source)
        section = {"type": "arduino", "path": folder, "board": board, **firmware}
        reports = {f"report{number}": {"variable": name} for number, name in enumerate(variables)}
        described = product(tmp_path, section, wiring, reports=reports)
        benches.append(FakeBench(described, volts=volts, uptime_ms=uptime_ms))
        return benches[-1]

    yield sketch
    for bench in benches:
        bench.firmware.close()
