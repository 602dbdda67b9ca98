"""The pytest plugin. In a project with no scenarios it loads nothing more and says nothing.

It may import `api`, `rack` and everything below them.
"""

from collections.abc import Generator, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

from chargerhil.pytest_plugin.sniffing import reads_like_a_scenario

if TYPE_CHECKING:
    from chargerhil.api import Emulation

_OPTIONS: dict[str, dict[str, Any]] = {
    "bench": {"help": "virtual (the default), auto, a bench file, a port or a URL"},
    "product": {"help": "a product file, in place of each scenario's own"},
    "corner": {"help": "typ (the default), min, max, all or part-N"},
    "parts": {"help": "run on this many random in-tolerance parts", "type": int},
    "seed": {"help": "picks the random parts", "type": int},
}
_EMULATION = pytest.StashKey["Emulation"]()


def pytest_addoption(parser: pytest.Parser) -> None:
    """The long forms, which cannot clash."""
    group = parser.getgroup("chargerhil")
    for name, settings in _OPTIONS.items():
        group.addoption(f"--chargerhil-{name}", dest=f"chargerhil_{name}", metavar=name.upper(), **settings)


@pytest.hookimpl(wrapper=True)
def pytest_load_initial_conftests(parser: pytest.Parser) -> Generator[None, None, None]:
    """The short forms of `chargerhil run`, where the project and its other plugins have left them free."""
    yield
    groups = (*parser._groups, parser._anonymous)  # pytest offers no public list
    taken = {flag for group in groups for option in group.options for flag in option.names()}
    for name, settings in _OPTIONS.items():
        if f"--{name}" not in taken:
            same = settings | {"help": f"the same as --chargerhil-{name}"}
            parser.getgroup("chargerhil").addoption(
                f"--{name}", dest=f"chargerhil_{name}", metavar=name.upper(), **same
            )


def pytest_configure(config: pytest.Config) -> None:
    """Declare the marker."""
    config.addinivalue_line(
        "markers", "chargerhil(**options): arguments of chargerhil.emulate for the `charger` fixture"
    )


def pytest_collect_file(file_path: Path, parent: pytest.Collector) -> pytest.Collector | None:
    """Take a YAML file only if it is asked for or reads like a scenario: other tools have `steps` too."""
    is_asked_for = parent.config.getoption("chargerhil_product") or parent.session.isinitpath(file_path)
    if not reads_like_a_scenario(file_path, bool(is_asked_for)):
        return None
    from chargerhil.pytest_plugin.items import ScenarioCollector

    return ScenarioCollector.from_parent(parent, path=file_path)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Generator[None, None, None]:
    """A `steady` that is still open at the end of a test fails the test, and not its teardown."""
    __tracebackhide__ = True
    emulation = item.stash.get(_EMULATION, None)
    try:
        yield
        if emulation:
            emulation._finish()
    finally:
        if emulation:
            emulation._run.abandon()


def pytest_generate_tests(metafunc: pytest.Metafunc) -> None:
    """A test that uses the fixture runs once for each corner."""
    if "chargerhil_corner" in metafunc.fixturenames:
        from chargerhil.pytest_plugin.items import corners

        if (names := corners(metafunc.config)) != ["typ"]:
            metafunc.parametrize("chargerhil_corner", names)


@pytest.fixture
def chargerhil_corner() -> str:
    """The corner that this test runs at."""
    return "typ"


@pytest.fixture
def charger(request: pytest.FixtureRequest, chargerhil_corner: str, tmp_path: Path) -> Iterator["Emulation"]:
    """A running bench, with the product from `--product` or the `chargerhil` marker."""
    from chargerhil.api import emulate
    from chargerhil.pytest_plugin.items import our_turn

    marker = request.node.get_closest_marker("chargerhil")
    options = {"corner": chargerhil_corner, "out": tmp_path, **(marker.kwargs if marker else {})}
    if options.get("product"):
        options["product"] = request.path.parent / options["product"]
    given = {name: request.config.getoption(f"chargerhil_{name}") for name in ("product", "bench", "seed")}
    options |= {name: value for name, value in given.items() if value is not None}
    with (
        our_turn(options.pop("bench", None), request.config) as bench,
        emulate(**options, bench=bench) as running,
    ):
        request.node.stash[_EMULATION] = running
        yield running
