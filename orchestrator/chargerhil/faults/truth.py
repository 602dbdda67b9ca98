"""Rehearse a scenario on the bare model, to learn what will be true whenever the firmware is judged."""

from typing import NamedTuple

from chargerhil.bench.virtual.rehearsal import TICK_S, Rehearsal
from chargerhil.charger.circuit import Circuit
from chargerhil.files.signals import DUT_PREFIX
from chargerhil.scenario import actions as act
from chargerhil.scenario.actions import Action, Values
from chargerhil.scenario.case import Case
from chargerhil_device.model.signals import CHRG_HIGH, CHRG_LOW, DONE_LOW, LIMIT_MASK, STATES

SETTLING_S = 0.2  # the chip's own filters, which are not the firmware's delay
_RAMP_STEPS = 10


class Moment(NamedTuple):
    """A stretch in which nothing changes by much."""

    end_s: float
    duration_s: float
    inputs: Values
    state: str
    is_limited: bool
    chrg_low: bool
    chrg_high: bool
    done_low: bool
    vbat_v: float
    vin_v: float
    ichg_a: float
    soc: float
    cell_ohm: float


Window = list[Moment]


def rehearse(case: Case, circuit: Circuit, reaction_s: float, draw_a: float) -> dict[str, Window]:
    """By step number, everything that is true during an `expect` or a reaction time before it."""
    model = _Model(case, circuit, draw_a)
    windows: dict[str, Window] = {}
    since_s = 0.0
    for action in act.unrolled(case.actions):
        if isinstance(action, act.Await):
            since_s = max(model.now_s - reaction_s, model.changed_s + SETTLING_S)
        model.perform(action)
        if isinstance(action, act.Await | act.Hold):
            recent = [moment for moment in model.moments if moment.end_s > since_s]
            windows[action.number] = recent or model.moments[-1:]
    return windows


class _Model:
    """The chip and the cell, with the product as a steady load."""

    def __init__(self, case: Case, circuit: Circuit, draw_a: float) -> None:
        self.now_s = self.changed_s = 0.0
        self.moments: list[Moment] = []
        self._pack, self._rehearsal = circuit.pack, Rehearsal(circuit, case.file.speed)
        self._charger = self._rehearsal.charger
        self._rehearsal.draw_a = draw_a
        self._change(case.start)

    def perform(self, action: Action) -> None:
        if isinstance(action, act.Change):
            self._change(action.inputs)
        elif isinstance(action, act.PulseTo):
            former = {name: self._rehearsal.inputs[name] for name in action.inputs}
            self._change(action.inputs)
            self._pass(action.duration_s)
            self._change(former)
        elif isinstance(action, act.RampTo):
            self._ramp(action)
        else:
            self._pass(action.within_s if isinstance(action, act.Await) else action.duration_s)

    def _ramp(self, action: act.RampTo) -> None:
        soc = self._charger.cell.soc
        origin = self._rehearsal.inputs | {"soc": 100 * soc, "ocv": self._pack.ocv_at(soc)}
        for step in range(1, _RAMP_STEPS + 1):
            self._pass(action.duration_s / _RAMP_STEPS)
            share = step / _RAMP_STEPS
            self._change(
                {n: float(origin[n]) * (1 - share) + float(v) * share for n, v in action.inputs.items()}
            )

    def _change(self, inputs: Values) -> None:
        self._rehearsal.change(
            {name: value for name, value in inputs.items() if not name.startswith(DUT_PREFIX)}
        )
        self.changed_s, self.moments = self.now_s, []

    def _pass(self, duration_s: float) -> None:
        left = max(round(duration_s / TICK_S), 1)
        while left:
            ticks = self._rehearsal.advance(left)
            left -= ticks
            self.now_s += ticks * TICK_S
            self.moments.append(self._moment(ticks * TICK_S))

    def _moment(self, duration_s: float) -> Moment:
        charger = self._charger
        return Moment(
            end_s=self.now_s,
            duration_s=duration_s,
            inputs=self._rehearsal.inputs,
            state=STATES[charger.state],
            is_limited=bool(charger.status & LIMIT_MASK),
            chrg_low=bool(charger.status & CHRG_LOW),
            chrg_high=bool(charger.status & CHRG_HIGH),
            done_low=bool(charger.status & DONE_LOW),
            vbat_v=charger.vbat_v,
            vin_v=charger.vin_pin_v,
            ichg_a=charger.ichg_a,
            soc=charger.cell.soc,
            cell_ohm=charger.cell.ohm,
        )
