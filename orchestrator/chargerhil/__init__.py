"""Test battery firmware against an emulated charger IC and cell.

The names in `__all__` are the public API. Everything else in the package may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from chargerhil.errors import BenchError, ChargerHilError, FileError, FirmwareError, ProductError, UsageError
from chargerhil_device import VERSION

if TYPE_CHECKING:
    from chargerhil.api import Emulation, emulate
    from chargerhil.run.failure import ExpectationFailed

__version__ = VERSION
__all__ = [
    "BenchError",
    "ChargerHilError",
    "Emulation",
    "ExpectationFailed",
    "FileError",
    "FirmwareError",
    "ProductError",
    "UsageError",
    "emulate",
]

# Loaded on first use, so that `--help` and the pytest plugin start fast.
_LATE = {"Emulation": "api", "emulate": "api", "ExpectationFailed": "run.failure"}


def __getattr__(name: str) -> Any:
    if name not in _LATE:
        raise AttributeError(f"module 'chargerhil' has no attribute '{name}'")
    return getattr(import_module(f"chargerhil.{_LATE[name]}"), name)
