"""One run: stimuli in, the model stepped, pins driven, every edge stamped."""

from struct import pack_into

from micropython import const

from chargerhil_device.binding import bind_methods
from chargerhil_device.fault import Fault
from chargerhil_device.hardware.stages import Stages
from chargerhil_device.model.signals import CHRG_HIGH, CHRG_LOW, DONE, DONE_LOW, NOT_FORCED_V
from chargerhil_device.wire.frames import REPORT_HEADER, REPORT_SLOTS, SAMPLE_FORMAT, SEQUENCE_SPAN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from chargerhil_device.hardware.parts import Parts
    from chargerhil_device.model.choose import Model
    from chargerhil_device.wire.link import Sender
    from chargerhil_device.wire.timeline import Timeline

# What each piece of a tick costs at most on an RP2040, in microseconds. The board has no clock fine enough
# to ask without allocating, and fixed costs make a run repeatable. docs/timing.md says how they are used.
_BASE_US = const(250)
_ROW_US = const(140)
_PLACE_US = const(90)
_CELL_US = const(190)
_MODEL_US = const(260)
_PROTECTOR_US = const(110)
_POWER_PATH_US = const(40)
_CHARGING_US = const(190)
_NO_CELL_US = const(190)
_BAT_US = const(280)
_SAMPLE_US = const(140)
_SEND_US = const(300)
# A chore, when it finds work and when it finds none.
_ADC_COST = (370, 70)
_STAGE_COST = (340, 45)
_RECEIVE_COST = (360, 100)  # with the USB interrupts that a read sets off
_DECODE_COST = (340, 30)
_CELL_COST = (230, 30)
_SEND_COST = (_SEND_US, 60)
_LONGEST_STARVATION_TICKS = const(2)
_PIN_BITS = const(0x1C0)  # CHRG low, DONE low and CHRG high, in the status word
_AMPLE_US = const(2500)  # room for everything in one tick
_SAMPLE_FORMAT = "<6sH" + SAMPLE_FORMAT[len(REPORT_HEADER) :]  # with the header's constant part ready made


class _NoPin:
    value = False


def _bit_of(wire: str, run: "dict[str, Any]") -> int:
    bit: int = 1 << run["watch"].index(wire) if wire in run["watch"] else 0
    return bit


