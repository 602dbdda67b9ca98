"""A conversation with a board: requests, the timeline going out, and samples coming back."""

import json
import struct
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from chargerhil.errors import BenchError
from chargerhil.link.channel import ANSWER_TIMEOUT_S, Channel
from chargerhil.link.description import Description
from chargerhil.link.frames import Sample, pack_numbers, unpack_sample
from chargerhil.link.settings import RunSettings
from chargerhil.link.transport import Transport
from chargerhil_device.model.signals import HELD
from chargerhil_device.wire import frames as wire

WAIT_SLICE_S = 0.01
LONGEST_DELAY_TICKS = 1 << 21  # what the board's floats hold exactly
_REPLY_TIMEOUT_S = 15.0
_STOP_PERIOD_S = 0.05
_ROWS_PER_REFILL = 8  # each refill costs the board a poll, which is as dear as a row
_UNDERRUN = "timeline underrun: a stimulus came after its time; thin it out or free the host"


class Row(NamedTuple):
    """Every input from `tick` on: as the board takes them, and by name for the trace."""

    tick: int
    numbers: Sequence[float]
    inputs: Mapping[str, float | str]


class Session:
    """A fault on the board is raised from whichever call hears of it."""

    def __init__(self, transport: Transport) -> None:
        self.samples: deque[tuple[Sample, Row | None]] = deque()
        self._transport = transport
        self._channel = Channel(transport)
        self._text = b""
        self._messages: dict[str, Any] = {}
        self._unsent: Iterator[Row] | None = None
        self._next_row: Row | None = None
        self._queued: deque[tuple[Row, int | None]] = deque()  # each with the ticks until its successor
        self._due_tick: int | None = None
        self._last_row_tick: int | None = None
        self._go_tick: int | None = None
        self._rows_applied = 0

    @property
    def number(self) -> int:
        """What the board knows this session by."""
        return self._channel.session

    def now_s(self) -> float:
        """The transport's clock."""
        return self._transport.now_s()

    def open(self) -> Description:
        """Take the board."""
        self._channel.open()
        return Description.from_wire(self.request("describe"))

    def configure(self, settings: RunSettings) -> None:
        """Arm the board. Its outputs stay off until the first stimuli come."""
        self.request("configure", **settings.to_wire())

    def request(self, action: str, **arguments: Any) -> dict[str, Any]:
        """Ask the idle board for something, and wait for its reply."""
        text = json.dumps({"do": action, **arguments}, separators=(",", ":")).encode() + b"\n"
        for start in range(0, len(text), wire.COMMAND_TEXT_BYTES):
            self._channel.send(wire.REQUEST, text[start : start + wire.COMMAND_TEXT_BYTES])
        self._wait_for(lambda: "reply" in self._messages, f"reply to '{action}'")
        reply: dict[str, Any] = self._messages.pop("reply")
        return reply

    def schedule(self, rows: Iterator[Row]) -> None:
        """Stream rows that keep their spacing, and start on time if they can. The last lot must be spent."""
        self._unsent, self._next_row, self._last_row_tick = rows, next(rows, None), None
        self._top_up()

    def flush(self) -> None:
        """Wait until the board has every command that it has room for."""
        self._top_up()
        if not self._channel.is_flushed:
            self._wait_for(lambda: self._channel.is_flushed, "acknowledgement")

    def pump(self, timeout_s: float) -> None:
        """Keep the link moving, waiting at most `timeout_s` for news."""
        self._top_up()
        self._listen(timeout_s)
        self._raise_fault()

    def wait_for_sample(self, pump: Callable[[float], None]) -> None:
        """Call `pump`, which wraps this session's own, until there is a sample."""
        until_s = self._channel.listened_s + _REPLY_TIMEOUT_S
        while not self.samples:
            if self._channel.listened_s > until_s:
                raise BenchError("the board answers, but its run does not move; run `chargerhil doctor`")
            pump(WAIT_SLICE_S)

    def stop(self) -> dict[str, Any]:
        """Switch the outputs off, and give the run's timing health."""
        channel = self._channel
        self._unsent = self._due_tick = None
        self._queued = deque((row, None) for row, _ in self._queued)  # what comes now is not judged
        self._messages.pop("stopped", None)
        resend_s, until_s = channel.listened_s, channel.listened_s + ANSWER_TIMEOUT_S
        while channel.is_open and channel.listened_s < until_s:
            if channel.listened_s >= resend_s:
                resend_s = channel.listened_s + _STOP_PERIOD_S
                channel.send_stop()
            self._listen(WAIT_SLICE_S)
            if self._messages.get("stopped"):
                self._raise_fault()
                return self._messages
        self._raise_fault()
        raise BenchError("the board did not confirm that it stopped; it switches off by itself after 1 s")

    def timing(self) -> tuple[int, int]:
        """The overruns and the worst lag in milliseconds. Zeros until the board has stopped."""
        return self._messages.get("overruns", 0), self._messages.get("worst_lag_ms", 0)

    def _raise_fault(self) -> None:
        if "fault" in self._messages:
            raise BenchError(self._messages["fault"])

    def _wait_for(self, is_done: Callable[[], bool], what: str) -> None:
        until_s = self._channel.listened_s + _REPLY_TIMEOUT_S
        while self._channel.listened_s < until_s:
            self.pump(WAIT_SLICE_S)
            if is_done():
                return
        raise BenchError(f"no {what} came from the board; run `chargerhil doctor`")

    def _top_up(self) -> None:
        has_room = len(self._queued) <= wire.ROW_SLOTS - _ROWS_PER_REFILL
        while has_room and self._unsent is not None and len(self._queued) < wire.ROW_SLOTS:
            row, self._next_row = self._next_row, next(self._unsent, None)
            if row is None:
                self._unsent = None
                break
            if self._last_row_tick is None:
                self._go_tick = row.tick
            delay = HELD if self._last_row_tick is None else row.tick - self._last_row_tick
            self._channel.send(wire.ROW, pack_numbers([delay, *row.numbers, self._next_row is not None]))
            self._queued.append((row, self._next_row.tick - row.tick if self._next_row else None))
            self._last_row_tick = row.tick
        if self._go_tick is not None:  # only now, with the board's memory full, can a burst not run dry
            self._channel.send(wire.GO, pack_numbers(divmod(self._go_tick, wire.GO_SPLIT)))
            self._go_tick = None

    def _listen(self, timeout_s: float) -> None:
        for report in self._channel.pump(timeout_s):
            if report.kind == wire.SAMPLE:
                self._take_sample(unpack_sample(report))
            elif report.kind == wire.TEXT:
                self._text += struct.unpack_from(wire.TEXT_FORMAT, report.data)[5].rstrip(b"\0")
                *lines, self._text = self._text.split(b"\n")
                for line in lines:
                    self._messages = json.loads(line) | self._messages  # the first fault is the cause

    def _take_sample(self, sample: Sample) -> None:
        row = None
        if sample.rows_applied != self._rows_applied:
            row, gap_ticks = self._queued.popleft()
            self._due_tick = None if gap_ticks is None else sample.tick + gap_ticks
        elif self._due_tick is not None and sample.tick >= self._due_tick:
            # The board notices only when the row comes, and a verdict could be given before that.
            self._messages.setdefault("fault", _UNDERRUN)
        self._rows_applied = sample.rows_applied
        self.samples.append((sample, row))
