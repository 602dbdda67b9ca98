"""The protector, the power path, and cells that are old or cold. The protector's figures are the DW01's."""

import math

import pytest

from chargerhil import emulate
from chargerhil.errors import FileError
from tests.device.model.conformance.probe import COOL, NEAR_V, amps, probe
from tests.support.scenarios import LI_ION, PT4058, edges, passing, scenario

GUARDED_SOURCE = {"type": "fixed", "resistance": 0.05, "protection": True}
UNPLUGGED = {"vin": "0V", "ocv": "3.7V"}


def guarded(start=UNPLUGGED, **charger):
    return probe("TP4056", "typ", "2.2k", cell=GUARDED_SOURCE, start=start, **COOL, **charger)


def cut(pins):
    return pins.emulation.read("protection")


def test_over_discharge_cuts_after_its_delay_and_only_charging_releases_it(tmp_path):
    with guarded() as pins:
        assert cut(pins.set(ocv=2.45, load=0.9)) == "none"
        pins.set(load=1.1, settle="40ms")
        assert cut(pins) == "none"
        assert (cut(pins.set(settle="20ms")), pins.vbat) == ("over_discharge", 0)
        assert (cut(pins.set(load=0, settle="1h")), pins.vbat) == ("over_discharge", 0)
        assert pins.set(vin=5).volts("bat") == 2.45 + 0.7 + 0.5 * 0.05  # through the open switch's diode
        assert pins.set(vin=0).vbat == 0


def test_a_flat_cell_comes_back_at_the_release_voltage(tmp_path):
    steps = [
        {"expect": {"protection": "over_discharge", "within": "1h"}},
        {"expect": {"vbat": "0V", "for": "1h"}},
        {"set": {"vin": "5V", "load": 0}},
        {"expect": {"protection": "none", "within": "1h"}},
        {"set": {"vin": 0}},
        {"expect": {"vbat": "2.5V..3V", "for": "1min"}},
    ]
    start = {"soc": "3%", "load": "200mA"}
    trace = passing(tmp_path, scenario(*steps, cell=LI_ION | {"protection": True}, start=start))
    cut_at = next(index for index, row in enumerate(trace) if row["protection"] != "none")
    back_at = next(index for index in range(cut_at, len(trace)) if trace[index]["protection"] == "none")
    assert trace[cut_at - 1]["vbat_v"] == pytest.approx(2.4, abs=0.003)
    assert trace[back_at]["vbat_v"] == pytest.approx(3.0, abs=0.003)


def test_a_cell_placed_under_the_limit_begins_cut_off():
    with guarded({"vin": "0V", "ocv": "2.3V"}) as pins:
        assert (cut(pins), pins.vbat) == ("over_discharge", 0)
        assert cut(pins.set(ocv=3.5)) == "none"


def test_over_current_cuts_after_its_delay_until_the_load_goes():
    with guarded() as pins:
        assert cut(pins.set(load=2.99)) == "none"
        pins.emulation.step({"pulse": {"load": "3.01A", "for": "8ms"}})
        assert cut(pins.set()) == "none"
        assert (cut(pins.set(load=3.01, settle="14ms")), pins.vbat) == ("over_current", 0)
        assert cut(pins.set(load=0.1, settle="1min")) == "over_current"
        assert pins.set(load=0).volts("bat") == 3.7


def test_over_voltage_stops_a_charger_that_is_set_too_high():
    with guarded({"ocv": "4V"}, overrides={"float": "4.5V"}) as pins:
        assert pins.set(ocv=4.275 - NEAR_V, settle="1s").amps == amps(0.5)
        assert cut(pins.set(ocv=4.275 + NEAR_V, settle="90ms")) == "none"
        assert (cut(pins.set(settle="20ms")), pins.amps) == ("over_voltage", 0)
        assert cut(pins.set(vin=0, load=0.1)) == "none"
        assert pins.volts("bat") == 4.277 - 0.1 * 0.05


def test_a_power_path_takes_the_load_off_the_chip_so_that_charging_ends(tmp_path):
    def states(has_path):
        charger, start = PT4058 | {"power_path": has_path}, {"vin": "5V", "soc": "95%", "load": "150mA"}
        steps = [{"wait": "2h"}, {"set": {"vin": 0}}, {"wait": "1s"}]
        trace = passing(tmp_path, scenario(*steps, charger=charger, start=start))
        return [edge[1:] for edge in edges(trace, "state", "path")][-2:]

    assert states(True) == [("done", "vin"), ("off", "cell")]
    assert states(False) == [("cv", "cell"), ("off", "cell")]


def test_a_power_path_shares_a_weak_supply():
    start = {"ocv": "3.3V", "load": "300mA", "source_resistance": 1}
    with probe("TP4056", "typ", "2.2k", start=start, power_path=True, **COOL) as pins:
        assert pins.volts("vin") == 5 - 0.3 - 0.5
        assert pins.emulation.read("vin_pin") == pytest.approx(4.2, abs=0.001)
        assert pins.set(source_resistance=10).emulation.read("path") == "cell"


def step_ohm(cell, **start):
    with emulate(charger=PT4058, cell=LI_ION | cell, start={"soc": "50%", **start}) as bench:
        bench.wait("10ms")
        rest_v = bench.read("vbat")
        bench.set(load="100mA")
        bench.wait("4ms")
        return (rest_v - bench.read("vbat")) / 0.1


def test_a_cell_at_the_end_of_its_life_has_twice_the_resistance_and_four_fifths_of_the_charge():
    assert step_ohm({"health": "80%"}) == pytest.approx(2 * step_ohm({}), rel=0.01)
    with emulate(
        charger=PT4058, cell=LI_ION | {"health": "80%"}, start={"soc": "90%", "load": "400mA"}
    ) as bench:
        bench.wait("1h")
        assert bench.read("soc") == pytest.approx(40, abs=0.01)


def test_a_cold_cell_follows_arrhenius():
    factor = math.exp(3000 * (1 / 253.15 - 1 / 298.15))
    assert step_ohm({}, cell_temp="-20C") == pytest.approx(factor * step_ohm({}), rel=0.01)


def test_a_month_on_the_shelf_loses_the_self_discharge_and_the_protectors_drain():
    cell = LI_ION | {"self_discharge": "3%", "protection": True}
    with emulate(
        charger=PT4058 | {"overrides": {"sleep_drain": 0}}, cell=cell, start={"soc": "60%"}
    ) as bench:
        bench.wait("720h")
        assert bench.read("soc") == pytest.approx(60 - 3 - 3e-6 * 720 * 100, abs=0.005)


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        ({"type": "nimh", "capacity": "1Ah", "protection": True}, "guards one Li-ion cell"),
        (LI_ION | {"protection": {"release": "2V"}}, "must rise"),
        (LI_ION | {"protection": "perhaps"}, "perhaps"),
        ({"type": "fixed", "health": "80%"}, "no capacity to lose"),
    ],
)
def test_impossible_cells_are_refused(tmp_path, cell, words):
    with pytest.raises(FileError, match=words):
        passing(tmp_path, scenario({"wait": "1s"}, cell=cell))
