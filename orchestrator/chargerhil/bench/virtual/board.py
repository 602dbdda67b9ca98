"""The real firmware on virtual hardware, in lock-step with a simulated product."""

from chargerhil.bench.virtual.forecast import Forecast, Observer
from chargerhil.bench.virtual.hardware import VirtualHardware
from chargerhil.bench.virtual.product import VirtualProduct
from chargerhil_device.emulator import Emulator
from chargerhil_device.engine import Engine

_MOST_FRAMES = 10_000
_MEASURING_TICKS = 20  # long enough for the current ADC to see a new load


class VirtualBoard:
    """Time passes only in `advance`. It is also the host's transport to the firmware."""

    def __init__(self, hardware: VirtualHardware, product_load_a: float = 0, may_jump: bool = True) -> None:
        self.hardware = hardware
        self.emulator = Emulator(hardware.board.to_wire(), hardware)
        self.tick_ns = self.emulator.tick_ms * 1_000_000
        self.product: VirtualProduct | None = None
        self.observer: Observer | None = None
        self._load_a = product_load_a
        self._may_jump = may_jump
        self._forecast: Forecast | None = None
        self._engine: Engine | None = None
        self._target_tick = self._measuring_until_tick = self._epoch_ns = 0
        self._waited_s = 0.0

    def write(self, data: bytes) -> None:
        """Bytes from the host."""
        self.hardware.stream.from_host += data
        self._target_tick = min(self._target_tick, self._product_tick())  # a new row may come sooner

    def read(self, timeout_s: float) -> bytes:
        """Let the firmware serve its link, and give what it wrote."""
        emulator, stream = self.emulator, self.hardware.stream
        if stream.from_host or not stream.to_host:
            try:
                emulator.exchange(_MOST_FRAMES)
            except Exception as error:
                emulator.fail(error)
        if not stream.to_host:
            self._waited_s += timeout_s
        return stream.take_output()

    def now_s(self) -> float:
        """Counts only the host's waiting, since the board can never miss it."""
        return self._waited_s

    def advance(self, until_tick: int) -> None:
        """Move toward `until_tick`, stopping after one step of the engine or one event of the product."""
        engine = self.emulator.engine
        if engine is None:
            return
        if self._forecast is None or engine is not self._engine:
            self._engine, self._forecast = engine, Forecast(engine.charger)
            self._target_tick, self._epoch_ns = 0, self.hardware.now_ns
            self.follow_nets(engine.tick)
        if until_tick <= engine.tick:
            return
        if self._target_tick <= engine.tick:
            self._target_tick = engine.tick + self._quiet_ticks(engine, self._forecast, until_tick)
        self._target_tick = min(self._target_tick, until_tick)
        product = self.product
        while product:
            if product.pins_changed:
                self._target_tick = min(self._target_tick, max(self._product_tick(), engine.tick + 1))
            if product.events:
                return
            if product.now_ns >= self._target_tick * self.tick_ns:
                break
            product.run(self._target_tick * self.tick_ns)
        self._step(engine, self._forecast, self._target_tick)

    def _product_tick(self) -> int:
        return -(-self.product.now_ns // self.tick_ns) if self.product else 0

    def _quiet_ticks(self, engine: Engine, forecast: Forecast, until_tick: int) -> int:
        if not self._may_jump or engine.tick < self._measuring_until_tick:
            return 1
        forecast.observer = self.observer
        return forecast.quiet_ticks(min(engine.idle_ticks(), until_tick - engine.tick))

    def _step(self, engine: Engine, forecast: Forecast, tick: int) -> None:
        product, charger = self.product, engine.charger
        before = (engine.edge_tick, charger.product_a, charger.prog_connected)
        try:
            if product and product.pins_changed:
                self._jump(engine, tick - 1)
                product.latch_pins()
            self._jump(engine, tick)
        except Exception as error:
            self.emulator.fail(error)
        if before != (engine.edge_tick, charger.product_a, charger.prog_connected):
            forecast.disturb()
        self.follow_nets(tick)

    def _jump(self, engine: Engine, tick: int) -> None:
        self.hardware.now_ns = self._epoch_ns + tick * self.tick_ns
        if tick > engine.tick + 1:
            engine.jump(tick - engine.tick)
        elif tick > engine.tick:
            engine.step(1)

    def follow_nets(self, tick: int) -> None:
        """Start or stop the product as its supply says, and draw its current from BAT."""
        hardware, product = self.hardware, self.product
        if product:
            product.follow_supply()
        is_drawing = self._load_a and (product is None or product.is_powered) and hardware.net("bat") > 0
        load_a = self._load_a if is_drawing else 0.0
        if load_a != hardware.product_a or (tick == 0 and self._load_a):
            hardware.hold_conversions()
            hardware.product_a = load_a
            self._measuring_until_tick = tick + _MEASURING_TICKS
