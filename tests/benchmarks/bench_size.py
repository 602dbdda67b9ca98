"""What `pip install` takes on disk, in a fresh virtual environment."""

import os
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from tests.benchmarks.bench_virtual import report
from tests.support.tools import ROOT

TARGET_MB = 150


def disk_mb(folder):
    """As `du -sm` counts."""
    return sum(path.lstat().st_blocks for path in folder.rglob("*")) * 512 / 2**20


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        venv.create(folder, with_pip=True, symlinks=True)
        empty_mb = disk_mb(folder)
        environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        subprocess.run([folder / "bin/pip", "install", "--quiet", ROOT], check=True, env=environment)
        added_mb = disk_mb(folder) - empty_mb
    figure = f"{added_mb:.0f} MB, on top of the {empty_mb:.0f} MB of pip and setuptools"
    sys.exit(not report("chargerhil and all that it needs", figure, f"{TARGET_MB} MB", added_mb < TARGET_MB))
