"""The `firmware` section for Python programs."""

from typing import Literal

from chargerhil.files.schema import RelativePath, Schema


class CircuitPythonSection(Schema):
    """A `code.py`, run in virtual time."""

    type: Literal["circuitpython"]
    path: RelativePath


PythonSection = CircuitPythonSection
