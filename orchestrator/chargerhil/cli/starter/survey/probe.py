"""A bench with no charger: every pin that the firmware reads is simply set, and all that it does is noted."""

import re
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from chargerhil.errors import FirmwareError, ProductError
from chargerhil.files.product import ProductFile
from chargerhil.firmware.console import PAUSE_NS, LineSplitter
from chargerhil.firmware.events import ProgramState, Source, Value
from chargerhil.firmware.interface import Pull
from chargerhil.firmware.kinds import open_firmware

NUMBER = re.compile(r"-?\d+(?:\.\d+)?")
IDLE_V = 1.24  # on an ADC pin that nothing is known of; it suits the commonest reference
LONGEST_S = 26 * 3600
_LONGEST_AWAKE_S = 3700
_FIRST_V = 1.9  # a healthy cell, halved
_SLICE_NS, _SETTLE_S = 50_000_000, 20
_DISCOVERY_CPU_S, _TRIAL_CPU_S = 6.0, 0.3
_ALL_CPU_S, _SPARE_CPU_S = 45.0, 18.0
_LONGEST_TEXT, _MOST_TEXTS = 2000, 400


@dataclass(frozen=True)
class Setting:
    """What the pins are given. With a `gate`, the ADC reads 0 V unless that pin is driven to that level."""

    volts: Mapping[str, float] = field(default_factory=dict)
    levels: Mapping[str, bool] = field(default_factory=dict)
    has_vin: bool = False
    gate: tuple[str, bool] | None = None


@dataclass
class Seen:
    """`texts` has the latest text of each source and shape, oldest first; `fresh` those of the last slice."""

    now_s: float = 0.0
    analog: dict[str, dict[str, bool | None]] = field(default_factory=dict)  # the outputs at its first read
    digital: dict[str, Pull] = field(default_factory=dict)
    driven: dict[str, bool | None] = field(default_factory=dict)
    edges: dict[str, int] = field(default_factory=dict)
    texts: dict[tuple[str, str], str] = field(default_factory=dict)
    fresh: list[tuple[str, str]] = field(default_factory=list)
    variables: dict[str, Value] = field(default_factory=dict)
    states: set[str] = field(default_factory=set)
    news_s: float = 0.0  # when it last read a pin, or showed a kind of text, for the first time
    has_missed_gate: bool = False
    trouble: str = ""


