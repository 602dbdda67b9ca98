"""`run_settings` under its first name."""

from chargerhil.bench.interface import run_settings

__all__ = ["run_settings"]
