"""A maze router for the two outer layers. Debian has none for KiCad."""

import heapq
import math
from collections.abc import Iterator
from itertools import groupby

from device.circuit.pcb.copper import (
    KELVIN_LEADS,
    MOST_RISE_K,
    THICKNESS_MM,
    Pad,
    Point,
    Track,
    distance_mm,
    joined_to,
    rise_k,
    touch,
)
from device.circuit.pcb.design import DesignError, read_table

GRID_MM = 0.25
# Over the design rule, because a diagonal passes a corner more closely than its ends do.
CLEARANCE_MM, PAD_CLEARANCE_MM = 0.21, 0.17
SIGNAL_MM = 0.25
POWER_MM = (1.2, 2.5)
VIA_MM = {SIGNAL_MM: 0.6, 1.2: 1.4, 2.5: 2.6}
VIA_COST, BEND_COST, WRONG_WAY = 14, 2, 1.3
NOBODY = "-"
HEADINGS = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)]

Cell = tuple[int, int, str]
Box = tuple[float, float, float, float]


class NoWay(DesignError):
    def __init__(self, pad: Pad) -> None:
        super().__init__(f"no way for {pad.net} from {pad.name}; make room in placement.csv")
        self.net = pad.net


def _at(cell: Cell) -> Point:
    return cell[0] * GRID_MM, cell[1] * GRID_MM


def _cells_near(item: Track | Pad, reach_mm: float) -> Iterator[tuple[int, int]]:
    """The grid points within reach of a pad's edge or of a track's centre line."""
    box = item.box if isinstance(item, Pad) else (*item.start, *item.end)
    xs, ys = (
        range(math.floor((min(ends) - reach_mm) / GRID_MM), math.ceil((max(ends) + reach_mm) / GRID_MM) + 1)
        for ends in (box[::2], box[1::2])
    )
    for x in xs:
        for y in ys:
            at = (x * GRID_MM, y * GRID_MM)
            if (item.distance_mm(at) if isinstance(item, Pad) else distance_mm(at, item)) < reach_mm:
                yield x, y


def _layers(item: Track | Pad) -> str:
    return item.layers if isinstance(item, Pad) else item.layer.replace("via", "FB")


