"""A second judge, written from the manual: it reads a trace and tries every moment, the slow plain way.

It imports nothing of chargerhil's, and works out the firmware's beliefs from the lines that it printed.
Times are ticks.
"""

import math
import re
from itertools import pairwise

TICK_MS = 2
RUNNING = ("awake", "light_sleep")
_PATTERNS = {"dut.status": r"state=(\w+)", "dut.percent": r"level=(\d+)"}


def ticks(text):
    return int(text.removesuffix("ms")) // TICK_MS


def moments_of(rows, max_age, last_tick):
    """One for each row, and one for each tick that has no row."""
    by_tick = {}
    for row in rows:
        by_tick.setdefault(round(float(row["time_s"]) * 1000 / TICK_MS), []).append(row)
    moments, said, before = [], {}, rows[0] | {"dut.line": ""}
    spell = spell_tick = lines = 0
    last_line = ""
    for tick in range(last_tick + 1):
        for row in by_tick.get(tick) or [before]:
            has_booted = row["boots"] != before["boots"]
            if has_booted or row["mcu"] in ("off", "ended"):
                said = {}
            if has_booted or (row["mcu"] in RUNNING) != (before["mcu"] in RUNNING):
                spell, spell_tick = spell + 1, tick
            line = row["dut.line"] if row["dut.line"] != before["dut.line"] else ""
            lines += bool(line)
            has_restarted = has_booted and before["mcu"] not in ("off", "")
            restart = has_restarted and ("own" if "resetting" in last_line else "step")
            last_line = "" if has_booted else line or last_line
            for name, pattern in _PATTERNS.items():
                if found := re.search(pattern, line):
                    said[name] = (int(found[1]) if found[1].isdigit() else found[1].lower(), tick)
            beliefs = {name: value for name, (value, at) in said.items() if tick - at <= max_age}
            moments.append(
                {name: row[name] for name in ("chrg", "mcu", "dut.led")}
                | {name: beliefs.get(name) for name in _PATTERNS}
                | {"tick": tick, "line": line, "lines": lines, "spell": spell, "age": tick - spell_tick}
                | {"restart": restart}
            )
            before = row
    return moments


def meets(moment, signal, wanted):
    value = moment[signal]
    if signal == "dut.percent":
        low, high = (int(end.rstrip("%")) for end in wanted.split(".."))
        return value is not None and low <= value <= high
    return value in [word.lower() for word in (wanted if isinstance(wanted, list) else [wanted])]


def all_met(moment, conditions):
    return all(meets(moment, name, wanted) for name, wanted in conditions.items() if name != "console")


def is_excused(moment, step):
    return any(meets(moment, name, wanted) for name, wanted in step.get("unless", {}).items())


def conditions_of(step):
    return {
        key: value
        for key, value in step.items()
        if key not in ("within", "for", "share", "unreported", "unless")
    }


def is_seen(moment, signal):
    if signal == "console":
        return moment["lines"] > 0 and moment["mcu"] != "ended"
    if signal == "dut.led":
        return moment["mcu"] not in ("", "off", "ended")
    return moment[signal] is not None


def gaps(window, step, signals, reaction):
    """When a check that only forbids had nothing to go on."""
    for signal in signals if step.get("unreported") != "allowed" else ():
        if signal in ("chrg", "mcu"):
            continue
        spells = set()
        for moment in window:
            if is_seen(moment, signal):
                spells.add(moment["spell"])
            elif moment["mcu"] == "ended" or (moment["mcu"] in RUNNING and moment["spell"] in spells):
                yield moment["tick"]
        last = window[-1]
        if not spells or (last["mcu"] in RUNNING and last["age"] > reaction and not is_seen(last, signal)):
            yield last["tick"]


def breaches(kind, step, window):
    """When an `always` or a `never` was broken. The line that the window starts on came before it."""
    conditions = conditions_of(step)
    pattern = conditions.pop("console", None)
    for moment in window:
        line = moment["line"] if moment is not window[0] else ""
        matches = bool(pattern and line and re.search(pattern, line))
        if kind == "never" and all_met(moment, conditions) and (matches or not pattern):
            yield moment["tick"]
        made = {name: wanted for name, wanted in conditions.items() if moment[name] not in (None, "")}
        if kind == "always" and (not all_met(moment, made) or (pattern and line and not matches)):
            yield moment["tick"]


