"""Random firmware under random scenarios, judged by chargerhil and by the oracle."""

import csv
import math
import random
from typing import NamedTuple

from chargerhil.bench.virtual.rig import VirtualBench
from chargerhil.files.document import Document
from chargerhil.files.product import ProductFile
from chargerhil.files.schema import validate
from chargerhil.run.job import Job, run_job
from chargerhil.scenario.case import Product, bind_case
from tests.support import oracle

_WORDS = ("charging", "full", "discharging")
_REACTION = "60ms"
_HEAD = """\
import time, alarm, board, digitalio, microcontroller
chrg = digitalio.DigitalInOut(board.GP2)
chrg.switch_to_input(pull=digitalio.Pull.UP)
led = digitalio.DigitalInOut(board.GP25)
led.switch_to_output()
count = 0
def say(text):
    global count
    count += 1
    print(f"n{count}-{time.monotonic_ns()} {text}")
"""
_HABITS = (
    'say("state=" + ("discharging" if chrg.value else "charging"))',
    'say("state=charging level=50")',
    'say("state=charging level=%d" % (40 + count * 7 % 20))',
    'say("ready")',
    "led.value = not led.value",
)
_MISHAPS = (
    'say("state=FULL")',
    'say("level=90")',
    "time.sleep(0.15)",
    "time.sleep(1000)",
    "raise SystemExit",
    'say("resetting"); microcontroller.reset()',
    'say("crash"); 1 / 0',
    'say("crash: Guru Meditation Error")',
    "alarm.exit_and_deep_sleep_until_alarms(alarm.time.TimeAlarm(monotonic_time=time.monotonic() + 0.05))",
)


class Outcome(NamedTuple):
    """Each judge's first failure, and the end of a run that passed, in ticks."""

    ours: tuple
    oracles: tuple
    kind: str
    story: str


def firmware(pick):
    """A loop of good habits, which may start late, and may go wrong once or every time."""
    pause = f"time.sleep({pick.choice([0.007, 0.01, 0.02, 0.031])})"
    body = [f"{pause}; {habit}" for habit in _HABITS if pick.random() < 0.7] or [pause]
    for _ in range(pick.choice([0, 0, 1, 1, 2])):
        body.append(
            f"if turn {pick.choice(['==', '>='])} {pick.randrange(6)}: {pause}; {pick.choice(_MISHAPS)}"
        )
    start = f"time.sleep({pick.choice([0.005, 0.005, 0.08])})\n"
    return _HEAD + start + "for turn in range(10**6):\n" + "".join(f"    {line}\n" for line in body)


def _time(pick, least=1, most=120):
    return f"{2 * pick.randint(least, most)}ms"


def _conditions(pick, is_wanted):
    """Mostly ones that sound firmware meets, so that later steps are reached."""
    is_likely = is_wanted == (pick.random() < 0.85)
    choices = {
        "dut.status": ["Charging", "discharging"] if is_likely else pick.choice(_WORDS[1:]),
        "dut.percent": "40%..59%" if is_likely else pick.choice(["54%..54%", "59%..100%"]),
        "console": pick.choice(["n", "ready", "state"]) if is_likely else pick.choice(["FULL", "level=9"]),
        "mcu": ["awake", "deep_sleep"] if is_likely else pick.choice(["off", "deep_sleep", "ended"]),
        "chrg": ["low", "released"] if is_likely else "released",
        "dut.led": pick.choice(["high", "low"]),
    }
    names = pick.choices(list(choices), [5, 3, 3, 1, 1, 1], k=pick.choice([1, 1, 1, 2]))
    return {name: choices[name] for name in names}


def _maybe(pick, chance, **keys):
    return keys if pick.random() < chance else {}


