"""The carrier board's own channels, on the board's real-time path."""

import pytest

from chargerhil.bench.real.calibrate import calibrate
from chargerhil.bench.real.charging import Charging
from chargerhil.bench.real.doctor import examine
from chargerhil.bench.real.first_power_up import PICO_FITTED, SUPPLY_ONLY, SWITCHED_ON, walk
from chargerhil.bench.real.listening import Listening
from chargerhil.bench.real.record import RecordingFile, Window, record
from chargerhil.recordings.comparing.datasheet import USUAL_TIME_S, compare_with_datasheet
from chargerhil.recordings.comparing.findings import Tolerances
from chargerhil.recordings.comparing.limits import chip_limits
from chargerhil.scenario.case import load_product
from tests.orchestrator.bench.real.test_calibrate import Technician
from tests.support.scenarios import LI_ION, PT4058, read_trace, scenario, write
from tests.support.simulated_board import SimulatedBench, SimulatedBoard, circuit_board, job_for

ON = {"vin": "5V"}


@pytest.fixture
def bench():
    return SimulatedBench(SimulatedBoard(circuit_board("carrier")))


def trace_on(bench, folder, content):
    result = bench.run(job_for(folder, content), folder / "out")
    assert result.verdict == "pass", result.message
    return read_trace(folder / "out" / result.trace)


def serial_product(folder, **keys):
    content = {"version": 1, "charger": PT4058, "cell": LI_ION, "firmware": {"type": "serial"}}
    return write(folder / "product.yaml", content | keys).name


def fit_charger(board, set_a=0.5, float_v=4.2, lead_ohm=0.03, end_a=0.05):
    """An ideal CC/CV charger on PACK. It knows nothing of the project's chip models."""
    hardware, has_ended = board.hardware, False

    def answer():
        nonlocal has_ended
        has_power = hardware.net("vin") > 4.5
        amps = max(min(set_a, (float_v - hardware.net("bat")) / (0.1 + lead_ohm)), 0)
        has_ended = has_power and (has_ended or amps < end_a)
        hardware.hold_conversions()
        hardware.product_a = -amps if has_power and not has_ended else 0.0
        hardware.pins["chrg_in"].value = has_ended or not has_power
        hardware.pins["done_in"].value = not has_ended

    board.on_tick = answer


def fit_ceiling(board, ceiling_v):
    def compare():
        tripped, hardware = board.hardware.pins["tripped"], board.hardware
        tripped.value = hardware.is_on("enable") and (tripped.value or hardware.net("bat") > ceiling_v())

    board.on_tick = compare


def test_every_output_of_the_shared_dac_gets_its_own_level(tmp_path, bench):
    seen, ntc = {}, {"r25": "10k", "beta": 3950, "r1": "10k"}
    bench.board.at_tick(
        200, lambda: seen.update({n: bench.board.hardware.net(n) for n in bench.board.hardware.dacs})
    )
    start = {"vin": "4.8V", "ocv": "3.8V"}
    trace_on(
        bench,
        tmp_path,
        scenario({"wait": "0.5s"}, start=start, charger=PT4058 | {"ntc": ntc}, cell={"type": "fixed"}),
    )
    assert seen == pytest.approx({"bat": 3.8, "vin": 4.8, "sink": 0.5, "temp": 2.4, "prog": 1.202}, abs=0.002)


@pytest.mark.parametrize("amps", [5.5e-6, 180e-6, 0.03, 1.15])
def test_the_draw_is_measured_from_microamps_to_an_amp(tmp_path, bench, amps):
    bench.board.hardware.product_a = 0.02
    bench.board.at_tick(400, lambda: setattr(bench.board.hardware, "product_a", amps))
    steps = [
        {"wait": "2s"},
        {"expect": {"draw": f"{0.93 * amps}A..{1.07 * amps}A", "within": 0, "for": "0.5s"}},
    ]
    trace_on(bench, tmp_path, scenario(*steps, product=serial_product(tmp_path, load="20mA")))


def test_a_measured_draw_takes_a_protected_cell_to_its_cut_off(tmp_path, bench):
    hardware, seen = bench.board.hardware, {}

    def draw():
        hardware.product_a = 0.2 if hardware.net("bat") > 0 and hardware.net("vin") < 4 else 0.0
        seen[round(hardware.net("bat"), 1)] = None

    bench.board.on_tick = draw
    steps = [
        {"expect": {"protection": "over_discharge", "within": "5s", "for": "200ms"}},
        {"set": ON},
        {"expect": {"protection": "none", "path": "vin", "within": "5s"}},
    ]
    circuit = {"charger": PT4058 | {"power_path": True}, "cell": LI_ION | {"protection": True}}
    trace = trace_on(bench, tmp_path, scenario(*steps, start={"soc": "1%"}, speed=100, **circuit))
    assert min(volts for volts in seen if volts) == 2.4
    assert {row["measured_vbat_v"] for row in trace if row["protection"] != "none"} >= {0}


