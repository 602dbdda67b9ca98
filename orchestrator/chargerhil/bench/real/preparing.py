"""Flash and reset a real product. The bench may be its only supply, so the bench is on meanwhile."""

from collections.abc import Callable
from contextlib import closing

from chargerhil.bench.real.real_rig import RealRig
from chargerhil.charger.circuit import Circuit
from chargerhil.files.board import VBUS_V
from chargerhil.firmware.flashing import CommandFailed
from chargerhil.firmware.serial import SerialProduct
from chargerhil.link.settings import RunSettings
from chargerhil.scenario.rows import RowBuilder

_TRICKLE_R_SET_OHM = 100e3  # keeps the sink cool
_QUIET_S = 0.3


def prepare(
    product: SerialProduct, power: RealRig, settings: RunSettings, circuit: Circuit, must_flash: bool
) -> None:
    """Power the product, run its commands, let its boot finish, and switch it off again."""
    section, console, rows = product.section, product.console, RowBuilder(circuit)
    if power.board.limits.vin_v >= VBUS_V:
        rows.change({"vin": VBUS_V, "r_set": _TRICKLE_R_SET_OHM})
    power.arm(settings)
    with closing(power):
        power.schedule(iter([rows.row(0)]))
        power.next_event(0)
        if console:
            console.hold_low(False)
        for what in ["flash"] * must_flash + ["reset"] * bool(section.reset):
            _run_when_ready(what, product, power)
        if console:
            power.wait(section.startup_s, _has_gone_quiet(product, power))
        elif power.board.real:
            power.wait(section.startup_s)


def _run_when_ready(what: str, product: SerialProduct, power: RealRig) -> None:
    """A product's own USB takes time to appear. Its console tells when, if it has one."""
    console, ready_s = product.console, power.now_s() + product.section.startup_s
    if console:
        power.wait(product.section.startup_s, console.open)
    is_early = power.now_s() < ready_s and not (console and console.is_open)
    try:
        product.run(what)
    except CommandFailed:
        if not is_early:
            raise
        power.wait(ready_s - power.now_s())
        product.run(what)


def _has_gone_quiet(product: SerialProduct, power: RealRig) -> Callable[[], bool]:
    heard, since_s = product.bytes_heard, power.now_s()

    def is_quiet() -> bool:
        nonlocal heard, since_s
        if heard != product.bytes_heard or not (product.console and product.console.open()):
            heard, since_s = product.bytes_heard, power.now_s()
        return power.now_s() - since_s >= _QUIET_S

    return is_quiet
