"""Tracks and pads as plain geometry, and the calculations that the copper must pass."""

import heapq
import math
from collections import defaultdict
from dataclasses import dataclass

from device.circuit.pcb.design import HERE, DesignError, read_table, write_table

Point = tuple[float, float]
THICKNESS_MM = 0.035
MOST_RISE_K = 10
OHMS_PER_SQUARE = 1.72e-5 / THICKNESS_MM
PLATING_MM = 0.018
# Each filter resistor of a two-terminal shunt, and the shunt's pad that it must reach alone.
KELVIN_LEADS = {"R85.1": "R83.1", "R86.1": "R84.2"}


@dataclass(frozen=True, order=True)
class Track:
    """A straight track on layer "F" or "B", or a "via", whose hole is half as wide as it is."""

    net: str
    layer: str
    width_mm: float
    start: Point
    end: Point

    @property
    def copper_mm2(self) -> float:
        return (
            math.pi * self.width_mm / 2 * PLATING_MM if self.layer == "via" else self.width_mm * THICKNESS_MM
        )

    @property
    def ohms(self) -> float:
        length_mm = 1.6 if self.layer == "via" else math.dist(self.start, self.end)
        return OHMS_PER_SQUARE * THICKNESS_MM * length_mm / self.copper_mm2


@dataclass(frozen=True)
class Pad:
    """`name` is like R1.2; `layers` is "F", or "FB" for a pad with a hole."""

    name: str
    net: str
    layers: str
    box: tuple[float, float, float, float]

    @property
    def centre(self) -> Point:
        return (self.box[0] + self.box[2]) / 2, (self.box[1] + self.box[3]) / 2

    def distance_mm(self, at: Point) -> float:
        left, top, right, bottom = self.box
        return math.hypot(max(left - at[0], 0, at[0] - right), max(top - at[1], 0, at[1] - bottom))


def read_tracks() -> list[Track]:
    """A row of tracks.csv is a run of tracks through its points, or a via at its one point."""
    tracks = []
    for row in read_table("tracks.csv"):
        numbers = [float(number) for number in row["points"].split()]
        points = list(zip(numbers[::2], numbers[1::2]))
        for start, end in zip(points, points[1:] or points):
            tracks.append(Track(row["net"], row["layer"], float(row["width"]), start, end))
    return tracks


def write_tracks(tracks: list[Track]) -> None:
    runs: list[list[Track]] = []
    for track in sorted(tracks, key=lambda track: track.net):
        last = runs[-1][-1] if runs else None
        if last and (last.net, last.layer, last.width_mm, last.end) == (
            track.net,
            track.layer,
            track.width_mm,
            track.start,
        ):
            runs[-1].append(track)
        else:
            runs.append([track])
    write_table(HERE / "tracks.csv", [_row(run) for run in runs])


def _row(run: list[Track]) -> dict[str, object]:
    first = run[0]
    points = [first.start] + [track.end for track in run if track.layer != "via"]
    text = "  ".join(f"{x:.7g} {y:.7g}" for x, y in points)
    return {"net": first.net, "layer": first.layer, "width": first.width_mm, "points": text}


def rise_k(amps: float, copper_mm2: float) -> float:
    """IPC-2221 for an outer layer: I = 0.048 x rise^0.44 x area^0.725, with the area in square mils."""
    return float((amps / (0.048 * (copper_mm2 / 0.0254**2) ** 0.725)) ** (1 / 0.44))


def distance_mm(at: Point, track: Track) -> float:
    """From a point to a track's centre line."""
    (x, y), (dx, dy) = track.start, (track.end[0] - track.start[0], track.end[1] - track.start[1])
    along = ((at[0] - x) * dx + (at[1] - y) * dy) / (dx * dx + dy * dy or 1)
    along = min(1, max(0, along))
    return math.hypot(at[0] - x - along * dx, at[1] - y - along * dy)


def touch(one: Track | Pad, other: Track | Pad) -> bool:
    """Whether a track ends in a pad or on another track."""
    if isinstance(one, Pad):
        return isinstance(other, Track) and touch(other, one)
    if isinstance(other, Pad):
        on_layer = one.layer == "via" or one.layer in other.layers
        return on_layer and min(other.distance_mm(one.start), other.distance_mm(one.end)) < 1e-6
    if one.layer != other.layer and "via" not in (one.layer, other.layer):
        return False
    pairs = [(end, b) for a, b in ((one, other), (other, one)) for end in (a.start, a.end)]
    return any(distance_mm(end, track) <= max(one.width_mm, other.width_mm) / 2 for end, track in pairs)


def joined_to(start: Track | Pad, items: list[Track | Pad]) -> list[Track | Pad]:
    reached = [start]
    for item in reached:
        reached += [other for other in items if other not in reached and touch(item, other)]
    return reached


def power_paths(tracks: list[Track], pads: list[Pad]) -> list[dict[str, object]]:
    """For each row of power.csv, the best path on copper that carries its current."""
    by_name, by_net = {pad.name: pad for pad in pads}, defaultdict(list)
    for item in (*tracks, *pads):
        by_net[item.net].append(item)
    report: list[dict[str, object]] = []
    for row in read_table("power.csv"):
        start, end, amps = by_name[row["from"]], by_name[row["to"]], float(row["amps"])
        net = by_net[start.net]
        path = _best_path(
            start, end, [i for i in net if isinstance(i, Pad) or rise_k(amps, i.copper_mm2) <= MOST_RISE_K]
        )
        if not path:
            raise DesignError(f"no track from {start.name} to {end.name} is wide enough for {amps} A")
        milliohms = round(1e3 * sum(track.ohms for track in path), 1)
        hottest_k = round(max(rise_k(amps, track.copper_mm2) for track in path), 1)
        report.append({"net": start.net, **row, "milliohms": milliohms, "rise_k": hottest_k})
    return report


def _best_path(start: Pad, end: Pad, items: list[Track | Pad]) -> list[Track]:
    queue: list[tuple[float, int, list[Track]]] = [(0, items.index(start), [])]
    seen = set()
    while queue:
        ohms, index, path = heapq.heappop(queue)
        if items[index] == end:
            return path
        if index not in seen:
            seen.add(index)
            for other, item in enumerate(items):
                if other not in seen and touch(items[index], item):
                    step = [item] if isinstance(item, Track) else []
                    heapq.heappush(queue, (ohms + sum(track.ohms for track in step), other, path + step))
    return []


def check_kelvin_leads(tracks: list[Track], pads: list[Pad]) -> None:
    """A sense lead that shares copper with the load current would measure that copper too."""
    for lead, shunt in KELVIN_LEADS.items():
        [start] = [pad for pad in pads if pad.name == lead]
        reached: list[Track | Pad] = [start]
        net = [item for item in (*tracks, *pads) if item.net == start.net]
        for item in reached:
            if isinstance(item, Track) or item == start:
                reached += [other for other in net if other not in reached and touch(item, other)]
        if {item.name for item in reached if isinstance(item, Pad)} != {lead, shunt}:
            raise DesignError(f"{lead} must reach {shunt} on a track of its own")