def test_a_product_file_cannot_talk_the_draw_down(tmp_path, bench):
    bench.board.hardware.product_a = 150e-6
    content = scenario(
        {"wait": "50ms"}, {"expect": {"draw": "..50uA"}}, product=serial_product(tmp_path, load="10uA")
    )
    assert bench.run(job_for(tmp_path, content)).verdict == "fail"
    refused = SimulatedBench().run(job_for(tmp_path, content))
    assert (refused.verdict, "measures from 2 mA; use the carrier" in refused.message) == ("error", True)


def test_buttons_and_the_third_state_of_stat_reach_their_pins(tmp_path, bench):
    wiring = {"chrg": "P1", "button2": {"pin": "P2", "input": True}}
    product = serial_product(tmp_path, charger={"chip": "MCP73831", "r_set": "10k"}, wiring=wiring)
    seen, names = [], ("chrg", "chrg_high", "button1", "button2")
    bench.board.on_tick = lambda: seen.append([name for name in names if bench.board.hardware.is_on(name)])
    steps = [
        {"wait": "20ms"},
        {"pulse": {"dut.button2": "on", "for": "6ms"}},
        {"wait": "20ms"},
        {"set": {"soc": "100%"}},
        {"wait": "20ms"},
    ]
    trace_on(bench, tmp_path, scenario(*steps, product=product, start=ON))
    stages = [now for before, now in zip([None, *seen], seen, strict=False) if now != before]
    assert stages == [[], ["chrg"], ["chrg", "button2"], ["chrg"], ["chrg_high"], []]
    assert seen.count(["chrg", "button2"]) == 3


@pytest.mark.parametrize("part", [0x40, 0x41, 0x48])
def test_a_part_that_resets_is_found_out(tmp_path, bench, part):
    bench.board.at_tick(100, bench.board.hardware.buses[0].parts[part].power_on)
    result = bench.run(job_for(tmp_path, scenario({"wait": "300ms"}, start=ON)))
    assert (result.verdict, bench.board.outputs_on()) == ("error", [])
    assert "reset: the" in result.message and f"0x{part:02x}" in result.message


def test_a_trip_of_the_ceiling_is_a_fault_of_the_bench(tmp_path, bench):
    fit_ceiling(bench.board, lambda: 3.8)
    result = bench.run(
        job_for(tmp_path, scenario({"wait": "20ms"}, {"set": {"soc": "90%"}}, {"wait": "4ms"}))
    )
    assert (result.verdict, "check the jumper JP1" in result.message) == ("error", True)


@pytest.mark.parametrize(("ohm", "lead_ohm"), [(0.05, 0.0), (0.2, 0.03), (2, 0.0), (2, 0.3)])
def test_a_real_charger_fills_the_cell_through_its_crossover_without_ringing(tmp_path, bench, ohm, lead_ohm):
    fit_charger(bench.board, set_a=0.2, lead_ohm=lead_ohm, end_a=0.03)
    flowed, answer = [], bench.board.on_tick
    bench.board.on_tick = lambda: answer() or flowed.append(-bench.board.hardware.product_a)
    cell = {"type": "li-ion", "capacity": "100mAh", "resistance": ohm}
    steps = [{"expect": {"chrg": "low", "within": "50ms"}}, {"expect": {"done": "low", "within": "30s"}}]
    soc = 60 if ohm > 1 else 90
    trace = trace_on(
        bench, tmp_path, scenario(*steps, charger="real", cell=cell, start=ON | {"soc": f"{soc}%"}, speed=200)
    )
    assert trace[-1]["soc_pct"] - soc == pytest.approx(sum(flowed) * 0.002 * 200 / 360 * 100, rel=0.02)
    assert trace[-1]["soc_pct"] > 92
    tail = flowed[max(index for index, amps in enumerate(flowed) if amps == 0.2) :]
    rises_a = [amps - min(tail[: index + 1]) for index, amps in enumerate(tail)]
    assert max(rises_a) < 0.035  # two codes of the DAC, across the loop's 0.1 ohm
    assert not any(map(bench.board.hardware.is_on, ("chrg", "done")))


@pytest.mark.parametrize(
    ("charger", "cause"),
    [({"set_a": 1.3}, "the charger gave 1.30 A"), ({"float_v": 4.5}, "past its protector's limit")],
)
def test_a_real_charger_that_goes_too_far_ends_the_run(tmp_path, bench, charger, cause):
    fit_charger(bench.board, **charger)
    cell, start = LI_ION | {"protection": True}, ON | {"soc": "100%" if "float_v" in charger else "10%"}
    result = bench.run(
        job_for(tmp_path, scenario({"wait": "20s"}, charger="real", cell=cell, start=start, speed=100))
    )
    assert (result.verdict, bench.board.outputs_on()) == ("error", [])
    assert cause in result.message


