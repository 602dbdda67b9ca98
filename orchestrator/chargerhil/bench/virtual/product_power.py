"""A simulated product's supply: its regulator, its latch and what it draws."""

from chargerhil.bench.virtual.hardware import VirtualHardware
from chargerhil.bench.virtual.product_wires import DIODE_V, PLUGGED_V, Wires
from chargerhil.files.product import ProductFile
from chargerhil.firmware.events import PowerState

NEVER = 1 << 62
_BROWNOUT_HYSTERESIS_V = 0.1
_PRESS_NS = 3_000_000_000  # how long a hand holds the power button for the firmware to take over
# A supply that fails under the start itself would otherwise start the product at every tick.
_FAILED_START_NS, _RETRY_NS = 1_000_000_000, 250_000_000


class Power:
    """`due_ns` is when something next changes by itself; `pass_time` must be called then."""

    def __init__(
        self, file: ProductFile, hardware: VirtualHardware, wires: Wires, brownout_v: float, has_path: bool
    ) -> None:
        self.state: PowerState = "off"
        self.due_ns = NEVER
        self._file, self._hardware, self._wires, self._brownout_v = file, hardware, wires, brownout_v
        self._vin_drop_v = DIODE_V if has_path else 0.0
        self._supply = "either" if has_path and file.supply == "bat" else file.supply
        self._loads = [wire for wire in file.wiring.values() if wire.load_a]
        divider = file.wiring.get("vbat")
        self._divider = divider if divider and divider.resistance_ohm else None
        self._ends_ns: dict[str, int] = {}  # of the inrush, the press and the wait to retry, while each lasts
        self._started_ns = -NEVER
        self._is_first_start = True

    @property
    def switches(self) -> set[str]:
        """The pins that change the supply or the draw, in upper case."""
        switches = [*self._loads, self._file.latch, self._divider and self._divider.enable]
        return {switch.pin.upper() for switch in switches if switch}

    def draw_a(self) -> float:
        """What the product draws now."""
        load, wires, divider = self._file.load, self._wires, self._divider
        amps = (load.boot_a or 0.0) if "inrush" in self._ends_ns else load.in_state_a(self.state)
        amps += sum(wire.load_a for wire in self._loads if wires.is_on(wire))
        if divider and divider.resistance_ohm and (divider.enable is None or wires.is_on(divider.enable)):
            amps += abs(self._hardware.net("bat")) / divider.resistance_ohm
        return amps

    def supply_v(self) -> float:
        """What reaches the regulator."""
        net = self._hardware.net
        if self._supply != "either":
            return net(self._supply)
        return max(net("bat"), net("vin") - self._vin_drop_v)

    def rail_v(self, supply_v: float) -> float:
        """What the regulator makes of it."""
        file = self._file
        return file.vdd_v if file.dropout_v is None else max(min(file.vdd_v, supply_v - file.dropout_v), 0.1)

    def reason_to_stop(self, supply_v: float) -> str | None:
        """Why a product that is on goes off now, if it does."""
        if supply_v < self._brownout_v:
            return "brown-out"
        return None if self._is_switched_on() else "power latch released"

    def can_start(self, supply_v: float) -> bool:
        """Whether a product that is off starts now. It begins a run switched on, if its supply allows."""
        is_first, self._is_first_start = self._is_first_start, False
        if supply_v < self._brownout_v + _BROWNOUT_HYSTERESIS_V or "retry" in self._ends_ns:
            return False
        if is_first:
            self.press(0)
        return self._is_switched_on()

    def press(self, now_ns: int) -> None:
        """Hold a latched product on until its firmware takes over."""
        if self._file.latch:
            self._set_end("press", now_ns + _PRESS_NS)

    def enter(self, state: PowerState, now_ns: int, is_start: bool = False) -> None:
        """Starting, and waking from deep sleep, begin the inrush."""
        load = self._file.load
        if state == "awake" and (is_start or self.state in ("off", "deep_sleep")):
            self._started_ns = now_ns
            if load.boot_a is not None:
                self._set_end("inrush", now_ns + round(load.boot_s * 1e9))
        elif state in ("off", "deep_sleep"):
            self._set_end("inrush", None)
        self.state = state

    def brown_out(self, now_ns: int) -> None:
        """The supply has failed."""
        self._set_end("press", None)
        if now_ns - self._started_ns < _FAILED_START_NS:
            self._set_end("retry", now_ns + _RETRY_NS)

    def pass_time(self, now_ns: int) -> None:
        """End whatever was to end by now."""
        for name in [name for name, end_ns in self._ends_ns.items() if end_ns <= now_ns]:
            self._set_end(name, None)

    def _is_switched_on(self) -> bool:
        latch, hardware = self._file.latch, self._hardware
        if latch is None:
            return True
        if self._wires.is_on(latch):
            self._set_end("press", None)
            return True
        is_pressed = "press" in self._ends_ns or (latch.button is not None and hardware.is_on(latch.button))
        return is_pressed or (latch.vin and hardware.net("vin") > PLUGGED_V)

    def _set_end(self, name: str, end_ns: int | None) -> None:
        if end_ns is None:
            self._ends_ns.pop(name, None)
        else:
            self._ends_ns[name] = end_ns
        self.due_ns = min(self._ends_ns.values(), default=NEVER)
