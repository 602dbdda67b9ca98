"""Builds the example products, in a copy."""

import shutil
import subprocess

from tests.support.tools import ROOT


def make(folder, *arguments):
    built = subprocess.run(
        ["make", "-j2", *arguments], cwd=folder, capture_output=True, text=True, timeout=120
    )
    assert built.returncode == 0, built.stderr


def build_example(name, parent, *arguments):
    """The folder of a built copy."""
    folder = parent / name
    shutil.copytree(ROOT / "scenarios" / name, folder, ignore=shutil.ignore_patterns("build"))
    make(folder, *arguments)
    return folder


def build_sketch(folder, name, source):
    """The ELF of another sketch, built in a copy of avr-torch."""
    (folder / f"{name}.ino").write_text(source)
    make(folder, f"SKETCH={name}.ino")
    return folder / "build" / f"{name}.elf"