class Engine:
    """Runs from tick 0 until it is dropped. The steady tick allocates nothing."""

    def __init__(
        self,
        run: "dict[str, Any]",
        charger: "Model",
        parts: "Parts",
        timeline: "Timeline",
        sender: "Sender",
        receive: "Callable[[int], bool]",
        decode_row: "Callable[[int], bool]",
    ) -> None:
        pace = parts.bench["pace"]
        self.charger = charger
        self.charger.product_a = run["product_load_a"]
        self.stages = Stages(parts, self.charger, run)
        self.tick = -1
        self.edge_tick = self.watched_tick = 0
        self.is_late = False
        self._parts, self._timeline, self._sender = parts, timeline, sender
        outputs, no_pin = parts.outputs if charger.drives_pins else {}, _NoPin()
        self._chrg, self._done = outputs.get("chrg", no_pin), outputs.get("done", no_pin)
        self._chrg_high = outputs.get("chrg_high") if charger.chip.done_pin & CHRG_HIGH else None
        self._driven_pins = [parts.outputs[name] for name in run.get("drive", ())]
        self._watched_pins = [parts.inputs[name] for name in reversed(run["watch"])]
        self._enable_bit = _bit_of("charge_enable", run)
        self._enable_level = self._enable_bit if run["enable_active_high"] else 0
        self._select_bit = _bit_of("charge_select", run)
        self._select_level = self._select_bit if run.get("select_active_high", True) else 0
        self._chrg_bit, self._done_bit = _bit_of("chrg", run), _bit_of("done", run)
        self._chip_bits = self._enable_bit | self._select_bit | self._chrg_bit | self._done_bit
        self._model_us = _MODEL_US + _PROTECTOR_US * ("protection" in run["cell"])
        self._model_us += _POWER_PATH_US * charger.chip.has_power_path
        self._budget_us: int = pace["budget_us"]
        self._sample_ticks: int = pace["sample_ticks"]
        self._cell_ticks: int = run["cell_ticks"]
        self._is_ample = self._budget_us >= _AMPLE_US
        link = [(receive, _RECEIVE_COST), (decode_row, _DECODE_COST), (sender.send, _SEND_COST)]
        adcs = [(adc.work, _ADC_COST) for adc in parts.adcs]
        lap = adcs[:1] + link + [(chore, _STAGE_COST) for chore in self.stages.chores] + adcs[1:] + link
        lap.append((self._count_overdue_charge, _CELL_COST))
        self._chores = [(chore, cost[0], cost[1]) for chore, cost in lap]
        self._last_chore = len(self._chores) - 1
        self._send = sender.send
        self._may_settle = self._cell_ticks > 1 and not self.stages.reads_temp
        self._is_settled = False
        self._vbat_v = self._product_a = 0.0
        self._status = self._watched = self._chip_pins = -1
        self._driven = 0
        self._is_lone = bool(run.get("cell_only"))
        self._rows_applied = self._sample_due_tick = self._next_chore = self._starved_ticks = 0
        self.charger.senses_temp = self.stages.reads_temp
        bind_methods(self, "step", "_set_pins", "_report", "_do_chores", "_follow_pins", "_drive")
        bind_methods(self.charger, "tick", "take_inputs", "connect_prog", "count_charge")
        bind_methods(self.charger, "is_timing", "repeat_tick")
        if charger.drives_pins:
            bind_methods(self.charger, "_charge", "_stays_finished", "_without_cell", "_settle_without_cell")
        bind_methods(self.charger.cell, "place", "advance", "chill")
        bind_methods(self.stages, "set_bat", "switch_vbus")

    def start(self) -> None:
        """Run tick 0, and only when every DAC holds its first value, connect the outputs."""
        self.step(1)
        if self._chores:  # or a STOP came within that tick
            for chore in self.stages.chores:
                chore(0)
            self._parts.outputs["enable"].value = True

    def halt(self) -> None:
        """A STOP is taken in the middle of a tick, whose other chores must not switch anything back on."""
        self._chores.clear()

    def keep_only(self, chores: "list[Callable[[int], bool]]") -> None:
        """For a clock that jumps, whose owner serves the link and does the measuring."""
        self._chores = [(chore, 0, 0) for chore in chores] or [(self._count_overdue_charge, 0, 0)]
        self._next_chore, self._last_chore = 0, len(self._chores) - 1

    def idle_ticks(self) -> int:
        """How many ticks may pass in one step, as far as the timeline and the stages know."""
        if self.tick < self.stages.pull_until_tick:
            return 1
        return max(self._timeline.due_tick - self.tick - 1, 1)

    def jump(self, ticks: int) -> None:
        """Step over `ticks` in which no input, pin or comparator changes."""
        charger = self.charger
        before_a = charger.cell_a
        charger.coast(ticks - 1)
        self._is_settled = False
        self.step(ticks)
        charger.amp_ticks += (charger.cell_a - before_a) * (ticks - 1) / 2  # the trapezoid's corner

    # Flat, because a call costs as much as five statements on the board.
    def step(self, elapsed_ticks: int) -> None:
        """Run the tick that comes `elapsed_ticks` after the last."""
        self.tick = tick = self.tick + elapsed_ticks
        charger = self.charger
        is_starved = self._starved_ticks >= _LONGEST_STARVATION_TICKS
        spent_us = _BASE_US
        report = tick >= self._timeline.due_tick
        if report:
            row = self._timeline.pop()
            is_placed = charger.take_inputs(row)
            if row.driven != self._driven:
                self._drive(row.driven)
            spent_us = _BASE_US + _ROW_US + _PLACE_US if is_placed else _BASE_US + _ROW_US
            self._rows_applied = (self._rows_applied + 1) & 0xFFFF
            self.edge_tick = tick
            # These rows leave no room for a chore. They cannot last, since it takes a chore to bring more.
            is_starved = is_starved and not (is_placed or charger.battery)
        if (
            self._is_ample or not (report or is_starved or charger.battery)
        ) and charger.uncounted_ticks >= self._cell_ticks:
            charger.count_charge()
            spent_us += _CELL_US

        watched = 0
        for pin in self._watched_pins:
            watched += watched + 1 if pin.value else watched
        if watched != self._watched:
            self._watched, self.watched_tick = watched, tick
            report = True
            if watched & self._chip_bits != self._chip_pins:
                self._follow_pins(watched)

        if spent_us == _BASE_US and self._is_settled and charger.product_a == self._product_a:
            self._is_settled = charger.repeat_tick()
        else:
            charger.tick()
            status, stages = charger.status, self.stages
            vbat_v, vin_v = charger.vbat_v, charger.vin_pin_v
            spent_us += self._model_us + _NO_CELL_US if charger.battery else self._model_us
            stages.vprog_v = charger.vprog_v
            stages.vtemp_v = charger.temp_ratio * vin_v
            row = charger.row
            if row.forcing:
                status = status & row.force_keep | row.force_pins
                not_forced_v = NOT_FORCED_V
                if row.force_vbat_v > not_forced_v:
                    vbat_v = row.force_vbat_v
                if row.force_vtemp_v > not_forced_v:
                    stages.vtemp_v = row.force_vtemp_v
                if row.force_vprog_v > not_forced_v:
                    stages.vprog_v = row.force_vprog_v
            self._vbat_v = vbat_v
            if self._is_lone:
                vbat_v -= charger.loop_v  # type: ignore[union-attr]
            vbus_is_on = vin_v > stages.vbus_on_v
            if vbus_is_on is not stages.vbus_is_on:
                stages.switch_vbus(vbus_is_on)
            if status != self._status:
                if (status ^ self._status) & _PIN_BITS:
                    self._set_pins(status)
                self._status = status
                self.edge_tick = tick
                self._is_settled, report = False, True
                spent_us += _CHARGING_US
            else:
                self._product_a = charger.product_a
                self._is_settled = self._may_settle and not charger.is_timing()
                if charger.state > DONE:
                    spent_us += _CHARGING_US
            bat = stages.bat
            if bat is not None and not bat.low <= vbat_v <= bat.high:
                if is_starved and spent_us + _BAT_US + _ADC_COST[0] > self._budget_us:
                    self._is_settled = False  # a chore takes the turn, and BAT has the next
                else:
                    stages.set_bat(vbat_v, tick)
                    spent_us += _BAT_US

        left_us = self._budget_us - spent_us
        if report or tick >= self._sample_due_tick:
            self._report(tick)
            left_us -= _SAMPLE_US
            if left_us >= _SEND_US and not is_starved:  # at once, or a busy pin would outrun the link
                self._send(tick)
                left_us -= _SEND_US
        if is_starved or (left_us >= _SEND_US and not self.is_late):
            self._do_chores(tick, 0 if self.is_late else left_us, is_starved)
        else:
            self._starved_ticks += 1

    def _do_chores(self, tick: int, left_us: int, is_starved: bool) -> None:
        """Take turns through the work that can wait, for at most a lap. A starved tick takes one anyway."""
        chores, last = self._chores, self._last_chore
        index = first = self._next_chore
        starved_ticks = self._starved_ticks + 1
        while chores:
            chore, busy_us, idle_us = chores[index]
            if busy_us > left_us and not is_starved:
                break
            left_us -= busy_us if chore(tick) else idle_us
            starved_ticks, is_starved = 0, False
            index = index + 1 if index < last else 0
            if index == first:
                break
        self._next_chore, self._starved_ticks = index, starved_ticks

    def _count_overdue_charge(self, tick: int) -> bool:
        """A chore: update the cell, when the ticks have been too full to."""
        if self.charger.uncounted_ticks <= self._cell_ticks:
            return False
        self.charger.count_charge()
        self._is_settled = False
        return True

    def _follow_pins(self, watched: int) -> None:
        """The wires that reach the chip, and in cell-only mode those that come from it."""
        self._chip_pins, self._is_settled = watched & self._chip_bits, False
        is_enabled = watched & self._enable_bit == self._enable_level  # always, with no such pin
        is_selected = self._select_bit != 0 and watched & self._select_bit == self._select_level
        self.charger.connect_prog(is_enabled, is_selected)
        if self._chrg_bit or self._done_bit:
            pins = (CHRG_LOW if ~watched & self._chrg_bit else 0) | (
                DONE_LOW if ~watched & self._done_bit else 0
            )
            self.charger.pins = pins  # type: ignore[union-attr]

    def _drive(self, driven: int) -> None:
        self._driven = driven
        for pin in self._driven_pins:
            pin.value = driven & 1 != 0
            driven >>= 1

    def _set_pins(self, status: int) -> None:
        # Release before pulling, so that no two are on together by accident.
        chrg_high = self._chrg_high
        if chrg_high is not None:
            if status & CHRG_HIGH:
                self._chrg.value = False
            chrg_high.value = status & CHRG_HIGH != 0
        if status & DONE_LOW:
            self._chrg.value = status & CHRG_LOW != 0
            self._done.value = True
        else:
            self._done.value = False
            self._chrg.value = status & CHRG_LOW != 0

    def _report(self, tick: int) -> None:
        sender = self._sender
        charger, stages = self.charger, self.stages  # three at once would allocate a tuple
        head = sender.head
        if head == sender.full_head:
            raise Fault("telemetry was lost: the host did not read it in time")
        pack_into(
            _SAMPLE_FORMAT,
            sender.slots[head % REPORT_SLOTS],
            0,
            sender.sample_start,
            head,
            tick,
            self._status,
            self._watched,
            self._rows_applied,
            self._vbat_v,
            charger.ichg_a,
            charger.cell.soc,
            stages.vprog_v,
            stages.vtemp_v,
            charger.product_a,
            stages.measured_vbat_v,
        )
        sender.head = (head + 1) % SEQUENCE_SPAN
        self._sample_due_tick = tick + self._sample_ticks
