"""Rows of inputs, uploaded ahead and applied on the board's own clock."""

import sys

from chargerhil_device.fault import Fault
from chargerhil_device.model.row import Row
from chargerhil_device.wire.frames import ROW_SLOTS
from chargerhil_device.wire.link import new_command

TYPE_CHECKING = False
if TYPE_CHECKING:
    from chargerhil_device.model.settings import Settings

# The largest small int of a board. A virtual one may run for as long as a sample can count.
NEVER = (1 << (32 if sys.implementation.name == "cpython" else 30)) - 1


class Timeline:
    """A ring of rows. Frames are received into `frame`, and a row stays there until it is pushed."""

    def __init__(self) -> None:
        self.frame = new_command()
        # One more, for the row in force. The board follows a link faster than it indexes.
        rows = [Row() for _ in range(ROW_SLOTS + 1)]
        for index, row in enumerate(rows):
            rows[index - 1].following = row
        self._head = rows[0]
        self.clear()

    def clear(self) -> None:
        """Drop every row."""
        self._tail, self._newest = self._head, Row()
        self._last_tick = 0
        self._go_tick = self.due_tick = NEVER

    def is_dry(self) -> bool:
        """Whether the host has promised a row that has not come."""
        return self._head is self._tail and bool(self._newest.more_follows)

    def is_full(self) -> bool:
        """Whether a row would find no slot."""
        return self._head.following is self._tail

    def push(self, chip: "Settings", now_tick: int) -> None:
        """Queue the row in `frame`."""
        row = self._head
        row.decode(self.frame, chip, self._newest)
        self._newest, self._head = row, row.following
        if row is self._tail:
            self._plan(now_tick)

    def go(self, tick: int, now_tick: int) -> None:
        """Release the held row at `tick`, or at once if that has passed."""
        self._go_tick = tick
        self._plan(now_tick)

    def pop(self) -> Row:
        """The row that is due. It stays valid until the next one is."""
        row = self._tail
        self._tail = following = row.following
        tick, delay = self.due_tick, following.delay_ticks
        if row.delay_ticks < 0:
            self._go_tick = NEVER
        if delay > 0 and following is not self._head:
            self.due_tick = tick + delay
        else:
            self._last_tick = tick
            self._plan(tick)
        return row

    def _plan(self, now_tick: int) -> None:
        if self._head is self._tail:
            self.due_tick = NEVER
            return
        delay = self._tail.delay_ticks
        if delay < 0:
            self.due_tick = self._go_tick if self._go_tick > now_tick else now_tick + 1
            return
        self.due_tick = self._last_tick + delay
        if self.due_tick <= now_tick:
            raise Fault("timeline underrun: a stimulus came after its time; thin it out or free the host")
