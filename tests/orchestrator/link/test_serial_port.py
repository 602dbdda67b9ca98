"""Finding a board, and owning its port."""

import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

from chargerhil.bench.real.rig import RealBench
from chargerhil.errors import BenchBusyError, BenchError
from chargerhil.files.bench import BenchFile
from chargerhil.link.boards import find_board
from chargerhil.link.serial_port import SerialTransport, lock_port


@pytest.fixture(autouse=True)
def own_locks(monkeypatch, tmp_path):
    monkeypatch.setenv("CHARGERHIL_LOCK_DIR", str(tmp_path))


@pytest.fixture
def plug_in(monkeypatch, tmp_path):
    """Each board has a console port and a data port."""
    ports = []
    monkeypatch.setattr("adafruit_board_toolkit.circuitpython_serial.comports", lambda: ports)

    def plug_in(number):
        for name, interface in (
            ("console", "CircuitPython CDC control"),
            ("data", "CircuitPython CDC2 control"),
        ):
            device = str(tmp_path / f"{name}-{number}")
            ports.append(SimpleNamespace(device=device, serial_number=number, interface=interface))
        return device

    return plug_in


def test_no_board(plug_in):
    with pytest.raises(BenchError, match="no board.*chargerhil deploy"):
        find_board(None)


def test_one_board_is_found_by_its_data_port(plug_in):
    assert plug_in("E661") == find_board(None)


def test_several_boards_are_told_apart_by_serial_number(plug_in):
    first, second = plug_in("E661"), plug_in("E662")
    assert (find_board("e661"), find_board("E662")) == (first, second)
    with pytest.raises(BenchError, match="E661 on .*E662 on .*auto:SERIAL_NUMBER"):
        find_board(None)
    with pytest.raises(BenchError, match="no board has the serial number E663; found E661"):
        find_board("E663")


@pytest.mark.parametrize(("port", "file"), [("auto:E662", {}), ("AUTO", {"serial_number": "E662"})])
def test_a_bench_opens_the_board_that_it_names(plug_in, port, file):
    plug_in("E661")
    with pytest.raises(BenchError, match=f"cannot open {plug_in('E662')}"):
        RealBench(port, BenchFile.model_validate(file)).connect()


def test_a_port_that_cannot_be_opened_is_not_kept_locked(tmp_path):
    with pytest.raises(BenchError, match="cannot open"):
        RealBench(str(tmp_path / "tty")).connect()
    lock_port(str(tmp_path / "tty")).release()


def test_a_lock_covers_every_name_of_a_port_and_dies_with_its_process(tmp_path):
    port, alias = tmp_path / "tty", tmp_path / "by-id"
    alias.symlink_to(port)
    code = f"from chargerhil.link.serial_port import *; lock = lock_port({str(port)!r}); print(); input()"
    with subprocess.Popen(
        [sys.executable, "-uc", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as owner:
        owner.stdout.readline()
        with pytest.raises(BenchBusyError, match="in use by another process"):
            lock_port(str(alias))
        owner.kill()
    lock_port(str(alias)).release()


def test_a_write_times_out_only_if_the_port_takes_no_more(monkeypatch):
    ours, theirs = os.openpty()
    transport = SerialTransport(os.ttyname(theirs))
    monkeypatch.setattr("serial.serialutil.Timeout.expired", lambda self: True)  # as after a stall
    monkeypatch.setattr("serial.serialutil.Timeout.time_left", lambda self: 0)
    transport.write(b"poll")
    assert os.read(ours, 10) == b"poll"
    with pytest.raises(BenchError, match="was lost"):
        for _ in range(1000):
            transport.write(bytes(4096))
    transport.close()
    os.close(ours)
    os.close(theirs)


def test_an_unknown_url_is_a_bench_error():
    with pytest.raises(BenchError, match="cannot open pigeon://"):
        SerialTransport("pigeon://loft")
