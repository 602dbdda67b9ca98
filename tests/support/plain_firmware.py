"""Small, correct firmware such as a team would write, for any chip and any subset of wires."""

from tests.support.scenarios import write

NTC = {"r25": "10k", "beta": 3950, "window": ["0C", "45C"]}
# The charger, the cell, the least that a finished cell rests at, and the span of the gauge.
BOARDS = {
    "SD8058": ({"r_set": "3k"}, {"type": "li-ion", "capacity": "600mAh"}, 3.95, (3.2, 4.2)),
    "SD8065A": ({"r_set": "5k"}, {"type": "li-ion-hv", "capacity": "400mAh"}, 4.15, (3.2, 4.35)),
    "SD8065B": ({"r_set": "2.2k"}, {"type": "li-ion", "capacity": "2000mAh"}, 4.0, (3.2, 4.2)),
    "PT4058": ({"r_set": "2.43k", "ntc": NTC}, {"type": "li-ion", "capacity": "1000mAh"}, 3.98, (3.2, 4.2)),
    "TP4056": ({"r_set": "2.4k", "ntc": NTC}, {"type": "li-ion", "capacity": "1200mAh"}, 3.95, (3.2, 4.2)),
    "TP4054": (
        {"r_set": "3.3k"},
        {"type": "li-ion", "capacity": "500mAh", "protection": True},
        3.93,
        (3.2, 4.2),
    ),
    "MCP73831": (
        {"r_set": "5k", "power_path": True},
        {"type": "li-ion", "capacity": "400mAh"},
        3.75,
        (3.2, 4.2),
    ),
    "CN3085": (
        {"r_set": "2.43k", "ntc": NTC},
        {"type": "nimh", "series": 3, "capacity": "1500mAh"},
        3.9,
        (3.6, 4.2),
    ),
}
PINS = {"chrg": "GP2", "done": "GP3", "vbat": "A0", "vin": "A1", "vtemp": "A2", "vprog": "A3"}
REPORTS = {
    "status": {"console": r"state=(\w+)"},
    "vbat": {"console": r"vbat=(\d+)", "unit": "mV"},
    "percent": {"console": r"(-?\d+)%"},
}
CODE = """
import time, alarm, analogio, board, digitalio

def line(name):
    pin = digitalio.DigitalInOut(getattr(board, PINS[name]))
    pin.pull = digitalio.Pull.UP
    return pin

pins = {n: line(n) if n in ("chrg", "done") else analogio.AnalogIn(getattr(board, PINS[n])) for n in PINS}
led = digitalio.DigitalInOut(board.GP25)
led.switch_to_output()

def low(name):
    return not pins[name].value if name in pins else None

def volts(name):
    return pins[name].value * 6.6 / 65535 if name in pins else None

def is_stuck(vbat):
    return "vprog" in pins and 3.3 < vbat < FULL_V and volts("vprog") < 0.2

def classify(vbat, rippling):
    chrg, done, vin, vtemp = low("chrg"), low("done"), volts("vin"), volts("vtemp")
    if (vin is not None and vin < 4.0) or (chrg and done):
        return "discharging"
    if rippling:
        return "no_battery"
    if vtemp is not None and vin and not 0.45 < vtemp / vin < 0.8:
        return "fault"
    if chrg and is_stuck(vbat):
        return "fault"
    if chrg:
        return "charging"
    if done:
        return "full"
    if vin is None and not (PULL_UP == "vin" and done is not None):
        return "discharging"
    return "fault" if done is not None or (vbat is not None and vbat < FULL_V) else "full"

state = candidate = level = shown = None
count, recent, rises, now, last, flat_s = 0, [], [], 0, None, 0
while True:
    now += POLL_S
    raw = volts("vbat") or 0
    recent = recent[-2:] + [raw]
    vbat = sorted(recent)[len(recent) // 2]
    if last and raw > FULL_V - 0.1 and abs(raw - last) > 0.004 and not low("chrg"):
        rises.append(now)
    last, rises = raw, [then for then in rises if now - then < 2.5]
    seen = classify(vbat if "vbat" in pins else None, len(rises) * POLL_S > 1.4)
    count, candidate = count + 1 if seen == candidate else 1, seen
    if count >= max(2, 0.4 / POLL_S):
        state = seen
    target = min(max(100 * (vbat - SPAN[0]) / (SPAN[1] - SPAN[0]), 0), 100)
    most = 0 if state == "discharging" else POLL_S
    level = target if level is None else level + min(max(target - level, -POLL_S), most)
    led.value = state == "charging"
    if state and (state != shown or not QUIET):
        print("state=%s vbat=%d %d%%" % (state, vbat * 1000, level))
        shown = state
    flat_s = flat_s + POLL_S if "vbat" in pins and vbat < 3.1 and state == "discharging" else 0
    if flat_s > 5:
        alarm.exit_and_deep_sleep_until_alarms(alarm.time.TimeAlarm(monotonic_time=time.monotonic() + 60))
    time.sleep(POLL_S)
"""


def plain_product(folder, chip, wires, poll_s=0.1, quiet=False, pull_up="internal", code=CODE, **keys):
    """The product file. `quiet` firmware prints only when its status changes."""
    charger, cell, full_v, span = BOARDS[chip]
    pins = {name: PINS[name] for name in wires.split()}
    settings = (pins, poll_s, quiet, full_v, span, pull_up)
    write(
        folder / "code.py",
        f"PINS, POLL_S, QUIET, FULL_V, SPAN, PULL_UP = {settings}\n{code}",
    )
    wiring = {
        name: {"pin": pin, **({"pull_up": pull_up} if name in ("chrg", "done") else {"divider": 0.5})}
        for name, pin in pins.items()
    }
    product = {
        "charger": {"chip": chip, **charger},
        "cell": cell,
        "firmware": {"type": "circuitpython", "path": "code.py"},
        "wiring": wiring | {"led": {"pin": "GP25"}},
        "reports": REPORTS if "vbat" in pins else {"status": REPORTS["status"]},
    }
    return write(folder / "product.yaml", product | keys)
