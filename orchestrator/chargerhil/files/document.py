"""A YAML file as plain data that remembers the line of every key."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from chargerhil.errors import FileError
from chargerhil.files.text import read_text

Location = tuple[str | int, ...]

LIMIT_BYTES = 512 * 1024
LIMIT_VALUES = 100_000
LIMIT_DEPTH = 40
# Text copied from a web page or a word processor has these where YAML needs spaces.
_PASTED_SPACES = re.compile("(?<=[:,-])\u00a0|^[ \u00a0]+", re.MULTILINE)
_TAG = "tag:yaml.org,2002:"


@dataclass
class Document:
    """The data of one file, and where each part of it stands."""

    path: Path
    data: Any = None
    lines: dict[Location, int] = field(default_factory=dict)

    def line_of(self, location: Location) -> int:
        """The line of the deepest part of `location` that the file has."""
        found: Location = ()
        for part in location:
            if (*found, part) in self.lines:
                found = (*found, part)
        return self.lines.get(found, 1)

    def value_at(self, location: Location) -> Any:
        """The data at `location`, as it was written."""
        data = self.data
        for part in location:
            data = data[part]
        return data

    def error(self, location: Location, cause: str) -> FileError:
        """An error that points at `location`."""
        return FileError(self.path, self.line_of(location), cause)


def read_document(path: Path) -> Document:
    """Read a YAML file whose top level is a mapping."""
    return parse_document(read_text(path, LIMIT_BYTES), path)


def parse_document(text: str, path: Path) -> Document:
    """Parse YAML text; `path` names it in errors and anchors the paths inside it."""
    root = _compose(_PASTED_SPACES.sub(lambda match: " " * len(match[0]), text), path)
    if root is None or root.tag == f"{_TAG}null":
        raise FileError(path, 1, "the file is empty; start it with `version: 1`")
    document = Document(path, lines={(): root.start_mark.line + 1})
    document.data = _plain(root, (), document)
    if not isinstance(document.data, dict):
        raise document.error((), "expected `key: value` lines, starting with `version: 1`")
    return document


def _compose(text: str, path: Path) -> Node | None:
    if deep := re.search(rf"(?:[\[{{]\s*){{{LIMIT_DEPTH}}}", text):  # the scanner is quadratic in these
        raise FileError(path, text.count("\n", 0, deep.start()) + 1, "nested too deeply; flatten it")
    try:
        root: Node | None = YAML(typ="safe", pure=True).compose(text)
    except MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        begun = f" ({error.context}, line {error.context_mark.line + 1})" if error.context_mark else ""
        fix = "indent with spaces, not tabs" if "\\t" in str(error.problem) else "check indents and brackets"
        cause = f"not valid YAML: {error.problem}{begun}; {fix}"
        raise FileError(path, mark.line + 1 if mark else 1, cause) from None
    except (YAMLError, AssertionError) as error:
        line = text.count("\n", 0, getattr(error, "position", 0)) + 1
        raise FileError(path, line, "not YAML text; save it as plain text") from None
    except RecursionError:
        raise FileError(path, 1, "nested too deeply; flatten it") from None
    return root


def _plain(node: Node, location: Location, document: Document) -> Any:
    # Aliases are expanded here, under a count, so that a bomb stops at once.
    if len(document.lines) > LIMIT_VALUES or len(location) > LIMIT_DEPTH:
        limits = f"{LIMIT_VALUES:,} values or {LIMIT_DEPTH} levels"
        raise document.error(location[:1], f"with its aliases expanded, this passes {limits}; use `repeat`")
    if isinstance(node, SequenceNode):
        for index, item in enumerate(node.value):
            document.lines[(*location, index)] = item.start_mark.line + 1
        return [_plain(item, (*location, index), document) for index, item in enumerate(node.value)]
    if isinstance(node, MappingNode):
        return _mapping(node, location, document)
    return _scalar(node, location, document)


def _mapping(node: MappingNode, location: Location, document: Document) -> dict[str, Any]:
    merged: dict[str, Any] = {}
    own: dict[str, Any] = {}
    _refuse_decimal_comma(node, document)
    for key, value in node.value:
        line = key.start_mark.line + 1
        if not isinstance(key, ScalarNode):
            raise FileError(document.path, line, "a key must be a plain word")
        place = (*location, key.value)
        if key.value in own:
            cause = f"duplicate key '{key.value}' (first on line {document.lines[place]}); keep one"
            raise FileError(document.path, line, cause)
        document.lines[place] = line
        content = _plain(value, place, document)
        if key.tag != f"{_TAG}merge":
            own[key.value] = content
            continue
        for base in content if isinstance(content, list) else [content]:
            if not isinstance(base, dict):
                raise FileError(document.path, line, "`<<` takes a mapping, or a list of them")
            merged = base | merged
    return merged | own


def _refuse_decimal_comma(node: MappingNode, document: Document) -> None:
    """Inside braces a comma starts the next key, so YAML reads `vin: 4,2V` as `vin: 4` and a key `2V`."""
    for place, (key, value) in enumerate(node.value if node.flow_style else ()):
        pieces = [value]
        for following, nothing in node.value[place + 1 : place + 4]:
            if nothing.value != "" or following.start_mark.index != pieces[-1].end_mark.index + 1:
                break
            pieces.append(following)
        text = ",".join(piece.value for piece in pieces if isinstance(piece, ScalarNode))
        if len(pieces) > 1 and re.search(r"\d,\d", text):
            fix = f"write {text.replace(',', '.')}, with a decimal point"
            if re.search(r"[1-9]\d*,\d{3}(?!\d)", text):
                fix += f", or {text.replace(',', '')} if it marks thousands"
            cause = f"{key.value}: the comma in '{text}' would start another key; {fix}"
            raise FileError(document.path, key.start_mark.line + 1, cause)


def _scalar(node: Node, location: Location, document: Document) -> Any:
    kind, text = str(node.tag).removeprefix(_TAG), str(node.value)
    if kind not in ("null", "bool", "int", "float", "str", "timestamp", "value"):
        raise document.error(location, f"the tag {node.tag} is not supported; remove it")
    # What would not print as it was written (0x10, 1.50, true) stays text, since it may be meant for a
    # console. Fields that want a number or a flag read it from the text.
    try:
        if kind in ("int", "float"):
            number = int(text) if kind == "int" else float(text)
            return number if str(number) == text.replace("_", "") else text
    except ValueError:
        return text
    return None if kind == "null" else text
