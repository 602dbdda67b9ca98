"""A built sketch, from the cache where it can be."""

import json
from pathlib import Path

from chargerhil.errors import ProductError
from chargerhil.files.text import printable
from chargerhil.firmware.arduino import store
from chargerhil.firmware.arduino.plan import Plan
from chargerhil.firmware.arduino.toolchain import Toolchain

PROGRAM = "sketch.exe"
_OUTCOME = "outcome.json"


class MissingHeaders(ProductError):
    """Headers that are neither found, nor inert, nor stood in for."""

    def __init__(self, headers: list[str]) -> None:
        super().__init__(headers)
        self.headers = headers

    def __str__(self) -> str:
        listed = printable(", ".join(self.headers))
        return (
            f"the sketch includes {listed}, which cannot be found. Under `firmware`, name its "
            f"folder under `libraries`, or add `inert: [{listed}]` if it plays no part in reading the battery"
        )


class SketchError(ProductError):
    """A failure that building again would only repeat, so it is cached too."""


class Program:
    """Raises ProductError if the sketch cannot be built."""

    def __init__(self, plan: Plan, variables: tuple[str, ...], compiler: Path) -> None:
        self._plan, self._variables, self._toolchain = plan, variables, Toolchain(compiler)
        folder = store.built(
            "sketch", [self._toolchain.identity, *variables, "", *plan.inputs()], self._build
        )
        outcome = json.loads((folder / _OUTCOME).read_text("utf-8"))
        if "missing" in outcome:
            raise MissingHeaders(outcome["missing"])
        if "error" in outcome:
            raise SketchError(outcome["error"])
        self.path = folder / PROGRAM
        self.inert: list[str] = outcome["inert"]

    def place(self, file: str, line: int, addresses: list[str]) -> str:
        """` at FILE:LINE` for the innermost place that is in the user's files, or nothing."""
        own = {path.as_posix() for path in self._plan.sources.files}
        places = [(file, line)] if file in own else self._toolchain.lines_at(self.path, addresses)
        found = (
            (path, line) for name, line in places for path in own if name.replace("\\", "/").endswith(path)
        )
        return next((f" at {name}:{line}" for name, line in found), "")

    def _build(self, folder: Path) -> None:
        from chargerhil.firmware.arduino.building import Builder

        self._toolchain.prepare()
        outcome: dict[str, object]
        try:
            outcome = {"inert": Builder(self._plan, self._variables, self._toolchain, folder).build()}
        except MissingHeaders as error:
            outcome = {"missing": error.headers}
        except SketchError as error:
            outcome = {"error": str(error)}
        (folder / _OUTCOME).write_text(json.dumps(outcome), encoding="utf-8")
