"""The manual's commands and examples run, and its links lead somewhere."""

import re
import shlex
import shutil
import subprocess
import sys

import pytest

from chargerhil.files.document import parse_document
from chargerhil.files.kinds import kind_of
from chargerhil.scenario.checking import check_file
from tests.support.scenarios import run_scenario, write
from tests.support.tools import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
WALKTHROUGHS = [page for page in PAGES if page.parent.name == "tasks" or page.stem in ("README", "tutorial")]
FENCE = re.compile(r'^```(\w*)(?: title="(.*?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
SETTING_UP = ("pip", "make", "sudo", "git", "python3", ".")


def blocks(language):
    """Each block that is no file of a walkthrough, named by its page and line."""
    for page in PAGES:
        text = page.read_text(encoding="utf-8")
        for match in FENCE.finditer(text):
            if match[1] == language and not match[2]:
                yield pytest.param(match[3], id=f"{page.name}:{text.count(chr(10), 0, match.start()) + 1}")


def follow(line, folder):
    """A command must succeed, or exit with 1 if its comment says that it fails."""
    words = shlex.split(line, comments=True)
    if not words or words[0] in SETTING_UP:
        return ""
    if words[0] in ("chargerhil", "pytest"):
        words = [sys.executable, "-P", "-m", *words]
    done = subprocess.run(words, cwd=folder, capture_output=True, encoding="utf-8", timeout=200)
    assert done.returncode == bool(re.search(r"#.*\bfails\b", line)), f"{line}\n{done.stdout}{done.stderr}"
    return done.stdout


def apply_diff(path, diff):
    """One hunk, with no line numbers."""
    before, after = ("".join(line[1:] for line in diff.splitlines(True) if line[0] != sign) for sign in "+-")
    text = path.read_text(encoding="utf-8")
    assert before in text
    path.write_text(text.replace(before, after), encoding="utf-8")


@pytest.mark.parametrize("page", WALKTHROUGHS, ids=lambda page: page.name)
def test_walkthrough(page, tmp_path):
    """In order, as a reader would. A block of `output` shows lines of what the commands before it print."""
    shutil.copytree(ROOT / "scenarios", tmp_path / "scenarios")
    printed = ""
    for language, title, text in FENCE.findall(page.read_text(encoding="utf-8")):
        if language == "diff" and title:
            apply_diff(tmp_path / title, text)
        elif title:
            write(tmp_path / title, text)
        elif language == "sh":
            printed = "".join(follow(line, tmp_path) for line in text.replace("\\\n", "").splitlines())
        elif language == "output":
            for line in text.splitlines():
                assert " ".join(line.strip(" …").split()) in " ".join(printed.split())


@pytest.mark.parametrize(
    "text", [block for block in blocks("yaml") if re.search(r"^version: 1", block.values[0], re.MULTILINE)]
)
def test_example_file(tmp_path, text):
    """It may name the example product's files as its neighbours."""
    for name in ("product.yaml", "code.py", "battery.py"):
        shutil.copy(ROOT / "scenarios/sensor-node" / name, tmp_path)
    shutil.copy(tmp_path / "product.yaml", tmp_path / "board.yaml")
    if kind_of(parse_document(text, tmp_path / "example.yaml")) == "scenario":
        result, _ = run_scenario(tmp_path, text)
        assert result.verdict == "pass", result.message
    else:
        assert check_file(write(tmp_path / "example.yaml", text), None)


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
