"""One bench's thread: queue for it, run on it, hand it over, and put it aside when it fails."""

import random
import threading
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from chargerhil.bench.real.rig import RealBench
from chargerhil.errors import BenchBusyError, BenchError
from chargerhil.files.board import Board
from chargerhil.files.quantities import SECOND, format_quantity
from chargerhil.files.rack import RackFile
from chargerhil.rack.agenda import Agenda, Entry
from chargerhil.rack.plan import Outfit, Variant
from chargerhil.rack.pool import OutOfReachError, Pool, Slot, Ticket
from chargerhil.results.model import RunResult
from chargerhil.run.job import run_job

MOST_FAILED_RUNS = 3  # in a row, before a bench is out for the rest of the job
_POLL_S = 0.05
_UNFLASHED_TURN_S = 3.0  # handing over costs next to nothing then
_BOARD_RETURN_S = 5.0  # a board that was reset is back on USB by then
_SERVICE_RETURN_S = 120.0
_FIRST_RETRY_S, _LONGEST_RETRY_S = 1.0, 8.0
_MOST_LOST_STARTS = 20  # in a row, to a host that shares no lock with us


@dataclass(frozen=True)
class Shift:
    """What the threads of one job share."""

    rack: RackFile
    pool: Pool
    agenda: Agenda
    out_dir: Path | None
    stop: threading.Event
    warn: Callable[[str], None]


