"""The firmware's top level: the requests that a host can make."""

from chargerhil_device import REVISION, VERSION
from chargerhil_device.controller import Controller
from chargerhil_device.engine import Engine
from chargerhil_device.fault import Fault
from chargerhil_device.hardware import calibration
from chargerhil_device.model.choose import make_model

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from chargerhil_device.ports import Hardware


class Emulator(Controller):
    """What only `doctor`, `calibrate` and `record` need is imported on demand, to spare the heap."""

    def __init__(self, bench: "dict[str, Any]", hardware: "Hardware") -> None:
        super().__init__(bench, hardware)
        self.is_outdated: Callable[[], bool] = lambda: False
        self.make_model = make_model
        self.requests = {
            "describe": self._describe,
            "configure": self._configure,
            "manual": self._manual,
            "listen": self._listen,
        }

    def _describe(self, request: "dict[str, Any]") -> "dict[str, Any]":
        hardware = self.hardware
        if self.is_outdated():  # its old limits would still be in force
            raise Fault("the bench's description has changed since the board started; reset the board")
        return hardware.facts | {
            "previous_session": self.previous_session,
            "version": VERSION,
            "revision": REVISION,
            "platform": hardware.platform,
            "serial_number": hardware.serial_number,
            "bench": self.parts.bench,
        }

    def _configure(self, run: "dict[str, Any]") -> "dict[str, Any]":
        self.switch_off()
        trims = calibration.load(self.hardware.nvm)
        self.parts.open_dacs(trims, run["limits"])
        self.parts.open_adcs(trims, self.parts.bench["adcs"])
        model = self.make_model(run, self.tick_ms / 1000 * run["speed"])
        self.engine = Engine(
            run, model, self.parts, self.timeline, self.sender, self.receive, self.decode_row
        )
        self.armed = True
        return {"calibrated": bool(trims)}

    def _manual(self, request: "dict[str, Any]") -> "dict[str, Any]":
        from chargerhil_device.manual import answer

        return answer(self, request)

    def _listen(self, request: "dict[str, Any]") -> "dict[str, Any]":
        from chargerhil_device.listener import Listener

        self.switch_off()
        self.start_task(Listener(self, request))
        return {}
