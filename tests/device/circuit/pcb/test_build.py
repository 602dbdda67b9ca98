"""`make pcb`, with KiCad itself: what it writes is the netlist, and a bad board gives nothing to order."""

import csv
import os
import shutil
import subprocess
import zipfile

from device.circuit.pcb.symbols import children, parse
from device.circuit.tools.netlist import CIRCUIT, net_name, parts
from tests.support.tools import ROOT, require_tool

PARTS = parts("carrier")
CONNECTIONS = {
    (ref, pad, net_name(net))
    for ref, part in PARTS.items()
    for port, net in part.nets.items()
    for pad in port.split("_")[0].split(".")
    if not net.startswith(("nc", "usb5v"))
}


def make(root, folder):
    require_tool("pcbnew")
    python = os.environ.get("KICAD_PYTHON", "/usr/bin/python3")
    command = [python, "-E", "-m", "device.circuit.pcb", folder]
    return subprocess.run(command, cwd=root, capture_output=True, text=True, timeout=250)


def field(node, kind, index=1):
    return children(node, kind)[0][index].strip('"')


def on_board(board):
    return {
        (
            field(footprint, "property" if children(footprint, "property") else "fp_text", 2),
            pad[1].strip('"'),
            field(pad, "net", 2),
        )
        for footprint in children(board, "footprint")
        for pad in children(footprint, "pad")
        if children(pad, "net")
    }


def in_schematic(sheet):
    """KiCad 6 has no command that exports a netlist, so this finds the label at each pin's end."""

    def place(node, origin=(0, 0), down=1):
        return round(origin[0] + float(field(node, "at")), 2), round(
            origin[1] + down * float(field(node, "at", 2)), 2
        )

    labels = {place(label): label[1].strip('"') for label in children(sheet, "global_label")}
    library = {node[1].strip('"'): node for node in children(children(sheet, "lib_symbols")[0], "symbol")}
    return {
        (field(symbol, "property", 2), field(pin, "number"), labels[end])
        for symbol in children(sheet, "symbol")
        for body in children(library[field(symbol, "lib_id")], "symbol")
        for pin in children(body, "pin")
        if body[1].split("_")[-2] in ("0", field(symbol, "unit"))
        and (end := place(pin, place(symbol), -1)) in labels
        and field(symbol, "lib_id") != "power:PWR_FLAG"
    }


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_the_project_and_the_files_to_order_are_the_netlist(tmp_path):
    folder = tmp_path / "with space"
    run = make(ROOT, folder)
    assert run.returncode == 0, run.stderr
    report = (folder / "drc.txt").read_text(encoding="utf-8")
    assert "Found 0 DRC violations" in report and "Found 0 unconnected pads" in report
    board = parse((folder / "carrier.kicad_pcb").read_text(encoding="utf-8"))
    assert on_board(board) == CONNECTIONS
    assert in_schematic(parse((folder / "carrier.kicad_sch").read_text(encoding="utf-8"))) == CONNECTIONS

    bill = {ref: row for row in rows(folder / "bom.csv") for ref in row["Designator"].split(",")}
    places = {row["Designator"]: row for row in rows(folder / "placement.csv")}
    assert bill.keys() == places.keys() == PARTS.keys()
    assert all(row["Manufacturer"] and row["Manufacturer Part Number"] for row in bill.values())
    assert [bill[ref]["Manufacturer Part Number"] for ref in ("R4", "R21", "R24", "R38")] == [
        "RC0603FR-074K7L",
        "RT0603BRD0724K9L",
        "RC0603FR-072ML",
        "RC2512FK-07100RL",
    ]
    with zipfile.ZipFile(folder / "gerbers.zip") as gerbers:
        layers = {name.removeprefix("carrier-").split(".")[0] for name in gerbers.namelist()}
        assert layers == {
            *[
                "F_Cu",
                "In1_Cu",
                "In2_Cu",
                "B_Cu",
                "F_Mask",
                "B_Mask",
                "F_SilkS",
                "F_Paste",
                "Edge_Cuts",
                "PTH",
                "NPTH",
            ]
        }
        # The placement list, the drills and the copper share their origin.
        x_mm, y_mm = (float(places["TP1"][f"Mid {axis}"].removesuffix("mm")) for axis in "XY")
        assert f"X{x_mm}Y{y_mm}" in gerbers.read("carrier-PTH.drl").decode()
        assert f"X{x_mm * 1e6:.0f}Y{y_mm * 1e6:.0f}D03" in gerbers.read("carrier-F_Cu.gtl").decode()


def test_a_netlist_that_the_tracks_do_not_match_leaves_nothing_to_order(tmp_path):
    copy = shutil.copytree(CIRCUIT, tmp_path / "device" / "circuit") / "spice" / "carrier.cir"
    netlist = copy.read_text(encoding="utf-8")
    copy.write_text(netlist.replace("R20 dac_bat bat_set", "R20 dac_vin bat_set"), encoding="utf-8")
    (tmp_path / "gerbers.zip").write_text("an earlier build's")
    run = make(tmp_path, tmp_path)
    assert run.returncode == 1 and "the design-rule check fails" in run.stderr
    assert "DAC_VIN" in (tmp_path / "drc.txt").read_text(encoding="utf-8")
    assert not list(tmp_path.glob("gerbers*"))
