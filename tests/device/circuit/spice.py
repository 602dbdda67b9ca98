"""Run the shipped netlists in ngspice, wired to a stand-in product."""

import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from ruamel.yaml import YAML

from device.circuit.tools.netlist import CIRCUIT, parts, statements
from tests.support.tools import require_tool

TICK_S = 2e-3
POWER = {"small": "Vusb usb5v 0 5", "full": "Vusb usb5v 0 5\nV12 v12 0 12\nVin vbus_in 0 5"}
POWER["vin"] = "Vusb usb5v 0 5\nV12 v12 0 12"
ENABLED = "Venable enable 0 3.3"
# Finds the operating point by running for 15 ms, where Newton's method fails.
SETTLE_FIRST = ".control\noptran 0 0 0 20u 15m 0\n.endc"


def bench(build):
    """The bench file; for the VIN option, the full one with its commented line switched on."""
    text = (CIRCUIT / f"{build.replace('vin', 'full')}.yaml").read_text(encoding="utf-8")
    return YAML(typ="safe").load(text.replace("# vin:", "vin:") if build == "vin" else text)


def fitted(build):
    """Every part on the board: the VIN option sits on a full build."""
    return parts("full") | parts("vin") if build == "vin" else parts(build)


def si(quantity):
    number = str(quantity).rstrip("VAW")
    return float(number[:-1]) / 1000 if number.endswith("m") else float(number)


def dac(build, channel, *points):
    """Command a value, or (time, value) steps, as the firmware would from the bench file."""
    config = bench(build)["dacs"][channel]
    if build == "carrier":
        register = f"xu3.code_{'abcdefgh'[config['channel']]}"
    else:
        [ref] = [part.ref for part in fitted(build).values() if part.nets.get("vout") == f"dac_{channel}"]
        register = f"x{ref}.code"

    def code(value):
        return round((value - si(config.get("offset", 0))) / si(config["full_scale"]) * 4096) if value else 0

    first, *changes = points
    return f"Vcode_{channel} {register} 0 {steps(code(first), *[(t, code(v)) for t, v in changes])}"


def steps(level, *changes):
    """A source that starts at `level` and jumps, in 1 us, at each (time, level)."""
    points = [f"0 {level}"]
    for time_s, new in changes:
        points.append(f"{time_s} {level} {time_s + 1e-6} {new}")
        level = new
    return f"PWL({' '.join(points)})"


def product(capacitance_uf, lead_uh=0.5):
    """A ceramic capacitor between "pad" and "pad_gnd", at the end of 30 mOhm leads; `v(across)` is BAT."""
    return f"""
Rbat bat lead1 30m
Lbat lead1 pad {lead_uh / 2}u
Rgnd 0 lead2 30m
Lgnd lead2 pad_gnd {lead_uh / 2}u
Vcell pad lead3 0
Rcell lead3 lead4 30m
Lcell lead4 cell {lead_uh}u
Rsense pad bat_sense 0.1
Rgnd_sense pad_gnd gnd_sense 0.1
Cpad pad esr {capacitance_uf}u
Resr esr pad_gnd 5m
Eacross across 0 pad pad_gnd 1
"""


def netlist_of(build):
    name, _, blocks = build.partition(": ")
    files = ["full.cir", "vin.cir"] if name == "vin" else [f"{name}.cir"]
    lines = [line for file in files for line in statements(file)]
    if blocks:
        left_out = [part for part in parts(name).values() if part.block not in blocks.split(", ")]
        cards = {(part.ref, *part.nets.values(), part.kind) for part in left_out}
        lines = [line for line in lines if tuple(line.removeprefix("X").split()) not in cards]
    return "\n".join(lines)


def simulate(build, *lines, analysis, probes, edit=None):
    """Return the sweep, then one array per probe. `edit` replaces text in the netlist.

    `build` may be "NAME: BLOCK, BLOCK" for those blocks of the netlist alone.
    """
    require_tool("ngspice")
    netlist = netlist_of(build)
    for old, new in (edit or {}).items():
        assert netlist.count(old) == 1, old
        netlist = netlist.replace(old, new)
    control = f".control\nset num_threads=1\nset wr_singlescale\n{analysis}\nwrdata out {' '.join(probes)}"
    deck = [
        "test",
        netlist,
        ".options method=gear reltol=1e-4 abstol=1n",
        *lines,
        control,
        "quit\n.endc\n.end",
    ]
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "deck.cir").write_text("\n".join(deck), encoding="utf-8")
        run = subprocess.run(
            ["ngspice", "-n", "-b", "deck.cir"], cwd=folder, capture_output=True, text=True, timeout=60
        )
        log = run.stdout + run.stderr
        # ngspice exits 0 after giving up, and its last resort for an operating point may not have settled.
        trouble = (
            "aborted|Error" if any(SETTLE_FIRST in line for line in lines) else "aborted|Error|Transient op"
        )
        assert Path(folder, "out").exists() and not re.search(trouble, log), log[-1000:]
        return np.loadtxt(Path(folder, "out"), ndmin=2).T


def phase_margin_deg(build, *lines, resistor, net, edit=None):
    """The least margin at any unity-gain crossing of the loop that feeds back from `net` by `resistor`."""
    cut = {f"{resistor} {net} ": f"Vinject injected {net} 0 ac 1\n{resistor} injected "}
    gain = f"-v({net})/v(injected)"
    _, decibels, phase = simulate(
        build,
        *lines,
        analysis=f"ac dec 40 1 30meg\nlet loop={gain}",
        probes=["db(loop)", "cph(loop)"],
        edit=cut | (edit or {}),
    )
    crossings = np.flatnonzero(np.diff(np.sign(decibels)))
    assert decibels[0] > 40, "the loop is not regulating"
    return 180 + np.degrees(np.minimum(phase[crossings], phase[crossings + 1])).min()


def settling_s(time_s, trace, target, band, start_s, end_s):
    """How long after `start_s` the trace was last outside the band."""
    outside = (time_s >= start_s) & (time_s <= end_s) & (abs(trace - target) > band)
    return time_s[outside].max(initial=start_s) - start_s
