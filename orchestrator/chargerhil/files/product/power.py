"""What a product draws, and how it is switched on."""

from pydantic import Field

from chargerhil.files.product.wiring import Switch
from chargerhil.files.schema import Amps, Schema, Seconds


class Load(Schema):
    """What the product draws in each state. Outputs add their own `load`."""

    awake_a: Amps = Field(0, alias="awake")
    light_sleep_a: Amps | None = Field(None, alias="light_sleep", description="The default is `awake`.")
    deep_sleep_a: Amps | None = Field(None, alias="deep_sleep", description="The default is `off`.")
    off_a: Amps = Field(0, alias="off")
    boot_a: Amps | None = Field(None, alias="boot", description="The inrush, at each start and waking.")
    boot_s: Seconds = Field(0.05, alias="boot_time", description="How long the inrush lasts.")

    def in_state_a(self, state: str) -> float:
        """The draw in a `PowerState`. A program that has ended leaves its microcontroller awake."""
        if state == "light_sleep" and self.light_sleep_a is not None:
            return self.light_sleep_a
        if state == "deep_sleep" and self.deep_sleep_a is not None:
            return self.deep_sleep_a
        return self.off_a if state in ("deep_sleep", "off") else self.awake_a


def awake_alone(value: object) -> object:
    """`20mA` is short for `{awake: 20mA}`."""
    return value if isinstance(value, dict | Load) else {"awake": value}


class Latch(Switch):
    """The pin with which the firmware holds its own power on."""

    button: str | None = Field(None, description="The input that switches the product on while it is held.")
    vin: bool = Field(True, description="Whether the supply switches the product on while it is there.")
