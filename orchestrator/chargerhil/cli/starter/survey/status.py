"""Which inputs are the charger's, and which word follows them."""

import re
from collections.abc import Iterator
from dataclasses import replace

from chargerhil.cli.starter.survey.clues import SOURCES, Clue, literal, number_clues
from chargerhil.cli.starter.survey.draft import Draft
from chargerhil.cli.starter.survey.probe import Probe, Seen, Setting
from chargerhil.cli.starter.survey.voltage import with_cell, with_pin
from chargerhil.files.product import STATUSES
from chargerhil.firmware.interface import Pull

_MOST_PINS, _MOST_ROUNDS = 8, 3
_PLUGGED_V, _SUPPLY_DIVIDERS = 4.8, (0.0909, 0.25, 0.3333, 0.5, 0.6667)
_IDLE = ["discharging", "full", "fault", "no_battery"]
# What a text or a name means. The first that matches holds.
_MEANINGS: list[tuple[str, str | list[str]]] = [
    (r"no[ _]?(batt|cell)", "no_battery"),
    (r"(not|no|n't)[ _]?charg", _IDLE),
    (r"discharg|unplug|on[ _]bat|^bat\w*$|disconnect", "discharging"),
    (r"full|charged|done|complete|standby", "full"),
    (r"fault|error", "fault"),
    (r"charging|^ch[ar]*ge?$", "charging"),
]
_WIRES_BY_NAME = {
    "vbus": r"(?i)vbus|usb|^(GP|GPIO)?24$|WL_GPIO2|plug",
    "done": r"(?i)done|stdby|standby|full",
    "chrg": r"(?i)ch[ar]*g|stat|sts",
}

States = dict[str, Setting]


def learn_status(probe: Probe, setting: Setting, draft: Draft) -> States:
    """Wire the inputs, and add `status`. Gives the setting of each state that the wires can show."""
    tried = {*setting.levels, *draft.pins}
    for _ in range(_MOST_ROUNDS):  # CHRG is often read only while VBUS is high, and DONE only after CHRG
        for each in reversed(_states(setting, draft).values()):
            probe.trial(each)
        new = {pin: found for pin, found in probe.inputs().items() if pin not in tried}
        for pin in sorted(new, key=lambda pin: not _wire_named(pin))[:_MOST_PINS]:
            _wire_input(probe, draft, pin, *new[pin])
        tried |= new.keys()
    _find_supply(probe, _states(setting, draft)["discharging"], draft)
    states = _states(setting, draft)
    trials = {name: probe.trial(each) for name, each in states.items()}
    if "chrg" in draft.wiring and draft.wiring.keys() & {"vbus", "vin"}:  # a paused charge may have a word
        released = {draft.wiring[name]["pin"]: True for name in draft.wiring.keys() & {"chrg", "done"}}
        trials["fault"] = probe.trial(
            replace(states["charging"], levels={**states["charging"].levels, **released})
        )
    _add_status(trials, draft)
    for name in draft.clues.keys() & {"vbat", "percent"}:
        _free_from_status(name, list(trials.values()), draft)
    return states


def _free_from_status(name: str, trials: list[Seen], draft: Draft) -> None:
    """A number's label may have been a word that changes with the status."""
    clue = draft.clues[name]
    known = [clue.number(seen) for seen in trials]
    for other in number_clues(trials[:1]) if None in known else ():
        numbers = [other.number(seen) for seen in trials]
        is_same = all(old in (None, new) for old, new in zip(known, numbers, strict=True))
        if other.source == clue.source and is_same and None not in numbers:
            draft.clues[name] = other
            draft.reports[name] |= other.report
            return


def _wire_input(probe: Probe, draft: Draft, pin: str, setting: Setting, pull: Pull) -> None:
    name, why = _wire_named(pin), "by its name"
    if not name and probe.has_time:
        low, high = (
            probe.trial(replace(setting, levels={**setting.levels, pin: level})) for level in (False, True)
        )
        name, why = _wire_shown(low, high), "by what the firmware makes of it"
    if name in ("chrg", "done") and name not in draft.wiring:
        draft.wire(
            name,
            pin,
            why + "; it has no pull-up of its own" * (pull != "up"),
            pull_up="internal" if pull == "up" else "vdd",
        )
    elif name == "vbus" and name not in draft.wiring:
        draft.wire(name, pin, why)
    elif pull is None and pin not in probe.first.edges:  # left out, it would float
        draft.wire(f"input_{pin}", pin, "it reads this too; say `starts: on` if it is high", input=True)


