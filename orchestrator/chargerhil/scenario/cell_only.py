"""What a scenario cannot do when the product keeps its own charger."""

from collections.abc import Iterable, Iterator

from chargerhil.charger.circuit import Circuit
from chargerhil.scenario import actions as act
from chargerhil.scenario.actions import Action, Values

# Inputs that act on the chip or take the cell away, each with the value that changes nothing.
_FIXED_INPUTS = {"r_set": None, "fb": "ok", "ambient": 25.0, "source_resistance": 0.0, "battery": "present"}
_CHIP_OUTPUTS = ("chrg", "done", "vprog")
_HIDDEN_SIGNALS = ("state", "limit", "tj", "vprog", "stat", "path")


def cannot_do(circuit: Circuit, start: Values, actions: Iterable[Action]) -> str | None:
    """Why these steps and rules cannot run in cell-only mode, if the circuit is in it and they cannot."""
    if not circuit.is_real:
        return None
    deeds = [*_sets(start), *(deed for action in act.every_action(actions) for deed in _deeds(action))]
    return f"the charger is real, so the bench cannot {deeds[0]}" if deeds else None


def _sets(inputs: Values) -> Iterator[str]:
    return (f"set `{name}`" for name, value in inputs.items() if _FIXED_INPUTS.get(name, value) != value)


def _deeds(action: Action) -> Iterator[str]:
    yield from _sets(getattr(action, "inputs", {}))
    forced = {name for name, value in getattr(action, "forced", {}).items() if value is not None}
    if isinstance(action, act.Play):
        forced |= action.extremes.keys()
        for name, values in action.extremes.items():
            yield from (deed for value in values for deed in _sets({name: value}))
    yield from (f"force `{name}`" for name in _CHIP_OUTPUTS if name in forced)
    yield from (f"see `{name}`" for name in act.judged_signals(action) if name in _HIDDEN_SIGNALS)
