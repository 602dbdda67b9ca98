"""Write a trace as a value change dump (VCD), for PulseView and GTKWave."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from vcd import VCDWriter

from chargerhil.files.signals import BY_NAME, PIN_WORDS
from chargerhil.files.text import replacing
from chargerhil.recordings.lines import check_output
from chargerhil.recordings.notes import Notes
from chargerhil.recordings.reader import Value, read_recording, recording_columns

_MOST_WORDS = 16
_MOST_SIGROK_SAMPLES = 10**9
_HIGH_WORDS = {"released", "high"}
_LEVEL_WORDS = _HIGH_WORDS | {"low"}
_TIMESCALES = {
    1: "1 ns",
    10: "10 ns",
    100: "100 ns",
    1000: "1 us",
    10**4: "10 us",
    10**5: "100 us",
    10**6: "1 ms",
}


@dataclass
class _Signal:
    """What a column holds, and its variables. PulseView shows only wires, so each word gets one."""

    has_numbers: bool = False
    words: dict[str, None] = field(default_factory=dict)
    real: Any = None
    wires: list[tuple[Any, set[str]]] = field(default_factory=list)

    def change(self, writer: VCDWriter, ticks: int, value: Value) -> None:
        """Write one value."""
        if self.real:
            writer.change(self.real, ticks, math.nan if isinstance(value, str) else value)
        for wire, high_words in self.wires:
            writer.change(wire, ticks, int(value in high_words))


def export_vcd(path: Path, output: Path, notes: Notes) -> None:
    """Write the dump whole or not at all, in the coarsest time unit that keeps every time exact."""
    check_output(path, output)
    signals, tick_ns, end_ns = _survey(path, notes)
    notes.decide("timescale", _TIMESCALES[tick_ns])
    if (factor := end_ns // tick_ns // _MOST_SIGROK_SAMPLES) > 0:
        fix = f"open this one with downsample={10 ** len(str(factor))}"
        text = f"sigrok and PulseView make a sample of every {_TIMESCALES[tick_ns]}; {fix}"
        notes.warn("long dumps", None, text)
    with replacing(output) as file:
        writer = VCDWriter(file, timescale=_TIMESCALES[tick_ns], date="", version="chargerhil")
        _declare(writer, signals)
        for _, time_ns, values in read_recording(path):
            for name, value in values.items():
                signals[name].change(writer, time_ns // tick_ns, value)
        # sigrok shows a value only once a later time follows it.
        writer.close(end_ns // tick_ns + 1)


def _survey(path: Path, notes: Notes) -> tuple[dict[str, _Signal], int, int]:
    signals: dict[str, _Signal] = defaultdict(_Signal)
    common_ns = time_ns = 0
    for line, time_ns, values in read_recording(path):
        common_ns = math.gcd(common_ns, time_ns)
        for name, value in values.items():
            signal = signals[name]
            if not isinstance(value, str):
                signal.has_numbers = True
            elif len(signal.words) < _MOST_WORDS or value in signal.words:
                signal.words[value] = None
            else:
                notes.warn(
                    "words without a wire",
                    line,
                    f"{name} has over {_MOST_WORDS} words; this one gets no wire",
                )
    tick_ns = max(tick for tick in _TIMESCALES if common_ns % tick == 0)
    return {name: signals[name] for name in recording_columns(path) if name in signals}, tick_ns, time_ns


def _declare(writer: VCDWriter, signals: dict[str, _Signal]) -> None:
    taken: set[str] = set()

    def register(name: str, is_real: bool = False) -> Any:
        name = re.sub(r"\W", "_", name[:60], flags=re.ASCII)
        while name in taken:
            name += "_"
        taken.add(name)
        if is_real:
            return writer.register_var("chargerhil", name, "real", init=math.nan)
        return writer.register_var("chargerhil", name, "wire", size=1)

    for name, signal in signals.items():
        if signal.has_numbers:
            signal.real = register(name, is_real=True)
        is_pin = BY_NAME[name].words == PIN_WORDS if name in BY_NAME else signal.words.keys() <= _LEVEL_WORDS
        if is_pin and not signal.has_numbers:
            signal.wires = [(register(name), _HIGH_WORDS)]
        else:
            signal.wires = [(register(f"{name}_{word}"), {word}) for word in signal.words]
