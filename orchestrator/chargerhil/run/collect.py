"""Find scenario files, and make a job of each at each corner."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from chargerhil.charger.parameters import CORNERS, part_corner
from chargerhil.errors import FileError, UsageError
from chargerhil.files.document import Document, read_document
from chargerhil.files.kinds import kind_of, yaml_files
from chargerhil.files.schema import unknown
from chargerhil.run.job import Job
from chargerhil.scenario.case import Case

_LONGEST_FOLDER_NAME = 60
_DEVICES_ON_WINDOWS = (
    "con",
    "prn",
    "aux",
    "nul",
    *(f"{port}{n}" for port in ("com", "lpt") for n in range(10)),
)


def no_scenario(paths: Sequence[str]) -> UsageError:
    """The error for paths that hold nothing to run."""
    return UsageError(f"no scenario was found in {', '.join(paths)}; a scenario is a .yaml file with `steps`")


def scenario_documents(path: Path) -> Iterator[Document]:
    """A file, or the scenarios in a folder: read, but not yet checked."""
    if path.is_dir():
        documents = map(read_document, yaml_files(path))
        yield from (document for document in documents if kind_of(document) == "scenario")
    elif path.exists():
        yield read_document(path)
    else:
        raise FileError(
            path, None, "no such file or folder; give a scenario, a folder of them, or builtin:faults"
        )


def corner_names(corner: str | None, parts: int = 0) -> list[str]:
    """The corners that `--corner` and `--parts` ask for. Random parts replace the default corner."""
    names = [part_corner(number) for number in range(1, parts + 1)]
    if corner is None:
        return names or ["typ"]
    corner = corner.lower()
    if corner != "all" and corner not in CORNERS and not re.fullmatch(r"part-\d+", corner):
        raise UsageError(unknown("corner", corner, [*CORNERS, "all"]))
    return list(dict.fromkeys([*(CORNERS if corner == "all" else [corner]), *names]))


def make_jobs(cases: Sequence[Case], corners: Sequence[str], seed: int = 0) -> list[Job]:
    """Every case at every corner, each with a folder name of its own."""
    jobs, taken = [], {"results.json", "junit.xml", "summary.md", "report.html", *_DEVICES_ON_WINDOWS}
    for case in cases:
        stem = re.sub(r"[^\w-]+", "-", case.document.path.stem).strip("-")[:_LONGEST_FOLDER_NAME] or "run"
        for corner in corners:
            folder = base = stem if corner == "typ" else f"{stem}-{corner}"
            copy = 1
            while folder.lower() in taken:
                copy += 1
                folder = f"{base}-{copy}"
            taken.add(folder.lower())
            jobs.append(Job(case, corner, seed, folder))
    return jobs
