"""Text in and out: any encoding in, whole files out, and nothing that a terminal would obey."""

import codecs
import os
import re
import shlex
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from chargerhil.errors import FileError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_REPLACE_TRIES = 40
_UNIT_SIGNS = "°µμΩ±"


def detect_encoding(head: bytes) -> str:
    """Name the encoding of a file from its first bytes, which may end inside a character."""
    for mark, name in _MARKS:
        if head.startswith(mark):
            return name
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head, final=head.endswith((b"\n", b"\r")))
    except UnicodeDecodeError:
        return _code_page(head)
    return "utf-8"


def _code_page(head: bytes) -> str:
    # Statistics need more text than a few unit signs give, so look for those first.
    if not re.search(rb"[\x80-\xff]{2}", head):
        return "cp1252"
    for name in ("gb18030", "cp932", "cp949"):
        text = head.decode(name, "replace")
        if "\ufffd" not in text[:-1] and any(sign in text for sign in _UNIT_SIGNS):
            return name
    from charset_normalizer import from_bytes

    guess = from_bytes(head, cp_isolation=["cp1252", "cp1250", "cp1251", "gb18030", "cp932"]).best()
    return guess.encoding if guess else "cp1252"


def read_text(path: Path, limit_bytes: int) -> str:
    """Read a small file whole, with `\\n` line ends."""
    if path.exists() and not path.is_file():
        raise FileError(path, None, "this is not a file; give the path of one")
    try:
        with path.open("rb") as file:
            data = file.read(limit_bytes + 1)
    except OSError as error:
        raise FileError(path, None, f"cannot read it ({error.strerror}); check the path") from None
    if len(data) > limit_bytes:
        raise FileError(path, 1, f"larger than the limit of {limit_bytes // 1024} KiB; split it")
    text = data.decode(detect_encoding(data), "replace")
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a").lstrip("\ufeff")


@contextmanager
def replacing(path: Path) -> Iterator[TextIO]:
    """Write a UTF-8 file that appears whole or not at all."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("w", encoding="utf-8", newline="") as file:
            yield file
        _replace(draft, path)
    except OSError as error:
        raise FileError(path, None, f"cannot write it ({error.strerror}); choose another place") from None
    finally:
        if draft.exists():
            draft.unlink()


def _replace(draft: Path, path: Path) -> None:
    """Windows refuses while anything has the file open, as a virus scanner does for a moment."""
    for _ in range(_REPLACE_TRIES if os.name == "nt" else 0):
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(0.05)
    draft.replace(path)


def command_line(words: Iterable[str]) -> str:
    """Quoted for this system's shell."""
    if os.name != "nt":
        return shlex.join(words)
    return " ".join(word if re.fullmatch(r"[\w.:/\\=-]+", word) else f'"{word}"' for word in words)


def printable(text: str) -> str:
    """Spell out control characters, which terminals obey and XML forbids."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)
