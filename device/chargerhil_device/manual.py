"""What `doctor` and `calibrate` ask of the board. It is imported on demand, to spare the heap."""

from time import monotonic_ns

from chargerhil_device.fault import Fault
from chargerhil_device.hardware import calibration
from chargerhil_device.hardware.stages import Stages

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from chargerhil_device.controller import Controller

    Message = dict[str, Any]

_tick_times_us: "list[int]" = []


class _Levels:
    """Stands where the charger does in a run, so that the stages and their guards are the very same."""

    def __init__(self) -> None:
        self.vin_pin_v = self.cell_a = self.product_a = self.battery = 0.0


class Manual:
    """Holds levels that the host names. Until the first `set`, the outputs are off and it only reads."""

    def __init__(self, controller: "Controller", request: "Message") -> None:
        self._controller = controller
        self._parts = parts = controller.parts
        trims = calibration.load(controller.hardware.nvm) if request["trimmed"] else {}
        parts.open_dacs(trims, request["limits"])
        parts.open_adcs(trims, parts.bench["adcs"])
        for name, dac in parts.dacs.items():
            dac.write(request["held_back"].get(name, 0.0))
        self._levels: Any = _Levels()
        self._stages: Stages | None = None
        self._tick = 0

    def step(self, lag_ms: int) -> None:
        """One tick."""
        self._tick = tick = self._tick + 1
        # Late ticks come back to back, so they would not give a conversion its time.
        if lag_ms < self._controller.tick_ms:
            for adc in self._parts.adcs:
                adc.work(tick)
            for chore in self._stages.chores if self._stages else ():
                chore(tick)
        self._controller.exchange(2)

    def set(self, levels: "dict[str, float]", pulled: "list[str]") -> None:
        """Switch on, with each channel that is not named at 0, and each status pin released."""
        parts, vin_v = self._parts, levels.get("vin", 0.0)
        if vin_v > parts.limits["vin_v"]:
            raise Fault("VIN was asked for %.3f, past the bench's limit" % vin_v)
        if self._stages is None:
            no_product = {"product_load_a": 0.0, "load_floor_a": 0.0, "product_drives_temp": False}
            self._stages = Stages(parts, self._levels, no_product)
        stages = self._stages
        self._levels.vin_pin_v, self._levels.cell_a = vin_v, levels.get("sink", 0.0)
        stages.vtemp_v, stages.vprog_v = levels.get("temp", 0.0), levels.get("prog", 0.0)
        stages.set_bat(levels.get("bat", 0.0), self._tick)
        stages.switch_vbus(vin_v > stages.vbus_on_v)
        for chore in stages.chores:
            chore(self._tick)
        for name in ("chrg", "done"):
            if name in parts.outputs:
                parts.outputs[name].value = name in pulled
        parts.outputs["enable"].value = True

    def read(self) -> "Message":
        """Each ADC's latest value with its tick, what each DAC's code stands for, and the input pins."""
        parts = self._parts
        return {
            "tick": self._tick,
            "adcs": {name: [each.value, each.since_tick] for name, each in parts.readings.items()},
            "dacs": {name: dac.value for name, dac in parts.dacs.items()},
            "inputs": {name: pin.value for name, pin in parts.inputs.items()},
        }


def answer(controller: "Controller", request: "Message") -> "Message":
    """Do one request of the kind "manual"."""
    action, task = request["what"], controller.task
    if action == "time":
        return _time_dry_run(controller)
    if isinstance(task, Manual) and action in ("set", "read"):
        if action == "set":
            task.set(request["levels"], request["pulled"])
        return task.read()
    controller.switch_off()
    if action == "start":
        controller.start_task(Manual(controller, request))
        return {}
    if action == "scan":
        return {"buses": [_scan(controller, index) for index in range(len(controller.parts.bench["buses"]))]}
    if action == "times":
        return {"us": _tick_times_us}
    if action == "store":
        calibration.store(controller.hardware.nvm, request["channels"])
    elif action != "load":
        raise Fault("the board cannot do '%s' now" % action)
    try:
        return {"channels": calibration.load(controller.hardware.nvm), "damaged": False}
    except Fault:
        return {"channels": {}, "damaged": True}


def _scan(controller: "Controller", index: int) -> "Message":
    try:
        bus = controller.parts.bus(index)
        bus.try_lock()
        try:
            return {"addresses": bus.scan()}
        finally:
            bus.unlock()
    except (Fault, OSError) as error:
        return {"error": str(error)}


def _time_dry_run(controller: "Controller") -> "Message":
    """Time each tick of the run that is armed, and leave `enable` low throughout."""
    engine: Any = controller.engine
    step, times_us = engine.step, _tick_times_us
    times_us[:] = [0, 0, 0]  # count, sum, worst

    def timed_step(elapsed_ticks: int) -> None:
        began_ns = monotonic_ns()
        step(elapsed_ticks)
        took_us = (monotonic_ns() - began_ns) // 1000
        if controller.running:  # the tick that switches off is long, and no part of the run
            times_us[0] += 1
            times_us[1] += took_us
            times_us[2] = max(times_us[2], took_us)

    engine.step, engine.start = timed_step, lambda: step(1)
    return {}
