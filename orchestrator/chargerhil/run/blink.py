"""Judge `blink`."""

from chargerhil.files.quantities import SECOND, format_quantity
from chargerhil.run.watcher import Watcher
from chargerhil.scenario.actions import Blinks


def judge_blink(action: Blinks, watcher: Watcher, end: int) -> None:
    """Every period up to `end` is in range, to within a tick, and the pin never stops."""
    tick_s = watcher.tick_s
    shortest_s, longest_s = action.period.ranges[0]
    longest_ticks = int(min(longest_s / tick_s + 1, end + 1))
    expected = (
        f"{action.signal} blinks every {action.period.text} for {format_quantity(action.duration_s, SECOND)}"
    )

    def fail(saw: str) -> None:
        watcher.fail(action.line, f"step {action.number}", expected, saw)

    level = watcher.view.value(action.signal)
    edges: list[int] = []
    periods, overdue_tick = 0, watcher.tick + longest_ticks + 1
    while watcher.step(min(end, overdue_tick)):
        if watcher.view.value(action.signal) == level:
            continue
        level, edges = watcher.view.value(action.signal), [*edges[-2:], watcher.tick]
        overdue_tick = edges[-2:][0] + longest_ticks + 1
        if len(edges) == 3:
            periods += 1
            period_s = (edges[2] - edges[0]) * tick_s
            if not shortest_s - tick_s <= period_s <= longest_s + tick_s:
                fail(f"a period of {format_quantity(period_s, SECOND)}")
    if overdue_tick <= end:
        fail(watcher.describe_values([action.signal]))
    if not periods:
        fail(f"no whole period: {watcher.describe_values([action.signal])}")
