"""The pytest plugin. In a project with no scenarios it loads nothing more and says nothing.

It may import `api`, `rack` and everything below them.
"""

import re
from collections.abc import Generator, Iterator
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

from chargerhil.errors import ChargerHilError
from chargerhil.files.text import read_text

if TYPE_CHECKING:
    from chargerhil.api import Emulation

_OPTIONS: dict[str, dict[str, Any]] = {
    "bench": {"help": "virtual (the default), auto, a bench file, a port or a URL"},
    "product": {"help": "a product file, in place of each scenario's own"},
    "corner": {"help": "typ (the default), min, max, all or part-N"},
    "parts": {"help": "run on this many random in-tolerance parts", "type": int},
    "seed": {"help": "picks the random parts", "type": int},
}
_SNIFF_BYTES = 512 * 1024
_STEPS = re.compile(r"""^(\s{0,2}|\{.*)["']?steps?["']?\s*:""", re.MULTILINE)
_OUR_STEP = re.compile(r"""[-{]\s*["']?(expect|never|blink|ramp|pulse|replay|wait|set|send|reset)["']?\s*:""")
_OUR_VERSION = re.compile(r"""^(\{.*)?["']?version["']?\s*:\s*1(?![\d.])""", re.MULTILINE)
_OUR_WORD = re.compile(
    r"""\b(charger|product|vin|chrg|vbat|ichg|soc|within|console)["']?\s*:|\bdut\.\w|:\s*["']?dut\b"""
)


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
    if file_path.suffix.lower() not in (".yaml", ".yml"):
        return None
    with suppress(ChargerHilError):
        text = read_text(file_path, _SNIFF_BYTES)
        is_ours = _OUR_WORD.search(text) and (_OUR_STEP.search(text) or _OUR_VERSION.search(text))
        if _STEPS.search(text) and (is_ours or _is_asked_for(file_path, parent)):
            from chargerhil.pytest_plugin.items import ScenarioCollector

            return ScenarioCollector.from_parent(parent, path=file_path)
    return None


def _is_asked_for(path: Path, parent: pytest.Collector) -> bool:
    has_product = parent.config.getoption("chargerhil_product") is not None
    return has_product or parent.session.isinitpath(path)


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

    marker = request.node.get_closest_marker("chargerhil")
    options = {"corner": chargerhil_corner, "out": tmp_path, **(marker.kwargs if marker else {})}
    if options.get("product"):
        options["product"] = request.path.parent / options["product"]
    given = {name: request.config.getoption(f"chargerhil_{name}") for name in ("product", "bench", "seed")}
    with emulate(
        **options | {name: value for name, value in given.items() if value is not None}
    ) as emulation:
        yield emulation
