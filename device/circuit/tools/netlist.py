"""The SPICE netlists, from which the wiring tables, the schematics and the circuit board take their parts."""

from dataclasses import dataclass
from pathlib import Path

CIRCUIT = Path(__file__).resolve().parent.parent
SPICE = CIRCUIT / "spice"
BUILDS = ("small", "full", "vin")


@dataclass(frozen=True)
class Part:
    """One component. `kind` is a passive's value or a model's name; `nets` maps pin to net."""

    ref: str
    kind: str
    nets: dict[str, str]
    grade: str = ""
    block: str = ""


def _lines(name: str) -> list[str]:
    return (SPICE / name).read_text(encoding="utf-8").replace("\n+", " ").splitlines()


def statements(name: str) -> list[str]:
    """A file's lines without comments, with continuations joined and includes expanded."""
    lines = []
    for line in _lines(name):
        if line.startswith(".include"):
            lines += statements(line.split()[1])
        elif line and not line.startswith("*"):
            lines.append(line.partition(" ;")[0])
    return lines


def parts(build: str) -> dict[str, Part]:
    """A build's components by reference, in the netlist's order."""
    library = statements("parts.lib") + statements("carrier.lib")
    ports = {words[1]: words[2:] for words in map(str.split, library) if words[0] == ".subckt"}
    found, block = {}, ""
    for line in _lines(f"{build}.cir"):
        if line.startswith("** "):
            block = line[3:]
        elif line.startswith(".include") and line.endswith(".cir"):
            found |= parts(line.split()[1].removesuffix(".cir"))
        elif line[:1].isalpha():
            statement, _, grade = line.partition(" ; ")
            name, *nets, kind = statement.split()
            ref = name.removeprefix("X")
            if ref in found:
                raise ValueError(f"{build}.cir has {ref} twice")
            pins = dict(zip(ports.get(kind, ["1", "2"]), nets, strict=True))
            found[ref] = Part(ref, kind, pins, grade, block)
    return found


def net_name(net: str) -> str:
    """A net as the tables and pictures spell it."""
    return "GND" if net == "0" else net.upper()


def pin_name(port: str) -> str:
    """A model's port as printed on the part: `2_inn` is `pin 2 (IN-)`."""
    number, _, name = port.partition("_")
    if not number.isdigit():
        return port.rstrip("_").upper()
    return f"pin {number} ({ {'inn': 'IN-', 'inp': 'IN+'}.get(name, name.upper()) })"