def lapses(step, window):
    """When the `for` of an `expect` had been missed for too long."""
    conditions, share = conditions_of(step), int(step.get("share", "100%").rstrip("%"))
    held = [(moment["tick"], all_met(moment, conditions) or is_excused(moment, step)) for moment in window]
    if share == 100:
        return [tick for tick, has_held in held if not has_held]
    missed = [
        tick + 1 for tick, has_held_at_its_end in list(dict(held).items())[:-1] if not has_held_at_its_end
    ]
    return missed[(100 - share) * ticks(step["for"]) // 100 :]


def unsteadiness(step, window):
    """When a `steady` was broken. A report that goes missing has changed, unless silence is allowed."""
    values = []
    for moment in window:
        value = moment[step["signal"]]
        if (value is None and (not values or step.get("unreported") == "allowed")) or [value] == values[-1:]:
            continue
        values.append(value)
        if "changes" in step:
            is_broken = len(values) - 1 > step["changes"]
        elif None in values:
            is_broken = True
        else:
            moved = {
                "moves": abs(value - values[0]),
                "rises": value - min(values),
                "falls": max(values) - value,
            }
            is_broken = any(moved[key] > int(step[key].rstrip("%")) for key in moved if key in step)
        if is_broken:
            yield moment["tick"]


def misblinks(step, window):
    """When a `blink` was broken. Periods may be out by a tick."""
    least, most = (ticks(end) if end else math.inf for end in step["period"].split(".."))
    start, end = window[0]["tick"], window[-1]["tick"]
    edges = [now["tick"] for before, now in pairwise(window) if now["dut.led"] != before["dut.led"]]
    periods = [second - first for first, second in zip(edges, edges[2:], strict=False)]
    yield from (
        edge for edge, period in zip(edges[2:], periods, strict=True) if not least - 1 <= period <= most + 1
    )
    for index, since in enumerate([start, *edges]):
        closing = edges[index + 1 : index + 2] if index else edges[:1]
        if since + most + 2 <= end and not (closing and closing[0] <= since + most + 2):
            yield since + most + 2
    still = max(edges[0] - start, end - edges[-1]) if edges else 0
    if not periods or (most >= ticks(step["for"]) and still > 2 * max(periods)):
        yield end


class Oracle:
    """`at` is the moment that the steps have reached. `failures` has a tick for each thing that is wrong."""

    def __init__(self, moments, reaction):
        self.moments, self.reaction = moments, reaction
        self.last_of = {moment["tick"]: index for index, moment in enumerate(moments)}
        # A `reset` step comes after all else in its tick.
        self.resets = [index for index, moment in enumerate(moments) if moment["restart"] == "step"]
        self.at = self.cursor = self.fresh = self.read_up_to = self.reset_tick = 0
        self.failures, self.steadies = [], []

    @property
    def now(self):
        return self.moments[self.at]["tick"]

    def go_to(self, tick):
        self.at = max(self.at, self.end_of(tick))

    def end_of(self, tick):
        """The tick's last moment, short of any reset that the steps have not come to."""
        return min([self.last_of[tick], *(index - 1 for index in self.resets if index > self.at)])

    def window(self, duration):
        first = self.at
        self.cursor += ticks(duration)
        self.go_to(self.cursor)
        return self.moments[first : self.at + 1]

    def do(self, kind, step):
        if kind == "repeat":
            for inner in step["steps"] * step["times"]:
                self.do(*next(iter(inner.items())))
        elif kind == "set":
            self.cursor = max(self.cursor, self.reset_tick)
            self.fresh = self.cursor + 1
            self.go_to(self.fresh)
        elif kind == "wait":
            self.window(step)
        elif kind == "never":
            window = self.window(step["for"])
            self.failures += [
                *breaches(kind, step, window),
                *gaps(window, step, conditions_of(step), self.reaction),
            ]
        elif kind == "blink":
            self.failures += misblinks(step, self.window(step["for"]))
        else:
            self.go_to(max(self.cursor, self.fresh))
            if kind == "expect":
                self.expect(step)
            elif kind == "steady":
                self.steadies.append(
                    (step, self.at, self.cursor + ticks(step["next"]) if "next" in step else None)
                )
            else:
                self.read_up_to, self.reset_tick = self.at + 1, self.now
                self.at += self.at + 1 in self.resets and self.moments[self.at + 1]["tick"] == self.now

    def expect(self, step):
        conditions = conditions_of(step)
        deadline = max(self.cursor + ticks(step["within"]), self.now)
        if "share" in step and not ticks(step["within"]):
            conditions = {key: conditions[key] for key in conditions if key == "console"}
        for index in range(self.at, self.end_of(deadline) + 1):
            line = self.unread_line(conditions["console"], index) if "console" in conditions else -1
            if (line is not None and all_met(self.moments[index], conditions)) or is_excused(
                self.moments[index], step
            ):
                self.at, self.cursor = index, self.moments[index]["tick"]
                self.read_up_to = self.read_up_to if line is None else max(self.read_up_to, line + 1)
                break
        else:
            self.failures.append(deadline)
            self.cursor = deadline
            self.go_to(deadline)
        if "for" in step:
            self.failures += lapses(step, self.window(step["for"]))

    def unread_line(self, pattern, up_to):
        """What was printed before the power last came back does not count."""
        found = None
        for index in range(self.read_up_to, up_to + 1):
            moment = self.moments[index]
            if index and self.moments[index - 1]["mcu"] == "off" != moment["mcu"]:
                found = None
            if found is None and moment["line"] and re.search(pattern, moment["line"]):
                found = index
        return found


def judge(scenario, rows, max_age, reaction, last_tick):
    """The tick of the first failure or None, and the tick at which the run ends."""
    moments = moments_of(rows, max_age, last_tick)
    oracle = Oracle(moments, reaction)
    oracle.go_to(0)
    for step in scenario["steps"]:
        oracle.do(*next(iter(step.items())))
    end = max([moments[oracle.at]["tick"], *(until or 0 for _, _, until in oracle.steadies)])
    whole, failures = moments[: oracle.last_of[end] + 1], oracle.failures
    for step, first, until in oracle.steadies:
        resets = [index - 1 for index in oracle.resets if moments[index]["tick"] == until and index > first]
        window = moments[first : min([oracle.last_of[end if until is None else until], *resets]) + 1]
        failures += [*unsteadiness(step, window), *gaps(window, step, [step["signal"]], reaction)]
    for kind in ("always", "never"):
        if rule := scenario.get(kind):
            failures += [*breaches(kind, rule, whole), *gaps(whole, rule, conditions_of(rule), reaction)]
    for moment in whole:
        if "crash" in moment["line"] or (moment["restart"] == "own" and "restarts" not in scenario):
            failures.append(moment["tick"])
    return min(failures, default=None), end
