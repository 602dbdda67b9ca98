"""Which signals need a pin that only some chips have."""

from chargerhil.charger.circuit import Circuit

# The chip pin that a signal or wire is on, and that pin's name in the datasheet.
CHIP_PINS = {
    "done": ("done", "DONE"),
    "stat": ("stat", "three-state STAT"),
    "vtemp": ("vtemp", "TEMP"),
    "ntc": ("vtemp", "TEMP"),
    "fb": ("fb", "FB"),
}


def lacked_pin(circuit: Circuit, signal: str) -> str | None:
    """The datasheet name of the pin that `signal` needs, if the chip lacks it."""
    pin, label = CHIP_PINS.get(signal, ("chrg", ""))
    return None if pin in circuit.chip.pins else label
