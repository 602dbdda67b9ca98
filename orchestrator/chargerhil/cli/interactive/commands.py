"""The shell's commands, as steps of the scenario language."""

import re
from pathlib import Path
from typing import Any

from chargerhil.cli.interactive.keyboard import LIMIT_LINE_CHARACTERS
from chargerhil.errors import FileError, UsageError
from chargerhil.files.document import parse_document
from chargerhil.files.schema import unknown
from chargerhil.files.signals import BY_SIGNAL
from chargerhil.files.steps import Step

HELP = """\
vin=5V soc=20%                  set inputs; `set vin 5V` works too
ramp vin=3V over=2s             pulse load=1A for=5ms
force chrg=low                  unforce chrg
expect chrg=low within=1s       never done=low for=5s
wait 10min                      replay file=rec.csv
send TEXT                       reset
show                            help, quit
A scenario's step also works as it is written: set: {cell_temp: 55C}"""

_INPUTS = [name for name, column in BY_SIGNAL.items() if column.kind == "input"]
_KEY = re.compile(r"(?:^|[\s,]+)([A-Za-z_][\w.]*)\s*[=:]\s*")


def parse_command(line: str) -> dict[str, Any]:
    """One step. Raises UsageError."""
    if len(line) > LIMIT_LINE_CHARACTERS:
        raise UsageError(f"a line may have {LIMIT_LINE_CHARACTERS} characters; shorten it")
    line = line.strip().removeprefix("- ")
    word = re.split(r"[\s=:]", line, maxsplit=1)[0]
    verb, rest = word.lower(), line[len(word) :].strip()
    if verb in _INPUTS:
        return {"set": _pairs(line)}
    if verb not in Step.model_fields:
        raise UsageError(unknown("command", word, [*Step.model_fields, *_INPUTS, "show", "help", "quit"]))
    if rest.startswith(":"):
        try:
            return dict(parse_document(verb + rest, Path("shell")).data)
        except FileError as error:
            raise UsageError(error.cause) from None
    if verb in ("wait", "send", "reset"):
        return {verb: rest or {"reset": "dut", "send": ""}.get(verb)}
    return {verb: rest.lower().replace(",", " ").split() if verb == "unforce" else _pairs(rest)}


def _pairs(text: str) -> dict[str, str]:
    """`a=1 b=2`, `a: 1, b: 2`, or `a 1`."""
    before, *parts = _KEY.split(text)
    if before and not parts:
        parts, before = text.split(maxsplit=1), ""
    if before or not parts or len(parts) % 2:
        raise UsageError("write NAME=VALUE, such as vin=5V; `help` shows more")
    return {
        name if "." in name else name.lower(): value.strip().strip("\"'")
        for name, value in zip(parts[::2], parts[1::2], strict=True)
    }
