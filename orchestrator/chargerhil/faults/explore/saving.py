"""Keep a finding as an ordinary scenario file."""

from itertools import count
from pathlib import Path

from chargerhil.faults.explore.trial import Finding
from chargerhil.faults.subject import Subject
from chargerhil.faults.writing import scenario_text
from chargerhil.files.text import replacing


def save_finding(finding: Finding, subject: Subject, seed: int, out: Path) -> Path:
    """`out` is a YAML file's name, or a folder. No file is ever replaced: the name gets a number."""
    wanted = out if out.suffix.lower() in (".yaml", ".yml") else out / "found.yaml"
    names = (wanted.with_stem(f"{wanted.stem}-{copy}") if copy > 1 else wanted for copy in count(1))
    path = next(name for name in names if not name.exists())
    title = {
        "name": f"Found by explore - {finding.situation}",
        "explanation": (
            "What the firmware reports here differs from what its pins show. "
            f"The overrides are the part ({finding.plan.corner}) on which seed {seed} found it."
        ),
    }
    with replacing(path) as file:
        file.write(scenario_text(title | finding.data, subject.path, path.parent))
    return path
