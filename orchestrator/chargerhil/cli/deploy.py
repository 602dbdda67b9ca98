"""`chargerhil deploy`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from chargerhil.files.text import printable


def deploy(
    drive: Annotated[
        Path | None, Argument(metavar="DRIVE", help="The board's CIRCUITPY drive. Found if left out.")
    ] = None,
    bench: Annotated[
        str | None,
        Option(
            metavar="small|full|carrier|FILE",
            help="The circuit's build, or your bench file. By default the drive's build, or else full.",
        ),
    ] = None,
    port: Annotated[
        str | None,
        Option(help="The data port of a bench whose drive is hidden, if there are several boards."),
    ] = None,
) -> None:
    """Copy the firmware, its drivers and a bench's description to a board.

    A bench hides its drive, so this first brings it back.
    Files that are in the way are moved to chargerhil-backup on the drive.

    \b
    Example:
      chargerhil deploy /media/me/CIRCUITPY --bench small
    """
    from chargerhil.bench.real import deploy as deploying
    from chargerhil.bench.real.drive import find_drive, owning

    drive = find_drive(drive, port)
    bench = bench or deploying.deployed_build(drive)
    with owning(drive):
        done = deploying.deploy(drive, deploying.load_build(bench))
    for warning in done.warnings:
        print(warning)
    if done.backup:
        print(printable(f"Moved to {done.backup}: {', '.join(done.backed_up)}"))
    if done.written:
        print(printable(f"Wrote {len(done.written)} file(s) on {drive}, for the bench '{bench}'."))
    else:
        print(printable(f"{drive} is up to date for the bench '{bench}'."))
    print("Eject the drive and reset the board (or unplug it and plug it in), then run `chargerhil doctor`.")
