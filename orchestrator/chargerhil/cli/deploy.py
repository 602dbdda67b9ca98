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
            metavar="small|full|FILE",
            help="The circuit's build, or your bench file. By default the drive's build, or else full.",
        ),
    ] = None,
) -> None:
    """Copy the firmware, its drivers and a bench's description to a board.

    Files that are in the way are moved to chargerhil-backup on the drive.

    \b
    Example:
      chargerhil deploy /media/me/CIRCUITPY --bench small
    """
    from chargerhil.bench.real import deploy as deploying

    drive = drive or deploying.find_drive()
    bench = bench or deploying.deployed_build(drive)
    done = deploying.deploy(drive, deploying.load_build(bench))
    if done.backup:
        print(printable(f"Moved to {done.backup}: {', '.join(done.backed_up)}"))
    if done.written:
        print(
            printable(f"Wrote and verified {len(done.written)} file(s) on {drive}, for the bench '{bench}'.")
        )
    else:
        print(printable(f"{drive} is up to date for the bench '{bench}'."))
    print("Eject the drive and reset the board (or unplug it and plug it in), then run `chargerhil doctor`.")