class Worker:
    """`activity` says what it is doing, for the progress line."""

    def __init__(self, slot: Slot, shift: Shift) -> None:
        self.activity = ""
        self._slot, self._shift, self._agenda = slot, shift, shift.agenda
        self._has_answered = False
        self._failed_runs = self._lost_starts = 0
        self._retry_s = _FIRST_RETRY_S
        self._waiting_since_s: float | None = None
        self._down_since_s: float | None = None

    def work(self) -> None:
        """Until the job stops, or the bench is out."""
        stop, slot = self._shift.stop, self._slot
        while not stop.is_set() and self._failed_runs < MOST_FAILED_RUNS:
            if not self._agenda.has_work(slot.name):
                self._agenda.count_on(slot.name)  # work that moves here later gets a fresh look at it
                stop.wait(_POLL_S)
                continue
            try:
                self._take_turn()
            except BenchError as error:
                self._put_aside(error)

    def _take_turn(self) -> None:
        with closing(self._shift.pool.ticket(self._slot)) as ticket:
            try:
                if greeted := self._queue(ticket):
                    self._serve(ticket, *greeted)
            finally:
                self.activity = ""
                self._slot.notes.let_go()
        self._waiting_since_s = self._down_since_s = None
        self._agenda.count_on(self._slot.name)

    def _queue(self, ticket: Ticket) -> tuple[RealBench, Outfit] | None:
        """The bench, once it is ours and has answered. None if it is no longer needed."""
        slot, heard_s = self._slot, None
        while not self._shift.stop.is_set() and self._agenda.has_work(slot.name):
            try:
                bench = ticket.claim()
                return bench, self._greet(bench)
            except BenchBusyError as busy:
                self._note_waiting(str(busy))
            # Its holder has seen the board, so what that cannot run need not wait to be told so.
            if (holder := slot.notes.holder()) and holder["at"] != heard_s:
                heard_s = holder["at"]
                self._agenda.learn(slot.name, Outfit(Board.from_wire(holder["board"]), True, True))
            self._shift.stop.wait(_POLL_S)
        return None

    def _note_waiting(self, reason: str) -> None:
        wait_s = self._shift.rack.wait_s
        self._waiting_since_s = self._waiting_since_s or time.monotonic()
        self.activity = reason
        why = f"still {reason} after {format_quantity(wait_s, SECOND)}; raise `wait` in the rack file"
        self._agenda.count_on(self._slot.name, self._waiting_since_s + wait_s, why)

    def _greet(self, bench: RealBench) -> Outfit:
        slot = self._slot
        try:
            _, description = bench.open_session()
        except BenchBusyError:
            raise BenchBusyError("in a run for another host") from None
        self._agenda.count_on(slot.name)
        self._has_answered, self._waiting_since_s, self._down_since_s = True, None, None
        slot.notes.hold(board=description.board.to_wire())
        bench.commands.stop = self._shift.stop
        bench.commands.environment["CHARGERHIL_BENCH"] = slot.name
        bench.commands.environment["CHARGERHIL_CONSOLE"] = bench.console_port or ""
        return Outfit(description.board, bool(bench.console_port), slot.owns_console)

    def _serve(self, ticket: Ticket, bench: RealBench, outfit: Outfit) -> None:
        shift, slot = self._shift, self._slot
        began_s, flashed = time.monotonic(), None
        self._agenda.learn(slot.name, outfit)
        while not shift.stop.is_set() and (entry := self._agenda.take(slot.name, flashed)):
            variant = entry.options[slot.name]
            # It may have been on another bench when this one's board was learnt.
            if reason := variant.unfit_reason(outfit):
                entry.rule_out(slot.name, reason)
                self._agenda.put_back(entry)
                continue
            flashed = variant.flash or flashed
            try:
                result = self._run(variant, bench)
            except BenchBusyError:
                self._agenda.put_back(entry)
                self._lost_starts += 1
                shift.stop.wait(random.uniform(0.5, 1.5))  # or each would keep greeting ahead of the other
                return
            self._lost_starts = 0
            is_held = ticket.is_held()
            self._settle(entry, result, may_be_overwritten=bool(flashed) and not is_held)
            turn_s = shift.rack.turn_s if flashed else min(shift.rack.turn_s, _UNFLASHED_TURN_S)
            if not is_held or (time.monotonic() - began_s >= turn_s and shift.pool.waiters(slot)):
                return

    def _run(self, variant: Variant, bench: RealBench) -> RunResult:
        def check_stop(_time_s: float) -> None:
            if self._shift.stop.is_set():
                raise KeyboardInterrupt

        self.activity = variant.job.case.name
        try:
            may_queue = self._lost_starts < _MOST_LOST_STARTS
            result = run_job(variant.job, bench, self._shift.out_dir, check_stop, may_queue)
        except KeyboardInterrupt:
            result = variant.job.interrupted(bench.name)
        result.reproduce = variant.reproduce
        return result

    def _settle(self, entry: Entry, result: RunResult, may_be_overwritten: bool) -> None:
        """Raises BenchError if the bench failed."""
        if result.verdict in ("pass", "fail"):
            self._failed_runs, self._retry_s = 0, _FIRST_RETRY_S
            self._slot.notes.record_health(overruns=result.overruns, worst_lag_ms=result.worst_lag_ms)
        if result.verdict == "pass" and may_be_overwritten:
            self._agenda.put_back(entry)  # the lease was lost, so the firmware may have been another job's
        elif not result.bench_failed:
            self._agenda.finish(entry, result)
        else:
            self._agenda.move(entry, result)
            self._failed_runs += 1
            raise BenchError(result.message)

    def _put_aside(self, error: BenchError) -> None:
        slot, shift = self._slot, self._shift
        if isinstance(error, OutOfReachError):
            return_s, self._retry_s = min(_SERVICE_RETURN_S, shift.rack.wait_s), _FIRST_RETRY_S
        else:
            return_s = _BOARD_RETURN_S if self._has_answered and self._failed_runs < MOST_FAILED_RUNS else 0
        if self._down_since_s is None:
            self._down_since_s = time.monotonic()
            shift.warn(f"{slot.name} is put aside: {error}")
            if not isinstance(error, OutOfReachError):
                slot.notes.record_health(failure=str(error))
        self._agenda.count_on(slot.name, self._down_since_s + return_s, str(error))
        shift.stop.wait(self._retry_s)
        self._retry_s = min(2 * self._retry_s, _LONGEST_RETRY_S)
