"""Build the KiCad project and the files to order with: `/usr/bin/python3 -m device.circuit.pcb build/pcb`."""

import argparse
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

from device.circuit.pcb.design import HERE, DesignError

if find_spec("pcbnew") is None:
    sys.exit(f"{sys.executable} has no pcbnew. Install Debian's kicad, and use /usr/bin/python3.")

from device.circuit.pcb import board, checks, copper, outputs, router, schematic


def build(folder: Path) -> None:
    """A board that fails a check leaves nothing to order, not even from an earlier build."""
    shutil.rmtree(folder / "gerbers", ignore_errors=True)
    (folder / "gerbers.zip").unlink(missing_ok=True)
    made = board.build(folder)
    schematic.write(folder)
    checks.check(made, folder)
    outputs.write_gerbers(made, folder)
    outputs.write_lists(made, folder)


def reroute(folder: Path, nets: list[str]) -> None:
    """Route these nets afresh, and every net that has no track."""
    pads = checks.pads_of(bare := board.build(folder, tracks=[]))
    known = {pad.net for pad in pads}
    if unknown := set(nets) - known - {"all"}:
        raise DesignError(f"the netlist has no net {min(unknown)}")
    kept = (
        [] if "all" in nets else [track for track in copper.read_tracks() if track.net in known - set(nets)]
    )
    size_mm = (board.WIDTH_MM, board.HEIGHT_MM)
    copper.write_tracks(router.Router(pads, kept, board.under_heat_sinks(bare), size_mm).route())


def main() -> None:
    parser = argparse.ArgumentParser(prog="python3 -m device.circuit.pcb", description=__doc__)
    parser.add_argument("folder", type=Path, help="where the files go")
    parser.add_argument(
        "--route",
        nargs="*",
        metavar="NET",
        help="first route new nets and these (or `all`) into tracks.csv; afterwards redraw carrier.png",
    )
    arguments = parser.parse_args()
    try:
        if arguments.route is not None:
            reroute(arguments.folder, arguments.route)
        build(arguments.folder)
        if arguments.route is not None:
            outputs.draw_picture(arguments.folder, HERE / "carrier.png")
    except DesignError as error:
        sys.exit(f"error: {error}")
    print(f"The checks passed. Order with gerbers.zip, bom.csv and placement.csv in {arguments.folder}")


main()
