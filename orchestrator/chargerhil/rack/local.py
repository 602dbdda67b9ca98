"""The benches of one host. The lease is the port's lock, so it dies with its process."""

import os
from contextlib import suppress
from pathlib import Path

from chargerhil.bench.real.rig import RealBench
from chargerhil.errors import BenchBusyError
from chargerhil.files.rack import RackBench, port_key
from chargerhil.rack.identity import Identity, describe
from chargerhil.rack.notes import Notes
from chargerhil.rack.pool import Pool, Slot, Ticket


class LocalPool(Pool):
    """Each bench serves its queue in order of arrival."""

    def __init__(self, benches: list[RackBench], identity: Identity) -> None:
        super().__init__(identity)
        self._benches = {bench.name: bench for bench in benches}

    def slots(self) -> list[Slot]:
        """Those of the rack file."""
        alone = len(self._benches) == 1
        return [
            Slot(
                name, Notes(port_key(bench.port), self.identity), bench.product, alone or bool(bench.product)
            )
            for name, bench in self._benches.items()
        ]

    def ticket(self, slot: Slot) -> Ticket:
        """Join a bench's queue."""
        entry = self._benches[slot.name]
        bench = RealBench(entry.port, name=slot.name)
        bench.console_port = entry.console
        return _LocalTicket(bench, slot.notes, self.identity)

    def holder(self, slot: Slot) -> str | None:
        """The job that says it has the bench."""
        return slot.notes.holder().get("job")

    def waiters(self, slot: Slot) -> list[str]:
        """The jobs in the queue."""
        return slot.notes.waiters()


class _LocalTicket(Ticket):
    def __init__(self, bench: RealBench, notes: Notes, identity: Identity) -> None:
        self._bench, self._notes, self._job = bench, notes, identity.name
        self._place: Path | None = notes.join_queue()

    def claim(self) -> RealBench:
        if self._place:
            try:
                os.utime(self._place)
            except OSError:  # swept away with other temporary files
                self._place = self._notes.join_queue()
            if holder := self._notes.holder():
                raise BenchBusyError(f"held by {describe(holder['job'])}")
            if (ahead := self._notes.waiters()[:1]) and ahead != [self._job]:
                raise BenchBusyError(f"promised to {describe(ahead[0])}")
        try:
            self._bench.connect()
        except BenchBusyError:
            raise BenchBusyError("held by another process") from None
        self._leave_queue()
        return self._bench

    def is_held(self) -> bool:
        return True

    def close(self) -> None:
        self._leave_queue()
        self._bench.close()

    def _leave_queue(self) -> None:
        if self._place:
            with suppress(OSError):
                self._place.unlink()
        self._place = None
