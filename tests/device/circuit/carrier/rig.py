"""The carrier in ngspice: the whole board from power-up, or its BAT loop alone."""

import numpy as np

from device.circuit.tools.netlist import parts
from tests.device.circuit import spice
from tests.device.circuit.spice import SETTLE_FIRST, simulate, steps

HIGHEST_SUPPLY_V = 12.6
ENABLED_AT_S = 1e-3
SETTLED_AT_S = 4e-3
ENABLED = f"Venable enable 0 {steps(0, (ENABLED_AT_S, 3.3))}"

# ngspice finds no operating point for the whole board, so small-signal analyses take this part of it.
LOOP = "carrier: Converters, BAT amplifier, BAT power stage, Current shunts, Charge-current sink"
AROUND_THE_LOOP = f"""
{SETTLE_FIRST}
V12 v12 0 12
Erail rail 0 v12 0 1
V33 v33 0 3.3
Voff off 0 0
Vtripped tripped 0 0
Rtap vin_tap 0 6.4k
Rseen bat_seen 0 1k
Rsda sda 0 1k
Rscl scl 0 1k
"""


def dac(channel, *points):
    return spice.dac("carrier", channel, *points)


class Traces(dict):
    """Every net's voltage by name, and `time_s`."""

    def at(self, time_s):
        """Each net's voltage at one time."""
        return {net: float(np.interp(time_s, self["time_s"], trace)) for net, trace in self.items()}

    @property
    def last(self):
        return self.at(self["time_s"][-1])


def power_up(*lines, until_s, supply_v=HIGHEST_SUPPLY_V, usb_v=5, currents=(), edit=None):
    """Plug in both supplies at time zero, and follow the whole board."""
    nets = {net for part in parts("carrier").values() for net in part.nets.values()}
    nets = sorted(net for net in nets if net != "0" and not net.startswith("nc"))
    nets += ["across"] * any("Eacross" in line for line in lines)
    time_s, *traces = simulate(
        "carrier",
        f"Vusb usb5v 0 PWL(0 0 20u {usb_v})\nVjack jack 0 PWL(0 0 100u {supply_v})",
        *lines,
        ".options reltol=1e-3",
        analysis=f"tran 20u {until_s}",
        probes=[f"v({net})" for net in nets] + list(currents),
        edit=edit,
    )
    return Traces(zip([*nets, *currents], traces, strict=True), time_s=time_s, **{"0": 0 * time_s})


def joined(first, second, start_s, end_s=1, ohms=0.02):
    """A fault between two nets."""
    closed = steps(0, (start_s, 1), (end_s, 0))
    return f"Vfault fault 0 {closed}\nBfault {first} {second} I=v(fault)*v({first},{second})/{ohms}"


def load(amps):
    """A product that draws a current, or feeds one (below zero) from a 7 V supply."""
    return f"Iload pad pad_gnd {amps}" if amps >= 0 else f"Bload pad_gnd pad I={-amps}*tanh(2*(7-v(across)))"


def on_pack(capacitance_uf):
    """Cell-only mode: the product on PACK, with BAT_SENSE linked to BAT at the terminal."""
    leads = spice.product(capacitance_uf, lead_uh=1)
    return leads.replace("Rbat bat ", "Rbat pack ").replace("Rsense pad ", "Rsense bat ")


def charger(amps, bandwidth_hz, float_v=4.2, start_s=1e-3):
    """A linear CC/CV charger of 10 mV droop; `bandwidth_hz` is its voltage loop's, on a cell of 0.15 ohm."""
    siemens = amps / 0.01
    pole_hz = bandwidth_hz / (siemens * 0.15)
    return f"""
Vplugged plugged 0 {steps(0, (start_s, 1))}
Berror 0 demand I=v(plugged)*{siemens}*({float_v}-v(across))
Rdemand demand 0 1
Cdemand demand 0 {1 / (2 * np.pi * pole_hz)}
Bwindup demand 0 I=1k*(uramp(v(demand)-{1.2 * amps})-uramp(-v(demand)))
Bcharger pad_gnd charging I=max(0,min({amps},v(demand)))
Vcharger charging pad 0
"""
