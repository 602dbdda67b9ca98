"""Start the emulator under Blinka, on a Raspberry Pi or through a USB bridge. This file needs CPython."""

import math
import os
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import redirect_stdout, suppress
from pathlib import Path
from typing import Any

from chargerhil_device.emulator import Emulator
from chargerhil_device.fault import Fault
from chargerhil_device.hardware.parts import Parts
from chargerhil_device.ports import Hardware, Stream

NVM_BYTES = 4096
_SHORTEST_TICK_MS = 5  # Linux is no real-time system
_TICK_MARGIN = 1.5
_TIMINGS = _CLAIM_TRIES = 20
_WATCHDOG_S = 2
_HEARTBEAT_S = 0.2
_FRAMES_BETWEEN_TICKS = 8
_ARMED, _IDLE, _DONE = b"a", b"i", b"d"


class FileMemory:
    """`microcontroller.nvm`, kept in a file that is replaced whole."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def __len__(self) -> int:
        return NVM_BYTES

    def __getitem__(self, span: slice) -> bytes:
        try:
            return self._path.read_bytes().ljust(NVM_BYTES, b"\xff")[span]
        except FileNotFoundError:
            return (b"\xff" * NVM_BYTES)[span]

    def __setitem__(self, span: slice, data: bytes) -> None:
        content = bytearray(self[:])
        content[span] = data
        draft = self._path.with_name(self._path.name + ".part")
        try:
            draft.write_bytes(content)
            draft.replace(self._path)
        except OSError as error:
            raise Fault(f"cannot write {self._path} ({error.strerror}); give another --calibration") from None


def open_hardware(serial_number: str, stream: Stream, nvm: FileMemory | None) -> Hardware:
    """Blinka finds the board when it is imported. It must then neither prompt nor print."""
    os.environ.setdefault("BLINKA_SKIP_DEPENDENCY_CHECK", "1")
    with redirect_stdout(sys.stderr):
        from adafruit_blinka.agnostic import board_id

        from chargerhil_device.hardware.pins import RealHardware

    return RealHardware(f"Blinka {board_id}", serial_number, stream, nvm)


def holdable_tick_ms(bench: dict[str, Any], hardware: Hardware) -> int:
    """From this machine's sleep, pins and bus: a tick in which every part has its turn. It only reads."""
    parts = Parts(bench, hardware)
    specs = [*bench["dacs"].values(), *bench["adcs"].values()]

    def transfer() -> None:
        # An unpowered part's refusal takes about as long as its answer.
        with suppress(Fault, OSError, RuntimeError):
            parts.bus(specs[0]["bus"]).readfrom_into(specs[0]["address"], bytearray(3))

    adc_count = len({(spec["bus"], spec["address"]) for spec in bench["adcs"].values()})
    bus_s = _slowest_s(transfer) * (len(bench["dacs"]) + 1 + 2 * adc_count) if specs else 0
    pins_s = _slowest_s(lambda: parts.outputs["enable"].value) * (len(parts.inputs) + len(parts.outputs))
    needed_ms = (bus_s + pins_s + _slowest_s(lambda: time.sleep(0.001))) * 1000
    for pin in (*parts.outputs.values(), *parts.inputs.values()):
        pin.deinit()  # type: ignore[attr-defined]
    return max(math.ceil(needed_ms * _TICK_MARGIN), _SHORTEST_TICK_MS)


def _slowest_s(action: Callable[[], object]) -> float:
    """Less the two slowest, which are the first call's set-up or another program's doing."""
    times_s = []
    for _ in range(_TIMINGS):
        began_s = time.perf_counter()
        action()
        times_s.append(time.perf_counter() - began_s)
    return sorted(times_s)[-3]


def run_forever(emulator: Emulator, wait_for_host: Callable[[float], None]) -> None:
    """Tick until interrupted, and switch off however that happens."""
    pins = emulator.parts.bench["pins"] | emulator.parts.bench.get("outputs", {})
    command = [sys.executable, "-P", "-m", __name__, str(os.getpid())]
    command += [pins[name] for name in sorted(emulator.parts.outputs, key=lambda name: name != "enable")]
    with subprocess.Popen(command, stdin=subprocess.PIPE, bufsize=0, start_new_session=True) as guard:
        assert guard.stdin
        try:
            _tick_forever(emulator, wait_for_host, guard.stdin.write)
        except BaseException as error:
            was_asked = isinstance(error, KeyboardInterrupt)
            emulator.fail(Fault("the board's program was stopped") if was_asked else error)
            emulator.exchange(_FRAMES_BETWEEN_TICKS)
            with suppress(OSError):
                guard.stdin.write(_DONE)
            raise


def _tick_forever(
    emulator: Emulator, wait_for_host: Callable[[float], None], tell_guard: Callable[[bytes], object]
) -> None:
    period_s = emulator.tick_ms / 1000
    due_s = beat_s = time.monotonic()
    was_armed = False
    while True:
        was_running = emulator.running
        if (lag_s := time.monotonic() - due_s) >= 0:
            emulator.tick(int(lag_s * 1000))
            due_s += period_s
        else:
            # A long tick serves too few frames by itself, so the link is also served between ticks.
            try:
                emulator.exchange(_FRAMES_BETWEEN_TICKS)
            except Exception as error:
                emulator.fail(error)
            if emulator.running == was_running:
                wait_for_host(max(0.0, due_s - time.monotonic()))
        now_s = time.monotonic()
        if not was_running and (emulator.running or lag_s >= 0):  # idle work owes no ticks
            due_s = now_s + period_s
        if emulator.armed != was_armed or now_s >= beat_s:
            was_armed, beat_s = emulator.armed, now_s + _HEARTBEAT_S
            tell_guard(_ARMED if was_armed else _IDLE)


def _guard(emulator_pid: int, pins: list[str]) -> None:
    """The watchdog, in a process of its own: pins keep their level when their program is killed."""
    beats: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        while beat := os.read(0, 1):
            beats.put(beat)
        beats.put(b"")

    threading.Thread(target=listen, daemon=True).start()
    beat = _IDLE
    while beat in (_ARMED, _IDLE):
        try:
            beat = beats.get(timeout=_WATCHDOG_S)
        except queue.Empty:
            if beat == _ARMED:  # it holds the pins, so it has to go first
                print("error: the emulator hung with its outputs on, so it is ended", file=sys.stderr)
                os.kill(emulator_pid, getattr(signal, "SIGKILL", signal.SIGTERM))
                beat = _IDLE
    if beat != _DONE:
        _pull_low(pins)


def _pull_low(pins: list[str]) -> None:
    no_stream: Any = None
    hardware = open_hardware("", no_stream, None)
    for _ in range(_CLAIM_TRIES):
        with suppress(OSError, RuntimeError):  # the dead program may not have let go of them yet
            while pins:
                hardware.output(pins[0])
                del pins[0]
            return
        time.sleep(0.05)
    sys.exit(f"error: cannot switch off {', '.join(pins)}; cut the bench's power")


if __name__ == "__main__":
    _guard(int(sys.argv[1]), sys.argv[2:])
