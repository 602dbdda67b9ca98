"""The real firmware on virtual hardware, in lock-step with a simulated product."""

from chargerhil.bench.virtual.forecast import Forecast, Observer
from chargerhil.bench.virtual.hardware import VirtualHardware
from chargerhil.bench.virtual.played import make_virtual_model
from chargerhil.bench.virtual.product import VirtualProduct
from chargerhil_device.emulator import Emulator
from chargerhil_device.engine import Engine
from chargerhil_device.model.signals import DONE, NOT_FORCED_V, ON_VIN

_MOST_FRAMES = 10_000
_VOLTS_PER_SLICE = 0.02


class VirtualBoard:
    """Time passes only in `advance`. It is also the host's transport to the firmware."""

    def __init__(self, hardware: VirtualHardware, product_load_a: float = 0, may_jump: bool = True) -> None:
        self.hardware = hardware
        self.emulator = Emulator(hardware.board.to_wire(), hardware)
        self.emulator.make_model = make_virtual_model
        self.tick_ns = self.emulator.tick_ms * 1_000_000
        self.product: VirtualProduct | None = None
        self.observer: Observer | None = None
        self.is_bat_tracked = False  # whether a check needs BAT's value between its edges
        self._steady_a = product_load_a  # of a product that has no firmware here
        self._may_jump = may_jump
        self._forecast: Forecast | None = None
        self._engine: Engine | None = None
        self._target_tick = self._epoch_ns = 0
        self._waited_s = self._draw_a = self._owed_amp_ticks = self._volts_per_ns = 0.0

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
            self._forecast = self._adopt(engine)
        if until_tick <= engine.tick:
            return
        if self._target_tick <= engine.tick:
            self._plan(engine, self._forecast, until_tick)
        self._target_tick = min(self._target_tick, until_tick)
        if self.product is None or self._run_product(engine, self.product):
            self._step(engine, self._target_tick)

    def _adopt(self, engine: Engine) -> Forecast:
        """A run has begun. The model is told the product's draw, since no shunt resolves its microamps."""
        self._engine, self._target_tick, self._epoch_ns = engine, 0, self.hardware.now_ns
        engine.stages.measures_load = False
        self._draw_a = engine.charger.product_a = self._steady_a
        self._owed_amp_ticks = 0.0
        if self._may_jump:
            self._measure_at_once(engine)
        if self.product:
            self.product.follow_supply()
        return Forecast(engine.charger, not self.is_bat_tracked)

    def _measure_at_once(self, engine: Engine) -> None:
        """A scan of the ADCs takes several steps, and would show BAT as it was that many jumps ago."""
        stages, hardware, write_bat = engine.stages, self.hardware, engine.stages.set_bat

        def set_bat(vbat_v: float, tick: int) -> None:
            write_bat(vbat_v, tick)
            stages.measured_vbat_v = hardware.measure("bat")
            stages.pull_until_tick = 0  # no capacitor here needs the sink's help

        hardware.is_scanned = False
        stages.set_bat = set_bat  # type: ignore[method-assign]
        stages.measured_vbat_v = hardware.measure("bat")
        engine.keep_only([chore for chore in stages.chores if chore != stages.check_dac])

    def _product_tick(self) -> int:
        return -(-self.product.now_ns // self.tick_ns) if self.product else 0

    def _plan(self, engine: Engine, forecast: Forecast, until_tick: int) -> None:
        ticks, self._volts_per_ns = 1, 0.0
        if self._may_jump and engine.tick > 0:
            forecast.observer = self.observer
            ticks = forecast.quiet_ticks(min(engine.idle_ticks(), until_tick - engine.tick))
            if ticks > 1 and forecast.is_on_straight_line and engine.charger.row.force_vbat_v <= NOT_FORCED_V:
                self._volts_per_ns = engine.charger.capacitor_step_v / self.tick_ns
        self._target_tick = engine.tick + ticks

    def _run_product(self, engine: Engine, product: VirtualProduct) -> bool:
        """Up to the target, which its pins may bring forward. False if it has news for the host first."""
        while True:
            if product.draw_a != self._draw_a:
                self._take_draw(engine, product)
            if product.pins_changed:
                self._target_tick = min(self._target_tick, max(self._product_tick(), engine.tick + 1))
            if product.events:
                return False
            until_ns = self._target_tick * self.tick_ns
            if product.now_ns >= until_ns:
                return True
            is_sliding = self._volts_per_ns and not product.pins_changed
            product.run(self._slide_bat(engine, product, until_ns) if is_sliding else until_ns)

    def _take_draw(self, engine: Engine, product: VirtualProduct) -> None:
        """The model learns of it at the next tick. What flows until then is owed to the cell."""
        late_ticks = max(self._product_tick(), engine.tick + 1) - product.now_ns / self.tick_ns
        self._owed_amp_ticks += (product.draw_a - self._draw_a) * late_ticks
        self._draw_a, product.pins_changed = product.draw_a, True

    def _slide_bat(self, engine: Engine, product: VirtualProduct, until_ns: int) -> int:
        """Within a jump along a capacitor's line, show the product each piece. Gives that piece's end."""
        until_ns = min(until_ns, product.now_ns + int(_VOLTS_PER_SLICE / abs(self._volts_per_ns)) + 1)
        middle_ns = (product.now_ns + until_ns) / 2 - engine.tick * self.tick_ns
        self.hardware.bat_slide_v = middle_ns * self._volts_per_ns
        if engine.charger.state == DONE:  # BAT stays near the float voltage
            return until_ns
        product.follow_supply()
        return product.now_ns if product.pins_changed or product.events else until_ns

    def _step(self, engine: Engine, tick: int) -> None:
        product, hardware, model = self.product, self.hardware, engine.charger
        hardware.bat_slide_v = 0.0
        try:
            if product and product.pins_changed:
                self._jump(engine, tick - 1)
                product.latch_pins()
                if not (model.battery or model.status & ON_VIN):
                    model.amp_ticks -= self._owed_amp_ticks
                model.product_a, self._owed_amp_ticks = self._draw_a, 0.0
            self._jump(engine, tick)
        except Exception as error:
            self.emulator.fail(error)
        hardware.product_a = 0.0 if model.status & ON_VIN or model.vbat_v <= 0 else model.product_a
        if product:
            product.follow_supply()

    def _jump(self, engine: Engine, tick: int) -> None:
        self.hardware.now_ns = self._epoch_ns + tick * self.tick_ns
        if tick > engine.tick + 1:
            engine.jump(tick - engine.tick)
        elif tick > engine.tick:
            engine.step(1)
