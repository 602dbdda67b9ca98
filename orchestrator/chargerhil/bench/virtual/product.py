"""A simulated product on the bench's nets: its firmware, between its wires and its supply."""

from collections import deque

from chargerhil.bench.virtual.hardware import VirtualHardware
from chargerhil.bench.virtual.product_power import NEVER, Power
from chargerhil.bench.virtual.product_wires import PLUGGED_V, Wires
from chargerhil.files.product import ProductFile
from chargerhil.firmware.console import PAUSE_NS, LineSplitter
from chargerhil.firmware.events import (
    ConsoleLine,
    PowerChange,
    ProductEvent,
    ProgramState,
    Restart,
    Shown,
    Source,
    Value,
)
from chargerhil.firmware.kinds import open_firmware

_LONG_NEGLECT_S = 60


class VirtualProduct:
    """Implements `Pins`. `pins_changed` asks the bench to take its outputs and `draw_a` at the next tick."""

    def __init__(
        self,
        file: ProductFile,
        hardware: VirtualHardware,
        brownout_v: float,
        seed: int,
        uptime_ms: int = 0,
        corner: str = "typ",
        has_power_path: bool = False,
    ) -> None:
        self.vdd_v = file.vdd_v
        self.adc_reference_v = self.nominal_reference_v = file.adc_reference_v or file.vdd_v
        self.variables = tuple(
            dict.fromkeys(each.variable for each in file.reports.values() if each.variable)
        )
        self.now_ns = self._heeded_ns = 0
        self.draw_a = 0.0
        self.events: deque[ProductEvent] = deque()
        self.inert: dict[str, None] = {}
        self.is_powered = self.pins_changed = False
        self._file, self._hardware, self._uptime_ms = file, hardware, uptime_ms
        self._wires = wires = Wires(file, hardware, seed, corner)
        self.read_v, self.read_adc_v, self.read_level = wires.read_v, wires.read_adc_v, wires.read_level
        self._power = Power(file, hardware, wires, brownout_v, has_power_path)
        self._power_switches = self._power.switches
        self._wired = {pin.upper() for pin in file.pins}
        self._enables = {wire.enable.pin.upper() for wire in file.wiring.values() if wire.enable}
        self._watched = {file.wiring[name].pin.upper(): name for name in file.watched}
        self._levels = {name: file.wiring[name].resting_level for name in file.watched}
        self._wanted = {"pwm" if each.rgb else each.source for each in file.reports.values()}
        self._shown: dict[tuple[str, str], Value] = {}
        self._splitter = LineSplitter(file.console_patterns)
        self._poll_ns = NEVER
        self._news: list[ProductEvent] = []  # their time is known only when the firmware returns
        self._has_news = self._is_announced = self._may_draw_anew = False
        self.latch_pins()
        self._firmware = open_firmware(file, self, seed)

    @property
    def warnings(self) -> list[str]:
        """What a verdict may not show."""
        return self._wires.warnings + self._unheeded()

    def _unheeded(self) -> list[str]:
        """A variable, a light or a screen goes on showing its value after the code behind it has hung."""
        refresh = self._file.refresh
        if (refresh and not refresh.period_s) or not self._wanted - {"console", "sent"}:
            return []
        longest_s = max(_LONG_NEGLECT_S, 2 * refresh.period_s if refresh else 0)
        if self._power.state != "awake" or self.now_ns - self._heeded_ns <= longest_s * 1e9:
            return []
        return [
            f"the firmware has read no wired pin since {self._heeded_ns / 1e9:.0f} s, so reports may be stale"
        ]

    @property
    def hints(self) -> list[str]:
        """What may explain a failure."""
        return self._wires.hints

    @property
    def has_vin(self) -> bool:
        """Whether the supply is plugged in."""
        return self._hardware.net("vin") > PLUGGED_V

    def is_wired(self, pin: str) -> bool:
        """Whether the product file names this pin."""
        return pin.upper() in self._wired

    def drive(self, pin: str, level: bool | None) -> bool:
        """Drive or release a pin. True if that changes anything."""
        pin, driven = pin.upper(), self._wires.driven
        if pin not in self._wired or driven.get(pin) == level:
            return False
        driven[pin] = level
        is_seen = pin in self._power_switches
        if name := self._watched.get(pin):
            level = self._file.wiring[name].resting_level if level is None else level
            is_seen, self._levels[name] = is_seen or level != self._levels[name], level
        if pin in self._power_switches:
            self._has_news = self._may_draw_anew = True
        self.pins_changed |= is_seen
        return is_seen or pin in self._enables

    def write_console(self, data: bytes) -> bool:
        """Take console bytes. True if they ended a line, or began one that may never end."""
        if lines := self._splitter.feed(data, self.now_ns):
            self._news += [ConsoleLine(0, text) for text in lines]
        elif self._poll_ns != NEVER or not self._splitter.is_waiting:
            return self._has_news
        self._has_news = True
        return True

    def enter(self, state: ProgramState) -> bool:
        """The program sleeps, wakes or ends."""
        if state in ("deep_sleep", "ended"):
            self._forget()
        return self._tell(PowerChange(0, state))

    def restarted(self, cause: str) -> bool:
        """The firmware starts again by its own doing."""
        self._forget()
        self._tell(Restart(0, cause, "firmware"))
        return self._tell(PowerChange(0, "awake"))

    def wants(self, source: Source) -> bool:
        """Whether a report reads this source."""
        return source in self._wanted

    def show(self, source: Source, key: str, value: Value) -> bool:
        """Take what the firmware shows. True if it is news to a report."""
        if source not in self._wanted or (source != "sent" and self._shown.get((source, key)) == value):
            return False
        self._shown[source, key] = value
        return self._tell(Shown(0, source, key, value))

    def note_inert(self, name: str) -> None:
        """The firmware uses a part that is not modelled."""
        self.inert[name] = None

    def run(self, until_ns: int) -> None:
        """Let the firmware run until then, or until it does something that the bench must see."""
        due_ns = min(self._poll_ns, self._power.due_ns)
        if due_ns < until_ns:
            until_ns = max(due_ns, self.now_ns)
        try:
            self.now_ns = self._firmware.run(until_ns) if self.is_powered else until_ns
        except BaseException:
            self._forget()  # the last words before a crash matter too
            raise
        finally:
            if self._wires.was_read or self._power.state != "awake":
                self._heeded_ns, self._wires.was_read = self.now_ns, False
            if self._has_news or self.now_ns >= due_ns:
                self._catch_up()

    def latch_pins(self) -> None:
        """Put the firmware's outputs on the emulator's inputs, for its next tick."""
        self.pins_changed = False
        pins = self._hardware.pins
        for name, level in self._levels.items():
            if name in pins:
                pins[name].value = level

    def follow_supply(self) -> None:
        """Stop or start, as the supply and the latch say."""
        power = self._power
        supply_v = power.supply_v()
        if self._file.dropout_v is not None:
            self.vdd_v = self._wires.vdd_v = power.rail_v(supply_v)
            self.adc_reference_v = min(self.nominal_reference_v, self.vdd_v)
        if self.is_powered:
            if cause := power.reason_to_stop(supply_v):
                if cause == "brown-out":
                    power.brown_out(self.now_ns)
                self._halt(Restart(0, cause, "supply"))
        elif power.can_start(supply_v):
            self._boot()
        if not self.is_powered and (power.state != "off" or not self._is_announced):
            self._tell(PowerChange(0, "off"))
        if self._has_news:
            self._catch_up()

    def reset(self) -> None:
        """Pulse the reset line."""
        if self.is_powered:
            self._halt(Restart(0, "reset", "scenario"))
            self._power.press(self.now_ns)
            self.follow_supply()

    def send(self, data: bytes) -> None:
        """Type at the console. A product that is off hears nothing."""
        if self.is_powered:
            self._firmware.send(data)

    def close(self) -> None:
        """Free the firmware."""
        self._firmware.close()

    def _boot(self) -> None:
        self.is_powered = True
        self._tell(PowerChange(0, "awake"))
        self._firmware.boot(self.now_ns, self._uptime_ms)
        self._uptime_ms = 0

    def _halt(self, restart: Restart) -> None:
        self._firmware.halt()
        self.is_powered = False
        self._forget()
        self._tell(restart)
        for pin in list(self._wires.driven):
            self.drive(pin, None)

    def _forget(self) -> None:
        """The program has stopped: its last line is whole, and whatever the next one shows is news."""
        for text in self._splitter.flush():
            self._tell(ConsoleLine(0, text))
        self._shown.clear()

    def _tell(self, event: ProductEvent) -> bool:
        self._news.append(event)
        self._has_news = True
        return True

    def _catch_up(self) -> None:
        """Stamp what the firmware has just done, and follow it with the console's pause and the draw."""
        now_ns, power, splitter = self.now_ns, self._power, self._splitter
        if now_ns >= self._poll_ns:
            self._news += [ConsoleLine(0, text) for text in splitter.poll(now_ns)]
        if not splitter.is_waiting:
            self._poll_ns = NEVER
        elif not now_ns < self._poll_ns < NEVER:
            self._poll_ns = now_ns + PAUSE_NS
        is_start = False
        for event in self._news:
            if type(event) is ConsoleLine:  # the commonest, and `_replace` is slow
                self.events.append(ConsoleLine(now_ns, event.text))
                continue
            if type(event) is Restart:
                is_start = True
            elif type(event) is PowerChange:
                if event.state == power.state and self._is_announced and not is_start:
                    continue
                power.enter(event.state, now_ns, is_start)
                self._is_announced, self._may_draw_anew, is_start = True, True, False
            self.events.append(event._replace(time_ns=now_ns))
        self._news.clear()
        self._has_news = False
        if now_ns >= power.due_ns:
            power.pass_time(now_ns)
            self.pins_changed = self._may_draw_anew = True
        if self._may_draw_anew:
            self._follow_draw()

    def _follow_draw(self) -> None:
        draw_a, self._may_draw_anew = self._power.draw_a(), False
        if draw_a != self.draw_a:
            self.draw_a, self.pins_changed = draw_a, True
