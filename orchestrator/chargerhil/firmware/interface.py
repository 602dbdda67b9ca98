"""What the virtual bench asks of simulated firmware, and what it offers in return."""

from typing import Literal, Protocol

from chargerhil.firmware.events import ProgramState, Source, Value

Pull = Literal["up", "down"] | None
SLOW_PWM_HZ = 50  # up to here a PWM output toggles; above it, it shows as steadily on, as an LED does


class Pins(Protocol):
    """The product's circuit as its microcontroller sees it. Pins go by their names in `ProductFile.pins`.

    What the bench drives changes only between calls to `Firmware.run`. Unwired pins may be used: they float.
    Where a method returns True, `run` must return now, with the time at which it called.
    """

    vdd_v: float  # the rail as it is now: it sinks when a regulator runs out of supply
    adc_reference_v: float  # as it is now: the product's `adc_reference`, or else the rail
    nominal_reference_v: float  # what firmware takes the reference to be
    variables: tuple[str, ...]  # to sample and `show`, whenever the program is about to let time pass

    @property
    def has_vin(self) -> bool:
        """Whether USB, or another supply, is plugged in."""

    def is_wired(self, pin: str) -> bool:
        """Whether the product file names this pin."""

    def read_v(self, pin: str, pull: Pull = None) -> float:
        """The voltage on a pin, 0 to `vdd_v`, given the microcontroller's own pull resistor."""

    def read_adc_v(self, pin: str, pull: Pull = None) -> float:
        """The same as an ADC takes it, with the board's tolerances. Convert it against the reference."""

    def read_level(self, pin: str, pull: Pull = None) -> bool:
        """The same as a logic level. A floating status pin gives seeded noise."""

    def drive(self, pin: str, level: bool | None) -> bool:
        """Drive a pin, or release it with None."""

    def write_console(self, data: bytes) -> bool:
        """Send bytes from the console."""

    def enter(self, state: ProgramState) -> bool:
        """The program sleeps, wakes or ends. `boot` implies awake, and a plain delay is no sleep."""

    def restarted(self, cause: str) -> bool:
        """The firmware starts again by its own doing, such as a reset call. Waking is no restart."""

    def wants(self, source: Source) -> bool:
        """Whether anything reads this source. It holds for the whole run."""

    def show(self, source: Source, key: str, value: Value) -> bool:
        """Give what the firmware shows, as `Shown` describes it. Saying the same again is cheap."""

    def note_inert(self, name: str) -> None:
        """The firmware uses a part that is not modelled."""


class Firmware(Protocol):
    """Firmware in virtual time. It is made for one scenario and closed after it.

    A crash or a hang raises FirmwareError; a simulator that cannot go on raises BenchError.
    """

    def boot(self, now_ns: int, uptime_ms: int) -> None:
        """Start from reset at bench time `now_ns`, with its clock at `uptime_ms` if that can be set."""

    def run(self, until_ns: int) -> int:
        """Run until then, or until `Pins` says to return. Give the bench time reached, at most `until_ns`."""

    def send(self, data: bytes) -> None:
        """Queue bytes for the console's input."""

    def halt(self) -> None:
        """The supply has gone, or reset is held. `boot` may follow."""

    def close(self) -> None:
        """Free everything, whatever state the firmware is in."""