def _step(pick):
    kinds = ["expect", "never", "steady", "blink", "wait", "set", "reset", "repeat"]
    kind = pick.choices(kinds, [6, 3, 3, 1, 2, 3, 1, 0.5])[0]
    silence = _maybe(pick, 0.25, unreported="allowed")
    if kind == "expect":
        body = _conditions(pick, True) | {"within": pick.choice(["0ms", _time(pick), "300ms", "300ms"])}
        share = _maybe(
            pick, 0.4 * (body.keys() != {"console", "within"}), share=f"{pick.choice([25, 50, 90])}%"
        )
        body |= _maybe(pick, 0.2, unless={"mcu": ["deep_sleep", "off"], "dut.percent": "54%..54%"})
        return {kind: body | _maybe(pick, 0.5, **{"for": _time(pick)}, **share)}
    if kind == "never":
        return {kind: _conditions(pick, False) | {"for": _time(pick)} | silence}
    if kind == "steady":
        signal = pick.choice(["dut.status", "dut.percent", "dut.percent", "dut.led", "chrg", "mcu"])
        limit = pick.choice(["changes", "moves", "rises", "falls"]) if signal == "dut.percent" else "changes"
        most = pick.randrange(4) if limit == "changes" else f"{pick.choice([0, 7, 13, 19, 50])}%"
        return {kind: {"signal": signal, limit: most} | _maybe(pick, 0.7, next=_time(pick)) | silence}
    if kind == "blink":
        period = f"{_time(pick, 5, 35)}..{pick.choice(['', _time(pick, 35, 170)])}"
        return {kind: {"signal": "dut.led", "period": period, "for": _time(pick, 60, 300)}}
    if kind == "repeat":
        return {kind: {"times": 2, "steps": [_step(pick)]}}
    supplies = [{"vin": "0V"}, {"vin": "5V"}, {"vin": "0V", "ocv": "1V"}, {"ocv": "3.7V"}]
    return {kind: {"wait": _time(pick), "set": pick.choice(supplies), "reset": "dut"}[kind]}


def scenario(pick):
    silence = _maybe(pick, 0.25, unreported="allowed")
    return (
        {"start": pick.choices([{"vin": "5V", "ocv": "3.7V"}, {"vin": "0V", "ocv": "1V"}], [15, 1])[0]}
        | _maybe(pick, 0.15, always=_conditions(pick, True) | silence)
        | _maybe(pick, 0.15, never=_conditions(pick, False) | silence)
        | _maybe(pick, 0.3, restarts="allowed")
        | {"steps": [{"wait": _time(pick)}, *(_step(pick) for _ in range(pick.randint(1, 5)))]}
    )


def _product(folder, max_age):
    age = {"max_age": max_age} if max_age else {}
    data = {
        "charger": {"chip": "PT4058", "r_set": "2.43k"},
        "cell": {"type": "fixed"},
        "firmware": {"type": "circuitpython", "path": "code.py"},
        "wiring": {"chrg": {"pin": "GP2", "pull_up": "internal"}, "led": {"pin": "GP25"}},
        "reports": {
            "status": {"console": r"state=(\w+)"} | age,
            "percent": {"console": r"level=(\d+)"} | age,
            "line": {"console": "(.+)"},  # puts each line in the trace, at its tick
        },
        "tolerances": {"reaction_time": _REACTION},
    }
    document = Document(folder / "product.yaml", data)
    return Product(validate(ProductFile, document), document)


def judge_twice(seed, folder):
    pick = random.Random(seed)
    code, data, max_age = firmware(pick), scenario(pick), pick.choice([None, None, _time(pick, 20, 100)])
    (folder / "code.py").write_text(code)
    case = bind_case(Document(folder / "scenario.yaml", data), _product(folder, max_age))
    result = run_job(Job(case), VirtualBench(), folder)
    assert result.verdict in ("pass", "fail"), result.message
    with (folder / result.trace).open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    age_ticks = oracle.ticks(max_age) if max_age else math.inf
    failed, end = oracle.judge(data, rows, age_ticks, oracle.ticks(_REACTION), _longest_ticks(data["steps"]))
    ours = round(
        (result.duration_s if result.verdict == "pass" else result.failed_at_s) * 1000 / oracle.TICK_MS
    )
    story = f"seed {seed}, max_age {max_age}\n{code.removeprefix(_HEAD)}{data}\n{result.message}"
    oracles = ("pass", end) if failed is None else ("fail", failed)
    return Outcome((result.verdict, ours), oracles, result.failure.kind if result.failure else "pass", story)


def _longest_ticks(data):
    if isinstance(data, str):
        return oracle.ticks(data) + 1 if data.endswith("ms") and ".." not in data else 1
    if isinstance(data, dict):
        return data.get("times", 1) * _longest_ticks(list(data.values()))
    return sum(map(_longest_ticks, data)) if isinstance(data, list) else 0
