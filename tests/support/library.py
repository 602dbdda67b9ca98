"""Run the fault library in this process."""

import shlex

from chargerhil.bench.virtual.rig import VirtualBench
from chargerhil.faults.library import library_cases
from chargerhil.faults.sources import source_names
from chargerhil.files.shipped import SCENARIOS_DIR
from chargerhil.run.job import Job, run_job
from chargerhil.scenario.case import load_product
from tests.orchestrator.firmware.examples import build_example
from tests.support.cli import COMMAND

LONG = (
    "soak",
    "endless-charge-timeout",
    "gauge-clock-wrap",
    "gauge-to-empty",
    "journey",
    "run-time",
    "clean-stop",
)
QUICK = [name for name in source_names() if name not in LONG]


def example_products(folder, is_chosen=lambda name: True):
    """The product file of each correct example. The compiled ones are built in `folder`."""
    for name in filter(is_chosen, ("sensor-node", "field-logger")):
        yield SCENARIOS_DIR / name / "product.yaml"
    for name in filter(is_chosen, ("process-nimh", "avr-torch")):
        yield build_example(name, folder, f"CHARGERHIL={shlex.join(COMMAND)}") / "product.yaml"


def run_library(product, names=None, corners=("typ",), bench=None):
    """Results by scenario, or by scenario and corner where there are several."""
    loaded = load_product(product)
    references = [f"builtin:faults/{name}" for name in names or source_names()]
    cases = [case for reference in references for case in library_cases(reference, loaded)]
    return {
        case.document.path.stem + (f" [{corner}]" if len(corners) > 1 else ""): run_job(
            Job(case, corner), bench or VirtualBench(), None
        )
        for case in cases
        for corner in corners
    }


def failures(results):
    """The message of each run that failed, or met an error."""
    return {name: result.message for name, result in results.items() if result.verdict in ("fail", "error")}
