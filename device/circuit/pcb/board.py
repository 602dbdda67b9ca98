"""Make the KiCad board from the netlist, placement.csv, labels.csv and tracks.csv."""

import functools
import json
import os
from itertools import pairwise
from pathlib import Path

import pcbnew

from device.circuit.pcb.copper import Track, read_tracks
from device.circuit.pcb.design import NAME, Component, DesignError, components, read_table
from device.circuit.pcb.kicad import LEFT, level_reference, millimetres, point, set_width, style_text

WIDTH_MM, HEIGHT_MM = 180, 120
FOOTPRINTS = Path(os.environ.get("KICAD_FOOTPRINT_DIR", "/usr/share/kicad/footprints"))
LAYERS = {"F": pcbnew.F_Cu, "B": pcbnew.B_Cu}
MECHANICAL = {"H": "MountingHole:MountingHole_3.2mm_M3", "FID": "Fiducial:Fiducial_1mm_Mask2mm"}
# Left, top, right and bottom of a heat sink's fins, and of its web with the channel behind it.
FINS = [(-21.25, -12.75, -8.25, 12.75), (8.25, -12.75, 21.25, 12.75)]
WEB = (-8.25, -12.75, 8.25, 1.5)
# What any maker of four-layer boards takes without a surcharge.
RULES = {
    "min_clearance": 0.15,
    "min_track_width": 0.2,
    "min_via_diameter": 0.6,
    "min_via_annular_width": 0.15,
    "min_through_hole_diameter": 0.3,
    "min_hole_clearance": 0.25,
    "min_hole_to_hole": 0.4,
    "min_copper_edge_clearance": 0.5,
}
# These compare with the library tables of whoever runs the build, who may have none.
UNCHECKED = {"lib_footprint_issues": "ignore", "lib_footprint_mismatch": "ignore"}
NET_CLASS = {"name": "Default", "clearance": 0.15, "track_width": 0.25, "via_diameter": 0.6, "via_drill": 0.3}

Box = tuple[float, float, float, float]


def build(folder: Path, tracks: list[Track] | None = None) -> pcbnew.BOARD:
    """Write the project and its board into `folder`."""
    board = _empty_board(folder)
    places = {row["ref"]: row for row in read_table("placement.csv")}
    for component in components().values():
        if component.ref not in places:
            raise DesignError(f"placement.csv has no row for {component.ref}")
        _connect(board, _place(board, component.row["footprint"], places.pop(component.ref)), component)
    for ref, place in places.items():
        _add_mechanical(board, ref, place)
    for label in read_table("labels.csv"):
        _add_label(board, label)
    for track in read_tracks() if tracks is None else tracks:
        _add_track(board, track)
    _add_planes(board)
    board.Save(board.GetFileName())
    return board


def _empty_board(folder: Path) -> pcbnew.BOARD:
    folder.mkdir(parents=True, exist_ok=True)
    path = folder.resolve() / f"{NAME}.kicad_pcb"
    blank = pcbnew.BOARD()
    blank.SetCopperLayerCount(4)
    pcbnew.SaveBoard(str(path), blank, True)
    project = {
        "meta": {"version": 1},
        "board": {"design_settings": {"meta": {"version": 2}, "rules": RULES, "rule_severities": UNCHECKED}},
        "net_settings": {"meta": {"version": 2}, "classes": [NET_CLASS]},
    }
    path.with_suffix(".kicad_pro").write_text(json.dumps(project, indent=2), encoding="utf-8")
    board = pcbnew.LoadBoard(str(path))
    board.GetDesignSettings().SetAuxOrigin(point(0, HEIGHT_MM))
    for start, end in pairwise(_corners((0, 0, WIDTH_MM, HEIGHT_MM))):
        edge = pcbnew.PCB_SHAPE(board)
        edge.SetLayer(pcbnew.Edge_Cuts)
        edge.SetStart(point(*start))
        edge.SetEnd(point(*end))
        edge.SetWidth(pcbnew.FromMM(0.1))
        board.Add(edge)
    return board


def _corners(box: Box) -> list[tuple[float, float]]:
    left, top, right, bottom = box
    return [(left, top), (right, top), (right, bottom), (left, bottom), (left, top)]


@functools.cache
def _library_footprint(library: str, item: str) -> pcbnew.FOOTPRINT:
    folder = FOOTPRINTS / f"{library}.pretty"
    if not (folder / f"{item}.kicad_mod").exists():
        raise DesignError(f"{folder} has no {item}; install kicad-footprints or set KICAD_FOOTPRINT_DIR")
    return pcbnew.FootprintLoad(str(folder), item)


def _place(board: pcbnew.BOARD, name: str, place: dict[str, str]) -> pcbnew.FOOTPRINT:
    library, item = name.split(":")
    footprint = pcbnew.Cast_to_FOOTPRINT(_library_footprint(library, item).Duplicate())
    board.Add(footprint)
    footprint.SetFPID(pcbnew.LIB_ID(library, item))
    footprint.SetReference(place["ref"])
    for drawing in footprint.GraphicalItems():
        if _is_in_the_way(item, drawing):
            drawing.SetLayer(pcbnew.F_Fab)
    x, y = float(place["x"]), float(place["y"])
    footprint.SetPosition(point(x, y))
    footprint.SetOrientationDegrees(float(place["degrees"]))
    level_reference(footprint, 0.8)
    footprint.Reference().SetPosition(point(x + float(place["ref_dx"]), y + float(place["ref_dy"])))
    return footprint


