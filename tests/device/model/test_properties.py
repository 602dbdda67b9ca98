"""What holds for any chip, part and sequence of events."""

import tempfile
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chargerhil.bench.virtual.rig import VirtualBench
from tests.support.scenarios import edges, passing, scenario

NTC = {"r25": "10k", "beta": 3950, "window": ["0C", "45C"]}
# Each circuit, and the most that its datasheet lets it give.
CIRCUITS = [
    ({"chip": "SD8058", "r_set": "2k"}, {"type": "li-ion"}, 0.43 * 1.1),
    ({"chip": "SD8065A", "r_set": "2.2k"}, {"type": "li-ion-hv"}, 0.5 * 1.1),
    ({"chip": "SD8065B", "r_set": "10k", "bat_pull_up": "100k"}, {"type": "li-ion"}, 0.11 * 1.1),
    ({"chip": "PT4058", "r_set": "2.43k", "ntc": NTC}, {"type": "li-ion"}, 0.5 * 1.15),
    ({"chip": "CN3085", "r_set": "2.436k", "ntc": NTC}, {"type": "nimh", "series": 3}, 0.5 * 1.15),
    ({"chip": "MCP73831", "r_set": "2k"}, {"type": "li-ion", "protection": True}, 0.5 * 1.1),
    (
        {"chip": "TP4056", "r_set": "2.2k", "power_path": True},
        {"type": "li-ion", "protection": True},
        0.5 * 1.15,
    ),
]
quick = settings(max_examples=60, derandomize=True, deadline=None, database=None)


def with_unit(low, high, unit):
    return st.floats(low, high).map(lambda value: f"{value:.3f}{unit}")


GENTLE = {
    "vin": st.sampled_from(["0V", "5V", "5V"]) | with_unit(-1, 6.5, "V"),
    "source_resistance": st.sampled_from([0, 0.5, 3, 50]),
    "load": st.sampled_from(["0", "100uA", "5mA", "80mA", "1A"]),
    "ambient": with_unit(-20, 140, "C"),
    "cell_temp": with_unit(-20, 70, "C"),
}
ROUGH = GENTLE | {
    "soc": with_unit(0, 100, "%"),
    "battery": st.sampled_from(["present", "present", "absent", "reversed", "shorted"]),
}
corners = st.sampled_from(["min", "typ", "max", "part-1", "part-2"])


def events(inputs, waits):
    change = st.sampled_from(sorted(inputs)).flatmap(lambda name: st.fixed_dictionaries({name: inputs[name]}))
    pairs = st.lists(st.tuples(change, st.sampled_from(waits)), min_size=2, max_size=8)
    return pairs.map(lambda pairs: [step for one, wait in pairs for step in ({"set": one}, {"wait": wait})])


def trace_of(circuit, steps, corner, soc="50%", speed=1, may_jump=True):
    charger, cell, _ = circuit
    content = scenario(
        *steps,
        charger=charger,
        cell=cell | {"capacity": "500mAh"},
        start={"vin": "5V", "soc": soc},
        speed=speed,
    )
    with tempfile.TemporaryDirectory() as folder:
        return passing(Path(folder), content, corner=corner, bench=VirtualBench(may_jump=may_jump))


@quick
@given(st.sampled_from(CIRCUITS), events(ROUGH, ["2ms", "30ms", "1s"]), corners)
def test_current_is_bounded_and_the_pins_never_disagree(circuit, steps, corner):
    for row in trace_of(circuit, steps, corner):
        assert 0 <= row["ichg_a"] <= circuit[2] + 1e-6
        assert (row["chrg"], row["done"]) != ("low", "low")
        assert (row["done"] == "low") <= (row["state"] == "done")


@settings(quick, max_examples=25)
@given(st.sampled_from(CIRCUITS), events(GENTLE, ["1s", "20s", "100s"]), corners)
def test_charge_is_conserved(circuit, steps, corner):
    trace = trace_of(circuit, steps, corner)
    net_a = [row["ichg_a"] - row["load_a"] * (row["path"] == "cell") for row in trace]
    spans_s = [after["time_s"] - before["time_s"] for before, after in pairwise(trace)]
    flows = [
        (before + after) / 2 * span_s
        for (before, after), span_s in zip(pairwise(net_a), spans_s, strict=True)
    ]
    stored = (trace[-1]["soc_pct"] - trace[0]["soc_pct"]) / 100 * 0.5 * 3600
    # The chip's own microamps are not in the trace.
    assert stored == pytest.approx(
        sum(flows), abs=0.001 * sum(map(abs, flows)) + 10e-6 * sum(spans_s) + 0.005
    )


def assert_same_edges(jumped, ticked):
    columns = ("state", "limit", "chrg", "done", "protection", "path")
    jumped, ticked = edges(jumped, *columns), edges(ticked, *columns)
    assert [edge[1:] for edge in jumped] == [edge[1:] for edge in ticked]
    assert [edge[0] for edge in jumped] == pytest.approx([edge[0] for edge in ticked], rel=0.001, abs=0.0021)


@settings(quick, max_examples=30)
@given(st.sampled_from(CIRCUITS), events(ROUGH, ["2ms", "30ms", "700ms"]), corners)
def test_jumping_gives_the_same_edges_as_every_tick(circuit, steps, corner):
    assert_same_edges(trace_of(circuit, steps, corner), trace_of(circuit, steps, corner, may_jump=False))


@pytest.mark.parametrize("circuit", [CIRCUITS[0], *CIRCUITS[3:6]], ids=lambda circuit: circuit[0]["chip"])
def test_jumping_through_a_whole_charge(circuit):
    steps = [{"expect": {"state": "done", "within": "5min"}}, {"set": {"load": "40mA"}}, {"wait": "1s"}]
    jumped, ticked = (trace_of(circuit, steps, "typ", "0%", 200, may_jump) for may_jump in (True, False))
    assert len(edges(ticked, "state")) >= 3
    assert_same_edges(jumped, ticked)
