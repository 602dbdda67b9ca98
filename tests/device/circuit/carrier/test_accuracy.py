"""BAT to 10 mV, and the product's draw from 5 uA to 1.2 A."""

import pytest

from tests.device.circuit.carrier.budgets import bat_budget_mv, current_error_a


def test_bat_is_within_ten_millivolts_at_every_limit():
    terms_mv = bat_budget_mv()
    assert min(terms_mv.values()) > 0
    assert sum(terms_mv.values()) < 10


@pytest.mark.parametrize("amps", [5e-6, 0.14, 1.2])
def test_draw_is_measured_to_two_microamps_and_two_percent(amps):
    simulated_a, budget_a = current_error_a(amps)
    assert simulated_a < 0.1e-6 + 0.0005 * amps
    assert budget_a < 2e-6 + 0.02 * amps
