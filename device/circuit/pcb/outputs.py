"""The files that a board maker and an assembly house take."""

import shutil
import subprocess
from collections import defaultdict
from pathlib import Path

import pcbnew

from device.circuit.pcb.board import HEIGHT_MM
from device.circuit.pcb.design import HERE, NAME, Component, DesignError, components, write_table
from device.circuit.pcb.kicad import NO_DRILL_MARKS, millimetres

PLOTTED = ("F_Cu", "In1_Cu", "In2_Cu", "B_Cu", "F_Mask", "B_Mask", "F_SilkS", "F_Paste", "Edge_Cuts")
# From the top of the picture down.
COLOURS = {
    "PTH.drl": "#101010FF",
    "NPTH.drl": "#101010FF",
    "F_Mask.gts": "#E0C060FF",
    "F_SilkS.gto": "#FFFFFFFF",
    "Edge_Cuts.gm1": "#FFFFFFFF",
    "F_Cu.gtl": "#3FA060FF",
    "B_Cu.gbl": "#1F5878FF",
}


def write_gerbers(board: pcbnew.BOARD, folder: Path) -> None:
    """gerbers/ with the drill files, and the same as gerbers.zip."""
    gerbers = folder.resolve() / "gerbers"
    plotter = _plotter(board, gerbers)
    for layer in PLOTTED:
        _plot(plotter, layer, layer, pcbnew.PLOT_FORMAT_GERBER)
    drills = pcbnew.EXCELLON_WRITER(board)
    drills.SetOptions(False, False, board.GetDesignSettings().GetAuxOrigin(), False)
    drills.SetFormat(True)
    drills.CreateDrillandMapFilesSet(str(gerbers), True, False)
    shutil.make_archive(str(gerbers), "zip", gerbers)


def _plotter(board: pcbnew.BOARD, folder: Path) -> pcbnew.PLOT_CONTROLLER:
    plotter = pcbnew.PLOT_CONTROLLER(board)
    options = plotter.GetPlotOptions()
    options.SetOutputDirectory(str(folder))
    options.SetPlotFrameRef(False)
    options.SetUseAuxOrigin(True)
    options.SetUseGerberProtelExtensions(True)
    options.SetUseGerberX2format(False)
    options.SetIncludeGerberNetlistInfo(False)
    options.SetSubtractMaskFromSilk(True)
    options.SetDrillMarksType(NO_DRILL_MARKS)
    return plotter


def _plot(plotter: pcbnew.PLOT_CONTROLLER, layer: str, suffix: str, file_format: int) -> None:
    plotter.SetLayer(getattr(pcbnew, layer))
    if not (plotter.OpenPlotfile(suffix, file_format, layer) and plotter.PlotLayer()):
        raise DesignError(f"KiCad could not write the layer {layer}")
    plotter.ClosePlot()


def write_lists(board: pcbnew.BOARD, folder: Path) -> None:
    """bom.csv and placement.csv, with the column names that assembly houses look for."""
    fitted = [(c, board.FindFootprintByReference(c.ref)) for c in components().values()]
    alike = defaultdict(list)
    for component, footprint in fitted:
        alike[component.part_number].append((component, footprint))
    write_table(folder / "bom.csv", [_bom_row(group) for group in alike.values()])
    write_table(folder / "placement.csv", [_placement_row(footprint) for _, footprint in fitted])
    shutil.copyfile(HERE / "loose-parts.csv", folder / "loose-parts.csv")


def _bom_row(group: list[tuple[Component, pcbnew.FOOTPRINT]]) -> dict[str, object]:
    component, footprint = group[0]
    return {
        "Comment": component.value,
        "Designator": ",".join(component.ref for component, _ in group),
        "Footprint": component.row["footprint"].split(":")[1],
        "Quantity": len(group),
        "Manufacturer": component.row["manufacturer"],
        "Manufacturer Part Number": component.part_number,
        "Type": "THT" if any(pad.GetDrillSize().x for pad in footprint.Pads()) else "SMD",
        "Description": component.row["description"],
    }


def _placement_row(footprint: pcbnew.FOOTPRINT) -> dict[str, object]:
    """From the board's lower left corner, as the Gerbers are, to the middle of the pads."""
    xs, ys = zip(*(millimetres(pad.GetPosition()) for pad in footprint.Pads()))
    return {
        "Designator": footprint.GetReference(),
        "Mid X": f"{(min(xs) + max(xs)) / 2:.3f}mm",
        "Mid Y": f"{HEIGHT_MM - (min(ys) + max(ys)) / 2:.3f}mm",
        "Layer": "Top",
        "Rotation": f"{footprint.GetOrientationDegrees() % 360:g}",
    }


def draw_picture(folder: Path, picture: Path) -> None:
    """From the Gerbers, so it shows what would be made."""
    if not shutil.which("gerbv"):
        raise DesignError("gerbv is not installed, so the picture is out of date")
    style = ["--export=png", "--dpi=250", "--border=1", "--antialias", "--background=#0F3820"]
    colours = [f"--foreground={colour}" for colour in COLOURS.values()]
    layers = [folder / "gerbers" / f"{NAME}-{name}" for name in COLOURS]
    subprocess.run(["gerbv", *style, *colours, f"--output={picture}", *layers], check=True, timeout=120)
