"""Commands and reports, each delivered once and in order over a stream that may damage them."""

import secrets
import struct
from collections import deque
from dataclasses import dataclass

from chargerhil.errors import BenchBusyError, BenchError
from chargerhil.link.frames import Report, ReportParser, command_frame, pack_numbers
from chargerhil.link.transport import Transport
from chargerhil_device.wire import frames as wire
from chargerhil_device.wire.frames import SEQUENCE_SPAN

ANSWER_TIMEOUT_S = 3.0
_POLL_PERIOD_S = 0.05
_CTRL_C_AND_D = b"\x03\x04"
_EAGER_GREETINGS = 4
_WINDOW = 16
_REPORTS_PER_POLL = wire.REPORT_SLOTS // 8
_LONGEST_COUNTED_WAIT_S = 0.1


class NoAnswer(BenchError):
    """The port is open, but no program answers on it."""


@dataclass
class _Command:
    frame: bytes
    poll: int = 0  # the first poll that followed it onto the wire


def _new_session() -> int:
    """One whose greeting would neither stop nor restart the program, if it reached the board's console."""
    while True:
        session = 1 + secrets.randbelow(0xFFFF)
        if not set(command_frame(wire.HELLO, session, 0)) & set(_CTRL_C_AND_D):
            return session


class Channel:
    """One session with a board. Each poll's answer shows what was lost before it, so there are no timers."""

    def __init__(self, transport: Transport) -> None:
        self._transport = transport
        self._parser = ReportParser()
        self.session = _new_session()
        self._waiting: deque[_Command] = deque()
        self._in_flight: deque[_Command] = deque()
        self._next_command = self._next_report = self._acknowledged_report = 0
        self._polls = self._rewind_poll = 0
        self._rewind = self._refused = self._has_heard = False
        self._polled_s = transport.now_s()
        self._unanswered_s = 0.0
        self.listened_s = 0.0  # the clock for timeouts: a stall of this PC is not blamed on the board
        self.is_open = False

    @property
    def is_flushed(self) -> bool:
        """Whether the board has taken every command."""
        return not (self._waiting or self._in_flight)

    def open(self) -> None:
        """Greet the board. A dead host's run ends by itself within a second, so a refusal is waited out.

        Greetings that get no answer come ever more rarely: a stopped board's port blocks after about 18.
        """
        due, gap = 0, 1
        for period in range(round(ANSWER_TIMEOUT_S / _POLL_PERIOD_S)):
            if period >= due or self._has_heard:
                gap = 1 if self._has_heard or period < _EAGER_GREETINGS else 2 * gap
                due, self._has_heard = period + gap, False
                self._transport.write(command_frame(wire.HELLO, self.session, 0))
            until_s = self._transport.now_s() + _POLL_PERIOD_S
            while not self.is_open and (left_s := until_s - self._transport.now_s()) > 0:
                self._receive(left_s)
            if self.is_open:
                return
        if self._refused:
            raise BenchBusyError("the board is in a run for another host; try again when that ends")
        raise NoAnswer("the board does not answer, so its program may have stopped; run `chargerhil doctor`")

    def send(self, kind: int, payload: bytes) -> None:
        """Queue a command."""
        self._waiting.append(_Command(command_frame(kind, self.session, self._next_command, payload)))
        self._next_command = (self._next_command + 1) % SEQUENCE_SPAN

    def send_stop(self) -> None:
        """STOP jumps the queue, and may be repeated."""
        self._transport.write(command_frame(wire.STOP, self.session, 0))

    def pump(self, timeout_s: float) -> list[Report]:
        """Write what is due, then read for up to `timeout_s`. Gives the new reports."""
        frames = []
        while self._waiting and len(self._in_flight) < _WINDOW:
            command = self._waiting.popleft()
            command.poll = self._polls + 1
            self._in_flight.append(command)
            frames.append(command.frame)
        now_s = self._transport.now_s()
        unacknowledged = (self._next_report - self._acknowledged_report) % SEQUENCE_SPAN
        if (
            frames
            or self._rewind
            or unacknowledged >= _REPORTS_PER_POLL
            or now_s - self._polled_s >= _POLL_PERIOD_S
        ):
            self._transport.write(b"".join([*frames, self._poll(now_s)]))
        reports = self._receive(timeout_s)
        listened_s = min(self._transport.now_s() - now_s, _LONGEST_COUNTED_WAIT_S)
        self.listened_s += listened_s
        self._unanswered_s += listened_s
        if self._unanswered_s > ANSWER_TIMEOUT_S:
            raise BenchError("the board stopped answering; check its cable and power")
        return reports

    def _poll(self, now_s: float) -> bytes:
        self._polls += 1
        self._polled_s, self._acknowledged_report = now_s, self._next_report
        if self._rewind:
            self._rewind_poll = self._polls
        payload, self._rewind = pack_numbers([self._next_report, self._rewind]), False
        return command_frame(wire.POLL, self.session, self._polls % SEQUENCE_SPAN, payload)

    def _receive(self, timeout_s: float) -> list[Report]:
        fresh = []
        for report in self._parser.feed(self._transport.read(timeout_s)):
            self._has_heard = True
            if report.session != self.session:
                continue
            if report.protocol != wire.PROTOCOL:
                versions = f"the board speaks protocol {report.protocol}, and this host {wire.PROTOCOL}"
                raise BenchError(f"{versions}; run `chargerhil deploy` to match them")
            if report.kind == wire.BUSY:
                if self.is_open:
                    raise BenchBusyError("another host took the board, or it restarted; try again")
                self._refused = True
            elif report.kind == wire.STATUS:
                self._take_status(report)
            elif report.sequence == self._next_report:
                self._next_report = (self._next_report + 1) % SEQUENCE_SPAN
                self._unanswered_s = 0.0
                fresh.append(report)
        return fresh

    def _take_status(self, report: Report) -> None:
        expected_command, heard = struct.unpack_from(wire.STATUS_FORMAT, report.data)[5:]
        if not self.is_open and (report.sequence or expected_command or heard):
            self.session = _new_session()  # by chance it was the last host's, which the board still has
            return
        poll = self._polls - (self._polls - heard) % SEQUENCE_SPAN
        self.is_open = True
        oldest = self._next_command - len(self._waiting) - len(self._in_flight)
        if (taken := (expected_command - oldest) % SEQUENCE_SPAN) <= len(self._in_flight):
            for _ in range(taken):
                self._in_flight.popleft()
        if self._in_flight and self._in_flight[0].poll <= poll:
            self._waiting.extendleft(reversed(self._in_flight))
            self._in_flight.clear()
        if not 0 < (report.sequence - self._next_report) % SEQUENCE_SPAN <= wire.REPORT_SLOTS:
            self._unanswered_s = 0.0
        elif poll >= self._rewind_poll:
            self._rewind = True
