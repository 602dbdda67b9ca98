"""Read a board as KiCad has it, and refuse one that is not fit to order."""

import re
from pathlib import Path

import pcbnew

from device.circuit.pcb import copper
from device.circuit.pcb.board import LAYERS
from device.circuit.pcb.design import DesignError, components, write_table
from device.circuit.pcb.kicad import MILLIMETRES, millimetres, width_mm


def pads_of(board: pcbnew.BOARD) -> list[copper.Pad]:
    pads = []
    for footprint in sorted(board.GetFootprints(), key=lambda footprint: footprint.GetReference()):
        for pad in footprint.Pads():
            box = pad.GetBoundingBox()
            if not pad.GetNumber():  # room for a screw's head, or around a fiducial
                box.Inflate(pcbnew.FromMM(1.5))
            name = f"{footprint.GetReference()}.{pad.GetNumber()}"
            corners = (*millimetres(box.GetOrigin()), *millimetres(box.GetEnd()))
            pads.append(copper.Pad(name, pad.GetNetname(), "FB" if pad.GetDrillSize().x else "F", corners))
    return pads


def tracks_of(board: pcbnew.BOARD) -> list[copper.Track]:
    names = {layer: name for name, layer in LAYERS.items()}
    tracks = []
    for item in board.GetTracks():
        if item.GetClass() == "PCB_ARC" or item.GetLayer() not in names:
            raise DesignError(
                f"{item.GetNetname()} has an arc or an inner track, which tracks.csv cannot hold"
            )
        layer = "via" if item.GetClass() == "PCB_VIA" else names[item.GetLayer()]
        ends = millimetres(item.GetStart()), millimetres(item.GetEnd())
        tracks.append(copper.Track(item.GetNetname(), layer, width_mm(item), *ends))
    return tracks


def check(board: pcbnew.BOARD, folder: Path) -> None:
    """Write drc.txt and power-tracks.csv."""
    _check_design_rules(board, folder / "drc.txt")
    tracks, pads = tracks_of(board), pads_of(board)
    wanted = {(f"{c.ref}.{pad}", net) for c in components().values() for pad, net in c.nets.items()}
    if differing := wanted ^ {(pad.name, pad.net) for pad in pads if pad.net}:
        raise DesignError(f"the board and the netlist differ at {min(differing)[0]}")
    copper.check_kelvin_leads(tracks, pads)
    write_table(folder / "power-tracks.csv", copper.power_paths(tracks, pads))


def _check_design_rules(board: pcbnew.BOARD, report: Path) -> None:
    report.unlink(missing_ok=True)
    pcbnew.WriteDRCReport(board, str(report), MILLIMETRES, True)
    text = report.read_text(encoding="utf-8")
    counts = re.findall(r"Found (\d+) (?:DRC violations|unconnected pads)", text)
    if counts != ["0", "0"]:
        raise DesignError(f"the design-rule check fails; {report} says where")
