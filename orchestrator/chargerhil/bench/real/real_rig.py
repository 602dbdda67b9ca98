"""One run on a board in real time."""

import threading
from collections.abc import Callable, Iterator

from chargerhil.bench.interface import Event, Health, Rig
from chargerhil.errors import ChargerHilError
from chargerhil.firmware.serial import SerialProduct
from chargerhil.link.description import Description
from chargerhil.link.frames import Sample
from chargerhil.link.session import WAIT_SLICE_S, Row, Session
from chargerhil.link.settings import RunSettings

_KEEP_ALIVE_S = 0.05
_READBACK_TOLERANCE_V, _READBACK_TICKS = 0.25, 300  # the board's own guard trips within these
_POWERED_V = 1.0  # below this on BAT and VIN, a console that has gone is no fault


def _reads_back_wrong(sample: Sample) -> bool:
    return abs(sample.measured_vbat_v - max(sample.vbat_v, 0)) > _READBACK_TOLERANCE_V


class RealRig(Rig):
    """Judges trail the board, which does not wait. A thread keeps the link alive while the host is busy."""

    def __init__(
        self, session: Session, description: Description, product: SerialProduct | None = None
    ) -> None:
        self.board = description.board
        self.product = product
        self.warnings: list[str] = []
        self._session, self._description = session, description
        self._tick_ns = self.board.tick_ms * 1_000_000
        self._lock = threading.RLock()
        self._closing = threading.Event()
        self._error: ChargerHilError | None = None
        self._pumps = 0
        self._vin_v = 0.0
        self._latest: Sample | None = None
        self._is_powered = self._was_powered = False

    def arm(self, settings: RunSettings) -> None:
        """Configure the board. Its outputs stay off until the first stimuli come."""
        self._session.configure(settings)
        threading.Thread(target=self._keep_alive, daemon=True).start()

    def schedule(self, rows: Iterator[Row]) -> None:
        """Upload stimuli."""
        with self._lock:
            self._session.schedule(rows)
            self._pump(0)

    def now_s(self) -> float:
        """The link's clock."""
        return self._session.now_s()

    def wait(self, most_s: float, is_over: Callable[[], bool] = lambda: False) -> None:
        """Let time pass, with nothing judged."""
        until_s = self.now_s() + most_s
        while self.now_s() < until_s and not is_over():
            with self._lock:
                self._pump(WAIT_SLICE_S)
                self._session.samples.clear()

    def next_event(self, until_tick: int) -> Event | None:
        """Wait for the board's stamps to show what came next."""
        samples, product = self._session.samples, self.product
        with self._lock:
            self._session.wait_for_sample(self._pump)
            if product and product.flood:
                raise product.flood
            tick = samples[0][0].tick
            if (
                product
                and product.events
                and product.events[0].time_ns <= min(tick, until_tick) * self._tick_ns
            ):
                return product.events.popleft()
            if tick > until_tick:
                return None
            self._follow_supply(*samples[0])
            return samples.popleft()

    def send(self, data: bytes) -> None:
        """Write to the product's console."""
        if self.product:
            self.product.send(data)

    def reset_product(self) -> None:
        """Run the product's reset command."""
        if self.product:
            self.product.reset()

    def confirm(self) -> None:
        """A product can react to a wrong BAT sooner than the board's guard does, so give it time."""
        board = self.board
        if not (board.real and self._latest and "bat" in board.dacs and "bat" in board.adcs):
            return
        with self._lock:
            until_tick = self._latest.tick + _READBACK_TICKS
            while self._latest.tick < until_tick and _reads_back_wrong(self._latest):
                self._session.samples.clear()
                self._session.wait_for_sample(self._pump)

    def close(self) -> Health:
        """Switch off."""
        self._closing.set()
        # Asked first, since switching off takes a USB console away.
        lost = self.product and self.product.lost_console(self._is_powered, self._was_powered)
        with self._lock:
            try:
                self._session.stop()
            finally:
                if self.product:
                    self.product.close()
        if lost:
            raise lost
        return self.health()

    def health(self) -> Health:
        """What the board said as it stopped."""
        return Health(*self._session.timing(), self._description, self.warnings)

    def _pump(self, timeout_s: float) -> None:
        if self._error:
            raise self._error
        self._pumps += 1
        samples, known = self._session.samples, len(self._session.samples)
        self._session.pump(timeout_s)
        if len(samples) == known:
            return
        self._latest = samples[-1][0]
        if self.product:
            board_ns = self._latest.tick * self._tick_ns
            # A served board falls behind when its PC stalls, so its stamps bound its clock.
            latest_ns = board_ns + self.board.pace.sample_ticks * self._tick_ns
            self.product.follow_clock(board_ns, None if self.board.real else latest_ns)

    def _follow_supply(self, sample: Sample, row: Row | None) -> None:
        self._vin_v = float(row.inputs["vin"]) if row else self._vin_v
        self._is_powered = max(sample.vbat_v, self._vin_v) > _POWERED_V
        self._was_powered |= self._is_powered
        if self.product and self.product.console:
            self.product.console.hold_low(not self._is_powered)

    def _keep_alive(self) -> None:
        pumps = -1
        while not self._closing.wait(_KEEP_ALIVE_S):
            with self._lock:
                if self._closing.is_set() or self._error:
                    return
                try:
                    if pumps == self._pumps:
                        self._pump(0)
                except ChargerHilError as error:
                    self._error = error
                pumps = self._pumps
