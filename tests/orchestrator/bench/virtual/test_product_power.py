"""What a simulated product draws, and its power latch."""

from tests.support.products import product
from tests.support.scenarios import passing, scenario

DUTY_CYCLE = """
    import alarm
    radio = digitalio.DigitalInOut(board.GP7)
    radio.switch_to_output(False)
    time.sleep(1)
    radio.value = True
    time.sleep(1)
    radio.value = False
    alarm.light_sleep_until_alarms(alarm.time.TimeAlarm(monotonic_time=time.monotonic() + 1))
    alarm.exit_and_deep_sleep_until_alarms(alarm.time.TimeAlarm(monotonic_time=time.monotonic() + 1))
"""
HOLDS_FOR_5_S = """
    hold = digitalio.DigitalInOut(board.GP6)
    hold.switch_to_output(True)
    time.sleep(5)
    hold.value = False
    time.sleep(1000)
"""


def test_the_draw_follows_the_state_and_the_switched_loads(tmp_path):
    load = {"awake": "20mA", "light_sleep": "2mA", "deep_sleep": "50uA", "boot": "150mA", "boot_time": "0.2s"}
    name = product(tmp_path, DUTY_CYCLE, load=load, wiring={"radio": {"pin": "GP7", "load": "80mA"}})
    draws = [("awake", "150mA"), ("awake", "20mA"), ("awake", "100mA"), ("light_sleep", "2mA")]
    draws += [("deep_sleep", "50uA"), ("awake", "150mA")]
    steps = [{"expect": {"mcu": mcu, "draw": f"{amps} ±2%", "within": "1.2s"}} for mcu, amps in draws]
    passing(tmp_path, scenario(*steps, product=name))


def test_a_divider_drains_the_cell_while_it_is_on(tmp_path):
    name = product(tmp_path, "time.sleep(9)", wiring={"vbat": {"pin": "A0", "resistance": "20k"}})
    passing(tmp_path, scenario({"expect": {"draw": "190uA ±2%"}}, product=name, start={"ocv": "3.8V"}))


def test_a_latched_product_is_off_until_its_button_or_the_supply_starts_it(tmp_path):
    wiring = {"key": {"pin": "GP8", "input": True}}
    name = product(tmp_path, HOLDS_FOR_5_S, latch={"pin": "GP6", "button": "key"}, wiring=wiring)
    steps = [
        {"expect": {"mcu": "awake", "for": "4.9s"}},
        {"expect": {"mcu": "off", "for": "1min"}},
        {"pulse": {"dut.key": "on", "for": "0.2s"}},
        {"expect": {"mcu": "awake", "boots": 2, "within": 0, "for": "4.5s"}},
        {"expect": {"mcu": "off"}},
        {"set": {"vin": "5V"}},
        {"expect": {"mcu": "awake", "for": "1min"}},
        {"set": {"vin": "0V"}},
        {"expect": {"mcu": "off", "boots": 3}},
    ]
    passing(tmp_path, scenario(*steps, product=name))


def test_an_inrush_that_the_cell_cannot_give_is_a_boot_loop(tmp_path):
    name = product(tmp_path, "time.sleep(99)", load={"awake": "10mA", "boot": "400mA"}, brownout="3V")
    cell, loops = {"type": "fixed", "resistance": "1ohm"}, {"expect": {"boots": "5..", "within": "5s"}}
    passing(tmp_path, scenario(loops, product=name, cell=cell, start={"ocv": "3.3V"}))
    holds = {"expect": {"boots": 1, "mcu": "awake", "for": "5s"}}
    passing(tmp_path, scenario(holds, product=name, cell=cell, start={"ocv": "3.6V"}))
