"""Who the host is, what takes the ticks, and off whenever anything goes wrong."""

import gc
import json
import sys

from chargerhil_device.binding import bind_methods
from chargerhil_device.engine import Engine
from chargerhil_device.fault import Fault
from chargerhil_device.hardware.parts import Parts
from chargerhil_device.wire import frames as wire
from chargerhil_device.wire.frames import (
    ARGUMENTS,
    KIND,
    POLL,
    PROTOCOL,
    ROW,
    SEQUENCE,
    SEQUENCE_SPAN,
    SESSION,
    SILENCE_MS,
    STATUS,
)
from chargerhil_device.wire.link import Receiver, Sender
from chargerhil_device.wire.timeline import Timeline

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from collections.abc import Callable
    from typing import Any

    from chargerhil_device.ports import Hardware, Task

_LONGEST_REQUEST_BYTES = 8192
_IDLE_FRAMES_PER_TICK = 8
_LONGEST_LAG_MS = 100
_FLASH_ERASE_MS = 20


def _collect_garbage() -> None:
    """Now, so that no collection falls due in a run. On a PC it would take longer than many a virtual run."""
    if sys.implementation.name != "cpython":
        gc.collect()


class Controller:
    """Idle, armed by `configure`, running from the first GO, and idle again at STOP or a fault."""

    def __init__(self, bench: "dict[str, Any]", hardware: "Hardware") -> None:
        self.hardware = hardware
        self.parts = Parts(bench, hardware)
        self.tick_ms: int = bench["tick_ms"]
        self._late_ms = (self.tick_ms + 1) // 2
        self.sender = Sender(hardware.stream)
        self.send = self.sender.send
        self.engine: Engine | None = None
        self.task: Task | None = None
        self.running = self.armed = False
        self.silent_ms: float = 0
        self.worst_lag_ms = self.overruns = self.previous_session = 0
        self.requests: dict[str, Callable[[dict[str, Any]], dict[str, Any]]] = {}
        self._receiver = Receiver(hardware.stream)
        self.timeline = Timeline()
        self._request = b""
        self._stopped = self._holds_row = False
        bind_methods(self.timeline, "pop", "push", "is_full")
        bind_methods(self._receiver, "read")

    def tick(self, lag_ms: int) -> None:
        """One period of real time, which started `lag_ms` late."""
        try:
            engine = self.engine
            if engine is not None and self.running and self.silent_ms < SILENCE_MS:
                self.silent_ms += self.tick_ms
                engine.is_late = lag_ms >= self._late_ms
                engine.step(1)
                if lag_ms >= self.tick_ms:
                    self._overrun(lag_ms, max(engine.edge_tick, engine.watched_tick) == engine.tick)
                return
            self.count_silence(self.tick_ms)
            if self.task is not None:
                self.task.step(lag_ms)
            else:
                self.exchange(_IDLE_FRAMES_PER_TICK)
        except Exception as error:
            self.fail(error)

    def exchange(self, most_frames: int) -> None:
        """Serve the link outside a tick."""
        was_running = self.running
        for _ in range(most_frames):
            if not (self.receive(0) | self.send(0)) or self.running != was_running:
                return

    def count_silence(self, elapsed_ms: float) -> None:
        """Any frame from the host starts the count again."""
        if self.armed:
            self.silent_ms = silent_ms = self.silent_ms + elapsed_ms
            if silent_ms > SILENCE_MS:
                raise Fault("the host was silent for 1 s")

    def fail(self, error: BaseException) -> None:
        """Switch off, then tell the host why."""
        known = isinstance(error, Fault)
        if known and str(error).startswith("I2C fault"):
            self.parts.dacs = {}  # to block on a stuck bus again would meet the watchdog, and lose the cause
        self.switch_off()
        self._say({"fault": str(error) if known else "the board's firmware stopped: %r" % (error,)})

    def switch_off(self) -> None:
        """Go back to the safe, idle state."""
        self.running = self.armed = self._holds_row = False
        self.parts.switch_off()
        if self.engine:
            self.engine.halt()
        self.engine = self.task = None
        self.timeline.clear()

    def start_task(self, task: "Task") -> None:
        """Give the ticks to `task`. It ends as a run does: at STOP, a fault, or the host's silence."""
        _collect_garbage()
        self.task = task
        self.running = self.armed = True

    def decode_row(self, tick: int) -> bool:
        """A chore: queue the row that `receive` has left. One turn is too short for both."""
        engine = self.engine
        if not self._holds_row or engine is None:
            return False
        self._holds_row = False
        self.timeline.push(engine.charger.chip, engine.tick)
        return True

    def receive(self, tick: int) -> bool:
        """A chore: take one frame from the host."""
        if self._holds_row:
            return self.decode_row(tick)
        frame = self.timeline.frame
        if not self._receiver.read(frame):
            return False
        sender, engine = self.sender, self.engine
        kind = frame[KIND]
        if frame[SESSION] != sender.session or frame[wire.VERSION] != PROTOCOL:
            self._greet(frame)
            return True
        self.silent_ms = 0
        if kind <= wire.STOP:
            sender.status_kind, sender.status_session = STATUS, sender.session
            if kind == POLL:
                sender.last_poll = int(frame[SEQUENCE]) % SEQUENCE_SPAN
                sender.acknowledge(int(frame[ARGUMENTS]), frame[ARGUMENTS + 1])
            elif kind == wire.STOP:
                self._stop()
        elif frame[SEQUENCE] == sender.expected_command:  # anything else is a repeat, or follows a loss
            if kind == ROW and self.timeline.is_full():
                return True
            sender.expected_command = (sender.expected_command + 1) % SEQUENCE_SPAN
            if kind == ROW:
                self._holds_row = engine is not None
            elif kind == wire.GO and engine is not None:
                self._go(engine, int(frame[ARGUMENTS]) * wire.GO_SPLIT + int(frame[ARGUMENTS + 1]))
            elif kind == wire.REQUEST:
                self._take_text(bytes(frame)[4 * ARGUMENTS : -4])
        return True

    def _greet(self, frame: "array[float]") -> None:
        sender = self.sender
        if frame[KIND] > POLL:
            return
        session = int(frame[SESSION]) & 0xFFFF
        is_taken = self.armed or (self._stopped and sender.has_unsent())  # the verdict needs the last words
        # A poll of another session is from a host that has lost the board, and must hear so.
        if is_taken or frame[KIND] != wire.HELLO or frame[wire.VERSION] != PROTOCOL:
            sender.status_kind, sender.status_session = wire.BUSY, session
            return
        self.previous_session = sender.session
        sender.restart(session)
        sender.status_kind = STATUS
        self.silent_ms = self.worst_lag_ms = self.overruns = 0
        self._request, self._stopped = b"", False

    def _go(self, engine: Engine, tick: int) -> None:
        self.timeline.go(tick, engine.tick)
        if not self.running:
            _collect_garbage()
            self.running = True
            engine.start()

    def _stop(self) -> None:
        if self._stopped and not self.armed:
            return
        self._stopped = True
        try:
            # A reset since the last check would make the final readings false.
            if self.running:
                self.parts.verify()
        except (Fault, OSError) as error:
            self.fail(error if isinstance(error, Fault) else Fault("I2C fault: an ADC stopped answering"))
        self.switch_off()
        self._say({"stopped": True, "overruns": self.overruns, "worst_lag_ms": self.worst_lag_ms})

    def _overrun(self, lag_ms: int, had_edge: bool) -> None:
        self.overruns += 1
        if lag_ms > self.worst_lag_ms:
            self.worst_lag_ms = lag_ms
        # The millisecond clock is uneven by up to 1 ms, so only a longer lag proves that an edge was late.
        if lag_ms > _LONGEST_LAG_MS or (had_edge and lag_ms > self.tick_ms + 1):
            fix = "lengthen `tick` in the bench file"
            if self.hardware.facts.get("shows_drive") and lag_ms >= _FLASH_ERASE_MS:
                fix = "the PC wrote to the CIRCUITPY drive, so hide it with `chargerhil deploy`"
            raise Fault("overrun: a tick ran %d ms late; %s" % (lag_ms, fix))

    def _take_text(self, chunk: bytes) -> None:
        self._request += chunk.rstrip(b"\0")
        if len(self._request) > _LONGEST_REQUEST_BYTES:
            self._request = b""
            raise Fault("the host's request is too long")
        if self._request.endswith(b"\n"):
            text, self._request = self._request, b""
            request = json.loads(text.decode())
            if (self.running and self.engine) or request["do"] not in self.requests:
                raise Fault("the board cannot do '%s' now" % request["do"])
            self._say({"reply": self.requests[request["do"]](request)})

    def _say(self, message: "dict[str, Any]") -> None:
        self.sender.say(json.dumps(message))
