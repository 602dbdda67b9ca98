"""The slower analog channels and the guards on them. Each method is a chore: one slice of a tick."""

from micropython import const

from chargerhil_device.fault import Fault

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from chargerhil_device.hardware.adc import Input
    from chargerhil_device.hardware.parts import Parts
    from chargerhil_device.model.choose import Model

_BIG_STEP_V = const(0.03)
_INRUSH_STEP_V = const(1.0)
_PULL_DOWN_A = const(0.1)
_PULL_DOWN_TICKS = const(5)
_BIG_STEP_A = const(0.005)
_SMALL_STEP_TICKS = const(25)
_READBACK_TOLERANCE_V = const(0.25)
_READBACK_MISSES = const(3)
_VBUS_ON_V = const(2.5)
_VBUS_V = const(5.0)
_LOAD_JUMP_A = const(0.02)
_OVER_VOLTAGE = const(0x600)  # in the status word
_CHARGER_TOLERANCE = const(1.05)
_SLEEP_MOST_A = const(0.15)  # the fine shunt's ADC saturates just above
_DAC_CHECK_TICKS = const(25)
_HEAT_CHECK_TICKS = const(7)


class Stages:
    """Holds what each channel should show, and moves the parts toward it."""

    def __init__(self, parts: "Parts", charger: "Model", run: "dict[str, Any]") -> None:
        self._charger = charger
        self._limits = parts.limits
        self._tick_s: float = parts.bench["tick_ms"] / 1000
        self._load_floor_a: float = run["load_floor_a"]
        # A load too small for the shunt is taken on the product file's word.
        self._unmeasurable_load_a: float = (
            run["product_load_a"] if run["product_load_a"] < self._load_floor_a else 0.0
        )
        dacs, readings = parts.dacs, parts.readings
        self.bat, self._sink = dacs.get("bat"), dacs.get("sink")
        self._temp, self._prog, self._vin = dacs.get("temp"), dacs.get("prog"), dacs.get("vin")
        self._vbus = parts.outputs.get("vin")
        self.vbus_on_v = max(self._vin.floor, 0.1) if self._vin else _VBUS_ON_V
        self.vbus_is_on = False
        self._vbus_is_past_limit = self._vin is None and self._limits["vin_v"] < _VBUS_V
        self._pull_down_a = min(_PULL_DOWN_A, self._limits["sink_current_a"])
        self._pull_ticks = 0 if parts.bench.get("loop_ohm") else _PULL_DOWN_TICKS  # a carrier's BAT can sink
        self.vtemp_v = self.vprog_v = self.measured_vbat_v = self._sink_w = 0.0
        self._bat_moved_tick = self._sink_moved_tick = self._heat_tick = self.pull_until_tick = 0
        self._misses = self._inrush_until_tick = self._dac_checked_tick = self._next_dac = 0
        self._dacs = list(dacs.values())
        self._load_jumped = self._sink_checked = False
        self.measures_load = True
        self.reads_temp = bool(run["product_drives_temp"])
        self._has_fine_shunt = self._awaits_fine = "sleep" in readings
        self._load_moved_tick = 0
        self._is_lone = is_lone = bool(run.get("cell_only"))
        on_current = self._on_cell_current if is_lone else self._on_current
        handlers = {
            "current": on_current,
            "sleep": self._on_sleep,
            "bat": self._on_bat,
            "temp": self._on_temp,
        }
        for name, handler in handlers.items():
            if name in readings and (name != "temp" or self.reads_temp):
                readings[name].on_reading = handler
        if self.reads_temp:
            self._temp = None
        if is_lone:  # the product's own chip has PROG, and BAT itself takes the charge
            self._prog = self._sink = None
        present = (
            (self._vin, self.set_vin),
            (self._prog, self.set_prog),
            (self._temp, self.set_temp),
            (self._sink, self.check_heat),
            (self._sink, self.set_sink),
            (is_lone, self.check_cell),
            (dacs, self.check_dac),
            ("tripped" in parts.inputs, parts.check_ceiling),
        )
        self.chores = [chore for part, chore in present if part]

    def set_bat(self, vbat_v: float, tick: int) -> None:
        """Write BAT. The source cannot pull down, so the sink helps on a falling edge."""
        bat = self.bat
        if bat is not None:
            step_v = vbat_v - bat.value
            if step_v >= _BIG_STEP_V:
                self._bat_moved_tick = tick
                if step_v > _INRUSH_STEP_V:  # the sink waits while the product's capacitors fill
                    self._inrush_until_tick = self.pull_until_tick = tick + 1
            elif step_v <= -_BIG_STEP_V:
                self._bat_moved_tick = tick
                self.pull_until_tick = tick + self._pull_ticks
            bat.write(vbat_v)

    def switch_vbus(self, is_on: bool) -> None:
        """The product's VBUS switch. It is only a pin, so it follows at every tick."""
        self.vbus_is_on = is_on
        pin = self._vbus
        if pin is not None:
            if is_on and self._vbus_is_past_limit:
                raise Fault("the VIN switch gives 5 V, past the bench's limit; fit the VIN DAC")
            pin.value = is_on

    def set_vin(self, tick: int) -> bool:
        """The level of the product's VBUS."""
        dac, vin_v = self._vin, self._charger.vin_pin_v
        if dac is None or dac.low <= vin_v <= dac.high:
            return False
        dac.write(vin_v)
        return True

    def set_prog(self, tick: int) -> bool:
        """PROG or ISET."""
        dac = self._prog
        if dac is None or dac.low <= self.vprog_v <= dac.high:
            return False
        dac.write(self.vprog_v)
        return True

    def set_temp(self, tick: int) -> bool:
        """TEMP."""
        dac = self._temp
        if dac is None or dac.low <= self.vtemp_v <= dac.high:
            return False
        dac.write(self.vtemp_v)
        return True

    def check_heat(self, tick: int) -> bool:
        """Average the sink's power over a second."""
        ticks = tick - self._heat_tick
        if ticks < _HEAT_CHECK_TICKS or self.bat is None:
            return False
        amps = self._charger.ichg_a if self._sink is None else self._sink.value
        share = ticks * self._tick_s
        self._heat_tick = tick
        self._sink_w += ((amps * self.bat.value if amps > 0 else 0.0) - self._sink_w) * share / (1 + share)
        if self._sink_w > self._limits["sink_power_w"]:
            raise Fault("too much heat in the sink (%.1f W); lower the charge current" % self._sink_w)
        return True

    def check_cell(self, tick: int) -> bool:
        """In cell-only mode, the bench cannot refuse a charger's current as a protector would."""
        if self._charger.status & _OVER_VOLTAGE == _OVER_VOLTAGE:
            raise Fault("the charger drove the cell past its protector's limit; check its float voltage")
        return self.check_heat(tick)

    def set_sink(self, tick: int) -> bool:
        """Draw the current that the cell would take."""
        dac = self._sink
        if dac is None or self.bat is None:
            return False
        amps = self._charger.cell_a
        if tick < self._inrush_until_tick:
            amps = 0.0
        elif tick < self.pull_until_tick and amps < _PULL_DOWN_A:
            amps = self._pull_down_a
        elif amps < 0:
            amps = 0.0
        if dac.low <= amps <= dac.high:
            return False
        # Small steps wait, so that the current ADC sees a still sink between them.
        if tick - self._sink_moved_tick < _SMALL_STEP_TICKS and -_BIG_STEP_A < amps - dac.value < _BIG_STEP_A:
            return False
        # A sink that has reset looks like a jump in the product's load, and a write would hide it.
        if self._load_jumped and not self._sink_checked:
            self._sink_checked = True
            dac.verify()
            return True
        dac.write(amps)
        self._sink_moved_tick = tick
        self._load_jumped = self._sink_checked = False
        return True

    def check_dac(self, tick: int) -> bool:
        """Read the DACs back in turn."""
        if tick - self._dac_checked_tick < _DAC_CHECK_TICKS:
            return False
        self._dac_checked_tick = tick
        self._next_dac = (self._next_dac + 1) % len(self._dacs)
        self._dacs[self._next_dac].verify()
        return True

    def _on_current(self, reading: "Input", tick: int) -> None:
        amps = reading.value
        if amps > self._limits["current_a"]:
            raise Fault("over-current: BAT supplied %.2f A; look for a short in the product" % amps)
        if reading.since_tick < self._sink_moved_tick or reading.since_tick < self._bat_moved_tick:
            return
        if not self.measures_load:
            return
        sink, charger = self._sink, self._charger
        if sink is not None and sink.value > 0:
            amps -= sink.value
        step_a = amps - charger.product_a
        if step_a < 0:
            step_a = -step_a
        if step_a >= _LOAD_JUMP_A:
            self._load_jumped = True
        # Noise would otherwise swamp the microamps that drain a bare capacitor.
        if amps < self._load_floor_a and not (
            self._has_fine_shunt and self._is_sink_off() and not charger.battery
        ):
            charger.product_a = self._unmeasurable_load_a
        elif self._has_moved(step_a, tick):
            charger.product_a = amps if amps > 0 else 0.0

    def _has_moved(self, step_a: float, tick: int) -> bool:
        """Whether to take a quick reading. Until the fine shunt has spoken, it is the best that there is."""
        if step_a >= self._load_floor_a:
            self._load_moved_tick, self._awaits_fine = tick, self._has_fine_shunt
            return True
        return self._awaits_fine

    def _is_sink_off(self) -> bool:
        return self._sink is None or self._sink.value == 0

    def _on_sleep(self, reading: "Input", tick: int) -> None:
        """The fine shunt's long average counts if nothing moved while it was taken."""
        amps, charger = reading.value, self._charger
        since_tick = reading.since_tick
        if since_tick <= self._load_moved_tick or since_tick <= self._sink_moved_tick:
            return
        is_still = since_tick > self._bat_moved_tick and self._is_sink_off() and not charger.battery
        if is_still and self.measures_load and -self._load_floor_a < amps < _SLEEP_MOST_A:
            self._awaits_fine = False
            self._take_draw(amps if amps > 0 else 0.0)

    def _take_draw(self, amps: float) -> None:
        if self._is_lone:
            self._charger.sense_current(-amps)  # type: ignore[union-attr]
        else:
            self._charger.product_a = amps

    def _on_cell_current(self, reading: "Input", tick: int) -> None:
        amps, limits = reading.value, self._limits
        if amps > limits["current_a"]:
            raise Fault("over-current: BAT supplied %.2f A; look for a short in the product" % amps)
        if -amps > limits["sink_current_a"] * _CHARGER_TOLERANCE:
            raise Fault("over-current: the charger gave %.2f A; lower its set current" % -amps)
        if self.measures_load:
            held_a = -self._charger.ichg_a
            has_moved = self._has_moved(amps - held_a if amps > held_a else held_a - amps, tick)
            self._take_draw(amps if has_moved else held_a)  # each reading steps the cell's filter

    def _on_bat(self, reading: "Input", tick: int) -> None:
        self.measured_vbat_v = reading.value
        if self.bat is None or reading.since_tick < self._bat_moved_tick:
            return
        wrong = abs(reading.value - self.bat.value) > _READBACK_TOLERANCE_V
        self._misses = self._misses + 1 if wrong else 0
        if self._misses >= _READBACK_MISSES:
            seen = (reading.value, self.bat.value)
            raise Fault(
                "BAT reads back %.2f V, not %.2f V; is a real cell or charger still connected?" % seen
            )

    def _on_temp(self, reading: "Input", tick: int) -> None:
        vin_v = self._charger.vin_pin_v
        self._charger.sense_temp(reading.value / vin_v if vin_v > 1 else 0.0)
