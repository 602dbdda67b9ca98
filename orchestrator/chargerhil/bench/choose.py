"""From `--bench` to a bench."""

import re
from pathlib import Path

from chargerhil.bench.interface import Bench
from chargerhil.bench.virtual.rig import VirtualBench
from chargerhil.errors import FileError
from chargerhil.files.bench import BenchFile, load_bench_file


def is_port(name: str) -> bool:
    """Whether `name` is meant as a port, not as a bench file."""
    named_like_one = re.fullmatch(r"auto(:.+)?|\w+://.*|/dev/.*|(\\\\\.\\)?COM\d+", name, re.IGNORECASE)
    return bool(named_like_one) or Path(name).is_char_device()


def choose_bench(name: str) -> Bench:
    """`virtual`, a bench file, or a port. Nothing is opened yet."""
    if name.lower() == "virtual" or is_port(name):
        return bench_on(name)
    if not Path(name).exists():
        raise FileError(
            name, None, "no such bench file; --bench takes virtual, auto, a bench file, a port or a URL"
        )
    file = load_bench_file(Path(name))
    bench = bench_on(file.port, file)
    bench.file_path = name
    return bench


def bench_on(port: str, file: BenchFile | None = None, name: str = "") -> Bench:
    """The bench at `port`, narrowed by a bench file."""
    if port.lower() == "virtual":
        return VirtualBench(file)
    from chargerhil.bench.real.rig import RealBench

    return RealBench(port, file, name)
