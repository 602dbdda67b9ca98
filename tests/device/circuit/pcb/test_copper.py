"""The calculations on tracks, and the router, on boards of a few pads."""

import pytest

from device.circuit.pcb import copper, router
from device.circuit.pcb.copper import Pad, Track
from device.circuit.pcb.design import DesignError


def pad(name, net, x, y):
    return Pad(name, net, "F", (x - 0.5, y - 0.5, x + 0.5, y + 0.5))


def test_rise_is_that_of_ipc_2221():
    # The standard's chart for outer layers: 1 A warms 12 mil of 1 oz copper by 10 K.
    assert copper.rise_k(1, 12 * 0.0254 * 0.035) == pytest.approx(10, rel=0.05)


def test_a_neck_in_a_power_track_is_refused(monkeypatch):
    monkeypatch.setattr(copper, "read_table", lambda _: [{"from": "A.1", "to": "B.1", "amps": "2"}])
    pads = [pad("A.1", "BAT", 0, 0), pad("B.1", "BAT", 20, 0)]
    wide = Track("BAT", "F", 1, (0, 0), (10, 0))
    [path] = copper.power_paths([wide, Track("BAT", "F", 1, (10, 0), (20, 0))], pads)
    assert path["milliohms"] == pytest.approx(9.8, abs=0.1)
    with pytest.raises(DesignError, match="wide enough"):
        copper.power_paths([wide, Track("BAT", "F", 0.25, (10, 0), (20, 0))], pads)


def test_a_sense_lead_that_joins_the_load_track_is_refused(monkeypatch):
    monkeypatch.setattr(copper, "KELVIN_LEADS", {"R2.1": "R1.1"})
    pads = [pad("R1.1", "BAT", 0, 0), pad("J1.1", "BAT", 20, 0), pad("R2.1", "BAT", 0, 5)]
    load = Track("BAT", "F", 0.5, (0, 0), (20, 0))
    copper.check_kelvin_leads([load, Track("BAT", "F", 0.25, (0, 5), (0, 0.45))], pads)
    with pytest.raises(DesignError, match="a track of its own"):
        copper.check_kelvin_leads([load, Track("BAT", "F", 0.25, (0, 5), (5, 0))], pads)


def test_the_router_goes_under_a_wall_and_reports_a_pad_that_is_shut_in():
    start, end = pad("A.1", "N", 4, 5), pad("B.1", "N", 12, 5)
    maze = router.Maze(0.25, (16, 10), [start, end, Pad("", "", "F", (7, 0, 9, 10))])
    tracks = maze.search(start, set(maze.cells_of(end)))
    assert [track.layer for track in tracks].count("via") == 2
    assert end in copper.joined_to(start, [end, *tracks])
    maze.add(Pad("", "", "FB", (7, 0, 9, 10)), router.NOBODY)
    with pytest.raises(DesignError, match="no way for N"):
        maze.search(start, set(maze.cells_of(end)))
