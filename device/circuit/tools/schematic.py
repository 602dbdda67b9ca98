"""Draw the schematics: `pip install schemdraw`, then `python -m device.circuit.tools.schematic`."""

from device.circuit.tools.sheet import Point, Sheet

OUT_Y = -0.625  # an amplifier's output, below its + input


def pull_down(s: Sheet, ref: str, drain: Point) -> None:
    """A FET to ground with a named gate."""
    gate, _, source = s.transistor(ref, "drain", drain)
    s.tag(gate, "left")
    s.tag(source, "ground")


def named(s: Sheet, ref: str, x: float, y: float) -> None:
    """A part between two named nets."""
    s.two(ref, (x, y), (x + 2, y))
    s.tag((x, y), "left")
    s.tag((x + 2, y), "right")


def decoupling(s: Sheet, refs: str, x: float, y: float) -> None:
    """Parts from a named net to ground, side by side."""
    for index, ref in enumerate(refs.split()):
        s.grounded(ref, (x + 2 * index, y))
        s.tag((x + 2 * index, y), "top")


def divider(s: Sheet, upper: str, lower: str, x: float, y: float) -> None:
    """The path to an ADC input."""
    s.two(upper, (x, y), (x + 2, y))
    s.grounded(lower, (x + 2, y))
    s.wire((x + 2, y), (x + 2.6, y))
    s.tag((x, y), "left")
    s.tag((x + 2.6, y), "right")


def set_point(s: Sheet, refs: str, section: int, feedback_y: float) -> None:
    """DAC, filter, off clamp and amplifier; the - input drops at x = 9 and the output ends at x = 13."""
    resistor, capacitor, clamp, package = refs.split()
    s.tag((0, 0), "left")
    s.two(resistor, (0, 0), (2, 0))
    s.grounded(capacitor, (2.4, 0))
    pull_down(s, clamp, (7.5, 0))
    out, minus, plus = s.amplifier(package, section, (9.6, 0))
    s.wire((2, 0), plus)
    s.wire(minus, (9, minus[1]), (9, feedback_y))
    s.wire(out, (13, OUT_Y))


def local_feedback(s: Sheet, ref: str) -> None:
    """A part from an amplifier's - input to its output."""
    s.two(ref, (9, -3), (13, -3))
    s.wire((13, -3), (13, OUT_Y))


def follower(s: Sheet, refs: str) -> Point:
    """Compensation, pass FET and current limit; the output is a rail at y = -5. Return the drain."""
    bias, lower, zero, integrator, pole, gate_resistor, fet, sense, base_resistor, limiter = refs.split()
    local_feedback(s, pole)
    s.two(zero, (9, -4.5), (11, -4.5))
    s.two(integrator, (11, -4.5), (13, -4.5))
    s.wire((13, -4.5), (13, -3))
    s.two(bias, (6, -4.5), (9, -4.5))
    s.tag((6, -4.5), "left")
    s.grounded(lower, (9, -6.5))
    s.two(gate_resistor, (13, OUT_Y), (15, OUT_Y))
    gate, drain, source = s.transistor(fet, "gate", (21, OUT_Y))
    base, collector, emitter = s.transistor(limiter, "base", (19.6, -3))
    s.wire((15, OUT_Y), gate)
    s.wire(collector, (collector[0], OUT_Y))
    s.wire(source, (source[0], -3))
    s.two(base_resistor, (source[0], -3), base)
    s.two(sense, (source[0], -3), (source[0], -5))
    s.wire(emitter, (emitter[0], -5), (27, -5))
    return drain


