"""Turn a file's steps into actions, checking each against the chip, the cell and the product."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from chargerhil.charger.circuit import Circuit
from chargerhil.files import quantities
from chargerhil.files.conditions import Condition, parse_condition, parse_reported
from chargerhil.files.document import Document, Location
from chargerhil.files.product import STATUSES, ProductFile, report_unit
from chargerhil.files.quantities import SECOND, format_quantity
from chargerhil.files.schema import BadValue, unknown
from chargerhil.files.signals import BY_SIGNAL, DUT_PREFIX
from chargerhil.files.steps import Blink, Conditions, Expect, Ramp, Replay, Steady, Step
from chargerhil.scenario import actions as act
from chargerhil.scenario.actions import Action, Clauses, Values
from chargerhil.scenario.chip_pins import lacked_pin
from chargerhil.scenario.survey import survey_recording

_LEVELS = {"high": "high", "true": "high", "1": "high", "low": "low", "false": "low", "0": "low"}


@contextmanager
def located(document: Document, at: Location) -> Iterator[None]:
    """Turn a ValueError into a FileError that points at `at`, or below it."""
    try:
        yield
    except ValueError as error:
        raise document.error((*at, *getattr(error, "location", ())), str(error)) from None


def check_pins(circuit: Circuit, signals: Iterable[str]) -> None:
    """Refuse a signal whose pin the chip lacks."""
    for signal in signals:
        if label := lacked_pin(circuit, signal):
            raise BadValue(
                f"{circuit.chip.name} has no {label} pin; remove '{signal}' or change chip", signal
            )


class Binder:
    """Knows what one scenario can name."""

    def __init__(self, document: Document, circuit: Circuit, product: ProductFile) -> None:
        self._document, self._circuit, self._product = document, circuit, product

    def steps(self, steps: Sequence[Step], at: Location, prefix: str = "") -> tuple[Action, ...]:
        """The actions of a list of steps."""
        bound: list[Action] = []
        for index, step in enumerate(steps):
            place = (*at, index, step.kind)
            raw = self._document.value_at(place)
            common = {"number": f"{prefix}{index + 1}", "line": self._document.line_of(place)}
            with located(self._document, place):
                bound += self._step(step, place, common | {"text": f"{step.kind} {_written(raw)}"})
        return tuple(bound)

    def _step(self, step: Step, at: Location, common: dict[str, Any]) -> Sequence[Action]:
        if step.set:
            return [act.Change(**common, inputs=self.inputs(step.set.values()))]
        if step.ramp:
            return [act.RampTo(**common, inputs=self._ramped(step.ramp), duration_s=step.ramp.over_s)]
        if step.pulse:
            inputs = self.inputs(step.pulse.values())
            return [act.PulseTo(**common, inputs=inputs, duration_s=max(step.pulse.for_s, 1e-9))]
        if step.force or step.unforce is not None:
            forced: Any = step.force.values() if step.force else dict.fromkeys(step.unforce or ())
            check_pins(self._circuit, forced)
            return [act.Change(**common, forced=forced)]
        if step.expect:
            return self._expect(step.expect, common)
        if step.never:
            return [act.Forbid(**common, clauses=self.clauses(step.never), duration_s=step.never.for_s)]
        if step.blink:
            return [self._blink(step.blink, common)]
        if step.steady:
            return [self._steady(step.steady, common)]
        if step.repeat:
            inner = self.steps(step.repeat.steps, (*at, "steps"), f"{common['number']}.")
            return [act.Loop(**common, times=step.repeat.times, actions=inner)]
        if step.replay:
            return [self._replay(step.replay, at, common)]
        if step.wait is not None:
            return [Action(**common, duration_s=step.wait)]
        self._need_firmware(step.kind)
        if step.send is None:
            return [act.Reset(**common)]
        line = step.send if step.send.endswith(("\n", "\r")) else step.send + "\n"
        return [act.Send(**common, data=line.encode(errors="replace"))]

    def inputs(self, values: Values) -> Values:
        """Check inputs against the circuit."""
        pack = self._circuit.pack
        check_pins(self._circuit, values)
        if "soc" in values and pack.is_fixed:
            raise BadValue("a fixed source has no state of charge; set 'ocv'", "soc")
        if (
            "ocv" in values
            and not pack.is_fixed
            and not pack.ocv_v[0] <= float(values["ocv"]) <= pack.ocv_v[-1]
        ):
            span = f"{pack.ocv_v[0]:.3g} V to {pack.ocv_v[-1]:.3g} V"
            raise BadValue(f"this cell rests at {span}; keep 'ocv' within that, or use a fixed source", "ocv")
        if values.get("ntc", "ok") != "ok" and self._circuit.divider is None:
            raise BadValue("no thermistor is fitted; add `ntc` to `charger`", "ntc")
        return values

    def _ramped(self, ramp: Ramp) -> Values:
        values = self.inputs(ramp.values())
        for signal, value in values.items():
            if isinstance(value, str):
                raise BadValue(f"'{signal}' cannot ramp to {value}; use `set`", signal)
        if not values:
            raise ValueError("name an input to ramp, such as `vin: 3V`")
        return values

    def clauses(self, conditions: Conditions) -> Clauses:
        """Check conditions, and parse those on the product."""
        check_pins(self._circuit, conditions.conditions())
        clauses = {}
        for signal, raw in conditions.conditions().items():
            try:
                if signal == "console":
                    self._need_firmware(signal)
                clauses[signal] = self._on_product(signal, raw) if signal.startswith(DUT_PREFIX) else raw
            except ValueError as error:
                raise BadValue(str(error), signal) from None
        return clauses

    def _on_product(self, signal: str, raw: object) -> Condition:
        self._need_firmware(signal)
        name, product = signal.removeprefix(DUT_PREFIX), self._product
        if name in product.watched:
            active = product.wiring[name].active
            levels = _LEVELS | {"on": active, "off": "low" if active == "high" else "high"}
            parsed = parse_condition(raw, None, tuple(levels))
            return Condition(parsed.text, frozenset(levels[word] for word in parsed.words))
        if name not in product.reports:
            names = [DUT_PREFIX + each for each in (*product.reports, *product.watched)]
            if not names:
                raise ValueError(
                    f"the product has no pin or report '{name}'; add it to `wiring` or `reports`"
                )
            raise ValueError(unknown("pin or report", signal, names))
        report = product.reports[name]
        if scale := report_unit(name, report):
            return parse_reported(raw, scale[0])
        condition = parse_reported(raw, None)
        for word in condition.words if name == "status" and report.map else ():
            # Unmapped text passes through as it is, so refuse only what looks like a slip.
            if word not in STATUSES and "did you mean" in (cause := unknown("status", word, STATUSES)):
                raise ValueError(cause)
        return condition

    def _need_firmware(self, key: str) -> None:
        if self._product.firmware is None:
            raise ValueError(
                f"'{key}' needs firmware; give a product that has it, with `product:` or --product"
            )

    def _expect(self, expect: Expect, common: dict[str, Any]) -> list[Action]:
        clauses = self.clauses(expect)
        waiting = act.Await(**common, clauses=clauses, within_s=expect.within_s)
        lasting = {signal: condition for signal, condition in clauses.items() if signal != "console"}
        return (
            [waiting, act.Hold(**common, clauses=lasting, duration_s=expect.for_s)]
            if expect.for_s
            else [waiting]
        )

    def _blink(self, blink: Blink, common: dict[str, Any]) -> Action:
        pins = [name for name in ("chrg", "done") if not lacked_pin(self._circuit, name)]
        pins += [DUT_PREFIX + name for name in self._product.watched if self._product.firmware]
        if blink.signal not in pins:
            check_pins(self._circuit, [blink.signal] if blink.signal in BY_SIGNAL else [])
            raise BadValue(unknown("pin", blink.signal, pins), "signal")
        if blink.for_s <= max(blink.period.ranges[0][0], 0):
            shown = format_quantity(blink.for_s, SECOND)
            raise BadValue(f"{shown} is too short to see a period of {blink.period.text}; lengthen it", "for")
        return act.Blinks(**common, signal=blink.signal, period=blink.period, duration_s=blink.for_s)

    def _steady(self, steady: Steady, common: dict[str, Any]) -> Action:
        self._need_firmware("steady")
        product, name = self._product, steady.signal.removeprefix(DUT_PREFIX)
        signals = [DUT_PREFIX + each for each in (*product.reports, *product.watched)]
        if steady.signal not in signals:
            raise BadValue(unknown("pin or report", steady.signal, signals or ["(it has none)"]), "signal")
        moves = None
        if steady.moves is not None:
            if name not in product.reports or not (scale := report_unit(name, product.reports[name])):
                raise BadValue(f"{steady.signal} has no unit to move in; use `changes`", "moves")
            moves = abs(quantities.parse_quantity(steady.moves, scale[0]))
        return act.KeepsStill(
            **common, signal=steady.signal, changes=steady.changes, moves=moves, next_s=steady.next_s
        )

    def _replay(self, replay: Replay, at: Location, common: dict[str, Any]) -> Action:

        inner = self.steps(replay.steps, (*at, "steps"), f"{common['number']}.")
        for action in act.every_action(inner):
            if isinstance(action, act.STIMULI):
                raise BadValue(
                    f"step {action.number} changes inputs during a replay; move it outside", "steps"
                )
        end_s, extremes = survey_recording(replay, self._circuit)
        duration_s = (end_s - replay.from_s) / replay.speed * replay.loop
        return act.Play(
            **common, options=replay, end_s=end_s, extremes=extremes, actions=inner, duration_s=duration_s
        )


def _written(raw: object) -> str:
    if isinstance(raw, dict):
        return ", ".join(f"{key}: {_written(value)}" for key, value in raw.items() if key != "steps")
    return f"[{', '.join(map(_written, raw))}]" if isinstance(raw, list) else str(raw)
