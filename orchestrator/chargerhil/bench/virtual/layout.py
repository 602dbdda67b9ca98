"""A virtual bench that has every channel, sized to what it will be asked for."""

from collections.abc import Iterable
from typing import Any

from chargerhil.files.bench import NO_LIMIT, UNHURRIED_PACE, Board, Limits

_ADC_RANGE_V = 4.096
_HEADROOM = 1.05


def _dac(bus: int, address: int, low: float, high: float) -> dict[str, Any]:
    step = (high - low) * _HEADROOM / 4096
    # Zero falls on a code, so that an output which is off is exactly off.
    return {
        "bus": bus,
        "address": address,
        "full_scale": step * 4096,
        "offset": low // step * step,
        "bipolar": low < 0,
    }


def _adc(bus: int, pin: int, high: float) -> dict[str, Any]:
    scale = high * _HEADROOM / _ADC_RANGE_V
    place = {"part": "ads1115", "bus": bus, "address": 0x48 + bus, "input": pin}
    return place | {"range_v": _ADC_RANGE_V, "scale": scale, "offset": 0.0}


def every_channel(
    volts: tuple[float, float], current_a: float, watch: Iterable[str], tick_ms: int = 2
) -> Board:
    """Each voltage channel spans `volts`, and each current channel reaches `current_a`."""
    low_v, high_v = volts
    watched = [name for name in watch if name != "charge_enable"]
    return {
        "name": "virtual",
        "tick_ms": tick_ms,
        "pace": dict(UNHURRIED_PACE),
        "buses": [{"sda": "GP4", "scl": "GP5"}, {"sda": "GP6", "scl": "GP7"}],
        "dacs": {
            "bat": _dac(0, 0x62, low_v, high_v),
            "sink": _dac(0, 0x63, 0, current_a),
            "temp": _dac(1, 0x62, 0, high_v),
            "prog": _dac(1, 0x63, 0, high_v),
            "vin": _dac(1, 0x60, low_v, high_v),
        },
        "adcs": {
            "current": _adc(0, 0, current_a),
            "bat": _adc(1, 0, max(high_v, -low_v)),
            "sink": _adc(1, 1, current_a),
            "vin": _adc(1, 2, max(high_v, -low_v)),
            "temp": _adc(1, 3, high_v),
        },
        "pins": {"enable": "GP10", "chrg": "GP11", "done": "GP12", "charge_enable": "GP14"},
        "watch": {name: f"GP{16 + index}" for index, name in enumerate(watched)},
        "limits": dict.fromkeys(Limits.model_fields, NO_LIMIT)
        | {"vbat_v": high_v, "vin_v": high_v, "current_a": current_a, "sink_current_a": current_a},
    }
