"""A rack whose benches are labgrid places: reserve, acquire, resolve, and give back."""

import threading
import time
from contextlib import suppress

from labgrid.remote.common import Place, Reservation

from chargerhil.bench.real.rig import RealBench
from chargerhil.errors import BenchBusyError, BenchError
from chargerhil.files.rack import LabgridSection
from chargerhil.rack.identity import Identity, describe
from chargerhil.rack.notes import Notes
from chargerhil.rack.places.coordinator import Coordinator
from chargerhil.rack.places.ports import CONSOLE, EMULATOR, bench_ports, entry_url
from chargerhil.rack.places.recovery import HEARTBEAT_TAGS, dead_jobs, free, wake_scheduler
from chargerhil.rack.pool import OutOfReachError, Pool, Slot, Ticket

_ROUND_S = 1.0
_RENEW_S = 5.0


class LabgridPool(Pool):
    """A thread keeps the heartbeat, reconnects, and frees what dead jobs left."""

    def __init__(self, section: LabgridSection, identity: Identity) -> None:
        super().__init__(identity)
        self.section = section
        self._tickets: dict[str, _PlaceTicket] = {}
        self._tickets_lock = threading.Lock()
        self._places: dict[str, Place] = {}
        self._reservations: list[Reservation] = []
        self._closing = threading.Event()
        self._connect()
        try:
            self._do_round()
        except BenchError:
            self._coordinator.close()
            raise
        self._keeper = threading.Thread(target=self._keep, daemon=True)
        self._keeper.start()

    def slots(self) -> list[Slot]:
        """The places with the rack's tags. None is an error: a reservation would wait for ever."""
        section = self.section
        names = sorted(name for name, place in self._places.items() if _has_tags(place, section.tags))
        if not names:
            tags = " ".join(f"{key}={value}" for key, value in section.tags.items())
            raise BenchError(
                f"no place at {section.coordinator} has the tags {tags}; see `labgrid-client -v places`"
            )
        return [
            Slot(
                name, Notes(f"{section.coordinator} {name}", self.identity), section.product, len(names) == 1
            )
            for name in names
        ]

    def ticket(self, slot: Slot) -> Ticket:
        """A reservation for that one place, so that each bench has its own queue."""
        with self._tickets_lock:
            ticket = self._tickets[slot.name] = _PlaceTicket(self._coordinator, slot.name, self)
        return ticket

    def holder(self, slot: Slot) -> str | None:
        """Whoever had acquired the place a moment ago."""
        place = self._places.get(slot.name)
        return place.acquired if place else None

    def waiters(self, slot: Slot) -> list[str]:
        """Whoever has a reservation that this place could meet, people included."""
        place = self._places.get(slot.name)
        return [
            each.owner
            for each in sorted(self._reservations, key=lambda each: (-each.prio, each.created))
            if place
            and each.state.name == "waiting"
            and each.owner != self.identity.name
            and _has_tags(place, each.filters.get("main", {}))
        ]

    def close(self) -> None:
        """Leave nothing at the coordinator. If that is away, the next job to reach it tidies up."""
        self._closing.set()
        self._keeper.join(5)
        coordinator, me = self._coordinator, self.identity.name
        with suppress(BenchError):
            places = [place for place in coordinator.fetch_places() if place.acquired == me]
            free(coordinator, places, [each for each in coordinator.fetch_reservations() if each.owner == me])
        coordinator.close()

    def _connect(self) -> None:
        coordinator = Coordinator(self.section.coordinator, self.identity.name)
        try:
            self._heartbeat = coordinator.reserve(HEARTBEAT_TAGS)
        except BenchError:
            coordinator.close()
            raise
        self._coordinator = coordinator

    def _keep(self) -> None:
        while not self._closing.wait(_ROUND_S):
            with suppress(BenchError):  # the benches' threads meet it too, and report it
                if self._coordinator.is_lost:
                    self._coordinator.close()
                    self._connect()
                elif not self._coordinator.renew(self._heartbeat):
                    self._heartbeat = self._coordinator.reserve(HEARTBEAT_TAGS)
                self._do_round()

    def _do_round(self) -> None:
        coordinator = self._coordinator
        places = coordinator.fetch_places()
        reservations = coordinator.fetch_reservations()
        dead = dead_jobs(places, reservations)
        abandoned = [place for place in places if place.acquired in dead]
        free(coordinator, abandoned, [each for each in reservations if each.owner in dead])
        self._free_own_leftovers(places, reservations)
        self._places = {place.name: place for place in (coordinator.fetch_places() if dead else places)}
        self._reservations = [each for each in reservations if each.owner not in dead]

    def _free_own_leftovers(self, places: list[Place], reservations: list[Reservation]) -> None:
        """What a ticket could not give back, because the network was down just then."""
        me = self.identity.name
        with self._tickets_lock:
            tickets = {name: ticket for name, ticket in self._tickets.items() if not ticket.is_closed}
            stale = [
                each
                for each in reservations
                if each.owner == me
                and (name := each.filters["main"].get("name"))
                and (name not in tickets or tickets[name].token not in (None, each.token))
            ]
            unclaimed = [
                place
                for place in places
                if place.acquired == me and not (place.name in tickets and tickets[place.name].has_asked)
            ]
            free(self._coordinator, unclaimed, stale)


