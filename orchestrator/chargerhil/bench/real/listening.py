"""The host's end of a board that listens: which signal is on which input, and the samples as they come."""

import re
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import suppress
from typing import NamedTuple

from chargerhil.bench.real.manual import manual_control
from chargerhil.bench.real.rig import RealBench
from chargerhil.errors import BenchError, UnsupportedError, UsageError
from chargerhil.files.schema import unknown
from chargerhil.files.signals import DUT_PREFIX
from chargerhil.link.frames import Sample

# Each signal's ADC channel, in the order of a listener's sample.
ANALOG = {"vbat": "bat", "vin": "vin", "vprog": "prog", "vtemp": "temp"}
STATUS_PINS = ("chrg", "done")
_UNCONFIRMED_TICKS = 12  # an ADC that has reset reads 0 for less long, before the board notices
_BACKWARD_A = -0.035  # half of what a cell on the BAT terminal loses


class Moment(NamedTuple):
    """What the inputs saw, by signal."""

    time_ms: int
    values: dict[str, float | str]


class Listening:
    """`signals` are ANALOG, STATUS_PINS and dut.NAME. Other pins take the watch inputs in order."""

    def __init__(self, bench: RealBench, signals: Sequence[str] | None = None) -> None:
        self._bench = bench
        board = bench.open_session()[1].board
        self._board = board
        own = {name: board.pins[f"{name}_in"] for name in STATUS_PINS if f"{name}_in" in board.pins}
        self._gpio = board.watch | own
        inputs = sorted(board.watch, key=lambda name: _pin_order(board.watch[name]))
        present = [signal for signal, channel in ANALOG.items() if channel in board.adcs]
        self.signals = list(dict.fromkeys(signals or [*present, *STATUS_PINS[: len(inputs) + len(own)]]))
        for signal in self.signals:
            if signal not in (*ANALOG, *STATUS_PINS) and not re.fullmatch(r"dut\.\w+", signal):
                raise UsageError(
                    f"--signals: {unknown('signal', signal, [*ANALOG, *STATUS_PINS, 'dut.NAME'])}"
                )
            if signal in ANALOG and signal not in present:
                raise UnsupportedError(
                    f"the bench has no ADC channel for {signal}; leave it out of --signals"
                )
        pins = [signal for signal in self.signals if signal not in ANALOG and signal not in own]
        if len(pins) > len(inputs) or not self.signals:
            raise UnsupportedError(
                f"the bench has {len(inputs)} watch inputs; add to `watch`, or record fewer pins"
            )
        self._watch = dict(zip(pins, inputs, strict=False)) | {
            name: name for name in own if name in self.signals
        }
        self.late_ticks = self.worst_lag_ms = 0

    def wiring(self) -> list[str]:
        """Where each signal is read."""
        return [
            f"{signal} on {self._gpio[self._watch[signal]]}"
            if signal in self._watch
            else f"{signal} on the {ANALOG[signal]} ADC"
            for signal in self.signals
        ]

    def moments(self, should_stop: Callable[[], bool]) -> Generator[Moment, None, None]:
        """From time 0, until `should_stop`. Only samples that the board has stood by are given."""
        self._refuse_a_draining_cell()
        session, _ = self._bench.open_session()
        held: deque[Sample] = deque()
        first_tick = None
        try:
            adcs = [ANALOG[signal] for signal in self.signals if signal in ANALOG]
            session.request("listen", adcs=adcs, watch=list(self._watch.values()))
            is_over = False
            while not is_over:
                if is_over := should_stop():
                    health = session.stop()
                    self.late_ticks, self.worst_lag_ms = health["overruns"], health["worst_lag_ms"]
                else:
                    session.wait_for_sample(session.pump)
                held.extend(sample for sample, _ in session.samples)
                session.samples.clear()
                while held and (is_over or held[0].tick + _UNCONFIRMED_TICKS <= held[-1].tick):
                    first_tick = held[0].tick if first_tick is None else first_tick
                    yield self._moment(held.popleft(), first_tick)
        except BaseException:
            with suppress(BenchError):
                session.stop()
            raise

    def _refuse_a_draining_cell(self) -> None:
        if "current" not in self._board.adcs:
            return
        with manual_control(self._bench) as control:
            current_a = control.measure(1)["current"]
        if current_a < _BACKWARD_A:
            raise BenchError(
                f"{-current_a * 1000:.0f} mA flows into the BAT terminal, which drains the cell; "
                "disconnect it now, and wire it to the ADC's divider alone (see docs/reference/bench.md)"
            )

    def _moment(self, sample: Sample, first_tick: int) -> Moment:
        volts = dict(zip(ANALOG, (sample.vbat_v, sample.ichg_a, sample.soc, sample.vprog_v), strict=True))
        values: dict[str, float | str] = {name: round(volts[name], 4) + 0.0 for name in ANALOG}
        for bit, signal in enumerate(self._watch):
            high = "high" if signal.startswith(DUT_PREFIX) else "released"
            values[signal] = high if sample.watched >> bit & 1 else "low"
        time_ms = (sample.tick - first_tick) * self._board.tick_ms
        return Moment(time_ms, {signal: values[signal] for signal in self.signals})


def _pin_order(pin: str) -> str:
    """GP9 comes before GP10. A board's own dictionaries keep no order."""
    return re.sub(r"\d+", lambda number: number[0].zfill(4), pin)
