"""A CircuitPython board: it boots, runs code.py, reloads and loses power."""

import random
from pathlib import Path

from chargerhil.firmware.circuitpython.board import Board
from chargerhil.firmware.circuitpython.importer import Importer
from chargerhil.firmware.circuitpython.machine import Machine
from chargerhil.firmware.circuitpython.runtime import Chip, Runtime
from chargerhil.firmware.interface import Pins

_RESTART_NS = 100_000_000  # assumed; it also lets time pass for a program that only reloads
_RESET_REASONS = {"reset": "SOFTWARE", "watchdog": "WATCHDOG", "wake": "DEEP_SLEEP_ALARM"}
_FIRST_TICKS_MS = 0x1FFF0000  # so that the first wrap comes 65.536 s after power-on


class CircuitPythonFirmware:
    """Implements `Firmware`."""

    def __init__(self, main: Path, board: Board, pins: Pins, seed: int) -> None:
        self._main, self._pins = main, pins
        self._chip = Chip(board, main.parent, random.Random(seed))
        self._machine: Machine | None = None

    def boot(self, now_ns: int, uptime_ms: int) -> None:
        """Start code.py afresh."""
        self.halt()
        self._chip.reset_reason, self._chip.run_reason = "POWER_ON", "STARTUP"
        self._chip.wake_alarm, self._chip.sleep_memory = None, bytearray(4096)
        self._set_clock(now_ns, uptime_ms)
        self._machine = Machine(self._pins, now_ns)

    def run(self, until_ns: int) -> int:
        """Run the program and its slow PWM outputs, in the order of their times."""
        while machine := self._machine:
            waveform = min(machine.waveforms, key=lambda w: w.next_edge_ns) if machine.waveforms else None
            stop_ns = min(until_ns, waveform.next_edge_ns) if waveform else until_ns
            bite_ns = machine.watchdog_ns
            if bite_ns is not None and bite_ns < stop_ns:
                if machine.now_ns >= bite_ns:
                    machine.now_ns, machine.ending = bite_ns, "watchdog"
                    self._finish(machine)
                    return bite_ns
                stop_ns = bite_ns
            if machine.now_ns < stop_ns:
                machine.resume(self._program, stop_ns)
                if machine.ending:
                    self._finish(machine)
                if machine.bench_called or machine.ending:
                    return machine.now_ns
            elif waveform is None or stop_ns == until_ns:
                break
            elif waveform.take_edge():
                return stop_ns
        return until_ns

    def send(self, data: bytes) -> None:
        """Queue bytes for sys.stdin."""
        self._chip.console_input += data

    def halt(self) -> None:
        """Stop the program where it is, and release its pins."""
        self._stop_program()
        self._chip.console_input.clear()

    def close(self) -> None:
        """The same as `halt`: nothing else is held."""
        self.halt()

    def _program(self) -> None:
        assert self._machine is not None
        Importer(Runtime(self._machine, self._chip)).run_main(self._main)

    def _set_clock(self, now_ns: int, uptime_ms: int) -> None:
        self._chip.started_ns = now_ns - uptime_ms * 1_000_000
        self._chip.ticks_offset_ms = 0 if uptime_ms else _FIRST_TICKS_MS

    def _stop_program(self) -> None:
        machine, self._machine = self._machine, None
        if machine:
            machine.kill()
            for pin in sorted(machine.driven):
                self._pins.drive(pin, None)

    def _finish(self, machine: Machine) -> None:
        self._stop_program()
        if machine.ending == "done":
            self._pins.enter("ended")
            return
        if machine.ending == "wake":
            self._pins.enter("awake")
        else:
            self._chip.wake_alarm = None
            self._pins.restarted(str(machine.ending))
        self._chip.run_reason = "SUPERVISOR_RELOAD"
        if machine.ending in _RESET_REASONS:
            self._chip.reset_reason, self._chip.run_reason = _RESET_REASONS[machine.ending], "STARTUP"
            self._set_clock(machine.now_ns, 0)
        self._machine = Machine(self._pins, machine.now_ns + _RESTART_NS)
