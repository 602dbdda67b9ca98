"""The board's program. If it cannot run, the drive comes back, so that `chargerhil deploy` can mend it."""

import os
import traceback

import microcontroller
import storage
import usb_cdc


def show_drive(reason: str) -> None:
    """Restart with the drive, unless the PC has it already."""
    if usb_cdc.data is not None and "show-drive.txt" not in os.listdir("/"):
        storage.remount("/", readonly=False)
        with open("/show-drive.txt", "w") as file:
            file.write(reason)
        microcontroller.reset()


try:
    from chargerhil_device.pico import main

    main(show_drive)
except Exception as error:
    show_drive("".join(traceback.format_exception(error)))
    raise
