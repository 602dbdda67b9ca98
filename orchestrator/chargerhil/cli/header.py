"""`chargerhil header`."""

import sys


def header() -> None:
    """Print chargerhil.h, the C client for firmware of type process.

    \b
    Example:
      chargerhil header > chargerhil.h
    """
    from chargerhil.firmware.process import HEADER

    sys.stdout.write(HEADER.read_text("utf-8"))
