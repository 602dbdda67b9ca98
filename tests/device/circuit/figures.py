"""Print the breadboard figures of docs/reference/circuit.md: `python -m tests.device.circuit.figures`."""

from tests.device.circuit.spice import POWER, dac, phase_margin_deg, product, settling_s, simulate, steps
from tests.device.circuit.test_ratings import short_circuit
from tests.device.circuit.test_regulation import SINK_POINTS, SOURCE_POINTS, running


def margins(capacitance_uf):
    leads = product(capacitance_uf, lead_uh=1)
    source = [
        phase_margin_deg(
            "full", *running(volts, load_a=amps), leads, resistor="R22", net="bat_near", edit=fet
        )
        for volts, amps, fet in SOURCE_POINTS
    ]
    sink = [
        phase_margin_deg("full", *running(volts, [amps]), leads, resistor="R42", net="sink_shunt", edit=fet)
        for volts, amps, fet in SINK_POINTS
    ]
    print(f"  least phase margin: source {min(source):.0f}, sink {min(sink):.0f} degrees")


def edges(title, lines, probe, targets, band, build="full"):
    """Report the edges at 1 ms and 11 ms."""
    time_s, trace = simulate(build, *lines, analysis="tran 10u 21m", probes=[probe])
    for start_s, target in zip((1e-3, 11e-3), targets, strict=True):
        window = trace[(time_s >= start_s) & (time_s < start_s + 10e-3)]
        settled_ms = 1e3 * settling_s(time_s, trace, target, band, start_s, start_s + 10e-3)
        print(
            f"  {title} to {target}: {settled_ms:.2f} ms, between {window.min():.3f} and {window.max():.3f}"
        )


def steps_of_the_power_stages(leads):
    for volts in (1.2, 3.0, 4.2, 6.0):
        lines = [*running(volts, load_a=steps(0, (1e-3, 1), (11e-3, 0))), leads]
        edges("1 A on, then off: BAT", lines, "v(across)", (volts, volts), 0.005)
    for amps in (0.005, 1):
        lines = [*running(4.2, [0, (1e-3, amps), (11e-3, 0)]), leads]
        edges("sink", lines, "i(Vcell)", (amps, 0), 0.001 + amps / 100)
    lines = [*running(4.2), leads, short_circuit(1e-3, 11e-3)]
    edges("short on, then off: BAT", lines, "v(across)", (4.2, 4.2), 0.005)
    _, amps = simulate(
        "full", *running(4.2), leads, "Rshort pad pad_gnd 50m", analysis="op", probes=["i(Lbat)"]
    )
    print(f"  into a short: {amps[0]:.2f} A")
    lines = [POWER["full"], f"Ve enable 0 {steps(0, (1e-3, 3.3), (11e-3, 0))}", dac("full", "bat", 4.2)]
    edges("enable on, then off: BAT", [*lines, dac("full", "sink", 0), leads], "v(across)", (4.2, 0), 0.005)


if __name__ == "__main__":
    for capacitance_uf in (1, 10, 100):
        print(f"{capacitance_uf} uF on BAT")
        margins(capacitance_uf)
        steps_of_the_power_stages(product(capacitance_uf))
    print("Other outputs")
    for build, name, net in (("full", "temp", "temp"), ("vin", "vin", "vbus")):
        command = dac(build, name, 0, (1e-3, 5), (11e-3, 4))
        on = "Ve enable 0 3.3\nVvin vin_on 0 3.3\nCvbus vbus 0 10u"
        edges(name, [POWER[build], on, command], f"v({net})", (5, 4), 0.005, build)