def _find_supply(probe: Probe, idle: Setting, draft: Draft) -> None:
    """An ADC pin that must be low for the firmware to call itself unplugged is on VIN."""
    for name in [name for name, wire in draft.wiring.items() if "volts" in wire]:
        if "vin" in draft.wiring or not probe.has_time:
            return
        pin = draft.wiring[name]["pin"]
        none = probe.trial(with_pin(idle, pin, 0))
        trials = ((ratio, probe.trial(with_pin(idle, pin, _PLUGGED_V * ratio))) for ratio in _SUPPLY_DIVIDERS)
        if ratio := next((ratio for ratio, seen in trials if _is_plugged(seen, none)), None):
            del draft.wiring[name]
            draft.wire("vin", pin, "from where it calls itself plugged in", divider=ratio)


def _is_plugged(seen: Seen, unplugged: Seen) -> bool:
    return "idle" in _claims(unplugged, seen) or not {"chrg", "done", "vbus"}.isdisjoint(
        _claims(seen, unplugged)
    )


def _wire_named(name: str) -> str:
    return next((wire for wire, pattern in _WIRES_BY_NAME.items() if re.search(pattern, name)), "")


def _wire_shown(low: Seen, high: Seen) -> str:
    """A charger's pins are active when low, and a supply's when high."""
    when_low, when_high = set(_claims(low, high)), set(_claims(high, low))
    if "vbus" in when_high or ("idle" in when_low - when_high and "chrg" not in when_low):
        return "vbus"
    if "done" in when_low and "chrg" not in when_low:
        return "done"
    if "chrg" in when_low or "idle" in when_high - when_low:
        return "chrg"
    if when_high & {"chrg", "done"}:
        return "vbus"
    changed = [text for key, text in low.texts.items() if high.texts.get(key) != text]
    changed += [name for name, value in low.variables.items() if high.variables.get(name) != value]
    return "chrg" if _wire_named(" ".join(changed)) == "chrg" else ""


def _claims(seen: Seen, other: Seen) -> Iterator[str]:
    """What it says in one trial and not in the other, as the names of wires."""
    flags = [
        name.rpartition(".")[2]
        for name, value in seen.variables.items()
        if value in (True, 1) and other.variables.get(name) in (False, 0)
    ]
    words = [
        value
        for name, value in seen.variables.items()
        if isinstance(value, str) and other.variables.get(name) != value
    ]
    shapes = [shape for (source, shape) in seen.texts if (source, shape) not in other.texts]
    for text in (*flags, *words, *shapes):
        meaning = _meaning(text)
        if meaning in ("discharging", _IDLE) or re.search(r"(?i)\b(false|no|not)\b", text):
            yield "idle" if meaning else ""
        else:
            yield {"charging": "chrg", "full": "done"}.get(str(meaning)) or _wire_named(text).replace(
                "chrg", ""
            ) * (text in flags)


def _states(setting: Setting, draft: Draft) -> States:
    def state(is_plugged: bool, low: str) -> Setting:
        levels = {"vbus": is_plugged, "chrg": low != "chrg", "done": low != "done"}
        pins = {draft.wiring[name]["pin"]: level for name, level in levels.items() if name in draft.wiring}
        vin = draft.wiring.get("vin")
        volts = {vin["pin"]: min(5 * is_plugged * vin["divider"], 3.3)} if vin else {}
        return Setting({**setting.volts, **volts}, {**setting.levels, **pins}, is_plugged)

    states = {"discharging": state(False, ""), "charging": state(True, "chrg")}  # USB may show with no pin
    if draft.wiring.keys() & {"chrg", "done", "vbus", "vin"}:
        states["full"] = with_cell(state(True, "done"), draft, 4.18)
    return states


