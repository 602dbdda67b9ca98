"""The thermistor and its divider on TEMP."""

import math
from dataclasses import dataclass

from chargerhil.files.circuit import Thermistor
from chargerhil.files.schema import BadValue

_ZERO_C_IN_K = 273.15


def arrhenius(beta_k: float, temperature_c: float) -> float:
    """A resistance at this temperature, over its value at 25 °C."""
    return math.exp(beta_k * (1 / (temperature_c + _ZERO_C_IN_K) - 1 / (25 + _ZERO_C_IN_K)))


@dataclass(frozen=True)
class Divider:
    """R1 from VIN to TEMP; R2, infinite if not fitted, beside the thermistor."""

    r25_ohm: float
    beta_k: float
    r1_ohm: float
    r2_ohm: float

    def ratio(self, temperature_c: float, condition: str = "ok") -> float:
        """TEMP over VIN, with the thermistor ok, open or shorted."""
        if condition == "shorted":
            return 0.0
        siemens = 0.0 if condition == "open" else 1 / (self.r25_ohm * arrhenius(self.beta_k, temperature_c))
        return 1 / (1 + self.r1_ohm * (siemens + 1 / self.r2_ohm))

    def temperature_c(self, ratio: float) -> float | None:
        """Where TEMP reaches this ratio, if it ever does."""
        siemens = (1 / ratio - 1) / self.r1_ohm - 1 / self.r2_ohm
        if siemens <= 0:
            return None
        per_kelvin = 1 / (25 + _ZERO_C_IN_K) - math.log(siemens * self.r25_ohm) / self.beta_k
        return 1 / per_kelvin - _ZERO_C_IN_K if per_kelvin > 0 else None


def design_divider(ntc: Thermistor, low: float, high: float) -> Divider:
    """The given resistors, or those that put the window's ends at the ratios `low` and `high`."""
    if ntc.window_c is None:
        return Divider(ntc.r25_ohm, ntc.beta_k, ntc.r1_ohm or 0, ntc.r2_ohm or math.inf)
    least_ohm, most_ohm = sorted(ntc.r25_ohm * arrhenius(ntc.beta_k, end_c) for end_c in ntc.window_c)
    product = least_ohm * most_ohm * (high - low)
    r2_divisor = most_ohm * low * (1 - high) - least_ohm * high * (1 - low)
    if r2_divisor <= 0:
        needed = high * (1 - low) / (low * (1 - high))
        raise BadValue(
            f"no resistors give this thermistor window: it is too narrow (the thermistor changes "
            f"{most_ohm / least_ohm:.1f}-fold across it, and must change {needed:.1f}-fold); widen it",
            "ntc",
            "window",
        )
    r1_ohm = product / ((most_ohm - least_ohm) * low * high)
    return Divider(ntc.r25_ohm, ntc.beta_k, r1_ohm, product / r2_divisor)
