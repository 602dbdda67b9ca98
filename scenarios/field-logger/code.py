"""A logger's battery task: poll ten times a second, warn, shut down in time, and come back by itself."""

import time

import alarm
import analogio
import board
import digitalio

POLL_S = 0.1
VOLTS_PER_COUNT = 2 * 2.5 / 65535  # a fixed reference, since the rail sinks with a low cell
WARN_V, STOP_V, START_V = 3.45, 3.3, 3.5
LOW_POLLS = 30  # longer than a transmission
SLEEP_S = 600
PERCENT_PER_POLL = 0.02
CURVE = ((3.3, 0), (3.45, 15), (3.6, 33), (3.75, 52), (3.9, 67), (4.05, 82), (4.2, 100))


def output(pin, level):
    line = digitalio.DigitalInOut(pin)
    line.switch_to_output(level)
    return line


def percent_at(volts):
    low_v, low = CURVE[0]
    if volts < low_v:
        return 0
    for high_v, high in CURVE[1:]:
        if volts < high_v:
            return low + (high - low) * (volts - low_v) / (high_v - low_v)
        low_v, low = high_v, high
    return 100


def shut_down():
    """The plug wakes it, and so does the timer, for a supply that comes too slowly to be seen."""
    print("power=off")
    radio.value = divider.value = False
    vbus.deinit()
    plug = alarm.pin.PinAlarm(board.GP3, value=True)
    timer = alarm.time.TimeAlarm(monotonic_time=time.monotonic() + SLEEP_S)
    alarm.exit_and_deep_sleep_until_alarms(plug, timer, preserve_dios=[radio, divider])


radio, divider = output(board.GP7, False), output(board.GP6, True)
charger = output(board.GP8, True)
vbat, vbus = analogio.AnalogIn(board.A0), digitalio.DigitalInOut(board.GP3)

recent = [vbat.value * VOLTS_PER_COUNT] * 5
if recent[0] < START_V and not vbus.value:  # before the radio, which a flat cell cannot carry
    shut_down()

level, polls, polls_low, polls_flat = percent_at(recent[0]), 0, 0, 0
while True:
    plugged = vbus.value
    recent = recent[1:] + [vbat.value * VOLTS_PER_COUNT]
    volts = sorted(recent)[2]
    target = percent_at(volts)
    if plugged and target > level:
        level = min(level + PERCENT_PER_POLL, 100)
    elif not plugged and target < level:
        level = max(level - PERCENT_PER_POLL, 0)
    polls_low = polls_low + 1 if volts < WARN_V and not plugged else 0
    polls_flat = polls_flat + 1 if volts < STOP_V and not plugged else 0
    if polls % 10 == 0:
        low = "yes" if polls_low > LOW_POLLS / 2 else "no"
        print("power=on vbat=%d level=%d%% low=%s" % (volts * 1000, level, low))
    if polls_flat > LOW_POLLS:
        shut_down()
    radio.value = polls % 300 == 1  # one packet every 30 s
    polls += 1
    time.sleep(POLL_S)
