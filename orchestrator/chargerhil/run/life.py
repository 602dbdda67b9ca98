"""Whether the firmware is there: its power state, its starts, and the restarts that nothing called for."""

import math
import re

from chargerhil.bench.virtual.rig import brownout_v
from chargerhil.files.firmware.serial import SerialSection
from chargerhil.firmware.events import ConsoleLine, PowerChange, PowerState, ProductEvent, Restart
from chargerhil.link.frames import Sample
from chargerhil.run.clock import Clock
from chargerhil.scenario.case import Case
from chargerhil_device.model.signals import ON_VIN

RUNNING = ("awake", "light_sleep")
_LEAST_BOOT_S = 10  # a banner may come this long after a start, or within the reaction time
_LEAST_DRAW_A = 1e-6
_LONGEST_DIP_S = 0.2  # a reset lowers the draw too, and must not pass for a sleep


class Life:
    """`spell` counts the spells of running: a start, a restart or a waking from deep sleep begins one."""

    def __init__(self, case: Case, clock: Clock, measures_draw: bool) -> None:
        self.state: PowerState | None = None  # until the first tick is over
        self.boots = self.resets = self.restarts = self.spell = 0
        self.boot_tick = self.spell_tick = self._busy_tick = 0
        self.is_real = isinstance(case.product.file.firmware, SerialSection)
        self._clock, self._product, self._measures_draw = clock, case.product.file, measures_draw
        self._brownout_v = brownout_v(self._product, case.pack)
        self._banner = re.compile(self._product.banner) if self._product.banner else None
        self._boot_ticks = clock.ticks(max(_LEAST_BOOT_S, self._product.tolerances.reaction_s))
        self._owes_banner = True

    def take(self, event: Restart | PowerChange) -> None:
        """Follow a restart or a change of state."""
        if isinstance(event, PowerChange):
            self._enter(event.state)
            return
        self.resets += event.by == "scenario"
        self.restarts += event.by == "firmware"
        if self.state not in (None, "off"):
            self._enter("off")
            if event.by != "supply":
                self._enter("awake")

    def _enter(self, state: PowerState) -> None:
        if state in ("off", "deep_sleep"):
            self._owes_banner = True
        if state in RUNNING and self.state not in RUNNING:
            self.spell, self.spell_tick = self.spell + 1, self._clock.now
        if state != "off" and self.state in (None, "off"):
            self.boots, self.boot_tick = self.boots + 1, self._clock.now
        self.state = state

    def implied_by_line(self, line: ConsoleLine) -> list[ProductEvent]:
        """A banner that no known start accounts for shows a restart."""
        if not (self._banner and self._banner.search(line.text)):
            return []
        is_due = self.state not in RUNNING or self._clock.now - self.spell_tick <= self._boot_ticks
        if self._clock.now <= 0 or (self._owes_banner and is_due):
            return []
        return [Restart(line.time_ns, "its banner came again", "firmware")]

    def note_line(self, line: ConsoleLine) -> None:
        """Each start accounts for one banner."""
        if self._banner and self._banner.search(line.text):
            self._owes_banner = False

    def implied_by_sample(self, sample: Sample, vin_v: float) -> list[ProductEvent]:
        """A real product announces nothing, so its state is read from its supply and its draw on BAT."""
        supply = "either" if sample.status & ON_VIN else self._product.supply
        is_on_vin = supply == "vin" or (supply == "either" and vin_v > sample.vbat_v)
        time_ns = sample.tick * self._clock.tick_ns
        if (vin_v if is_on_vin else sample.vbat_v) < self._brownout_v:
            lost: list[ProductEvent] = [Restart(time_ns, "brown-out", "supply")] * (self.state is not None)
            return [] if self.state == "off" else [*lost, PowerChange(time_ns, "off")]
        state = self._state_at(sample.measured_load_a) if self._measures_draw and not is_on_vin else "awake"
        if state in RUNNING:
            self._busy_tick = sample.tick
        elif sample.tick - self._busy_tick < self._clock.ticks(_LONGEST_DIP_S) and self.state in RUNNING:
            return []
        return [PowerChange(time_ns, state)] if state != self.state else []

    def _state_at(self, draw_a: float) -> PowerState:
        """The state whose draw is nearest, by ratio, of those that the product file gives."""
        load = self._product.load
        draws_a: dict[PowerState, float | None] = {
            "awake": load.awake_a,
            "light_sleep": load.light_sleep_a,
            "deep_sleep": load.deep_sleep_a,
            "off": load.off_a if self._product.latch else None,
        }
        distances = {
            state: abs(math.log(max(draw_a, _LEAST_DRAW_A) / max(given_a, _LEAST_DRAW_A)))
            for state, given_a in draws_a.items()
            if given_a is not None
        }
        return min(distances, key=distances.__getitem__)
