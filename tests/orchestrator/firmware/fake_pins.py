"""A small bench for firmware tests: set voltages, and a log of what the firmware did."""

from chargerhil.files.product import ProductFile
from chargerhil.firmware.kinds import check_firmware, open_firmware

MS = 1_000_000
S = 1000 * MS


def product(folder, firmware, wiring=None):
    data = {"firmware": firmware, "wiring": wiring or {}}
    return ProductFile.model_validate(data, context={"folder": folder})


class FakeBench:
    """Implements Pins. A pin with no entry in `volts` follows its pull resistor."""

    def __init__(self, described, vdd_v=3.3, seed=1, uptime_ms=0, volts=None):
        self.vdd_v, self.now_ns = vdd_v, 0
        self.volts, self.levels = dict(volts or {}), {}
        self.edges, self.lines, self.line_times_ns = [], [], []
        self._text, self._new_edges = b"", []
        self._watched = {described.wiring[name].pin for name in described.watched}
        check_firmware(described)
        self.firmware = open_firmware(described, self, seed)
        self.firmware.boot(0, uptime_ms)

    def read_v(self, pin, pull=None):
        if self.levels.get(pin) is not None:
            return self.vdd_v * self.levels[pin]
        return self.volts.get(pin, self.vdd_v if pull == "up" else 0.0)

    def read_level(self, pin, pull=None):
        return self.read_v(pin, pull) > self.vdd_v / 2

    def drive(self, pin, level):
        changed = self.levels.get(pin) != level and pin in self._watched
        self.levels[pin] = level
        if changed:
            self._new_edges.append((pin, level))
        return changed

    def write_console(self, data):
        *lines, self._text = (self._text + data).split(b"\n")
        self.lines += [line.decode("latin-1").rstrip("\r") for line in lines]
        return bool(lines)

    def run(self, duration_ns, span_ns=None):
        """Let time pass, and give the console lines so far."""
        end_ns = self.now_ns + duration_ns
        while self.now_ns < end_ns:
            until_ns = min(end_ns, self.now_ns + (span_ns or duration_ns))
            reached_ns = self.firmware.run(until_ns)
            assert self.now_ns <= reached_ns <= until_ns
            self.now_ns = reached_ns
            self.edges += [(reached_ns, *edge) for edge in self._new_edges]
            self._new_edges.clear()
            self.line_times_ns += [reached_ns] * (len(self.lines) - len(self.line_times_ns))
        return self.lines
