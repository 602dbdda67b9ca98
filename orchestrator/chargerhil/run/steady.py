"""Judge `steady`."""

from chargerhil.files.conditions import Value
from chargerhil.files.quantities import SECOND, format_quantity
from chargerhil.run.watcher import Watcher
from chargerhil.scenario.actions import KeepsStill


class Stillness:
    """Follows one signal while later steps run. A first report is not a change."""

    def __init__(self, action: KeepsStill, watcher: Watcher, end_tick: int) -> None:
        self._action, self._watcher, self._end_tick = action, watcher, end_tick
        self._first = self._latest = watcher.view.value(action.signal)
        self._history = [] if self._first is None else [watcher.shown(action.signal)]

    def __call__(self) -> bool:
        """Judge this moment. False once the watch is over."""
        action, watcher = self._action, self._watcher
        if watcher.tick > self._end_tick:
            return False
        value = watcher.view.value(action.signal)
        if value == self._latest:
            return True
        self._latest = value
        if self._first is None:
            self._first = value
        self._history.append(watcher.shown(action.signal))
        if action.moves is None and len(self._history) > action.changes + 1:
            self._fail(f"changes at most {action.changes} time(s)")
        if action.moves is not None:
            del self._history[1:-1]
            if not _is_within(value, self._first, action.moves):
                self._fail(f"moves by at most {watcher.shown(action.signal, action.moves)}")
        return True

    def _fail(self, limit: str) -> None:
        action = self._action
        expected = f"{action.signal} {limit} in {format_quantity(action.next_s, SECOND)}"
        self._watcher.fail(action.line, f"step {action.number}", expected, ", then ".join(self._history[-8:]))


def _is_within(value: Value, origin: Value, distance: float) -> bool:
    return isinstance(value, float) and isinstance(origin, float) and abs(value - origin) <= distance + 1e-9
