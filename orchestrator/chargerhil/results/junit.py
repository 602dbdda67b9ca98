"""Results as JUnit XML."""

from collections.abc import Sequence

from junitparser import Error, Failure, JUnitXml, Skipped, TestCase, TestSuite

from chargerhil.files.text import printable
from chargerhil.results.model import RunResult

_OUTCOMES = {"fail": Failure, "error": Error, "skip": Skipped}


def junit_xml(results: Sequence[RunResult]) -> str:
    """One suite, with a test case for each run."""
    suite = TestSuite("chargerhil")
    suite.add_testcases([_test_case(result) for result in results])
    document = JUnitXml()
    document.add_testsuite(suite)
    document.update_statistics()
    return (
        '<?xml version="1.0" encoding="utf-8"?>\n'
        + str(document.tostring().decode()).split("?>\n", 1)[-1]
        + "\n"
    )


def _test_case(result: RunResult) -> TestCase:
    case = TestCase(printable(result.title), printable(result.scenario), result.wall_s)
    message = printable(result.message)
    if outcome := _OUTCOMES.get(result.verdict):
        entry = outcome(" ".join(message.split())[:300])
        entry.text = message
        case.result = [entry]
    facts = {
        "bench": result.bench,
        "corner": result.corner,
        "seed": result.seed,
        **result.versions,
        "firmware_sha256": result.firmware_sha256,
        "overruns": result.overruns,
        "worst_lag_ms": result.worst_lag_ms,
        "finding": result.finding and f"{result.finding.id} ({result.finding.title})",
        "accepted": result.accepted or None,
        **result.figures,
        "inert": ", ".join(result.inert) or None,
        "trace": result.trace,
        "reproduce": result.reproduce,
    }
    lines = [f"{name}: {value}" for name, value in facts.items() if value is not None]
    case.system_out = printable("\n".join(lines + [f"warning: {text}" for text in result.warnings]))
    return case