class _PlaceTicket(Ticket):
    """Belongs to one connection: a restarted coordinator has forgotten it."""

    def __init__(self, coordinator: Coordinator, name: str, pool: LabgridPool) -> None:
        self.token: str | None = None
        self.has_asked = self.is_closed = False
        self._coordinator, self._name, self._section = coordinator, name, pool.section
        self._job = pool.identity.name
        self._renewed_s = time.monotonic()
        self._bench: RealBench | None = None

    def claim(self) -> RealBench:
        if self._bench is None:
            self._await_turn()
            self.has_asked = True
            self._coordinator.acquire(self._name)
            self._coordinator.sync()  # an exporter gives a port's address only now
            self._bench = self._resolve()
        elif not self.is_held():
            raise OutOfReachError("its place was taken from this job")
        try:
            self._bench.connect()
        except BenchBusyError:
            raise BenchBusyError("held by another process") from None
        return self._bench

    def is_held(self) -> bool:
        try:
            self._coordinator.sync()
            return bool(self._place().acquired == self._job)
        except BenchError:
            return False

    def close(self) -> None:
        if self._bench:
            self._bench.close()
        with suppress(BenchError):
            # Cancelled first, so that the release hands the place straight to the next in the queue.
            if self.token:
                self._coordinator.cancel(self.token)
            if self.has_asked:
                self._coordinator.release(self._name, self._job)
            if self.token and not self._bench:
                wake_scheduler(self._coordinator)
        self.is_closed = True

    def _place(self) -> Place:
        place = self._coordinator.place(self._name)
        if place is None or not _has_tags(place, self._section.tags):
            raise BenchError("its place has gone, or has lost the rack's tags")
        return place

    def _await_turn(self) -> None:
        coordinator = self._coordinator
        bench_ports(coordinator.resources(self._place()))
        if self.token and time.monotonic() - self._renewed_s > _RENEW_S:
            self._renewed_s = time.monotonic()
            self.token = self.token if coordinator.renew(self.token) else None
        if self.token is None:
            self.token = coordinator.reserve(self._section.tags | {"name": self._name})
            coordinator.sync()
        place = self._place()
        if place.acquired:
            raise BenchBusyError(f"held by {describe(place.acquired)}")
        if place.reservation != self.token:
            raise BenchBusyError("reserved for someone else")

    def _resolve(self) -> RealBench:
        ports = bench_ports(self._coordinator.resources(self._place()))
        bench = RealBench(entry_url(ports[EMULATOR]), name=self._name)
        bench.console_port = entry_url(ports[CONSOLE]) if CONSOLE in ports else None
        host, user = self._job.split("/")
        # With these, a flash command can be `labgrid-client`, acting as this job on this place.
        bench.commands.environment |= {
            "LG_COORDINATOR": self._section.coordinator,
            "LG_PLACE": self._name,
            "LG_HOSTNAME": host,
            "LG_USERNAME": user,
        }
        return bench


def _has_tags(place: Place, tags: dict[str, str]) -> bool:
    return tags.items() <= {*place.tags.items(), ("name", place.name)}