def bat_source(s: Sheet) -> None:
    """The full build's BAT source."""
    set_point(s, "R20 C20 Q20 U9", 0, -6.5)
    s.two("R21", (4.2, 0), (4.2, -2))
    s.wire((4.2, -2), (4.2, -3.2), (3.6, -3.2))
    s.tag((3.6, -3.2), "left")
    drain = follower(s, "R24 R23 R25 C21 C22 R26 Q22 R28 R29 Q23")
    pull_down(s, "Q21", (16.8, OUT_Y))
    s.two("R27", (drain[0], 2.2), drain)
    s.tag((drain[0], 2.2), "right")
    s.grounded("C23", (23.5, -5))
    s.grounded("R30", (25.3, -5))
    s.tag((25.3, -5), "top")
    s.two("R31", (27, -5), (29.5, -5))
    s.wire((29.5, -5), (34, -5))
    s.two("R35", (30.5, -5), (30.5, -9))
    s.two("D20", (32.3, -5), (32.3, -9))
    s.wire((34, -9), (18, -9))
    s.tag((34, -5), "right")
    s.tag((34, -9), "right")
    s.two("R33", (18, -9), (15, -9))
    s.wire((15, -9), (15, -6.5), (13, -6.5))
    s.two("R22", (13, -6.5), (9, -6.5))
    s.two("C26", (15, -6.5), (20, -6.5))
    s.wire((20, -6.5), (20, -5))
    s.grounded("R36", (0.5, -6.5))
    s.tag((0.5, -6.5), "left")
    divider_end = (4.2, -6.5)
    s.two("R34", (0.5, -6.5), divider_end)
    s.grounded("C27", divider_end)
    s.tag(divider_end, "right")
    s.box("U10", "INA240A1", (25, 1.2))
    divider(s, "R32", "C25", 33.5, 1)
    divider(s, "R37", "R38", 33.5, -10.5)


def bat_sink(s: Sheet) -> None:
    """The full build's BAT sink."""
    set_point(s, "R40 C40 Q40 U9", 1, -4.5)
    s.grounded("R41", (4.2, 0))
    local_feedback(s, "C41")
    s.two("R43", (6, -4.5), (9, -4.5))
    s.tag((6, -4.5), "left")
    s.two("R44", (13, OUT_Y), (15, OUT_Y))
    s.grounded("R49", (15, OUT_Y))
    gate, drain, source = s.transistor("Q41", "gate", (16.5, OUT_Y))
    s.wire((15, OUT_Y), gate)
    x = drain[0]
    s.wire(drain, (x, 1.5), (22, 1.5))
    s.tag((22, 1.5), "right")
    s.two("R46", (20, 1.5), (20, -0.5))
    s.grounded("C42", (20, -0.5))
    s.wire(source, (x, -4.5))
    s.two("R42", (x, -4.5), (9, -4.5))
    s.two("R47", (x, -4.5), (22, -4.5))
    s.tag((22, -4.5), "right")
    s.two("R45", (x, -4.5), (x, -6.5))
    s.grounded("R48", (x, -6.5))


def output_resistor(s: Sheet, ref: str) -> None:
    """From an amplifier to its terminal."""
    s.two(ref, (13, OUT_Y), (15.5, OUT_Y))
    s.wire((15.5, OUT_Y), (16, OUT_Y))
    s.tag((16, OUT_Y), "right")


def level(s: Sheet, tens: int, section: int) -> None:
    """The full build's TEMP or PROG stage."""
    set_point(s, f"R{tens}0 C{tens}0 Q{tens}0 U9", section, -4.5)
    local_feedback(s, f"C{tens}1")
    output_resistor(s, f"R{tens}3")
    s.wire((15.5, OUT_Y), (15.5, -4.5))
    s.two(f"R{tens}1", (15.5, -4.5), (9, -4.5))
    s.grounded(f"R{tens}2", (9, -4.5))


def vbus_switch(s: Sheet) -> None:
    """The full build's VBUS switch."""
    s.tag((0, 0.5), "left")
    s.two("F70", (0, 0.5), (2, 0.5))
    gate, drain, source = s.transistor("Q70", "gate", (7, -1.5))
    s.wire((2, 0.5), (source[0], 0.5), source)
    s.two("R70", (3, 0.5), (3, -1.5))
    s.two("C70", (5, 0.5), (5, -1.5))
    s.wire((3, -1.5), gate)
    s.wire(drain, (drain[0], -3), (10, -3))
    s.tag((10, -3), "right")
    s.grounded("R73", (9, -3))
    s.two("R71", (3, -1.5), (3, -3.5))
    gate, _, source = s.transistor("Q71", "drain", (3, -3.5))
    s.tag(gate, "left")
    pull_down(s, "Q72", source)
    decoupling(s, "R72", 5.8, -4.5)


def pins(s: Sheet) -> None:
    """What both builds have: enable, the status pins and the inputs."""
    for x, resistor, fet in ((0.5, "R1", "Q1"), (7, "R2", "Q2"), (13.5, "R3", "Q3")):
        s.grounded(resistor, (x, -1))
        s.tag((x, -1), "left")
        gate, drain, source = s.transistor(fet, "gate", (x + 1.5, -1))
        s.wire((x, -1), gate)
        s.tag(drain, "top")
        s.tag(source, "ground")
    for x, series, bleed in ((0, "R4", "R5"), (7.5, "R6", "R7"), (15, "R8", "R9")):
        s.tag((x, -7), "left")
        s.grounded(bleed, (x, -7))
        s.two(series, (x, -7), (x + 2.5, -7))
        s.tag((x + 2.5, -7), "right")
    named(s, "R10", 19, -1)
    decoupling(s, "C1", 22, -7)


