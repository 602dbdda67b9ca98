"""A small bench for firmware tests: set voltages, and a log of what the firmware did."""

from chargerhil.files.product import ProductFile
from chargerhil.firmware.kinds import check_firmware, open_firmware

MS = 1_000_000
S = 1000 * MS


def product(folder, firmware, wiring=None, **keys):
    data = {"firmware": firmware, "wiring": wiring or {}, **keys}
    return ProductFile.model_validate(data, context={"folder": folder})


class FakeBench:
    """Implements Pins. A pin with no entry in `volts` follows its pull resistor.

    It wants every source. `shown` holds the latest value of each (source, key), and `showings`, `states` and
    `restarts` hold everything with its time.
    """

    def __init__(self, described, vdd_v=3.3, seed=1, uptime_ms=0, volts=None):
        self.vdd_v, self.now_ns = vdd_v, 0
        self.adc_reference_v = self.nominal_reference_v = described.adc_reference_v or vdd_v
        self.has_vin = False
        self.variables = tuple(each.variable for each in described.reports.values() if each.variable)
        self.shown, self.showings, self.states, self.restarts, self.inert = {}, [], [], [], []
        self._wired, self._unstamped = set(described.pins), []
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

    def read_adc_v(self, pin, pull=None):
        return self.read_v(pin, pull)

    def is_wired(self, pin):
        return pin in self._wired

    def enter(self, state):
        self._unstamped.append((self.states, (state,)))
        return True

    def restarted(self, cause):
        self._unstamped.append((self.restarts, (cause,)))
        return True

    def wants(self, source):
        return True

    def show(self, source, key, value):
        if source != "sent" and self.shown.get((source, key)) == value:
            return False
        self.shown[source, key] = value
        self._unstamped.append((self.showings, (source, key, value)))
        return True

    def note_inert(self, name):
        if name not in self.inert:
            self.inert.append(name)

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
            for log, entry in self._unstamped:
                log.append((reached_ns, *entry))
            self._unstamped.clear()
            self.line_times_ns += [reached_ns] * (len(self.lines) - len(self.line_times_ns))
        return self.lines
