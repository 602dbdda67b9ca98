"""The manual's examples run, and its links lead somewhere."""

import re
import shutil

import pytest

from chargerhil.files.document import parse_document
from chargerhil.files.kinds import kind_of
from chargerhil.scenario.checking import check_file
from tests.support.cli import chargerhil
from tests.support.scenarios import run_scenario, write
from tests.support.tools import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(language):
    """Each fenced block, named by its page and line."""
    for page in PAGES:
        text = page.read_text(encoding="utf-8")
        for match in re.finditer(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL):
            yield pytest.param(match[1], id=f"{page.name}:{text.count(chr(10), 0, match.start()) + 1}")


WHOLE_FILES = [block for block in blocks("yaml") if re.search(r"^version: 1", block.values[0], re.MULTILINE)]


@pytest.fixture
def folder(tmp_path):
    """Examples may name the example product's files as their neighbours."""
    for name in ("product.yaml", "code.py", "battery.py"):
        shutil.copy(ROOT / "scenarios/sensor-node" / name, tmp_path)
    shutil.copy(tmp_path / "product.yaml", tmp_path / "board.yaml")
    return tmp_path


def import_the_example_log(folder):
    page = (ROOT / "docs/reference/recordings.md").read_text(encoding="utf-8")
    write(folder / "scope.csv", re.search(r"```csv\n(.*?)```", page, re.DOTALL)[1])
    arguments = re.search(r"^chargerhil (import scope.csv .*)", page, re.MULTILINE)[1].split()
    assert chargerhil(*arguments, cwd=folder).returncode == 0


@pytest.mark.parametrize("text", WHOLE_FILES)
def test_example_file(folder, text):
    if "rec.csv" in text:
        import_the_example_log(folder)
    if kind_of(parse_document(text, folder / "example.yaml")) == "scenario":
        result, _ = run_scenario(folder, text)
        assert result.verdict == "pass", result.message
    else:
        assert check_file(write(folder / "example.yaml", text), None)


@pytest.mark.parametrize("code", [block for block in blocks("python") if "import emulate" in block.values[0]])
def test_python_example(code):
    exec(code, {})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, _, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)(#([^)]*))?\)", page.read_text(encoding="utf-8")
    ):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
