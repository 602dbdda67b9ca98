"""Runs once at reset, before USB starts: offer the PC two serial ports and nothing else."""

import os

import storage
import usb_cdc
import usb_hid
import usb_midi

usb_cdc.enable(console=True, data=True)
usb_hid.disable()
usb_midi.disable()
# A desktop writes to any drive unasked, and each write stops the processor for about 45 ms.
if "show-drive.txt" not in os.listdir("/"):
    storage.disable_usb_drive()
    print("The drive is hidden.")  # to boot_out.txt, where the program looks
