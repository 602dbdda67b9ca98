"""A bench's pins and I2C parts, opened from its description."""

from chargerhil_device.fault import Fault
from chargerhil_device.hardware.adc import Adc, Input
from chargerhil_device.hardware.dac import Dac
from chargerhil_device.hardware.ina228 import Ina228

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import Any

    from chargerhil_device.ports import Hardware

_UNTRIMMED = [1.0, 0.0]
_INPUT_PINS = {"charge_enable": "charge_enable", "chrg_in": "chrg", "done_in": "done", "tripped": "tripped"}
_DAC_LIMITS = {"bat": "vbat_v", "vin": "vin_v", "sink": "sink_current_a"}


class Parts:
    """The GPIO is claimed once and starts off. The I2C parts are opened afresh for each run."""

    def __init__(self, bench: "dict[str, Any]", hardware: "Hardware") -> None:
        self.bench = bench
        self._hardware = hardware
        pins = bench["pins"]
        outputs = {name: pins[name] for name in pins if name not in _INPUT_PINS}
        outputs.update(bench.get("outputs", {}))
        inputs = {_INPUT_PINS[name]: pins[name] for name in pins if name in _INPUT_PINS}
        inputs.update(bench["watch"])
        self.outputs = {name: hardware.output(pin) for name, pin in outputs.items()}
        self.inputs = {name: hardware.input(pin) for name, pin in inputs.items()}
        self.limits: dict[str, float] = bench["limits"]
        self.dacs: dict[str, Dac] = {}
        self.adcs: list[Adc | Ina228] = []
        self.readings: dict[str, Input] = {}

    def open_dacs(self, trims: "dict[str, list[float]]", limits: "dict[str, float]") -> None:
        """Find and set up every output. `limits` can only tighten the board's own."""
        self.limits = {
            name: min(value, limits.get(name, value)) for name, value in self.bench["limits"].items()
        }
        self.dacs = {}
        for name, spec in self.bench["dacs"].items():
            limit = self.limits.get(_DAC_LIMITS.get(name, ""), spec["full_scale"] + spec["offset"])
            self.dacs[name] = Dac(
                name, self.bus(spec["bus"]), spec, trims.get("dac." + name, _UNTRIMMED), limit
            )

    def open_adcs(self, trims: "dict[str, list[float]]", names: "Iterable[str]") -> None:
        """Set up these channels alone, since each one slows the scan of its part. `current` comes first."""
        self.adcs, self.readings = [], {}
        by_part: dict[tuple[int, int], list[Input]] = {}
        for name in sorted(names):
            spec = self.bench["adcs"][name]
            self.readings[name] = Input(name, spec, trims.get("adc." + name, _UNTRIMMED))
            by_part.setdefault((spec["bus"], spec["address"]), []).append(self.readings[name])
        for place in sorted(by_part, key=lambda place: (by_part[place][0].name != "current", place)):
            bus, inputs = self.bus(place[0]), by_part[place]
            if inputs[0].spec["part"] == "ina228":
                self.adcs.append(Ina228(bus, inputs[0], self.bench["tick_ms"]))
            else:
                self.adcs.append(Adc(bus, inputs, self.bench["tick_ms"]))

    def check_ceiling(self, tick: int = 0) -> bool:
        """A chore. The circuit has already cut its outputs, and holds them so until ENABLE falls."""
        if "tripped" in self.inputs and self.inputs["tripped"].value:
            raise Fault(
                "the circuit's own protection cut BAT and VBUS; "
                "check the jumper JP1 against `limits`, and look for a short on BAT"
            )
        return False

    def verify(self) -> None:
        """Raise if a part has been reset, or the circuit has tripped, since it was last looked at."""
        self.check_ceiling()
        for adc in self.adcs:
            adc.verify()
        for dac in self.dacs.values():
            dac.verify()

    def bus(self, index: int) -> "Any":
        """An I2C bus, by its place in the bench file."""
        spec = self.bench["buses"][index]
        try:
            return self._hardware.i2c(spec["sda"], spec["scl"])
        except (RuntimeError, ValueError, OSError) as error:
            raise Fault(
                "I2C fault: bus %d cannot start (%s); check its power and pull-ups" % (index, error)
            ) from None

    def switch_off(self) -> None:
        """The pins first: they alone make it safe, and a stuck bus blocks for a second."""
        for pin in self.outputs.values():
            pin.value = False
        dacs, self.dacs = self.dacs, {}
        try:
            for dac in dacs.values():
                dac.write(0.0)
        except Fault:
            pass