class Probe:
    """Implements `Pins`. `first` is what the firmware did when it was given time to show everything."""

    vdd_v = adc_reference_v = nominal_reference_v = 3.3
    variables: tuple[str, ...] = ("*",)

    def __init__(self, product: ProductFile) -> None:
        self.setting, self.first = Setting(), Seen()
        self._seen, self._splitter, self._idle_v = Seen(), LineSplitter(), _FIRST_V
        self._printed: list[bytes] = []
        self._printed_ns, self._line, self._has_news = 0, "", False
        self._trials: list[tuple[Setting, Seen]] = []
        self._trial_cpu_s = _TRIAL_CPU_S
        self._firmware = open_firmware(product, self, 0)
        self._is_process = product.firmware is not None and product.firmware.type == "arduino"
        self._deadline_s = self._spent_s() + _ALL_CPU_S

    @property
    def has_time(self) -> bool:
        """Whether there is time for trials that can be done without."""
        return self._spent_s() < self._deadline_s - _SPARE_CPU_S

    def discover(self, setting: Setting | None = None, is_quick: bool = False) -> Seen:
        """Run until it has read an ADC and nothing new has come for a while. It is kept if it read one."""
        self._idle_v, began_s, news_cpu_s, news_s = _FIRST_V, self._spent_s(), 0.0, 0.0
        for seen in self.run(setting or Setting(), LONGEST_S, _TRIAL_CPU_S if is_quick else _DISCOVERY_CPU_S):
            if seen.news_s > news_s:
                news_s, news_cpu_s = seen.news_s, self._spent_s() - began_s
            is_dear = self._spent_s() - began_s > news_cpu_s + _DISCOVERY_CPU_S / 3
            if seen.analog and (is_dear or seen.now_s > max(2 * news_s, news_s + 6 * _SETTLE_S)):
                break
            if seen.now_s > _LONGEST_AWAKE_S and "deep_sleep" not in seen.states:
                break
        self._idle_v = IDLE_V
        if setting is None or self._seen.analog:
            self.first, self._trial_cpu_s = self._seen, _TRIAL_CPU_S + 1.5 * news_cpu_s
        return self._seen

    def trial(self, setting: Setting) -> Seen:
        """What it has come to show after a fresh start in this setting."""
        if done := next((each for each in self._trials if each[0] == setting), None):
            self._trials.append(done)
            return done[1]
        for _ in self.run(setting, self.first.news_s + _SETTLE_S, self._trial_cpu_s):
            pass
        self._trials.append((setting, self._seen))
        return self._seen

    def run(self, setting: Setting, most_s: float, cpu_s: float = _DISCOVERY_CPU_S) -> Iterator[Seen]:
        """Start afresh, and yield after each slice of time. `setting` may be changed between them."""
        self.setting, self._splitter, self._printed, self._line = setting, LineSplitter(), [], ""
        self._seen = Seen()  # halting releases the pins, which is no part of any trial
        self._firmware.halt()
        self._seen = seen = Seen()
        now_ns, end_s = 0, self._spent_s() + cpu_s
        self._firmware.boot(0, 0)
        while seen.now_s < most_s and not (seen.trouble or "ended" in seen.states):
            if self._spent_s() > min(end_s, self._deadline_s):
                return
            seen.fresh.clear()
            try:
                now_ns = self._firmware.run(now_ns + max(_SLICE_NS, now_ns // 200))
                self._take_console(now_ns)
            except (FirmwareError, ProductError) as error:
                seen.trouble = str(error)
            seen.now_s = now_ns / 1e9
            if self._has_news:
                seen.news_s, self._has_news = seen.now_s, False
            yield seen

    def inputs(self) -> dict[str, tuple[Setting, Pull]]:
        """Each pin that a trial has read as a level: the latest setting in which it did, and its pull."""
        return {pin: (setting, pull) for setting, seen in self._trials for pin, pull in seen.digital.items()}

    def resting_level(self, pin: str) -> bool:
        """How a pin reads until a setting says otherwise."""
        return self.first.digital.get(pin) == "up"

    def close(self) -> None:
        """Free the firmware."""
        self._firmware.close()

    @property
    def has_vin(self) -> bool:
        """As the setting says."""
        return self.setting.has_vin

    def is_wired(self, pin: str) -> bool:
        """Every pin is, so that none is passed over."""
        return True

    def read_v(self, pin: str, pull: Pull = None) -> float:
        """A logic level, as a voltage."""
        return self.vdd_v * self.read_level(pin, pull)

    def read_adc_v(self, pin: str, pull: Pull = None) -> float:
        """As the setting says."""
        seen, gate = self._seen, self.setting.gate
        if pin not in seen.analog:
            seen.analog[pin], self._has_news = dict(seen.driven), True
        if gate and seen.driven.get(gate[0]) != gate[1]:
            seen.has_missed_gate = True
            return 0.0
        return self.setting.volts.get(pin, self._idle_v)

    def read_level(self, pin: str, pull: Pull = None) -> bool:
        """As the setting says, or else as it is pulled."""
        self._seen.digital[pin] = pull or self._seen.digital.get(pin)
        return self.setting.levels.get(pin, pull == "up")

    def drive(self, pin: str, level: bool | None) -> bool:
        """Note it."""
        seen = self._seen
        if seen.driven.get(pin) == level:
            return False
        seen.driven[pin], seen.edges[pin] = level, seen.edges.get(pin, 0) + 1
        return self.setting.gate is not None and pin == self.setting.gate[0]

    def write_console(self, data: bytes) -> bool:
        """Keep it until its time is known."""
        self._printed.append(data)
        return True

    def enter(self, state: ProgramState) -> bool:
        """Note it."""
        self._seen.states.add(state)
        return state == "ended"

    def restarted(self, cause: str) -> bool:
        """Note it."""
        self._seen.states.add("restarted")
        return True

    def wants(self, source: Source) -> bool:
        """Text and variables; a light means nothing without its owner's word."""
        return source in ("variable", "display", "sent")

    def show(self, source: Source, key: str, value: Value) -> bool:
        """Note it."""
        if source == "variable" and value is not None:
            self._seen.variables[key] = value
        elif source in ("display", "sent") and value not in ("", None):
            text = f"{value:.10g}" if isinstance(value, float) else str(value)
            self._note_text(source, f"{key}={text}" if source == "sent" else text)
        return False

    def note_inert(self, name: str) -> None:
        """A run lists them."""

    def _spent_s(self) -> float:
        """CPU time, so that a busy machine learns as much. A sketch's own is out of sight."""
        return time.monotonic() if self._is_process else time.process_time()

    def _take_console(self, now_ns: int) -> None:
        has_paused = now_ns - self._printed_ns > PAUSE_NS or "ended" in self._seen.states
        lines = self._splitter.flush() if has_paused and re.search(r"\d", self._splitter.begun) else []
        if self._printed:
            lines += self._splitter.feed(b"".join(self._printed), now_ns)
            self._printed, self._printed_ns = [], now_ns
        for line in lines:
            is_bare = re.match(r"\s*-?\d", line) and self._line and not re.search(r"\d\W*$", self._line)
            self._note_text("console", f"{self._line}\n{line}" if is_bare else line)
            self._line = line

    def _note_text(self, source: str, text: str) -> None:
        seen, text = self._seen, text[:_LONGEST_TEXT]
        key = (source, re.sub(r"\d", "#", text) if NUMBER.fullmatch(text) else NUMBER.sub("#", text))
        if seen.texts.pop(key, None) is None:
            self._has_news |= "#" in key[1] and len(seen.texts) < _MOST_TEXTS // 4
        if len(seen.texts) >= _MOST_TEXTS:
            del seen.texts[next(iter(seen.texts))]
        seen.texts[key] = text
        seen.fresh.append((source, text))
