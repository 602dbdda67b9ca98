"""A CircuitPython board: its built-in modules, and how it runs boot.py and code.py."""

from contextlib import suppress

from chargerhil.firmware.circuitpython import (
    board_modules,
    bus_modules,
    clock_modules,
    display_modules,
    key_modules,
    pin_modules,
    power_modules,
    system_modules,
)
from chargerhil.firmware.python import asyncio, sockets, standard
from chargerhil.firmware.python.crashes import Exit
from chargerhil.firmware.python.finder import Catalogue
from chargerhil.firmware.python.firmware import PythonFirmware
from chargerhil.firmware.python.machine import Machine

_INERT = """
_eve _pew _stage aesio analogbufio audio* aurora_epaper bitmapfilter bitmaptools bitops camera canio
dotclockframebuffer dualbank espcamera espidf espnow espulp floppyio fourwire frequencyio getpass gifio gnss
i2cdisplaybus i2ctarget imagecapture ipaddress is31fl3741 jpegio keypad_demux locale lvfontio max3421e mdns
memorymonitor msgpack onewireio paralleldisplaybus picodvi ps2io pulseio qrio rgbmatrix rotaryio rp2pio samd
sdcardio sdioio sharpdisplay spitarget synthio tilepalettemapper touchio usb usb_audio usb_hid usb_host
usb_midi usb_video vectorio _bleio *secret* *credential* warnings codeop cyw43 emmcio hostnetwork
i2cioexpander mcp4822 mipidsi picogame qspibus rclcpy uheap ustack videocore
"""
_NOT_ON_EVERY_BOARD = """
alarm asyncio atexit bitbangio busdisplay busio countio displayio epaperdisplay fontio framebufferio keypad
memorymap neopixel_write nvm rainbowio rtc select socketpool ssl storage terminalio ulab usb_cdc watchdog wifi
"""
# Network stacks, and sensors whose drivers time a pin.
_ALWAYS_INERT = """
adafruit_ble adafruit_ble_* adafruit_airlift adafruit_connection_manager adafruit_requests adafruit_minimqtt
adafruit_io adafruit_ntp adafruit_httpserver adafruit_esp32spi adafruit_espatcontrol adafruit_wiznet5k
adafruit_azureiot adafruit_aws_iot adafruit_dht adafruit_hcsr04 adafruit_onewire adafruit_ds18x20
"""


class CircuitPythonFirmware(PythonFirmware):
    """boot.py has an interpreter of its own, and its pins are released before code.py starts."""

    modules = {
        **standard.MODULES,
        **board_modules.MODULES,
        **bus_modules.MODULES,
        **clock_modules.MODULES,
        **display_modules.MODULES,
        **key_modules.MODULES,
        **pin_modules.MODULES,
        **power_modules.MODULES,
        **system_modules.MODULES,
        "asyncio": asyncio.asyncio,
        "select": sockets.select,
        "ssl": sockets.ssl,
    }
    catalogue = Catalogue(modules, _NOT_ON_EVERY_BOARD.split(), _INERT.split(), _ALWAYS_INERT.split())

    def _run_files(self, machine: Machine) -> None:
        chip = self._chip
        chip.held.clear()
        if chip.started_by != "reload":
            chip.drive.is_writable = False
            chip.retained.pop("next file", None)
            if boot := self._boot_file():
                with suppress(Exit):
                    self._interpreter(machine)[1].run_main(boot)
                machine.stop_peripherals(keep=set())
        runtime, importer = self._interpreter(machine)
        runtime.is_past_boot = True
        following = chip.retained.pop("next file", None)
        with suppress(Exit):
            importer.run_main(following or self._project.main)
        self._keep_sampling(machine)
        runtime.run_at_exit()
        machine.end("reload" if runtime.reloads_at_the_end else "done")