def test_the_breadboard_refuses_cell_only_mode(tmp_path):
    result = SimulatedBench().run(job_for(tmp_path, scenario({"wait": "1s"}, charger="real")))
    assert (result.verdict, "use the carrier board" in result.message) == ("error", True)


@pytest.mark.parametrize(
    ("charger", "parted"),
    [({}, []), ({"set_a": 0.35}, ["charge current"]), ({"float_v": 4.1}, ["float voltage"])],
)
def test_record_and_compare_hold_a_real_chip_against_its_datasheet(tmp_path, bench, charger, parted):
    fit_charger(bench.board, **charger)
    cell = {"type": "li-ion", "capacity": "1mAh", "resistance": 0.2}
    charging = Charging(bench, load_product(tmp_path / serial_product(tmp_path, cell=cell)), "50%")
    record(charging, RecordingFile(tmp_path / "rec.csv", charging.signals), Window(7000), lambda: False)
    limits, tolerances = chip_limits("PT4058", "2.43k", 1), Tolerances([], USUAL_TIME_S)
    findings = compare_with_datasheet(tmp_path / "rec.csv", limits, tolerances)
    checks = {parting.check for parting in findings.partings}
    assert checks >= set(parted) and bool(checks) == bool(parted)
    assert parted or {"float voltage", "charge current", "termination current"} <= set(findings.agreed)


def test_record_listens_on_the_status_terminals(bench):
    assert Listening(bench).wiring()[-2:] == ["chrg on GP18", "done on GP19"]


def test_calibration_takes_out_the_zero_of_the_fine_shunt(tmp_path, bench):
    bench.board.hardware.product_a = 40e-6  # the bench's own leakage
    trims = calibrate(bench, Technician(bench.board))
    assert trims["adc.sleep"] == pytest.approx([1, -40e-6], abs=1e-6)
    bench.board.hardware.product_a += 10e-6
    steps = [{"wait": "1.5s"}, {"expect": {"draw": "10uA ±1uA", "within": 0}}]
    trace_on(bench, tmp_path, scenario(*steps, product=serial_product(tmp_path)))


class Builder:
    """Reads each test point in the middle of its span, unless it is `wrong`, and moves the jumper."""

    def __init__(self, board, wrong=None, has_ceiling=True):
        self.said, self._board, self._wrong = [], board, wrong or {}
        self._points = iter((*SUPPLY_ONLY, *PICO_FITTED, *SWITCHED_ON))
        fit_ceiling(board, lambda: 3.81 if has_ceiling and "Take the jumper off" in self.said[-1] else 4.5)

    def tell(self, text):
        self.said.append(text)

    def ask(self, prompt, idle=None):
        if "Type yes" in prompt:
            return "yes"
        point = next(self._points)
        assert prompt.startswith(point.name) and self._board.hardware.is_on("enable") == (
            point in SWITCHED_ON
        )
        return self._wrong.get(point.name, f"{(point.low_v + point.high_v) / 2:.3f}")


def test_a_sound_carrier_passes_its_first_power_up(bench):
    findings = list(walk(bench, Builder(bench.board)))
    assert {each.subject for each in findings if each.grade != "ok"} == {"calibration", "PROG"}
    assert [each.subject for each in findings[-3:]] == ["TP10 VIN", "ceiling", "ceiling"]
    assert bench.board.outputs_on() == []


@pytest.mark.parametrize(
    ("options", "subject", "was_on"),
    [
        ({"wrong": {"TP7 RAIL": "11,9"}}, "TP7 RAIL", False),
        ({"wrong": {"TP8 DAC_BAT": "1250mV"}}, "TP8 DAC_BAT", False),
        ({"wrong": {"TP9 STAGE": "0"}}, "TP9 STAGE", True),
        ({"has_ceiling": False}, "ceiling", True),
    ],
)
def test_the_first_power_up_stops_at_what_is_wrong(bench, options, subject, was_on):
    last = list(walk(bench, Builder(bench.board, **options)))[-1]
    assert (last.grade, last.subject, bench.board.was_on) == ("FAIL", subject, was_on)
    assert bench.board.outputs_on() == []


def test_doctor_names_a_missing_part_of_the_carrier(bench):
    del bench.board.hardware.buses[0].parts[0x48]
    [failure] = [finding for finding in examine(bench) if finding.grade == "FAIL"]
    assert failure.seen == "DAC7578 for bat, prog, sink, temp, vin does not answer"
