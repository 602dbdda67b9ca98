"""What runs on the emulator board. CircuitPython and CPython both import it."""

VERSION = "0.1.0"
REVISION = 2  # rises when a run can ask for something that an earlier board would silently ignore