class Maze:
    """Which net may have a track of one width, or its via, at each grid point. A free point is absent."""

    def __init__(self, width_mm: float, size_mm: Point, items: list[Track | Pad]) -> None:
        self.width_mm, self.via_mm = width_mm, VIA_MM[width_mm]
        self.columns, self.rows = (range(round(2 / GRID_MM), round((mm - 2) / GRID_MM)) for mm in size_mm)
        self.owners: dict[Cell, str] = {}
        for item in items:
            self.add(item, item.net or NOBODY)

    def add(self, item: Track | Pad, net: str) -> None:
        reach_mm = CLEARANCE_MM + item.width_mm / 2 if isinstance(item, Track) else PAD_CLEARANCE_MM
        claims = [(layer, self.width_mm, net) for layer in _layers(item)]
        # No via goes in a pad, where it would drain the solder, or on another via.
        claims.append(
            ("via", self.via_mm, net if isinstance(item, Track) and item.layer != "via" else NOBODY)
        )
        for layer, width_mm, owner in claims:
            for x, y in _cells_near(item, reach_mm + width_mm / 2):
                if self.owners.setdefault((x, y, layer), owner) != owner:
                    self.owners[x, y, layer] = NOBODY

    def reserve(self, track: Track) -> None:
        """Keep the free points along a line for its net."""
        for layer, reach_mm in ((track.layer, GRID_MM), ("via", self.via_mm)):
            for x, y in _cells_near(track, reach_mm):
                self.owners.setdefault((x, y, layer), track.net)

    def cells_of(self, item: Track | Pad) -> list[Cell]:
        """Where a new track may join: anywhere along a track, or nearest to a pad's centre."""
        cells = [(x, y, layer) for x, y in _cells_near(item, 0.01) for layer in _layers(item)]
        cells = [cell for cell in cells if self.owners.get(cell, item.net) == item.net]
        if isinstance(item, Pad):
            return sorted(cells, key=lambda cell: math.dist(_at(cell), item.centre))[: len(item.layers)]
        return cells

    def search(self, pad: Pad, goals: set[Cell] | None) -> list[Track]:
        """A* from a pad to any goal; with no goals, to the nearest place for a via."""
        net, owners, starts = pad.net, self.owners, self.cells_of(pad)
        if not starts or goals == set():
            raise NoWay(pad)
        aim = min(goals, key=lambda cell: (math.dist(_at(cell), pad.centre), cell)) if goals else None
        queue: list[tuple[float, float, Cell, int, Cell]] = [(0, 0, cell, -1, cell) for cell in starts]
        came_from: dict[Cell, Cell] = {}
        while queue:
            _, cost, cell, heading, parent = heapq.heappop(queue)
            if cell in came_from:
                continue
            came_from[cell] = parent
            if cell in goals if goals else cell[2] == "B":
                return self._tracks(net, cell, came_from)
            for step, turn, price in self._moves(net, cell, heading):
                if step not in came_from and owners.get(step, net) == net:
                    left = WRONG_WAY * math.hypot(step[0] - aim[0], step[1] - aim[1]) if aim else 0
                    heapq.heappush(queue, (cost + price + left, cost + price, step, turn, cell))
        raise NoWay(pad)

    def _moves(self, net: str, cell: Cell, heading: int) -> Iterator[tuple[Cell, int, float]]:
        """Through a via, or on by at most 45 degrees: the cell, its heading and the price."""
        x, y, layer = cell
        if self.owners.get((x, y, "via"), net) == net:
            yield (x, y, "B" if layer == "F" else "F"), -1, VIA_COST * self.via_mm / VIA_MM[SIGNAL_MM]
        for turn in range(8) if heading < 0 else (heading, (heading + 1) % 8, (heading - 1) % 8):
            dx, dy = HEADINGS[turn]
            if x + dx in self.columns and y + dy in self.rows:
                # Tracks prefer to run across on the front and down on the back, so that few cut others off.
                length = math.hypot(dx, dy) * (WRONG_WAY if (dy if layer == "F" else dx) else 1)
                yield (x + dx, y + dy, layer), turn, length + BEND_COST * (0 <= heading != turn)

    def _tracks(self, net: str, end: Cell, came_from: dict[Cell, Cell]) -> list[Track]:
        path = [end]
        while came_from[path[-1]] != path[-1]:
            path.append(came_from[path[-1]])
        tracks = []
        for _, run in groupby(
            zip(path, path[1:]), key=lambda step: (step[1][0] - step[0][0], step[1][1] - step[0][1])
        ):
            steps = list(run)
            first, last = steps[0][0], steps[-1][1]
            layer, width_mm = (first[2], self.width_mm) if first[2] == last[2] else ("via", self.via_mm)
            tracks.append(Track(net, layer, width_mm, _at(first), _at(last)))
        # A via that covers the goal needs no track to it; KiCad would call one dangling.
        covered = (
            len(tracks) > 1
            and tracks[1].layer == "via"
            and math.dist(tracks[0].start, tracks[0].end) <= GRID_MM
        )
        return tracks[covered:]


