"""The CircuitPython boards on this PC's USB. Each has a console, and perhaps a data port."""

from dataclasses import dataclass

from chargerhil.errors import BenchError
from chargerhil.link.serial_port import canonical


@dataclass
class UsbBoard:
    """Its ports, by their names on this PC."""

    serial_number: str
    console: str | None = None
    data: str | None = None


def usb_boards() -> list[UsbBoard]:
    """All that are plugged in. Where the system cannot list them, ports must be named."""
    try:
        from adafruit_board_toolkit.circuitpython_serial import data_comports, repl_comports

        listed = (("console", repl_comports()), ("data", data_comports()))
    except (AttributeError, OSError):  # a system library that lacks a function
        return []
    boards: dict[str, UsbBoard] = {}
    for kind, ports in listed:
        for port in ports:
            number = str(port.serial_number).upper()
            setattr(boards.setdefault(number, UsbBoard(number)), kind, str(port.device))
    return list(boards.values())


def board_at(port: str) -> UsbBoard | None:
    """The board that has this port, of either kind."""
    for board in [] if "://" in port else usb_boards():
        if canonical(port) in [canonical(each) for each in (board.console, board.data) if each]:
            return board
    return None


def data_port(name: str, serial_number: str | None = None) -> str:
    """What `auto`, `auto:SERIAL_NUMBER` or a port's own name stands for."""
    kind, _, number = name.partition(":")
    if kind.lower() == "auto":
        return find_board(number or serial_number)
    board = board_at(name)
    if board and board.console and canonical(board.console) == canonical(name):
        fix = f"give {board.data}" if board.data else "run `chargerhil deploy`, then reset the board"
        raise BenchError(f"{name} is the board's console, not its data port; {fix}")
    return name


def find_board(serial_number: str | None) -> str:
    """The data port of the one CircuitPython board, or of the one with this serial number."""
    boards = {board.serial_number: board.data for board in usb_boards() if board.data}
    listed = ", ".join(f"{number} on {port}" for number, port in boards.items())
    if not boards:
        raise BenchError(
            "no board with a data port was found; plug it in, run `chargerhil deploy`, then reset it"
        )
    if serial_number is None and len(boards) > 1:
        raise BenchError(f"several boards were found ({listed}); choose with --bench auto:SERIAL_NUMBER")
    if serial_number is not None and serial_number.upper() not in boards:
        raise BenchError(f"no board has the serial number {serial_number}; found {listed}")
    return boards[serial_number.upper()] if serial_number else next(iter(boards.values()))
