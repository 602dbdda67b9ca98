"""A large text file, line by line, in any encoding and in bounded memory."""

import os
from collections.abc import Iterator
from pathlib import Path

from chargerhil.errors import FileError
from chargerhil.files.text import detect_encoding

LIMIT_LINE = 1 << 16
_HEAD_BYTES = 1 << 16
_TAIL_BYTES = 400
_NOT_TEXT = {
    b"PK\x03\x04": "an archive or a spreadsheet",
    b"\xd0\xcf\x11\xe0": "a spreadsheet",
    b"\x1f\x8b": "a compressed file",
    b"<SALEAE>": "a binary capture",
}


def file_encoding(path: Path) -> str:
    """The encoding of a text file. Anything else is refused."""
    if path.exists() and not path.is_file():
        raise FileError(path, None, "this is not a file; give the path of one")
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
    except OSError as error:
        raise FileError(path, None, f"cannot read it ({error.strerror}); check the path") from None
    for mark, what in _NOT_TEXT.items():
        if head.startswith(mark):
            raise FileError(path, 1, f"this is {what}, not text; unpack it, or export it as CSV or VCD")
    return detect_encoding(head)


def read_lines(path: Path) -> Iterator[str]:
    """Every line, without its end. A byte that fits no character becomes U+FFFD, which no number holds."""
    encoding, count, rest = file_encoding(path), 0, ""
    try:
        with path.open(encoding=encoding, errors="replace") as file:
            while block := file.read(LIMIT_LINE):
                lines = (rest + block.replace("\ufeff", "")).split("\n")
                if len(lines[0]) > LIMIT_LINE:
                    cause = f"a line is longer than {LIMIT_LINE} characters; export the log as CSV or VCD"
                    raise FileError(path, count + 1, cause)
                rest = lines.pop()
                count += len(lines)
                yield from lines
    except (OSError, UnicodeError) as error:
        raise FileError(path, count + 1, f"cannot read on ({error}); copy the file again") from None
    if rest := rest.rstrip("\x1a\x00"):
        yield rest


def unfinished_end(path: Path) -> str:
    """The end of a last line that has no line end, or nothing."""
    with path.open("rb") as file:
        file.seek(max(0, file.seek(0, os.SEEK_END) - _TAIL_BYTES))
        tail = (
            file.read().replace(b"\0", b"").rstrip(b"\x1a")
        )  # without zeros, digits are ASCII in any encoding
    return tail.replace(b"\r", b"\n").rpartition(b"\n")[2].decode("ascii", "replace")


def check_output(path: Path, output: Path) -> None:
    """Refuse an output that would replace the input, or anything but a file."""
    if output.exists() and not output.is_file():
        raise FileError(output, None, "this is not a file; give -o the name of one")
    if output.exists() and path.exists() and output.samefile(path):
        raise FileError(output, None, "this is the input, which is never overwritten; give -o another name")
