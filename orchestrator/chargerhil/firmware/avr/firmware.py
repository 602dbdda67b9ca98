"""An AVR in the bench's time."""

from pathlib import Path
from typing import Any

from yasimavr.lib import core

from chargerhil.errors import BenchError
from chargerhil.files.product import ProductFile
from chargerhil.firmware.avr.board import Board
from chargerhil.firmware.avr.device import eeprom_of
from chargerhil.firmware.avr.hexfile import read_hex
from chargerhil.firmware.avr.image import is_hex
from chargerhil.firmware.avr.variables import find_variables
from chargerhil.firmware.interface import Pins
from chargerhil.firmware.outputs import on_levels

_NS_PER_S = 1_000_000_000
_HEALTH_PERIOD_NS = 100_000_000


class AvrFirmware:
    """Implements `Firmware`. Each boot gets a new device; only the EEPROM carries over."""

    def __init__(self, image: Path, mcu: str, clock_hz: int, product: ProductFile, pins: Pins) -> None:
        self._mcu, self._clock_hz, self._product, self._pins = mcu, clock_hz, product, pins
        self._image, self._program = image, _read_program(image)
        if self._program is None:
            raise BenchError(f"the AVR simulator cannot read {image}; build it again")
        self._program.frequency = clock_hz
        in_ram = (each for each in self._program.symbols() if each.area == core.Firmware.Area.Data)
        self._variables = find_variables(
            pins.variables, ((each.name, each.addr, each.size) for each in in_ram)
        )
        self._board: Board | None = None
        self._eeprom: bytes | None = None
        self._boot_ns = self._now_ns = self._health_due_ns = 0

    def boot(self, now_ns: int, uptime_ms: int) -> None:
        """Power on."""
        self.halt()
        self._program.vcc, self._program.aref = self._pins.vdd_v, 1.0
        self._board = board = Board(self._mcu, self._program, self._product, self._pins)
        if board.simulator.device.state() != core.Device.State.Running:
            raise BenchError(f"{self._image} does not fit {self._mcu}; correct `mcu` in the product file")
        if self._eeprom is not None:
            eeprom_of(board.simulator.device).write(self._eeprom, 0)
        if self._variables:
            board.watch(self._variables)
        if uptime_ms:
            board.set_uptime(uptime_ms)
        self._boot_ns = self._now_ns = self._health_due_ns = now_ns

    def run(self, until_ns: int) -> int:
        """Show the MCU its inputs, and run it."""
        board = self._board
        if board is None:
            return until_ns
        simulator = board.simulator
        end_cycle = (until_ns - self._boot_ns) * self._clock_hz // _NS_PER_S
        for refresh in board.refreshers:
            refresh()
        cycle = simulator.run_to(end_cycle)
        if cycle < end_cycle:
            until_ns = max(self._now_ns, self._boot_ns + cycle * _NS_PER_S // self._clock_hz)
        self._now_ns = until_ns
        if until_ns >= self._health_due_ns or simulator.dead:
            self._health_due_ns = until_ns + _HEALTH_PERIOD_NS
            board.check_health()
        return until_ns

    def send(self, data: bytes) -> None:
        """Queue bytes for the UART."""
        if self._board:
            self._board.send(data)

    def halt(self) -> None:
        """Power off, which releases the pins."""
        board, self._board = self._board, None
        if board:
            eeprom = eeprom_of(board.simulator.device)
            self._eeprom = bytes(eeprom.read(0, eeprom.size()))
            board.close()
            for name in on_levels(self._product):
                self._pins.drive(name, None)

    def close(self) -> None:
        """The same as `halt`: nothing else is held."""
        self.halt()


def _read_program(image: Path) -> Any:
    if not is_hex(image):
        return core.Firmware.read_elf(str(image))
    program, block, flash = core.Firmware(), core.Firmware.block_view_t(), read_hex(image)
    block.base, block.bytes = 0, flash
    program.add_block(core.Firmware.Area.Flash, block)
    return program
