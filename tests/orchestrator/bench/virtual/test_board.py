"""The lock-step between the board and a simulated product, and what a jump of the clock must not hide."""

import pytest

from chargerhil.bench.virtual.rehearsal import TICK_S, Rehearsal
from chargerhil.bench.virtual.rig import VirtualBench
from chargerhil.scenario.case import load_case
from tests.support.products import product
from tests.support.scenarios import LI_ION, PT4058, edges, passing, run_scenario, scenario, write

NO_DRAIN = PT4058 | {"overrides": {"sleep_drain": 0}}
OUTPUT = "pin = digitalio.DigitalInOut(board.GP7); pin.switch_to_output()\n"


def test_pulses_of_draw_are_counted_exactly_even_between_ticks(tmp_path):
    code = (
        OUTPUT + "while True:\n  pin.value = True; time.sleep(0.001)\n  pin.value = False; time.sleep(9.999)"
    )
    wiring = {"radio": {"pin": "GP7", "load": "500mA"}}
    name = product(
        tmp_path, code, wiring=wiring, load="20uA", charger=NO_DRAIN, cell=LI_ION | {"capacity": "10mAh"}
    )
    trace = passing(
        tmp_path,
        scenario(
            {"wait": "1h"}, product=name, start={"soc": "100%"}, cell={"type": "li-ion", "capacity": "100mAh"}
        ),
    )
    drawn_ah = (trace[0]["soc_pct"] - trace[-1]["soc_pct"]) / 100 * 0.1
    assert drawn_ah == pytest.approx(20e-6 + 0.5 * 0.001 / 10, rel=0.03)


def test_measured_columns_are_fresh_across_jumps(tmp_path):
    steps = [{"wait": "1h"}, {"set": {"vin": 0, "soc": "20%"}}, {"wait": "10min"}]
    name = product(tmp_path, "time.sleep(1e6)", load="30mA")
    trace = passing(tmp_path, scenario(*steps, product=name, start={"vin": "5V", "soc": "5%"}))
    assert len(trace) > 100
    for row in [row for row in trace if row["time_s"]]:  # the outputs connect after tick 0
        assert row["measured_vbat_v"] == pytest.approx(row["vbat_v"], abs=0.002)
        assert row["measured_load_a"] == 0.03


@pytest.mark.parametrize(("active", "amps"), [("high", [0.1, 0.5]), ("low", [0.5, 0.1])])
def test_a_pin_selects_the_set_resistor(tmp_path, active, amps):
    charger = {"chip": "MCP73831", "r_set": "10k", "r_select": "2k", "theta_ja": 0}
    code = OUTPUT + "time.sleep(1); pin.value = True; time.sleep(1e6)"
    name = product(
        tmp_path, code, charger=charger, wiring={"charge_select": {"pin": "GP7", "active": active}}
    )
    steps = [{"expect": {"ichg": f"{each}A ±1mA", "within": "0.6s", "for": "0.5s"}} for each in amps]
    passing(tmp_path, scenario(*steps, product=name, start={"vin": "5V"}))


def test_a_scenario_presses_buttons(tmp_path):
    code = """
    pins = [digitalio.DigitalInOut(pin) for pin in (board.GP5, board.GP6)]
    while True:
        print("keys", *(int(pin.value) for pin in pins)); time.sleep(0.01)
    """
    wiring = {"up": {"pin": "GP5", "input": True}, "down": {"pin": "GP6", "input": True}}
    steps = [
        {"expect": {"console": "keys 0 0", "within": "1s"}},
        {"set": {"dut.down": "on", "fb": "open"}},
        {"expect": {"console": "keys 0 1", "within": "20ms"}},
        {"set": {"dut.down": "off", "dut.up": "on"}},
        {"expect": {"console": "keys 1 0", "within": "20ms"}},
    ]
    passing(tmp_path, scenario(*steps, product=product(tmp_path, code, wiring=wiring)))


def test_a_wire_cannot_take_the_name_of_a_pin_of_the_bench(tmp_path):
    name = product(tmp_path, "time.sleep(1e6)", wiring={"enable": {"pin": "GP5", "input": True}})
    result, _ = run_scenario(tmp_path, scenario({"wait": "1s"}, product=name))
    assert (result.verdict, "rename that wire" in result.message) == ("error", True)


def test_firmware_sees_the_sawtooth_of_a_bare_capacitor_within_a_jump(tmp_path):
    code = (
        "adc = analogio.AnalogIn(board.A0)\nwhile True:\n  print(adc.value * 6.6 / 65536); time.sleep(0.037)"
    )
    name = product(tmp_path, code, wiring={"vbat": {"pin": "A0", "divider": 0.5}})
    content = scenario({"wait": "3s"}, product=name, start={"vin": "5V", "battery": "absent"})

    def readings(may_jump):
        passing(tmp_path, content, bench=VirtualBench(may_jump=may_jump))
        [log] = tmp_path.glob("out/**/console.log")
        return [float(line.split()[1]) for line in log.read_text().splitlines()]

    ticked = readings(False)
    assert max(ticked) - min(ticked) > 0.13
    assert readings(True) == pytest.approx(ticked, abs=0.013)


def test_the_mean_of_a_sawtooth_is_its_middle(tmp_path):
    steps = [{"wait": "2s"}, {"average": {"vbat": "4.125V ±10mV", "for": "12s"}}]
    passing(tmp_path, scenario(*steps, start={"vin": "5V", "battery": "absent"}))


@pytest.mark.parametrize("chip", ["SD8065B", "PT4058", "TP4056"])
def test_a_bare_capacitor_has_the_same_edges_with_and_without_jumps(tmp_path, chip):
    start = {"vin": "5V", "battery": "absent", "load": "5uA"}
    content = scenario({"wait": "2s"}, start=start, charger={"chip": chip, "r_set": "10k"})
    jumped, ticked = (passing(tmp_path, content, bench=VirtualBench(may_jump=may)) for may in (True, False))
    assert len(edges(ticked, "state")) > 10 and edges(jumped, "state") == edges(ticked, "state")
    assert min(row["vbat_v"] for row in jumped[5:]) == pytest.approx(
        min(row["vbat_v"] for row in ticked[5:]), abs=0.003
    )


def test_a_rehearsal_finds_the_edges_of_a_run(tmp_path):
    content = scenario({"wait": "3h"}, start={"vin": "5V", "soc": "0%"})
    expected = edges(passing(tmp_path, content), "state")
    case = load_case(write(tmp_path / "again.yaml", content))
    rehearsal, ticks, seen = Rehearsal(case.circuit()), -1, {}
    rehearsal.change(case.start)
    while ticks < 3 * 3600 / TICK_S:
        ticks += rehearsal.advance(10**6)
        seen.setdefault(rehearsal.charger.state, ticks * TICK_S)
    assert list(seen.values()) == pytest.approx([edge[0] for edge in expected], rel=0.001)
