"""Check a bench from its port to its terminals, and say what to fix."""

from collections.abc import Iterator
from typing import Any

from chargerhil.bench.real.findings import Finding
from chargerhil.bench.real.headroom import check_headroom
from chargerhil.bench.real.loopback import LoopBacks
from chargerhil.bench.real.manual import ask
from chargerhil.bench.real.rig import RealBench
from chargerhil.errors import BenchError
from chargerhil.files.board import Board

_NO_POWER = (
    "the full build's parts answer only once its 12 V is on; check that, then SDA, SCL and the pull-ups"
)


def examine(bench: RealBench) -> Iterator[Finding]:
    """The findings as they come. A check is left out when one that it builds on has failed."""
    subject = "port"
    try:
        yield Finding("ok", subject, f"{getattr(bench.connect(), 'port', bench.port)} is open")
        subject = "firmware"
        session, description = bench.open_session()
        board = description.board
        seen = f"{description.version} on {description.platform}, serial number {description.serial_number}"
        yield Finding("ok", subject, f"{seen}, bench '{board.name}'")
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
        yield Finding("FAIL", subject, seen, fix.replace(", then run `chargerhil doctor`", ", and reset it"))


def _any_failed(findings: list[Finding]) -> bool:
    return any(finding.grade == "FAIL" for finding in findings)


def _check_parts(board: Board, scans: list[dict[str, Any]]) -> Iterator[Finding]:
    parts: dict[tuple[int, int], tuple[str, list[str]]] = {}
    for name, dac in sorted(board.dacs.items()):
        parts[dac.bus, dac.address] = ("mcp4725", [name])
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
    if missing := [name for name in sorted(board.dacs) if f"dac.{name}" not in stored["channels"]]:
        return Finding("warn", "calibration", f"none is stored for {', '.join(missing)}", fix)
    return Finding("ok", "calibration", f"stored for {', '.join(sorted(stored['channels']))}")
