"""C++ source as tokens, edits that keep its lines, and its file-level declarations.

Nothing is preprocessed or parsed in full: sketches are full of macros and of names that nothing declares.
"""

import re
from bisect import bisect
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

_TOKEN = re.compile(
    r"""(?P<skip>//(?:\\\n|[^\n])*|/\*.*?\*/|\\\n
        |^[ \t]*\#[ \t]*(?:include[ \t]*<[^>\n]*>|include[ \t]*"[^"\n]*"
        |(?:pragma|error|warning|line)\b(?:\\\n|[^\n])*))
    |R"(?P<fence>[^\s()\\]{0,16})\(.*?\)(?P=fence)"|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])+'
    |(?:0[xX][\da-fA-F]+,[ \t]*|\d+,[ \t]*){4}(?:\s*0[xX][\da-fA-F]+,|\s*\d+,)*+  # a picture or a font
    |\.?\d(?:[eEpP][+-]|'\w|[\w.])*|[^\W\d]\w*|::|->|&&|\|\||[=!<>]=|\#\#|\n|\S""",
    re.VERBOSE | re.DOTALL | re.MULTILINE,
)
_CLOSERS = {"(": ")", "{": "}", "[": "]", "<": ">"}
END_OF_DIRECTIVE = "\n"


def read_source(path: Path) -> str:
    """The text, with any bytes that are not UTF-8 kept as they are."""
    data = path.read_bytes()
    encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
    text = data.decode(encoding, "surrogateescape" if encoding != "utf-16" else "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n")


@dataclass
class Item:
    """Something at file level, as the indexes of its tokens, and the `#if` lines that lead to it."""

    tokens: list[int]
    conditions: list[list[str]]
    body: int | None = None  # where a function's body opens


class Tokens:
    """`tokens[i]` is "" past either end."""

    def __init__(self, text: str) -> None:
        self.text, self.words, self.starts = text, list[str](), list[int]()
        self.in_directive: set[int] = set()
        is_directive = False
        for found in _TOKEN.finditer(text):
            word = found[0]
            if found["skip"] or (word == "\n" and not is_directive):
                continue
            if is_directive or word == "#":
                self.in_directive.add(len(self.words))
                is_directive = word != END_OF_DIRECTIVE
            self.words.append(word)
            self.starts.append(found.start())

    def __getitem__(self, index: int) -> str:
        return self.words[index] if 0 <= index < len(self.words) else ""

    @cached_property
    def places(self) -> dict[str, list[int]]:
        """Where each identifier and keyword stands."""
        places: dict[str, list[int]] = {}
        for index, word in enumerate(self.words):
            if word.isidentifier():
                places.setdefault(word, []).append(index)
        return places

    def find(self, *words: str) -> list[int]:
        """Where any of these identifiers stands."""
        return [index for word in words for index in self.places.get(word, ())]

    def line(self, index: int) -> int:
        """The token's line, from 1."""
        return bisect(self._line_starts, self.starts[index])

    def on_line(self, line: int) -> range:
        """The tokens of a line."""
        first, last = (self._line_starts[min(each, len(self._line_starts) - 1)] for each in (line - 1, line))
        return range(bisect(self.starts, first - 1), bisect(self.starts, last - 1))

    def closer(self, index: int) -> int | None:
        """The bracket that closes this one. A `<` is closed only by what could be template arguments."""
        opener, depth = self[index], 0
        for at in range(index, len(self.words) if opener in _CLOSERS else 0):
            depth += (self[at] == opener) - (self[at] == _CLOSERS[opener])
            if not depth:
                return at
            if opener == "<" and self[at] in (";", "{", "}", "&&", "||", END_OF_DIRECTIVE):
                break
        return None

    @cached_property
    def items(self) -> list[Item]:
        """The declarations and definitions at file level."""
        return list(self._items())

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(found.end() for found in re.finditer("\n", self.text)), len(self.text) + 1]

    def _items(self) -> Iterator[Item]:
        conditions: list[list[str]] = []
        depths: list[int] = []  # at each open #if, since its branches may each open the same block
        item, depth = Item([], []), 0
        for index, word in enumerate(self.words):
            if index in self.in_directive:
                if word == "#" and (
                    index - 1 not in self.in_directive or self[index - 1] == END_OF_DIRECTIVE
                ):
                    depth = self._follow_directive(index, conditions, depths, depth)
                continue
            if not item.tokens:
                item.conditions = [list(each) for each in conditions]
            if word == "{" and not depth and self._opens_body(item):
                item.body = index
            item.tokens.append(index)
            depth = max(0, depth + (word in ("{", "(")) - (word in ("}", ")")))
            is_block = item.body is not None or self[item.tokens[0]] in ("namespace", "extern")
            if not depth and (word == ";" or (word == "}" and is_block)):
                yield item
                item = Item([], [])

    def _opens_body(self, item: Item) -> bool:
        head = [self[index] for index in item.tokens]
        return "(" in head and "=" not in head[: head.index("(")] and head[-1] in (")", "const", "noexcept")

    def _follow_directive(
        self, index: int, conditions: list[list[str]], depths: list[int], depth: int
    ) -> int:
        last = index
        while self[last + 1] not in (END_OF_DIRECTIVE, ""):
            last += 1
        name, line = self[index + 1], self.text[self.starts[index] : self.starts[last] + len(self[last])]
        if name in ("if", "ifdef", "ifndef"):
            conditions.append([line])
            depths.append(depth)
        elif name in ("elif", "else") and conditions:
            conditions[-1].append(line)
            return depths[-1]
        elif name == "endif" and conditions:
            conditions.pop()
            depths.pop()
        return depth


class Edits:
    """New words for some tokens."""

    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens
        self._words: dict[int, str] = {}

    def __getitem__(self, index: int) -> str:
        return self._words.get(index, self.tokens[index])

    def __setitem__(self, index: int, word: str) -> None:
        self._words[index] = word

    def blank(self, first: int, last: int) -> None:
        """Take out these tokens and all between them."""
        self._words.update(
            (at, "")
            for at in range(first, last + 1)
            if at not in self.tokens.in_directive or first in self.tokens.in_directive
        )

    def text(self) -> str:
        """The source as edited."""
        parts, done, tokens = [], 0, self.tokens
        for index, word in sorted(self._words.items()):
            parts += [
                tokens.text[done : tokens.starts[index]],
                word + "\n" * (not word and tokens[index].count("\n")),
            ]
            done = tokens.starts[index] + len(tokens[index])
        return "".join(parts) + tokens.text[done:]


def line_directive(path: Path | str, line: int) -> str:
    """Makes the compiler speak of the user's file, not of our copy."""
    name = Path(path).as_posix().replace("\\", "\\\\").replace('"', '\\"').replace("\n", " ")
    return f'#line {line} "{name}"\n'
