"""Write a new project's files, and build its firmware."""

import os
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

import jinja2

from chargerhil.cli.starter.design import Design
from chargerhil.errors import FileError, UsageError
from chargerhil.files.json_schemas import schema_file_name, schema_text
from chargerhil.files.shipped import SCENARIOS_DIR
from chargerhil.firmware.process import HEADER
from chargerhil_device.model.chips.chip import Chip

_TEMPLATES = Path(__file__).with_name("templates")
_BUILD_TIMEOUT_S = 120
_WIRES = ("chrg", "done", "vbat", "vin", "vprog", "vtemp", "led", "hold")


@dataclass(frozen=True)
class _Kind:
    """A type of firmware: its templates, a pin for each wire, and what `make` needs if it is compiled."""

    templates: tuple[str, ...]
    pins: str
    compiler: str = ""
    packages: str = ""


_PICO_PINS = "GP2 GP3 A0 A1 A2 A3 GP25 GP6"
KINDS = {
    "circuitpython": _Kind(("code.py",), _PICO_PINS),
    "avr": _Kind(
        ("firmware.ino", "battery.h"), "2 3 A0 A1 A2 A3 13 8", "avr-g++", "gcc-avr avr-libc arduino-core-avr"
    ),
    "process": _Kind(("main.c", "battery.h", "Makefile"), "PB0 PB1 PA0 PA1 PA2 PA3 PC13 PB2", "cc", "gcc"),
    # A real board cannot be on the virtual bench, so it gets a second product file for the same firmware.
    "serial": _Kind(("code.py", "real-product.yaml"), _PICO_PINS),
}


def project_files(chip: Chip, firmware: str) -> dict[str, str]:
    """Each file's text, by its path in the project."""
    kind = KINDS[firmware]
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    facts = {
        "design": Design(chip),
        "firmware": firmware,
        "pins": dict(zip(_WIRES, kind.pins.split(), strict=True)),
    }
    names = ("product.yaml", "charge.yaml", *kind.templates)
    files = {name: environment.get_template(f"{name}.jinja").render(facts) for name in names}
    if firmware == "avr":
        example = (SCENARIOS_DIR / "avr-torch" / "Makefile").read_text("utf-8")
        files["Makefile"] = example.replace("torch", "firmware").replace(
            "$(SKETCH) build", "$(SKETCH) battery.h build"
        )
    if firmware == "process":
        files[HEADER.name] = HEADER.read_text("utf-8")
    return files | schema_files()


def schema_files() -> dict[str, str]:
    """For an editor to complete and check the project's files."""
    return {f".schemas/{schema_file_name(each)}": schema_text(each) for each in ("product", "scenario")}


def refuse_taken(folder: Path, names: list[str]) -> None:
    """Nothing is ever replaced."""
    if taken := [name for name in names if os.path.lexists(folder / name)]:
        raise UsageError(f"{folder} already has {', '.join(taken)}; nothing was written. Give a new folder")


def write_project(folder: Path, files: dict[str, str]) -> None:
    """Write all of the files or none. Nothing is replaced, not even by the build that follows."""
    refuse_taken(folder, [*files, *(["build"] if "Makefile" in files else [])])
    written = []
    try:
        for name, text in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            with (folder / name).open("x", encoding="utf-8", newline="") as file:
                written.append(folder / name)
                file.write(text)
    except OSError as error:
        for path in written:
            path.unlink()
        raise FileError(folder, None, f"cannot write there ({error.strerror}); give another folder") from None


def build(folder: Path, firmware: str) -> str | None:
    """Compile the firmware, if it is of a kind that needs it. Gives the reason if that could not be done."""
    kind = KINDS[firmware]
    if not kind.compiler:
        return None
    advice = f"On Debian or Ubuntu: apt install make {kind.packages}"
    if missing := [tool for tool in ("make", kind.compiler) if not shutil.which(tool)]:
        return f"it needs {' and '.join(missing)}. {advice}"
    try:
        made = subprocess.run(
            ["make", "-s", "-f", "Makefile"],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_BUILD_TIMEOUT_S,
        )
    except subprocess.TimeoutExpired:
        return f"make took over {_BUILD_TIMEOUT_S} s."
    return (
        f"make failed. {advice}\n{made.stderr.decode(errors='replace').strip()}" if made.returncode else None
    )