def _add_status(trials: dict[str, Seen], draft: Draft) -> None:
    found: list[tuple[tuple[int, ...], Clue, dict[str, str]]] = []
    for clue in dict.fromkeys(_word_clues(trials)):
        shown = {state: (clue.shown(seen) or [""])[-1] for state, seen in trials.items()}
        shown = {state: word for state, word in shown.items() if word or state != "fault"}
        words = set(shown.values())
        is_whole = "" not in words or clue.source == "display"
        is_told = any(map(_meaning, words)) or _wire_named(clue.label) in ("chrg", "done")
        if is_whole and is_told and shown["charging"] != shown["discharging"]:
            found.append(
                ((not any(map(_meaning, words)), SOURCES.index(clue.source), -len(words)), clue, shown)
            )
    if not found:
        return _add_led(trials, draft)
    _, clue, shown = min(found, key=lambda each: each[0])
    meanings = {word: _meaning(word) or _shown_in(word, shown) for word in dict.fromkeys(shown.values())}
    otherwise = meanings.pop("", None)
    keys: dict[str, object] = {
        "map": {word: meaning for word, meaning in meanings.items() if word.lower() not in STATUSES}
    }
    keys["otherwise"] = otherwise and (otherwise if isinstance(otherwise, str) else otherwise[0])
    why = "the meanings are from when each was shown" if keys["map"] else ""
    return draft.report("status", clue, why, **{key: value for key, value in keys.items() if value})


def _shown_in(word: str, shown: dict[str, str]) -> str | list[str]:
    """A word that only says "not charging" is right for every idle state."""
    states = [state for state, each in shown.items() if each == word]
    if "charging" not in states and (len(states) > 1 or len(shown) == 2) and len(set(shown.values())) == 2:
        return _IDLE
    return list(dict.fromkeys([*states, "fault", "no_battery"])) if len(states) > 1 else states[0]


def _word_clues(trials: dict[str, Seen]) -> Iterator[Clue]:
    """One word after a label; one of several phrases; or a variable."""
    for source in SOURCES[:-1]:
        texts = [
            [text for (each, _), text in seen.texts.items() if each == source] for seen in trials.values()
        ]
        for text in (text for each in texts for text in each[-60:]):
            for label in re.findall(r"((?:[^\W\d]+ ?){1,2}\W{0,3}?(?:[:=]|\bis\b)[ \"']*)(?=\w)", text):
                yield Clue(source, literal(label) + r"(\w+)", label)
                yield Clue(source, literal(label) + r"([A-Za-z][A-Za-z ]*[A-Za-z])", label)
        phrases = [
            {part for text in each for part in re.findall(r"[A-Za-z][A-Za-z _']*[A-Za-z]", text)}
            for each in texts
        ]
        telling = [each for each in set.union(*phrases) - set.intersection(*phrases) if _meaning(each)]
        if telling:
            yield Clue(source, f"({'|'.join(sorted(telling, key=lambda each: (-len(each), each)))})")
    for name, value in trials["charging"].variables.items():
        if not isinstance(value, float):
            yield Clue("variable", name, name)


def _add_led(trials: dict[str, Seen], draft: Draft) -> None:
    charging, unplugged = trials["charging"], trials["discharging"]
    for pin, level in charging.driven.items():
        is_steady = max(charging.edges[pin], unplugged.edges.get(pin, 0)) < 4
        if (
            is_steady
            and level is not None
            and unplugged.driven.get(pin) == (not level)
            and pin not in draft.pins
        ):
            draft.wire("led", pin, "it follows the charger", active="high" if level else "low")
            shown = {
                state: "on" if seen.driven.get(pin) == level else "off" for state, seen in trials.items()
            }
            meanings = {word: _shown_in(word, shown) for word in ("on", "off")}
            return draft.report("status", Clue("pin", "led"), "from when it was on", map=meanings)
    return None


def _meaning(text: str) -> str | list[str]:
    return next((meaning for pattern, meaning in _MEANINGS if re.search(pattern, text.lower())), "")