def _is_in_the_way(footprint_name: str, drawing: pcbnew.BOARD_ITEM) -> bool:
    layer = drawing.GetLayer()
    if footprint_name.startswith("Heatsink"):
        # Its courtyard and its level lines also cover the channel in which the transistor stands.
        return bool(layer == pcbnew.F_CrtYd or drawing.GetBoundingBox().GetHeight() < pcbnew.FromMM(0.13))
    # Later libraries mark pin 1 where the reference goes. Three pins fit only one way round.
    return (
        footprint_name == "SOT-23" and layer == pcbnew.F_SilkS and drawing.GetShape() == pcbnew.SHAPE_T_POLY
    )


def under_heat_sinks(board: pcbnew.BOARD) -> list[Box]:
    """The heat sinks are live, and solder mask is no insulator to rely on: no track may pass here."""
    centres = [millimetres(f.GetPosition()) for f in board.GetFootprints() if f.GetReference()[:2] == "HS"]
    return [(x + a, y + b, x + c, y + d) for x, y in centres for a, b, c, d in [*FINS, WEB]]


def _net(board: pcbnew.BOARD, name: str) -> pcbnew.NETINFO_ITEM:
    if board.FindNet(name) is None:
        board.Add(pcbnew.NETINFO_ITEM(board, name))
    return board.FindNet(name)


def _connect(board: pcbnew.BOARD, footprint: pcbnew.FOOTPRINT, component: Component) -> None:
    footprint.SetValue(component.value)
    footprint.SetPath(pcbnew.KIID_PATH(f"/{component.uuid}"))
    if missing := component.nets.keys() - {pad.GetNumber() for pad in footprint.Pads()}:
        raise DesignError(f"the footprint of {component.ref} has no pad {min(missing)}")
    for pad in footprint.Pads():
        if pad.GetNumber() in component.nets:
            pad.SetNet(_net(board, component.nets[pad.GetNumber()]))


def _add_mechanical(board: pcbnew.BOARD, ref: str, place: dict[str, str]) -> None:
    if (kind := ref.rstrip("0123456789")) not in MECHANICAL:
        raise DesignError(f"placement.csv has {ref}, which the netlist has not; delete the row")
    footprint = _place(board, MECHANICAL[kind], place)
    footprint.Reference().SetVisible(False)
    footprint.SetAttributes(footprint.GetAttributes() | pcbnew.FP_BOARD_ONLY)


def _add_label(board: pcbnew.BOARD, label: dict[str, str]) -> None:
    text = pcbnew.PCB_TEXT(board)
    text.SetText(label["text"])
    text.SetLayer(pcbnew.F_SilkS)
    style_text(text, float(label["height"]), 90 if label["upright"] else 0)
    text.SetPosition(point(float(label["x"]), float(label["y"])))
    if label["upright"]:
        text.SetHorizJustify(LEFT)
    board.Add(text)


def _add_track(board: pcbnew.BOARD, track: Track) -> None:
    if track.layer == "via":
        item = pcbnew.PCB_VIA(board)
        item.SetPosition(point(*track.start))
        item.SetDrill(pcbnew.FromMM(track.width_mm / 2))
    else:
        item = pcbnew.PCB_TRACK(board)
        item.SetLayer(LAYERS[track.layer])
        item.SetStart(point(*track.start))
        item.SetEnd(point(*track.end))
    set_width(item, track.width_mm)
    item.SetNet(_net(board, track.net))
    board.Add(item)


def _zone(board: pcbnew.BOARD, layer: int, box: Box) -> pcbnew.ZONE:
    zone = pcbnew.ZONE(board)
    zone.SetLayer(layer)
    zone.Outline().NewOutline()
    for corner in _corners(box)[:4]:
        zone.Outline().Append(*map(pcbnew.FromMM, corner))
    board.Add(zone)
    return zone


def _add_planes(board: pcbnew.BOARD) -> None:
    """Both inner layers are unbroken ground."""
    for box in under_heat_sinks(board):
        keep_out = _zone(board, pcbnew.F_Cu, box)
        keep_out.SetIsRuleArea(True)
        keep_out.SetDoNotAllowTracks(True)
        keep_out.SetDoNotAllowVias(True)
        keep_out.SetDoNotAllowPads(False)
        keep_out.SetDoNotAllowFootprints(False)
    for layer in (pcbnew.In1_Cu, pcbnew.In2_Cu):
        plane = _zone(board, layer, (1, 1, WIDTH_MM - 1, HEIGHT_MM - 1))
        plane.SetNet(_net(board, "GND"))
        plane.SetLocalClearance(pcbnew.FromMM(0.25))
        plane.SetThermalReliefGap(pcbnew.FromMM(0.3))
        plane.SetThermalReliefSpokeWidth(pcbnew.FromMM(0.8))
    board.BuildConnectivity()
    pcbnew.ZONE_FILLER(board).Fill(board.Zones())
