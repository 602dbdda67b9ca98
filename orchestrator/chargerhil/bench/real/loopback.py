"""Drive each output and read it back, at levels that an attached product can take."""

from collections.abc import Iterator

from chargerhil.bench.real.findings import Finding
from chargerhil.bench.real.manual import manual_control, unit_of
from chargerhil.bench.real.rig import RealBench
from chargerhil.errors import BenchError
from chargerhil.files.board import VBUS_V, Board
from chargerhil.files.quantities import AMP, format_quantity

PIN_V = 0.3  # what an unpowered chip's pin tolerates
BAT_V = 1.2  # one NiMH cell, and enough for the sink
SINK_A = 0.05
_VIN_DAC_V = 2.4
_OFF_V, _OFF_A = 0.1, 0.05
_LEAST_CELL_V = 0.9
_ADAPTER = "unplug the product's console adapter, whose idle TX can feed it"
_TOLERANCE, _TOLERANCE_V, _TOLERANCE_A = 0.1, 0.04, 0.01
_LEVEL_CHANNELS = ("bat", "temp", "prog")
_FIXES = {
    "bat": "check the amplifier's supply (12 V), ENABLE, BAT_SENSE and GND_SENSE, and for a short on BAT",
    "sink": "with no product attached, join CELL to BAT; then check the sink's FET and its ADC input",
    "current": "check the shunt and its amplifier, and `scale` and `offset` of `current` in the bench file",
}
_FIX = "check the stage's wiring, its DAC's address, and `full_scale` and `scale` in the bench file"


def _shown(channel: str, value: float) -> str:
    return format_quantity(round(value, 4), unit_of(channel), 4)


def _compare(channel: str, wanted: float, seen: float) -> Finding:
    slack = _TOLERANCE * wanted + (_TOLERANCE_A if unit_of(channel) is AMP else _TOLERANCE_V)
    text = f"{_shown(channel, wanted)} reads back as {_shown(channel, seen)}"
    if abs(seen - wanted) <= slack:
        return Finding("ok", channel.upper(), text)
    return Finding("FAIL", channel.upper(), text, _FIXES.get(channel, _FIX))


class LoopBacks:
    """Nothing is driven until it has read 0 V, and nothing rises past PIN_V until it has read that back."""

    def __init__(self, bench: RealBench, board: Board, trimmed: bool) -> None:
        self._bench, self._board, self._trimmed = bench, board, trimmed
        self._proven: list[str] = []

    def check(self) -> Iterator[Finding]:
        """One finding for each path."""
        with manual_control(self._bench, self._trimmed) as control:
            resting = control.measure()
        at_rest = list(self._judge_rest(resting))
        yield from at_rest or [Finding("ok", "at rest", "nothing else drives the terminals")]
        if any(finding.grade == "FAIL" for finding in at_rest):
            return
        driven = {finding.subject.lower() for finding in at_rest}
        for channel in (*_LEVEL_CHANNELS, "sink", "vin"):
            if channel not in driven and (channel in self._board.dacs or channel in self._board.pins):
                try:
                    yield from self._check_channel(channel)
                except BenchError as fault:
                    yield Finding("FAIL", channel.upper(), str(fault), _FIXES.get(channel, _FIX))
        if self._proven:
            yield self._check_enable()

    def _judge_rest(self, resting: dict[str, float]) -> Iterator[Finding]:
        for channel, value in sorted(resting.items()):
            if abs(value) <= (_OFF_A if unit_of(channel) is AMP else _OFF_V):
                continue
            seen = f"reads {_shown(channel, value)} with the outputs off"
            if channel == "bat" and value < _LEAST_CELL_V:
                yield Finding("warn", "BAT", seen, f"{_ADAPTER}; its loop-back was left out")
            elif channel == "bat":
                fix = f"remove the real cell and charger; {_ADAPTER}; else check BAT's pass FET"
                yield Finding("FAIL", "BAT", seen, fix)
            elif unit_of(channel) is AMP:
                yield Finding(
                    "FAIL", channel.upper(), seen, _FIXES["current"] if channel == "current" else _FIX
                )
            else:
                fix = "unless the product is meant to drive it, cut what does; its loop-back was left out"
                yield Finding("warn", channel.upper(), seen, fix)

    def _check_channel(self, channel: str) -> Iterator[Finding]:
        if channel not in self._board.adcs:
            yield Finding("skip", channel.upper(), "has no loop-back; `calibrate` checks it with a meter")
        elif channel == "sink":
            yield from self._check_sink()
        else:
            yield self._check_vin() if channel == "vin" else self._check_level(channel)

    def _check_level(self, channel: str) -> Finding:
        with manual_control(self._bench, self._trimmed) as control:
            for level_v in (PIN_V, BAT_V) if channel == "bat" else (PIN_V,):
                wanted_v = min(level_v, self._board.reach(channel))
                control.set({channel: wanted_v})
                finding = _compare(channel, wanted_v, control.measure()[channel])
                if finding.grade != "ok":
                    return finding
        self._proven.append(channel)
        return finding

    def _check_sink(self) -> Iterator[Finding]:
        if "bat" not in self._proven:
            yield Finding("skip", "SINK", "needs a working BAT")
            return
        bat_v, sink_a = min(BAT_V, self._board.reach("bat")), min(SINK_A, self._board.reach("sink"))
        with manual_control(self._bench, self._trimmed) as control:
            control.set({"bat": bat_v})
            before = control.measure()
            control.set({"bat": bat_v, "sink": sink_a})
            after = control.measure()
        yield (sink := _compare("sink", sink_a, after["sink"]))
        if "current" in after and sink.grade == "ok":
            yield _compare("current", sink_a, after["current"] - before["current"])

    def _check_vin(self) -> Finding:
        has_dac, most_v = "vin" in self._board.dacs, self._board.reach("vin")
        if not has_dac and most_v < VBUS_V:
            return Finding("skip", "VIN", "its switch gives 5 V, which is past the bench's limit")
        wanted_v = min(_VIN_DAC_V, most_v) if has_dac else VBUS_V
        with manual_control(self._bench, self._trimmed) as control:
            control.set({"vin": wanted_v})
            seen_v = control.measure()["vin"]
        finding = _compare("vin", wanted_v, seen_v)
        if not has_dac and seen_v < _OFF_V:
            return Finding("warn", "VIN", finding.seen, "if the product needs VBUS, put 5 V on VBUS_IN")
        return finding

    def _check_enable(self) -> Finding:
        held_back = {channel: min(PIN_V, self._board.reach(channel)) for channel in self._proven}
        with manual_control(self._bench, self._trimmed, held_back) as control:
            seen = control.measure()
        if leaking := [channel.upper() for channel in held_back if seen[channel] > _OFF_V]:
            fix = "connect no product; check the net OFF, and the FET across each amplifier's input"
            return Finding("FAIL", "ENABLE", f"does not switch off {', '.join(leaking)}", fix)
        return Finding("ok", "ENABLE", "low holds the outputs at 0 V, whatever the DACs hold")
