"""Check a bench from its port to its terminals, and say what to fix."""

from binascii import crc32
from collections.abc import Generator, Iterator
from contextlib import closing
from typing import Any

from chargerhil.bench.real.deploy import firmware_files
from chargerhil.bench.real.findings import Finding
from chargerhil.bench.real.headroom import check_headroom
from chargerhil.bench.real.loopback import LoopBacks
from chargerhil.bench.real.manual import ask
from chargerhil.bench.real.rig import RealBench
from chargerhil.bench.real.silence import check_drives, restart_program
from chargerhil.bench.real.supported import check_platform, sticky_inputs
from chargerhil.errors import BenchError
from chargerhil.files.board import Board
from chargerhil.link.boards import board_at
from chargerhil.link.channel import NoAnswer
from chargerhil.link.description import Description
from chargerhil.link.serial_port import SerialTransport
from chargerhil.link.session import Session
from chargerhil_device import REVISION

_REPLUG = "unplug the board and plug it in again"
_NO_POWER = (
    "the full build's parts answer only once its 12 V is on; check that, then SDA, SCL and the pull-ups"
)


def examine(bench: RealBench) -> Generator[Finding, None, None]:
    """The findings as they come. A check is left out when one that it builds on has failed."""
    subject = "port"
    try:
        yield Finding("ok", subject, f"{(port := getattr(bench.connect(), 'port', bench.port))} is open")
        subject = "firmware"
        session, description = yield from _greet(bench, port)
        board = description.board
        yield from (firmware := list(_check_firmware(session, description)))
        if _any_failed(firmware):
            return
        subject = "I2C"
        yield from (parts := list(_check_parts(board, ask(session, "scan")["buses"])))
        subject = "calibration"
        stored = ask(session, "load")
        yield _check_calibration(board, stored)
        if _any_failed(parts):
            yield Finding("skip", "the rest", "the loop-backs and the tick need every I2C part")
            return
        subject, loops = "loop-back", []
        for finding in LoopBacks(bench, board, trimmed=not stored["damaged"]).check():
            loops.append(finding)
            yield finding
        subject = "tick"
        if stored["damaged"] or _any_failed(loops):
            yield Finding("skip", subject, "needs a bench that can run")
        else:
            yield check_headroom(bench)
    except BenchError as error:
        seen, _, fix = str(error).partition("; ")
        yield Finding("FAIL", subject, seen, fix.replace("run `chargerhil doctor`", _REPLUG))
        if isinstance(error, NoAnswer) or "no board with a data port" in seen:
            yield from check_drives()


def _greet(bench: RealBench, port: str) -> Generator[Finding, None, tuple[Session, Description]]:
    """If the board is silent and its console can be found, start its program again from there."""
    try:
        return bench.open_session()
    except NoAnswer:
        if not ((board := board_at(port)) and board.console):
            raise
    try:
        console = SerialTransport(board.console)
    except BenchError:
        raise NoAnswer(
            f"the board does not answer, and its console is in use; close the editor, or {_REPLUG}"
        ) from None
    with closing(console):
        if cause := restart_program(console):
            raise NoAnswer(f"the board's program stops: {cause}; run `chargerhil deploy`")
    greeted = bench.open_session()
    yield Finding(
        "warn", "program", "it had stopped, and was started again", "do not press Ctrl-C on its console"
    )
    return greeted


def _check_firmware(session: Session, description: Description) -> Iterator[Finding]:
    seen = f"{description.version} on {description.platform}, serial number {description.serial_number}"
    yield Finding("ok", "firmware", f"{seen}, bench '{description.board.name}'")
    yield from check_platform(description.platform, description.board_id)
    again = "run `chargerhil deploy`, and reset the board"
    if description.board.revision < REVISION:
        yield Finding(
            "warn", "files", "they are of an earlier release, which lacks the newer features", again
        )
    elif description.board_id:
        files = firmware_files()
        sums = session.request("checksums", names=list(files))["crc32"]
        wrong = [name for name, seen_sum in zip(files, sums, strict=True) if seen_sum != crc32(files[name])]
        if wrong:
            yield Finding(
                "warn", "files", f"{len(wrong)} differ from this release's, such as {wrong[0]}", again
            )
        else:
            yield Finding("ok", "files", f"all {len(files)} are whole, as the board reads them")
    if description.shows_drive:
        yield Finding("warn", "drive", "the PC has it, and each write to it stalls a run", again)
    for warning in sticky_inputs(description):
        yield Finding("warn", "inputs", *warning.split("; "))


def _any_failed(findings: list[Finding]) -> bool:
    return any(finding.grade == "FAIL" for finding in findings)


def _check_parts(board: Board, scans: list[dict[str, Any]]) -> Iterator[Finding]:
    parts: dict[tuple[int, int], tuple[str, list[str]]] = {}
    for name, dac in sorted(board.dacs.items()):
        parts.setdefault((dac.bus, dac.address), (dac.part, []))[1].append(name)
    for name, adc in sorted(board.adcs.items()):
        parts.setdefault((adc.bus, adc.address), (adc.part, []))[1].append(name)
    answering = {(bus, address) for bus, scan in enumerate(scans) for address in scan.get("addresses", ())}
    strays = ", ".join(f"0x{address:02x} on bus {bus}" for bus, address in sorted(answering - parts.keys()))
    for (bus, address), (part, channels) in sorted(parts.items()):
        subject, name = f"I2C {bus}:0x{address:02x}", f"{part.upper()} for {', '.join(channels)}"
        pins = f"SDA on {board.buses[bus].sda} and SCL on {board.buses[bus].scl}"
        if (bus, address) in answering:
            yield Finding("ok", subject, name)
        elif not scans[bus].get("addresses"):
            cause, _, fix = scans[bus].get("error", f"nothing answers with {pins}").partition("; ")
            yield Finding("FAIL", subject, f"{name}: {cause}", fix if "bench file" in fix else _NO_POWER)
        elif strays:
            fix = f"something answers at {strays}; set the part's address pin, or correct the bench file"
            yield Finding("FAIL", subject, f"{name} does not answer", fix)
        else:
            yield Finding(
                "FAIL", subject, f"{name} does not answer", f"check its supply, address pin, {pins}"
            )


def _check_calibration(board: Board, stored: dict[str, Any]) -> Finding:
    fix = "run `chargerhil calibrate`"
    if stored["damaged"]:
        return Finding("FAIL", "calibration", "the stored record is damaged", fix)
    if not stored["channels"]:
        return Finding("warn", "calibration", "none is stored, so levels may be off by a few percent", fix)
    wanted = [f"dac.{name}" for name in sorted(board.dacs)] + ["adc.sleep"] * ("sleep" in board.adcs)
    if missing := [name.partition(".")[2] for name in wanted if name not in stored["channels"]]:
        return Finding("warn", "calibration", f"none is stored for {', '.join(missing)}", fix)
    return Finding("ok", "calibration", f"stored for {', '.join(sorted(stored['channels']))}")
