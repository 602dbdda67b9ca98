"""Write a scenario and run it in this process."""

import csv
import json
import textwrap

from chargerhil.bench.virtual.rig import VirtualBench
from chargerhil.run.job import Job, run_job
from chargerhil.scenario.case import load_case

PT4058 = {"chip": "PT4058", "r_set": "2.43k"}
LI_ION = {"type": "li-ion", "capacity": "1000mAh"}
FIXED = {"type": "fixed"}


def write(path, content):
    """Text as it is, less its indent; anything else as JSON, which is YAML too."""
    path.parent.mkdir(parents=True, exist_ok=True)
    text = (
        textwrap.dedent(content).lstrip("\n") if isinstance(content, str) else json.dumps(content, indent=1)
    )
    path.write_text(text, encoding="utf-8")
    return path


def scenario(*steps, **keys):
    """A scenario's data. It has a PT4058 and a Li-ion cell unless it says otherwise or names a product."""
    circuit = {} if "product" in keys else {"charger": PT4058, "cell": LI_ION}
    return {"version": 1, **circuit, **keys, "steps": list(steps)}


def read_trace(path):
    """Rows, with the numbers as floats."""

    def value(text):
        try:
            return float(text)
        except ValueError:
            return text

    with path.open(newline="", encoding="utf-8") as file:
        return [{name: value(text) for name, text in row.items()} for row in csv.DictReader(file)]


def edges(trace, *columns):
    """(time, values...) at the start, and wherever one of the columns changes."""
    found = []
    for row in trace:
        values = tuple(row[column] for column in columns)
        if not found or found[-1][1:] != values:
            found.append((row["time_s"], *values))
    return found


def run_scenario(folder, content, corner="typ", bench=None, seed=0):
    """The result and the trace."""
    case = load_case(write(folder / "scenario.yaml", content))
    result = run_job(Job(case, corner, seed), bench or VirtualBench(), folder / "out")
    return result, read_trace(folder / "out" / result.trace) if result.trace else []


def passing(folder, content, **options):
    """The trace of a scenario that must pass."""
    result, trace = run_scenario(folder, content, **options)
    assert result.verdict == "pass", result.message
    return trace
