"""What a host build takes from platformio.ini."""

import configparser
import os
import re
import shlex
from fnmatch import fnmatch
from pathlib import Path

from chargerhil.files.schema import BadValue, unknown
from chargerhil.firmware.arduino.tokens import read_source

FILE_NAME = "platformio.ini"
_REFERENCE = re.compile(r"\$\{([^{}]+)\.([\w.-]+?)\}")
_FILTER = re.compile(r"([+-])<([^>]*)>")
_DEEPEST = 20


class Environment:
    """One `[env:NAME]` section, with what it inherits."""

    def __init__(self, folder: Path, name: str | None) -> None:
        self.folder = folder
        self._ini = configparser.ConfigParser(
            interpolation=None, strict=False, inline_comment_prefixes=(";",), allow_no_value=True
        )
        self._section = "platformio"
        self._read(folder / FILE_NAME)
        for pattern in self._list("platformio", "extra_configs"):
            for path in sorted(folder.glob(pattern)):
                self._read(path)
        names = [section[4:] for section in self._ini.sections() if section.startswith("env:")]
        if name and name not in names:
            raise BadValue(unknown(f"environment in {FILE_NAME}", name, names), "firmware", "env")
        self.name = name or next(iter(self._list("platformio", "default_envs") + names), "")
        self._section = f"env:{self.name}"

    @property
    def board_ids(self) -> list[str]:
        """Names for the board, the most exact first."""
        platform = re.findall(
            r"espressif32|espressif8266|nordicnrf52|atmelsam|raspberrypi", self._get("platform")
        )
        return [self._get("board"), self._get("board_build.mcu"), *platform]

    @property
    def defines(self) -> dict[str, str]:
        """The macros of `build_flags`."""
        pairs = (flag.partition("=") for flag in self._flags("-D"))
        return {"PLATFORMIO": "60100"} | {name: value if is_set else "1" for name, is_set, value in pairs}

    @property
    def include_folders(self) -> list[Path]:
        """Where headers are looked for."""
        own = [self._folder_for("include"), self._folder_for("src")]
        return own + [self.folder / name for name in self._flags("-I")]

    @property
    def library_folders(self) -> list[Path]:
        """Folders that hold libraries."""
        extra = self._list(self._section, "lib_extra_dirs") + self._list("platformio", "lib_extra_dirs")
        extra += re.findall(r"(?:symlink|file)://(\S+)", self._get("lib_deps"))
        return [self._folder_for("lib"), *(self.folder / os.path.expanduser(name) for name in extra)]

    @property
    def downloads(self) -> Path:
        """Where PlatformIO puts `lib_deps`."""
        return self.folder / ".pio" / "libdeps" / self.name

    def source_files(self) -> list[Path]:
        """Every file of the source folder that `build_src_filter` lets through."""
        root = self._folder_for("src")
        rules = _FILTER.findall(self._get("build_src_filter") or self._get("src_filter")) or [("+", "*")]
        files = [path for path in sorted(root.rglob("*")) if ".pio" not in path.relative_to(root).parts]
        return [path for path in files if _passes(path.relative_to(root).as_posix(), rules)]

    def _read(self, path: Path) -> None:
        try:
            self._ini.read_string(read_source(path), str(path))
        except configparser.Error as error:
            raise BadValue(f"cannot read {path}: {error}", "firmware", "path") from None

    def _folder_for(self, kind: str) -> Path:
        return self.folder / (self._value("platformio", f"{kind}_dir") or kind)

    def _flags(self, option: str) -> list[str]:
        words: list[str] = []
        for line in "\n".join(map(self._get, ("build_flags", "build_src_flags"))).splitlines():
            try:
                words += [] if line.startswith("!") else shlex.split(line)
            except ValueError:
                words += line.split()
        following = [*words[1:], ""]
        return [
            word[2:] or then for word, then in zip(words, following, strict=False) if word.startswith(option)
        ]

    def _get(self, key: str) -> str:
        return self._value(self._section, key)

    def _list(self, section: str, key: str) -> list[str]:
        return [item.strip() for item in re.split(r"[,\n]", self._value(section, key)) if item.strip()]

    def _value(self, section: str, key: str, depth: int = 0) -> str:
        if depth > _DEEPEST:
            raise BadValue(f"`{key}` in {FILE_NAME} refers to itself", "firmware", "path")
        if section == "sysenv":
            return os.environ.get(key.upper(), "")
        if self._ini.has_option(section, key):
            text = re.sub(r"\$\{?PROJECT_DIR\}?", ".", self._ini.get(section, key) or "")
            return _REFERENCE.sub(lambda found: self._referred(found[0][2:-1], depth + 1), text).strip()
        parents = self._ini.get(section, "extends", fallback="").replace(",", " ").split()[::-1]
        inherited = (
            self._value(each, key, depth + 1) for each in parents + ["env"] * section.startswith("env:")
        )
        return next(filter(None, inherited), "")

    def _referred(self, reference: str, depth: int) -> str:
        section, _, key = reference.partition(".")
        return self._value(self._section if section == "this" else section, key, depth)


def _passes(name: str, rules: list[tuple[str, str]]) -> bool:
    patterns = ((sign, pattern.removeprefix("./").rstrip("/")) for sign, pattern in rules)
    signs = [sign for sign, pattern in patterns if fnmatch(name, pattern) or fnmatch(name, pattern + "/*")]
    return signs[-1:] == ["+"]
