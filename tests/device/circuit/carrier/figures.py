"""Print the figures of docs/reference/circuit.md: `python -m tests.device.circuit.carrier.figures`."""

from itertools import product

from tests.device.circuit.carrier import budgets, test_heat, test_loop, test_protection

CAPACITANCES_UF = (1, 10, 100)


def protection():
    for pin, ceiling_v, working_v in test_protection.CEILINGS:
        code = test_protection.wrong_code(pin, working_v)
        shorts = [test_protection.shorted_pass_transistor(pin, working_v, beta) for beta in (1, 120)]
        code_v, short_v = code["across"].max(), max(board["across"].max() for board in shorts)
        print(f"Ceiling {ceiling_v} V: {code_v:.2f} V at full scale, {short_v:.2f} V with Q23 shorted")
    print(f"VBUS with U12 shorted: {test_protection.shorted_regulator()['vbus'].max():.1f} V")
    board = test_protection.reversed_supply()
    print(f"Reversed: {1e6 * board.last['i(Vjack)']:.1f} uA, V12 at least {board['v12'].min():.2f} V")
    for duty in test_heat.DUTIES:
        watts = test_heat.watts(duty)
        print(f"{duty}: {(watts['R80'] / 0.1) ** 0.5:.2f} A")
        for ref in (ref for ref in watts if watts[ref] > 1):
            on_sink = ref in test_heat.ON_HEAT_SINKS
            print(
                f"  {ref} {watts[ref]:.1f} W", f"{test_heat.junction_c(ref, duty):.0f} C" if on_sink else ""
            )


def loop():
    busy = [point for point in test_loop.POINTS if point is not test_loop.IDLE] + [
        (4.2, 0, None),
        (1, 0, None),
    ]
    idle = [(3, -milliamps / 1000, None) for milliamps in range(24, 37, 2)]
    for title, points in (("Conducting", busy), ("Neither transistor conducting", idle)):
        margin = min(test_loop.margin_deg(*point, uf) for point, uf in product(points, CAPACITANCES_UF))
        ohms = min(test_loop.least_resistance_ohm(*point) for point in points)
        print(f"{title}: phase margin {margin:.0f} degrees, PACK at least {ohms:.2f} ohm")
    sinks = [
        test_loop.sink_margin_deg(*point, uf) for point, uf in product(test_loop.SINK_POINTS, CAPACITANCES_UF)
    ]
    print(f"CELL sink: phase margin {min(sinks):.0f} degrees")
    steps = [test_loop.load_step(*case) for case in product((1, -1), CAPACITANCES_UF)]
    times_s, lows_v, highs_v = zip(*steps, strict=True)
    print(
        f"1 A either way: settled in {1e3 * max(times_s):.1f} ms, {min(lows_v):.2f} to {max(highs_v):.2f} V"
    )
    charges = [test_loop.charge(*case) for case in product((1e3, 1e4, 1e5), CAPACITANCES_UF)]
    rebound_ma = 1e3 * max(test_loop.rebound_a(amps) for amps, _ in charges)
    print(f"CC to CV: rebound {rebound_ma:.1f} mA, highest {max(volts.max() for _, volts in charges):.3f} V")


def error_budgets():
    tables = {"BAT, mV": budgets.bat_budget_mv()}
    tables |= {f"{channel}, uA": budgets.fixed_error_ua(channel) for channel in budgets.SHUNT_OHMS}
    for title, terms in tables.items():
        print(
            f"{title}: {sum(terms.values()):.1f}",
            *(f"  {size:5.2f} {name}" for name, size in terms.items()),
            sep="\n",
        )
    for amps in (5e-6, 1e-4, 0.01, 0.14, 1.2):
        print(f"{amps} A: within {1e6 * budgets.current_error_a(amps)[1]:.1f} uA")


if __name__ == "__main__":
    protection()
    loop()
    error_budgets()
