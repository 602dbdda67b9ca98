"""The user's files, and what the product file says about them."""

import ast
import os
import re
from collections.abc import Iterator, Sequence
from fnmatch import fnmatchcase
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import cast, get_args

from chargerhil.files.firmware.python import Mcu, PythonSection
from chargerhil.files.product import ProductFile
from chargerhil.files.schema import BadValue
from chargerhil.firmware.python.board import Board

_MOST_FILES = 2_000
_NOT_ON_A_BOARD = re.compile(r"\..*|__pycache__|venv|node_modules|site-packages")


class Project:
    """Raises BadValue for a missing file. A dialect says what else its boards have."""

    main_names: Sequence[str]  # in the order that a board tries them
    mcu_signs: dict[Mcu, str]  # what gives each away, in the wiring's pin names or the source
    board: Board
    # Exceptions that the host raises and a board does not, beyond those that `syntax` prevents.
    tolerates = r"bytes-like object.*'str'|concat.* str to bytes|must be encoded before|arg must be bytes"

    def __init__(self, product: ProductFile) -> None:
        assert isinstance(product.firmware, PythonSection)
        self.product, self.section = product, product.firmware
        path, given = _tidy(self.section.path), self.section.stand_ins
        self.folder = path.parent if path.is_file() else path
        self.main = self._main_file(path)
        self.has_own_main = not self.main.resolve().is_relative_to(self.folder.resolve())
        _check_variables(product)
        self.files = {key: _tidy(each) for key, each in given.items() if isinstance(each, Path)}
        self.answers = {key: each for key, each in given.items() if key not in self.files}
        for key, file in self.files.items():
            if not (file.exists() if key.startswith("/") else file.is_file()):
                raise BadValue(
                    f"{file} does not exist; give its path from this file", "firmware", "stand_ins", key
                )

    def _main_file(self, path: Path) -> Path:
        name, main = (
            next(each for each in self.main_names if each.endswith(".py")),
            self.section.main,
        )
        if not path.exists():
            raise BadValue(
                f"{path} does not exist; give the path of {name}, relative to this file", "firmware", "path"
            )
        if main and not main.is_file():
            raise BadValue(f"{main} does not exist; give its path from this file", "firmware", "main")
        for candidate in filter(None, (main, path, *(path / each for each in self.main_names))):
            if candidate.is_file():
                return _tidy(candidate)
        fix = f"give the path of {name}, relative to this file, or name the file to run as `main`"
        raise BadValue(f"there is no {name} in {path}; {fix}", "firmware", "path")

    def is_made_inert(self, name: str) -> bool:
        """Whether `inert` names this module, or one that holds it."""
        return any(
            fnmatchcase(name, each) or name.startswith(f"{each}.")
            for each in self.section.inert
            if each != "*"
        )

    def image_files(self) -> list[Path]:
        """The main file, the modules beside and below it, and the stand-ins."""
        return [
            self.main,
            *sorted({*self._modules(), *filter(Path.is_file, self.files.values())} - {self.main}),
        ]

    def _modules(self) -> list[Path]:
        return list(islice(_modules_in(self.folder), _MOST_FILES))

    @cached_property
    def source(self) -> str:
        """The text of the main file, and of the user's modules that it leads to."""
        by_name: dict[str, list[Path]] = {}
        for path in self._modules():
            by_name.setdefault(path.parent.name if path.stem == "__init__" else path.stem, []).append(path)
        texts, waiting = [], [self.main, *by_name.pop("boot", [])]
        while waiting:
            texts.append(waiting.pop().read_bytes().decode("latin-1"))
            for word in re.findall(r"\w+", " ".join(re.findall(r"(?m)^\s*(?:import|from) .*", texts[-1]))):
                waiting += [path for path in by_name.pop(word, []) if path.suffix == ".py"]
        return re.sub(r"#.*", "", "\n".join(texts))

    @cached_property
    def mcu(self) -> Mcu:
        """As `mcu` or `board` says, or else the first whose signs are there."""
        if self.section.mcu:
            return self.section.mcu
        board = re.sub(r"[\W_]", "", self.section.board.lower())
        if named := [mcu for mcu in get_args(Mcu) if mcu in board]:
            return cast(Mcu, max(named, key=len))
        for text in (" ".join(self.product.pins).upper(), self.source):
            for mcu, sign in self.mcu_signs.items():
                if re.search(sign, text):
                    return mcu
        return "rp2040"


def _tidy(path: Path) -> Path:
    """Without `..`, for tracebacks. A file that is a link stays in its own folder."""
    return path.parent.resolve() / path.name if path.is_file() else path.resolve()


def _check_variables(product: ProductFile) -> None:
    for name, report in product.reports.items():
        try:
            ast.parse((report.variable or "0").strip(), mode="eval")
        except (SyntaxError, ValueError):
            cause = f"'{report.variable}' is not a Python expression; write one such as battery.percent"
            raise BadValue(cause, "reports", name, "variable") from None


def _modules_in(folder: Path) -> Iterator[Path]:
    for parent, folders, names in islice(os.walk(folder), _MOST_FILES):
        folders[:] = sorted(each for each in folders if not _NOT_ON_A_BOARD.fullmatch(each))
        yield from (Path(parent, name) for name in sorted(names) if name.endswith((".py", ".mpy")))
