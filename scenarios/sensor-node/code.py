"""A sensor node's battery task: poll ten times a second, and report once a second or on a change."""

import time

import alarm
import analogio
import board
import digitalio
import supervisor
from battery import CHARGING, DISCHARGING, FAULT, FULL, NO_BATTERY, Gauge, StatusFilter, read_status

POLL_S = 0.1
REPORT_MS = 1000
CUT_OFF_V, CUT_OFF_POLLS, SLEEP_S = 3.1, 50, 60
TICKS_MASK = (1 << 29) - 1
VOLTS_PER_COUNT = 2 * 3.3 / 65535  # both dividers halve


def status_input(pin):
    line = digitalio.DigitalInOut(pin)
    line.switch_to_input(pull=digitalio.Pull.UP)
    return line


chrg, done = status_input(board.GP2), status_input(board.GP3)
vbat, vin = analogio.AnalogIn(board.A0), analogio.AnalogIn(board.A1)
led = digitalio.DigitalInOut(board.GP25)
led.switch_to_output()

status, gauge = StatusFilter(), Gauge()
reported, reported_ms, polls, polls_flat = None, supervisor.ticks_ms(), 0, 0
while True:
    polls += 1
    volts = vbat.value * VOLTS_PER_COUNT
    state = status.update(
        read_status(not chrg.value, not done.value, vin.value * VOLTS_PER_COUNT, volts), volts
    )
    gauge.update(volts, state)
    led.value = state == CHARGING or (state in (FAULT, NO_BATTERY) and polls % 10 < 5)

    now_ms = supervisor.ticks_ms()
    if state and (state != reported or (now_ms - reported_ms) & TICKS_MASK >= REPORT_MS):
        level = 100 if state == FULL else gauge.percent
        print("state=%s vbat=%d level=%d%%" % (state, gauge.volts * 1000, level))
        reported, reported_ms = state, now_ms

    polls_flat = polls_flat + 1 if state == DISCHARGING and volts < CUT_OFF_V else 0
    if polls_flat > CUT_OFF_POLLS:
        alarm.exit_and_deep_sleep_until_alarms(
            alarm.time.TimeAlarm(monotonic_time=time.monotonic() + SLEEP_S)
        )
    time.sleep(POLL_S)
