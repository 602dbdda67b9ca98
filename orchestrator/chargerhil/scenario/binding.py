"""Turn a file's steps into actions, checking each against the chip, the cell and the product."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Literal

from chargerhil.charger.circuit import Circuit
from chargerhil.files.conditions import parse_size
from chargerhil.files.document import Document, Location
from chargerhil.files.product import ProductFile
from chargerhil.files.quantities import SECOND, format_quantity
from chargerhil.files.schema import BadValue, unknown
from chargerhil.files.signals import BY_SIGNAL, CONDITION_SIGNALS, DUT_PREFIX
from chargerhil.files.steps import Average, Blink, Conditions, Expect, Ramp, Replay, Rule, Steady, Step
from chargerhil.scenario import actions as act
from chargerhil.scenario.actions import Action, Clauses, Values
from chargerhil.scenario.chip_pins import lacked_pin
from chargerhil.scenario.product_signals import input_value, product_condition, product_signals, unit_of

_OF_FIRMWARE = ("console", "mcu", "boots", DUT_PREFIX)


@contextmanager
def located(document: Document, at: Location) -> Iterator[None]:
    """Turn a ValueError into a FileError that points at `at`, or below it."""
    try:
        yield
    except ValueError as error:
        raise document.error((*at, *getattr(error, "location", ())), str(error)) from None


@contextmanager
def _below(key: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise BadValue(str(error), key) from None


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
            return [self.rule("never", step.never, common | {"duration_s": step.never.for_s})]
        if step.average:
            return [self._average(step.average, common)]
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
        for signal in [name for name in values if name.startswith(DUT_PREFIX)]:
            with _below(signal):
                values[signal] = input_value(signal, values[signal], self._product)
        return values

    def _ramped(self, ramp: Ramp) -> Values:
        values = self.inputs(ramp.values())
        for signal, value in values.items():
            if isinstance(value, str):
                raise BadValue(f"'{signal}' cannot ramp to {value}; use `set`", signal)
        if not values:
            raise ValueError("name an input to ramp, such as `vin: 3V`")
        return values

    def rule(self, kind: Literal["always", "never"], rule: Rule, common: dict[str, Any]) -> act.Rule:
        """A step, or with no duration a rule for the whole run."""
        clauses = self._clauses(rule)
        return act.Rule(**common, kind=kind, clauses=clauses, needs_evidence=rule.unreported == "fail")

    def _clauses(self, conditions: Conditions) -> Clauses:
        """Check conditions, and parse those on the product."""
        clauses = dict(conditions.conditions())
        check_pins(self._circuit, clauses)
        for signal, raw in clauses.items():
            with _below(signal):
                if signal.startswith(_OF_FIRMWARE):
                    self._need_firmware(signal)
                if signal.startswith(DUT_PREFIX):
                    clauses[signal] = product_condition(signal, raw, self._product)
        return clauses

    def _need_firmware(self, key: str) -> None:
        if self._product.firmware is None:
            raise ValueError(
                f"'{key}' needs firmware; give a product that has it, with `product:` or --product"
            )

    def _expect(self, expect: Expect, common: dict[str, Any]) -> list[Action]:
        clauses, share = self._clauses(expect), expect.share_pct / 100
        lasting = {signal: condition for signal, condition in clauses.items() if signal != "console"}
        if share < 1 and not (expect.for_s and lasting):
            raise BadValue("`share` is a part of `for`; add that, with a condition that can last", "share")
        if share < 1 and not expect.within_s:  # the first moment may be one of those that are spared
            clauses = {signal: clauses[signal] for signal in clauses.keys() - lasting.keys()}
        with _below("unless"):
            common["unless"] = unless = self._clauses(expect.unless) if expect.unless else {}
            if "console" in unless:
                raise ValueError("a console line does not last; give the product a report, and name that")
        waiting = act.Await(**common, clauses=clauses, within_s=expect.within_s)
        holding = act.Hold(**common, clauses=lasting, share=share, duration_s=expect.for_s)
        return [waiting, holding] if expect.for_s else [waiting]

    def _average(self, average: Average, common: dict[str, Any]) -> Action:
        clauses = self._clauses(average)
        for signal in clauses:
            if signal not in BY_SIGNAL or BY_SIGNAL[signal].words:
                raise BadValue(f"'{signal}' has no mean; use a number of the bench's, such as `draw`", signal)
        if not average.for_s:
            raise BadValue("a mean takes time; make `for` longer than 0", "for")
        return act.Mean(**common, clauses=clauses, duration_s=average.for_s)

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
        signal = steady.signal
        if signal.startswith(_OF_FIRMWARE):
            self._need_firmware("steady")
        signals = [
            *product_signals(self._product),
            *(name for name in CONDITION_SIGNALS if name != "console"),
        ]
        if signal not in signals:
            raise BadValue(unknown("signal", signal, signals), "signal")
        check_pins(self._circuit, [signal])
        limit: Any = next(
            (key for key in ("moves", "rises", "falls") if getattr(steady, key) is not None), None
        )
        most: float = steady.changes
        if limit:
            if not (unit := unit_of(signal, self._product)):
                raise BadValue(f"{signal} has no unit to move in; use `changes`", limit)
            with _below(limit):
                most = parse_size(getattr(steady, limit), unit)
        return act.KeepsStill(
            **common,
            signal=signal,
            limit=limit or "changes",
            most=most,
            next_s=steady.next_s,
            needs_evidence=steady.unreported == "fail",
        )

    def _replay(self, replay: Replay, at: Location, common: dict[str, Any]) -> Action:
        from chargerhil.scenario.survey import survey_recording  # NumPy is slow to import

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
