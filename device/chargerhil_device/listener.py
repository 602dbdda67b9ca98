"""Record mode: every output stays off, and the board reports what its inputs see."""

from struct import pack_into

from chargerhil_device.fault import Fault
from chargerhil_device.hardware import calibration
from chargerhil_device.wire.frames import (
    PROTOCOL,
    REPORT_SLOTS,
    REPORT_SYNC,
    SAMPLE,
    SAMPLE_FORMAT,
    SEQUENCE_SPAN,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from chargerhil_device.controller import Controller

CHANNELS = ("bat", "vin", "prog", "temp")


class Listener:
    """Samples carry the pins in `watched`, and CHANNELS in their first floats. The tick allocates nothing."""

    def __init__(self, controller: "Controller", request: "dict[str, Any]") -> None:
        parts = controller.parts
        parts.open_adcs(calibration.load(controller.hardware.nvm), request["adcs"])
        inputs = parts.readings
        self._controller, self._adcs = controller, parts.adcs
        self._unread = list(inputs.values())
        self._channels = [inputs.get(name, _Unused) for name in CHANNELS]
        self._pins = [parts.inputs[name] for name in reversed(request["watch"])]
        self._sample_ticks: int = parts.bench["pace"]["sample_ticks"]
        self._tick = self._watched = -1
        self._sample_due_tick = 0

    def step(self, lag_ms: int) -> None:
        """One tick. The pins come first, so that they are read at the same moment of each."""
        watched = 0
        for pin in self._pins:
            watched += watched + pin.value
        self._tick = tick = self._tick + 1
        controller = self._controller
        if lag_ms < controller.tick_ms:
            for adc in self._adcs:
                adc.work(tick)
        else:  # late ticks come back to back, so they would not give a conversion its time
            controller.overruns += 1
            controller.worst_lag_ms = max(controller.worst_lag_ms, lag_ms)
        if self._unread:
            if self._unread[-1].since_tick >= 0:
                self._unread.pop()
        elif watched != self._watched or tick >= self._sample_due_tick:
            self._report(tick, watched)
        # A second frame only after a first, or a pin that changes at every tick would outrun the link.
        if not controller.receive(tick) and controller.send(tick):
            controller.send(tick)

    def _report(self, tick: int, watched: int) -> None:
        sender, channels = self._controller.sender, self._channels
        head = sender.head
        if sender.backlog() >= REPORT_SLOTS:
            raise Fault("telemetry was lost: the host did not read it in time")
        pack_into(
            SAMPLE_FORMAT,
            sender.slots[head % REPORT_SLOTS],
            0,
            REPORT_SYNC,
            PROTOCOL,
            SAMPLE,
            sender.session,
            head,
            tick,
            0,
            watched,
            0,
            channels[0].value,
            channels[1].value,
            channels[2].value,
            channels[3].value,
            0.0,
            0.0,
            0.0,
        )
        sender.head = (head + 1) % SEQUENCE_SPAN
        self._watched, self._sample_due_tick = watched, tick + self._sample_ticks


class _Unused:
    value = 0.0
