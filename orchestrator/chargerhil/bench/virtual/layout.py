"""A virtual bench that has every channel, sized to what it will be asked for."""

from collections.abc import Iterable
from dataclasses import replace

from chargerhil.bench.needs import Needs
from chargerhil.files.bench import BenchFile
from chargerhil.files.board import NO_LIMIT, UNHURRIED_PACE, Adc, Board, Bus, Dac, Limits

_ADC_RANGE_V = 4.096
_HEADROOM = 1.05
_LEAST_SPAN_A = 0.15
_LOOP_OHM = 0.1
_PINS = ("enable", "chrg", "done", "chrg_high", "charge_enable", "chrg_in", "done_in")


def _dac(bus: int, address: int, low: float, high: float) -> Dac:
    step = (high - low) * _HEADROOM / 4096
    # Zero falls on a code, so that an output which is off is exactly off.
    return Dac(bus, address, full_scale=step * 4096, offset=low // step * step, bipolar=low < 0)


def _adc(bus: int, pin: int, high: float) -> Adc:
    return Adc("ads1115", bus, 0x48 + bus, pin, _ADC_RANGE_V, scale=high * _HEADROOM / _ADC_RANGE_V, offset=0)


def every_channel(
    file: BenchFile, volts: tuple[float, float], current_a: float, watch: Iterable[str], drive: Iterable[str]
) -> Board:
    """Each voltage channel spans `volts`, and each current channel reaches `current_a`."""
    written, (low_v, high_v) = file.build(), volts
    return Board(
        name="virtual",
        tick_ms=written.tick_ms,
        pace=UNHURRIED_PACE,
        buses=[Bus("GP4", "GP5"), Bus("GP6", "GP7")],
        dacs={
            "bat": _dac(0, 0x62, low_v, high_v),
            "sink": _dac(0, 0x63, 0, current_a),
            "temp": _dac(1, 0x62, 0, high_v),
            "prog": _dac(1, 0x63, 0, high_v),
            "vin": _dac(1, 0x60, low_v, high_v),
        },
        adcs={
            "current": _adc(0, 0, current_a),
            "bat": _adc(1, 0, max(high_v, -low_v)),
            "sink": _adc(1, 1, current_a),
            "vin": _adc(1, 2, max(high_v, -low_v)),
            "temp": _adc(1, 3, high_v),
        },
        pins={name: name.upper() for name in _PINS},
        watch={name: f"IN{index}" for index, name in enumerate(watch) if name != "charge_enable"},
        outputs={name: f"OUT{index}" for index, name in enumerate(drive)},
        loop_ohm=_LOOP_OHM,
        limits=Limits(high_v, high_v, current_a, current_a, NO_LIMIT).tightened(written.limits),
    )


def board_for(file: BenchFile, needs: Needs) -> Board:
    """The file's channels, or else all that `needs` asks for."""
    if file.lists_channels:
        return replace(file.build(), pace=UNHURRIED_PACE)
    high_v = max(needs.vbat_v, needs.vin_v, needs.vtemp_v, needs.vprog_v, 1) + 0.1
    span_a = max(needs.charge_a, _LEAST_SPAN_A) * (1.05 + file.virtual.gain_error_pct / 50) + needs.product_a
    return every_channel(file, (needs.lowest_v, high_v), span_a, needs.watched, needs.drive)
