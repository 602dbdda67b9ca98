"""What the virtual bench asks of simulated firmware, and what it offers in return."""

from typing import Literal, Protocol

Pull = Literal["up", "down"] | None
SLOW_PWM_HZ = 50  # up to here a PWM output toggles; above it, it shows as steadily on, as an LED does


class Pins(Protocol):
    """The product's circuit as its microcontroller sees it. Pins go by their names in `wiring`.

    Levels change only between calls to `Firmware.run`. Unwired pins may be used too: they float.
    """

    vdd_v: float

    def read_v(self, pin: str, pull: Pull = None) -> float:
        """The voltage on a pin, 0 to `vdd_v`, given the microcontroller's own pull resistor."""

    def read_level(self, pin: str, pull: Pull = None) -> bool:
        """The same as a logic level. A floating pin gives seeded noise."""

    def drive(self, pin: str, level: bool | None) -> bool:
        """Drive a pin, or release it with None. If this returns True, `run` must return now."""

    def write_console(self, data: bytes) -> bool:
        """Send bytes from the console. If this returns True (a line ended), `run` must return now."""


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
