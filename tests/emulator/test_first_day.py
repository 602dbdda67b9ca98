"""What the deployed firmware offers a PC, and how it is brought back, on real CircuitPython."""

import pytest

from chargerhil.bench.real.deploy import load_build
from chargerhil.bench.real.doctor import examine
from chargerhil.bench.real.silence import restart_program
from chargerhil.errors import BenchError
from chargerhil.link.channel import NoAnswer
from tests.emulator.bench import MS, emulated_bench
from tests.emulator.figures import before_main, passed
from tests.support.scenarios import scenario

CDC_CONTROL, CDC_DATA, MASS_STORAGE = 2, 10, 8
SMPS_MODE = 23
_BREAK_MAIN = "import chargerhil_device.pico\nchargerhil_device.pico.main = lambda show_drive: 1 / 0\n"


class EmulatedConsole:
    def __init__(self, pico):
        self._pico, self._heard = pico, len(pico.console)
        self.write = pico.write_console

    def now_s(self):
        return self._pico.now_ns / 1e9

    def read(self, timeout_s):
        self._pico.run_for(100 * MS)
        text, self._heard = self._pico.console[self._heard :], len(self._pico.console)
        return text.encode()


def test_a_bench_offers_two_ports_and_shows_its_drive_on_request(uf2, tmp_path):
    with emulated_bench(uf2, tmp_path, load_build("carrier")) as bench:
        pico = bench.pico
        assert pico.usb_classes == [CDC_CONTROL, CDC_DATA] * 2
        assert [level for _, pin, level in pico.output_changes if pin == SMPS_MODE][-1]
        passed(bench, tmp_path, scenario({"expect": {"chrg": "low", "for": "100ms"}}, start={"vin": "5V"}))
        assert not bench.open_session()[1].shows_drive
        with pytest.raises(BenchError):
            bench.open_session()[0].request("show_drive")
        bench.await_boot()
        assert len(pico.resets_ns) == 1 and MASS_STORAGE in pico.usb_classes
        assert bench.open_session()[1].shows_drive


def test_a_program_that_cannot_start_shows_its_drive_once_and_says_why(uf2, tmp_path):
    with emulated_bench(
        uf2, tmp_path, load_build("small"), before_main(_BREAK_MAIN), awaits_boot=False
    ) as bench:
        pico = bench.pico
        pico.run_until(lambda: pico.resets_ns and "Code done running" in pico.console, 30_000 * MS)
        assert MASS_STORAGE in pico.usb_classes
        assert restart_program(EmulatedConsole(pico)).startswith("ZeroDivisionError")
        assert len(pico.resets_ns) == 1


def test_a_program_that_was_stopped_by_ctrl_c_is_started_again(uf2, tmp_path):
    with emulated_bench(uf2, tmp_path, load_build("small")) as bench:
        bench.pico.write_console(b"\x03")
        bench.pico.run_for(300 * MS)
        with pytest.raises(NoAnswer):
            bench.open_session()
        assert restart_program(EmulatedConsole(bench.pico)) == ""
        assert bench.open_session()[1].board.name == "small"


def test_doctor_finds_a_file_that_did_not_reach_the_drive_whole(uf2, tmp_path):
    def damage(drive):
        path = drive / "lib/chargerhil_device/listener.py"
        path.write_bytes(path.read_bytes()[:-100])

    with emulated_bench(uf2, tmp_path, load_build("small"), damage) as bench:
        finding = next(each for each in examine(bench) if each.subject == "files")
    assert (finding.grade, "listener.py" in finding.seen) == ("warn", True)
