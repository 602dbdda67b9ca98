"""Serve a real circuit on this machine's own pins, through Blinka."""

import select
import time
import warnings
from pathlib import Path
from typing import Any

from chargerhil.bench.serve.endpoints import Endpoint
from chargerhil.bench.virtual.hardware import MemoryStream
from chargerhil.errors import BenchError, UsageError
from chargerhil.files.bench import BenchFile
from chargerhil.link.serial_port import SerialTransport
from chargerhil_device import blinka
from chargerhil_device.emulator import Emulator

_LONGEST_TICK_MS = 100
_SERIAL_POLL_S = 0.001


class SerialEndpoint:
    """A serial port with the host at its far end, such as a Pi's UART or USB gadget."""

    def __init__(self, port: str) -> None:
        self.address = port
        self._transport = SerialTransport(port)
        # Nobody may be listening, and the tick must not wait for them.
        self._transport._serial.write_timeout = 0

    def descriptors(self) -> list[int]:
        return []

    def read(self) -> bytes:
        return self._transport.read(0)

    def write(self, data: bytes | bytearray) -> int:
        descriptor = self._transport._descriptor
        if descriptor is not None and not select.select([], [descriptor], [], 0)[1]:
            return 0
        return self._transport._serial.write(data) or 0


class _LinkStream(MemoryStream):
    """The board's byte stream, over an endpoint."""

    def __init__(self, link: Endpoint) -> None:
        super().__init__()
        self._link = link

    @property
    def in_waiting(self) -> int:
        self.from_host += self._link.read()
        return len(self.from_host)

    def write(self, buffer: Any) -> int:
        return self._link.write(bytes(buffer))

    def wait(self, timeout_s: float) -> None:
        """Until the host sends something."""
        if descriptors := self._link.descriptors():
            select.select(descriptors, [], [], timeout_s)
        else:
            time.sleep(min(timeout_s, _SERIAL_POLL_S))


class BlinkaBoard:
    """Claims the pins, with the outputs off. The tick is the file's, or longer if need be."""

    def __init__(self, file: BenchFile, link: Endpoint, calibration: Path) -> None:
        self._stream = _LinkStream(link)
        warnings.filterwarnings("ignore", "I2C frequency is not settable")
        try:
            hardware = blinka.open_hardware(link.address, self._stream, blinka.FileMemory(calibration))
        except Exception as error:
            raise BenchError(
                f"Blinka cannot start ({' '.join(str(error).split())}); set it up for this board"
            ) from None
        _check_pin_names(file, hardware.platform)
        try:
            tick_ms = max(round(file.tick_s * 1000), blinka.holdable_tick_ms(file.board(), hardware))
            self.emulator = Emulator(file.model_copy(update={"tick_s": tick_ms / 1000}).board(), hardware)
        except Exception as error:
            raise BenchError(f"cannot claim the pins ({error}); is another program using them?") from None
        if tick_ms > _LONGEST_TICK_MS:
            raise BenchError(
                f"this bus needs a tick of {tick_ms} ms, past {_LONGEST_TICK_MS} ms; list fewer channels"
            )

    def serve_forever(self) -> None:
        """Until the process is interrupted."""
        blinka.run_forever(self.emulator, self._stream.wait)


def _check_pin_names(file: BenchFile, platform: str) -> None:
    import board

    wanted = [
        *file.pins.values(),
        *file.watch.values(),
        *file.buttons.values(),
        *(pin for bus in file.buses for pin in (bus.sda, bus.scl)),
    ]
    known = [name for name in dir(board) if hasattr(getattr(board, name), "id")]
    if not known:
        raise BenchError(
            f"{platform} has no pins; for a USB bridge, set its variable, such as BLINKA_FT232H=1"
        )
    if missing := [name for name in wanted if name not in known]:
        raise UsageError(
            f"{platform} has no pin {missing[0]}; in the bench file, use its names: {' '.join(known)}"
        )