def boxes(s: Sheet, titles: dict[str, str], y: float) -> None:
    """A row of modules."""
    for index, (ref, title) in enumerate(titles.items()):
        s.box(ref, title, (7 * index - 2, y))


def full() -> None:
    """The full build."""
    s = Sheet("full")
    s.block("BAT source", 0, 0)
    bat_source(s)
    s.block("BAT sink", 0, -13.5)
    bat_sink(s)
    s.block("VBUS switch", 28, -16)
    vbus_switch(s)
    s.block("TEMP", 0, -26.5)
    level(s, 5, 2)
    divider(s, "R54", "R55", 1, -4)
    s.block("PROG", 21, -26.5)
    level(s, 6, 3)
    s.block("Enable, status pins and inputs", 0, -36.5)
    pins(s)
    s.block("VIN read-back; bypass at U9, J3, U2 in, U2 out, U10", 27, -36.5)
    divider(s, "R74", "R75", 0, 0)
    decoupling(s, "C10 C11 C13 C12 C24", 0, -5)
    s.block("Modules and terminals (equal blue names are joined)", 0, -49.5)
    dacs = {"U3": "MCP4725, 0x62", "U4": "MCP4725, 0x63", "U5": "MCP4725, 0x62", "U6": "MCP4725, 0x63"}
    boxes(s, dacs | {"U2": "REF196", "U9": "OPA4197 supply"}, 0.5)
    s.box("U20", "74HC4050", (33, -8))
    adcs = {"U7": "ADS1115, 0x48", "U8": "ADS1115, 0x49"}
    boxes(
        s, {"U1": "Pico"} | adcs | {"J1": "to the product", "J2": "to the product", "J3": "12 V jack"}, -4.7
    )
    s.save()


def small() -> None:
    """The small build."""
    s = Sheet("small")
    s.block("BAT", 0, 0)
    set_point(s, "R20 C20 Q20 U5", 0, -3)
    s.two("R21", (13, -3), (9, -3))
    s.wire((13, -3), (13, OUT_Y))
    s.grounded("R22", (9, -3))
    output_resistor(s, "R23")
    divider(s, "R24", "R25", 19.5, OUT_Y)
    s.block("PROG", 0, -8)
    set_point(s, "R50 C50 Q50 U5", 1, -3)
    s.wire((9, -3), (13, -3), (13, OUT_Y))
    output_resistor(s, "R53")
    divider(s, "R54", "R55", 19.5, OUT_Y)
    s.block("Enable, status pins and inputs", 0, -14.5)
    pins(s)
    s.block("Modules and terminals (equal blue names are joined)", 0, -27.5)
    boxes(s, {"U2": "MCP4725, 0x62", "U3": "MCP4725, 0x63", "U5": "MCP6002 supply"}, 0.5)
    decoupling(s, "C10", 18.5, 0)
    named(s, "R11", 22.5, 0)
    named(s, "R12", 22.5, -2)
    s.box("U20", "74HC4050", (26, -4.7))
    boxes(s, {"U1": "Pico", "U4": "ADS1115, 0x48", "J1": "to the product", "J2": "to the product"}, -4.7)
    s.save()


def vin() -> None:
    """The full build's VIN option."""
    s = Sheet("vin")
    s.block("VIN option: feeds VBUS_IN of the full build", 0, 0)
    set_point(s, "R80 C81 Q80 U12", 0, -6.5)
    s.tag(follower(s, "R83 R82 R84 C82 C83 R85 Q81 R86 R87 Q82"), "top")
    s.two("R81", (20, -6.5), (9, -6.5))
    s.wire((20, -6.5), (20, -5))
    s.grounded("C84", (23.5, -5))
    s.grounded("R88", (25.3, -5))
    s.tag((27, -5), "right")
    boxes(s, {"U11": "MCP4725, 0x60", "U12": "OPA197 supply"}, -10.5)
    decoupling(s, "C80", 13, -11)
    s.save()


if __name__ == "__main__":
    small()
    full()
    vin()
