"""Each planted bug through the whole fault library: it is caught, as one finding or two, and its twin is not.

Give words from the bugs' names to run only those.
"""

import sys
import tempfile
from fnmatch import fnmatchcase
from pathlib import Path

from chargerhil.results.findings import group_findings
from tests.support.library import failures, run_library
from tests.support.mutants import MUTANTS, TWINS, mutated_product

MOST_FINDINGS = 2


def is_clean(name, folder):
    TWINS[name](folder)
    wrong = failures(run_library(folder / "product.yaml"))
    print(f"twin, {name}: {len(wrong)} failed", *wrong.items(), sep="\n  ", flush=True)
    return not wrong


def is_found(name, folder):
    results = run_library(mutated_product(name, folder))
    groups = group_findings(list(results.values()))
    is_named = any(fnmatchcase(each, MUTANTS[name].finding) for group in groups for each in group.ids)
    is_right = is_named and len(groups) <= MOST_FINDINGS
    found = "; ".join(f"{group.finding.id} ({len(group.runs)})" for group in groups)
    print(f"{name}: {found or 'MISSED'}{'' if is_right else '  <- WRONG'}", flush=True)
    return is_right


def main(words):
    twins, bugs = (
        [name for name in names if any(word in name for word in words or [""])] for names in (TWINS, MUTANTS)
    )
    with tempfile.TemporaryDirectory() as folder:
        clean = [is_clean(name, Path(folder, f"twin-{index}")) for index, name in enumerate(twins)]
        found = [is_found(name, Path(folder, str(index))) for index, name in enumerate(bugs)]
    print(f"{sum(clean)} of {len(clean)} twins clean; {sum(found)} of {len(found)} bugs found (target all)")
    return 0 if all(clean + found) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
