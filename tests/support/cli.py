"""Run the real command, as a user would."""

import subprocess
import sys

COMMAND = [sys.executable, "-m", "chargerhil"]


def chargerhil(*arguments, timeout=120, **options):
    """The finished process, with its output as text."""
    command = [*COMMAND, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", timeout=timeout, **options)
