"""The host's C++ compiler, and the parts of the core that it builds once for all sketches."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

from chargerhil.errors import BenchError, ProductError
from chargerhil.firmware.arduino import store

CORE = Path(__file__).with_name("core")
_TIMEOUT_S = 300
_CHECKS = "integer-divide-by-zero,null,bounds,signed-integer-overflow,shift-exponent,return"
# On all these boards a plain char is unsigned.
_ALWAYS = ["-w", "-g1", "-funsigned-char", "-ffp-contract=off", "-fno-strict-aliasing", "-U_FORTIFY_SOURCE"]
_SKETCH = ["-O0", f"-fsanitize={_CHECKS}", "-fsanitize-coverage=trace-pc"]
_CPP = ["-std=gnu++17", "-fpermissive", "-Wno-narrowing", "-fno-access-control"]
_CLANG = ["-ferror-limit=0", "-fms-extensions", "-Wno-everything", "-fno-sanitize-trap=all"]
_ZEROED_LOCALS = "-ftrivial-auto-var-init=zero"  # or a run could differ from the last
_HOST_TROUBLE = re.compile(r"No space left|signal terminated program|out of memory|memory exhausted")
_INSTALL = {
    "win32": "install MinGW-w64 (`winget install BrechtSanders.WinLibs.POSIX.UCRT`)",
    "darwin": "run `xcode-select --install`",
}


def find_compiler() -> Path | None:
    """`$CXX`, or the first of the usual ones."""
    names = [os.environ["CXX"]] if os.environ.get("CXX") else ["g++", "clang++", "c++"]
    return next((Path(found) for found in map(shutil.which, names) if found), None)


def how_to_install() -> str:
    """For a message about a missing compiler."""
    return _INSTALL.get(sys.platform, "install g++ or clang") + ", or name one in the environment as CXX"


@cache
def _our_digest() -> bytes:
    """Of everything here that shapes a build."""
    files = (path for path in sorted(CORE.parent.rglob("*")) if path.suffix in (".h", ".cpp", ".py", ".toml"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).digest()


class Toolchain:
    """GCC, MinGW or Clang."""

    def __init__(self, compiler: Path) -> None:
        self._compiler, status = compiler, compiler.stat()
        self.identity = f"{compiler} {status.st_size} {status.st_mtime_ns} {_our_digest().hex()}"
        self._folder = Path()
        self._is_clang, self._target, self._flags = False, "", list[str]()
        self._pool = ThreadPoolExecutor(max(2, min(8, os.cpu_count() or 2)))

    def prepare(self) -> None:
        """Learn what the compiler is, and see that the core is built."""
        self._is_clang = "clang" in self._run(["--version"])[1]
        self._target = self._run(["-dumpmachine"])[1]
        can_zero = self._run([_ZEROED_LOCALS, "-fsyntax-only", "-x", "c++", os.devnull])[0]
        self._flags = [*_ALWAYS, *_CLANG * self._is_clang, *[_ZEROED_LOCALS] * can_zero]
        self._flags += ["-iquote", str(CORE / "include"), "-iquote", "."]
        sources = (
            path for path in sorted(CORE.rglob("*")) if path.parent.name in ("src", "hil") and path.is_file()
        )
        key = [
            self.identity.rpartition(" ")[0],
            *self._flags,
            *_SKETCH,
            *_CPP,
            *(path.read_text("utf-8") for path in sources),
        ]
        self._folder = store.built("core", key, self._build_core)

    def known_words(self) -> set[str]:
        """Every word of the host's headers and the core's."""
        texts = [path.read_text("utf-8") for path in (CORE / "include").rglob("*.h")]
        code = re.sub(r"//.*", "", "".join(texts))
        return {*(self._folder / "words.txt").read_text("utf-8").split(), *re.findall(r"\w+", code)}

    def compile_all(self, folder: Path, units: list[str]) -> list[tuple[bool, str]]:
        """Whether each compiled, and what the compiler said, with a line for each header that it opened."""
        return list(self._pool.map(lambda unit: self._compile(folder, unit), units))

    def link(self, folder: Path, units: list[str], program: str) -> tuple[bool, str]:
        """Addresses must be fixed, so that those of a crash can be looked up."""
        if re.search("mingw|windows", self._target):
            flags = ["-static", "-Wl,--image-base,0x140000000"]
        else:
            flags = [] if "apple" in self._target else ["-no-pie"]
        objects = [str(self._folder / "core.o"), *(unit + ".o" for unit in units)]
        return self._run([*objects, *flags, "-o", program], folder)

    def lines_at(self, program: Path, addresses: list[str]) -> list[tuple[str, int]]:
        """The file and line of each address that has them. None, where the host has no tool for it."""
        beside = self._compiler.with_name(re.sub(r"(g|clang|c)\+\+.*", "addr2line", self._compiler.name))
        tool = next(filter(None, map(shutil.which, (str(beside), "addr2line", "llvm-addr2line"))), None)
        command = ["atos", "-fullPath", "-o"] if sys.platform == "darwin" else [tool or "addr2line", "-e"]
        output = _run([*command, str(program), *(f"0x{each}" for each in addresses)], None)[1]
        return [(name, int(line)) for name, line in re.findall(r"(?m)^(?:.*\) \()?(.+?):(\d+)\b", output)]

    def _compile(self, folder: Path, unit: str) -> tuple[bool, str]:
        if unit.endswith(".c"):
            language = ["-x", "c", "-std=gnu11", "-include", str(CORE / "include" / "hil" / "prelude.h")]
        else:
            language = [*_CPP, "-include", str(self._folder / "prelude.h")]
        return self._run([*self._flags, *_SKETCH, *language, "-H", "-c", unit, "-o", unit + ".o"], folder)

    def _build_core(self, folder: Path) -> None:
        (folder / "prelude.h").write_text('#include "hil/prelude.h"\n', encoding="utf-8")
        common = [*self._flags, *_CPP]
        jobs = [
            [*common, "-O1", "-g0", "-c", str(CORE / "src" / "core.cpp"), "-o", "core.o"],
            [*common, *_SKETCH, "-x", "c++-header", "prelude.h", "-o", "prelude.h.gch"],
            [*common, "-E", "-dD", "-P", "-x", "c++", "prelude.h"],
        ]
        results = list(self._pool.map(lambda job: self._run(job, folder), jobs))
        for succeeded, output in results:
            if not succeeded:
                raise ProductError(
                    f"{self._compiler} cannot build the core, which needs GCC 9 or Clang 10 or later; "
                    f"{how_to_install()}\n{output[:1000]}"
                )
        (folder / "words.txt").write_text(" ".join(set(re.findall(r"\w+", results[2][1]))), encoding="utf-8")

    def _run(self, arguments: list[str], folder: Path | None = None) -> tuple[bool, str]:
        return _run([str(self._compiler), *arguments], folder)


def _run(command: list[str], folder: Path | None) -> tuple[bool, str]:
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            env=os.environ | {"LC_ALL": "C"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            timeout=_TIMEOUT_S,
        )
    except OSError as error:
        return False, f"cannot start {command[0]} ({error.strerror})"
    except subprocess.TimeoutExpired:
        raise ProductError(
            f"{command[0]} took over {_TIMEOUT_S} s; list big libraries under `inert`"
        ) from None
    output = done.stdout.decode("utf-8", "replace").replace("\r\n", "\n")
    troubles = _HOST_TROUBLE.findall(output) if done.returncode else []
    if troubles or done.returncode < 0:  # not the sketch's fault, so it must not be cached as that
        cause = troubles[0] if troubles else f"signal {-done.returncode}"
        raise BenchError(f"{command[0]} could not finish ({cause}); free some memory or disk, and try again")
    return done.returncode == 0, output