class Router:
    """Joins what the given tracks leave open: sense leads, power, ground, then signals, shortest first."""

    def __init__(self, pads: list[Pad], tracks: list[Track], keep_outs: list[Box], size_mm: Point) -> None:
        self.pads, self.tracks, self.size_mm = pads, list(tracks), size_mm
        self.by_name = {pad.name: pad for pad in pads}
        self.keep_outs = [Pad("", "", "F", box) for box in keep_outs]
        self.private: list[Track | Pad] = []

    def route(self) -> list[Track]:
        new = {pad.net for pad in self.pads} - {track.net for track in self.tracks} - {""}
        self._sense_leads(new)
        for width_mm in reversed(POWER_MM):
            self._power(width_mm, new)
        self._ground(POWER_MM[0], least_mm2=3)
        self._ground(SIGNAL_MM, least_mm2=0)
        order = sorted(new - {"GND"}, key=lambda net: (self._span_mm(net), net))
        fixed = list(self.tracks)
        for _ in range(30):
            try:
                return self._signals(order)
            except NoWay as blocked:
                if blocked.net == order[0]:
                    raise
                print(f"{blocked.net} was cut off; trying it first")
                order.sort(key=blocked.net.__ne__)
                self.tracks, error = list(fixed), blocked
        raise error

    def _maze(self, width_mm: float) -> Maze:
        maze = Maze(width_mm, self.size_mm, [*self.pads, *self.tracks, *self.keep_outs])
        for item in self.private:
            maze.add(item, NOBODY)
        for track in self._ways_out() if width_mm == SIGNAL_MM else ():
            maze.reserve(track)
        return maze

    def _ways_out(self) -> Iterator[Track]:
        """A stub straight out from each pin of a chip."""
        for _, group in groupby(self.pads, key=lambda pad: pad.name.split(".")[0]):
            pads = list(group)
            middle_x = sum(pad.centre[0] for pad in pads) / len(pads)
            for pad in pads:
                (x, y), (left, top, right, bottom) = pad.centre, pad.box
                if pad.net and bottom - top < 0.7 < right - left:
                    end_x = right + 1 if x > middle_x else left - 1
                    yield Track(pad.net, "F", SIGNAL_MM, (x, y), (end_x, y))

    def _lay(self, maze: Maze, pad: Pad, goals: set[Cell] | None) -> list[Track]:
        tracks = maze.search(pad, goals)
        for track in tracks:
            maze.add(track, track.net)
        self.tracks += tracks
        return tracks

    def _sense_leads(self, nets: set[str]) -> None:
        maze = self._maze(SIGNAL_MM)
        for lead, shunt in ((self.by_name[a], self.by_name[b]) for a, b in KELVIN_LEADS.items()):
            if lead.net in nets:
                left, top, right, bottom = shunt.box
                inside = Pad("", "", "F", (left + 0.2, top + 0.2, right - 0.2, bottom - 0.2))
                self.private += [
                    lead,
                    *self._lay(maze, lead, {(x, y, "F") for x, y in _cells_near(inside, 0.01)}),
                ]

    def _power(self, width_mm: float, nets: set[str]) -> None:
        maze = self._maze(width_mm)
        for row in read_table("power.csv"):
            start, end = self.by_name[row["from"]], self.by_name[row["to"]]
            enough = [mm for mm in POWER_MM if rise_k(float(row["amps"]), mm * THICKNESS_MM) <= MOST_RISE_K]
            if start.net in nets and enough[:1] == [width_mm]:
                self._lay(maze, start, set(maze.cells_of(end)))

    def _ground(self, width_mm: float, least_mm2: float) -> None:
        """A via beside each surface pad of this size that has none."""
        maze = self._maze(width_mm)
        for pad in self.pads:
            large = (pad.box[2] - pad.box[0]) * (pad.box[3] - pad.box[1]) >= least_mm2
            if (
                large
                and (pad.net, pad.layers) == ("GND", "F")
                and not any(touch(t, pad) for t in self.tracks)
            ):
                self._lay(maze, pad, None)

    def _span_mm(self, net: str) -> float:
        xs, ys = zip(*(pad.centre for pad in self.pads if pad.net == net))
        return float(max(xs) - min(xs) + max(ys) - min(ys))

    def _signals(self, order: list[str]) -> list[Track]:
        maze = self._maze(SIGNAL_MM)
        for net in order:
            items = [
                item for item in (*self.pads, *self.tracks) if item.net == net and item not in self.private
            ]
            joined = joined_to(items[0], items)
            while left := [item for item in items if isinstance(item, Pad) and item not in joined]:
                pads = [item for item in joined if isinstance(item, Pad)]
                pad = min(left, key=lambda pad: min(math.dist(pad.centre, other.centre) for other in pads))
                goals = {cell for item in joined for cell in maze.cells_of(item)}
                joined += self._lay(maze, pad, goals) + joined_to(pad, items)
        return self.tracks
