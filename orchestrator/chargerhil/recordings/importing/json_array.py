"""A file that is one JSON array of records, as cloud services export their history."""

import json
import re
from pathlib import Path

from chargerhil.errors import FileError
from chargerhil.files.text import read_text
from chargerhil.recordings.lines import file_encoding

_LIMIT_BYTES = 50 << 20
_START = re.compile(r'\s*(?:\[\s*\{|\{\s*"[^\n]*\[\s*\{|\{[^\n]*[,{]\s*\n)')


def records(path: Path) -> list[str]:
    """Each as a line of JSON, or none if the file is of another kind. The array may be in an object."""
    encoding = file_encoding(path)
    with path.open(encoding=encoding, errors="replace") as file:
        if not _START.match(file.read(2000)):
            return []
    try:
        whole = json.loads(read_text(path, _LIMIT_BYTES), parse_float=str, parse_int=str)
    except (ValueError, RecursionError, FileError):  # it may still be a record on each line
        return []
    arrays = [each for each in (whole.values() if isinstance(whole, dict) else [whole]) if type(each) is list]
    return [json.dumps(each) for each in max(arrays, key=len, default=[]) if isinstance(each, dict)]
