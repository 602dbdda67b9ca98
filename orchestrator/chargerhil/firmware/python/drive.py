"""The board's drive: the user's folder, with whatever the firmware writes kept in memory above it."""

import errno
import io
import os
import posixpath
from collections.abc import Mapping
from pathlib import Path
from typing import Any

CAPACITY_BYTES = 16 * 2**20


class NoSuchFile(OSError):
    """It remembers the path, which a board does not tell."""

    def __init__(self, path: str) -> None:
        super().__init__(errno.ENOENT, "No such file/directory")
        self.path = path


def _error(number: int) -> OSError:
    # Boards use Linux's numbers, and these are the same on every host.
    return OSError(number, "Read-only filesystem" if number == errno.EROFS else os.strerror(number))


class Drive:
    """Paths are the board's. `added` puts files of the host at paths of the drive."""

    def __init__(self, folder: Path, added: Mapping[str, Path]) -> None:
        self.directory, self.is_writable, self.written_bytes = "/", False, 0
        self.cards: set[str] = set()  # mount points, which are always writable
        self._folders: dict[
            str, dict[str, Path | bytearray | None]
        ] = {}  # None is a folder made by the firmware
        self._root = folder
        for path, source in added.items():
            parent, name = posixpath.split(self.absolute(path))
            self.make_folders(parent)
            self._entries(parent)[name] = source

    def absolute(self, path: str | bytes) -> str:
        """The path from the root, which `..` cannot leave."""
        text = path.decode() if isinstance(path, bytes) else str(path)
        return "/" + posixpath.normpath(posixpath.join(self.directory, text)).lstrip("/")

    def _entries(self, folder: str) -> dict[str, Path | bytearray | None]:
        if folder not in self._folders:
            entry = self._entry(folder)
            if not self._is_folder(entry):
                raise _error(errno.ENOENT)
            self._folders[folder] = (
                {each.name: each for each in entry.iterdir()} if isinstance(entry, Path) else {}
            )
        return self._folders[folder]

    def _entry(self, path: str) -> Path | bytearray | None:
        parent, name = posixpath.split(path)
        if not name:
            return self._root
        entries = self._entries(parent)
        if name not in entries:  # FAT ignores letter case
            name = next((each for each in entries if each.lower() == name.lower()), name)
        if name not in entries:
            raise NoSuchFile(path)
        return entries[name]

    @staticmethod
    def _is_folder(entry: Path | bytearray | None) -> bool:
        return entry is None or (isinstance(entry, Path) and entry.is_dir())

    def names(self, folder: str) -> Mapping[str, object]:
        """What a folder holds. It is empty if there is no such folder."""
        try:
            return self._entries(self.absolute(folder))
        except OSError:
            return {}

    def listdir(self, folder: str = "") -> list[str]:
        """The same, sorted, for the firmware."""
        return sorted(self._entries(self.absolute(folder)))

    def is_folder(self, path: str) -> bool:
        """Whether this path, which must exist, is a folder."""
        return self.absolute(path) in self._folders or self._is_folder(self._entry(self.absolute(path)))

    def source(self, path: str) -> Path | bytearray:
        """The host's file, or the bytes that the firmware wrote."""
        entry = self._entry(self.absolute(path))
        if entry is None or self.is_folder(path):
            raise _error(errno.EISDIR)
        return entry

    def read(self, path: str) -> bytes:
        """A file's content."""
        entry = self.source(path)
        return entry.read_bytes() if isinstance(entry, Path) else bytes(entry)

    def stat(self, path: str) -> tuple[int, ...]:
        """As `os.stat`. Files have no dates."""
        if self.is_folder(path):
            return (0x4000, *[0] * 9)
        entry = self.source(path)
        return (
            0x8000,
            0,
            0,
            0,
            0,
            0,
            entry.stat().st_size if isinstance(entry, Path) else len(entry),
            0,
            0,
            0,
        )

    def _changing(self, path: str) -> tuple[dict[str, Path | bytearray | None], str]:
        path = self.absolute(path)
        if not self.is_writable and not any(path.startswith(f"{card}/") for card in self.cards):
            raise _error(errno.EROFS)
        parent, name = posixpath.split(path)
        return self._entries(parent), name

    def make_folders(self, path: str) -> None:
        """Make a folder and those above it, even on a read-only drive."""
        parent, name = posixpath.split(self.absolute(path))
        if name:
            self.make_folders(parent)
            self._entries(parent).setdefault(name, None)

    def mkdir(self, path: str) -> None:
        """Make a folder."""
        entries, name = self._changing(path)
        if name in entries or not name:
            raise _error(errno.EEXIST)
        entries[name] = None

    def remove(self, path: str) -> None:
        """Remove a file or an empty folder."""
        entries, name = self._changing(path)
        if name not in entries:
            raise _error(errno.ENOENT)
        if self.names(path):
            raise _error(errno.EACCES)
        self._folders.pop(self.absolute(path), None)
        if isinstance(gone := entries.pop(name), bytearray):
            self.written_bytes -= len(gone)

    def rename(self, old: str, new: str) -> None:
        """Move a file or a folder."""
        (entries, name), (new_entries, new_name) = self._changing(old), self._changing(new)
        if name not in entries:
            raise _error(errno.ENOENT)
        old, new = self.absolute(old), self.absolute(new)
        if new_name in new_entries and new != old:
            self.remove(new)
        new_entries[new_name] = entries.pop(name)
        for folder in [each for each in self._folders if f"{each}/".startswith(f"{old}/")]:
            self._folders[new + folder.removeprefix(old)] = self._folders.pop(folder)

    def chdir(self, path: str) -> None:
        """Change the working directory."""
        self._entries(self.absolute(path))
        self.directory = self.absolute(path)

    def open(self, path: str, mode: str = "r", *_: object, **__: object) -> Any:
        """The built-in `open`. What is written is on the drive at once."""
        if set(mode) & set("wax+"):
            file: Any = _WrittenFile(self, self._content_to_change(path, mode), mode)
            return file if "b" in mode else _TextFile(file, "utf-8", "replace", "\n", write_through=True)
        file = io.BytesIO(self.read(path))
        return file if "b" in mode else _TextFile(file, "utf-8", "replace", "\n")

    def _content_to_change(self, path: str, mode: str) -> bytearray:
        entries, name = self._changing(path)
        if "x" in mode and name in entries:
            raise _error(errno.EEXIST)
        old = self.source(path) if name in entries or "r" in mode else bytearray()
        content = old if isinstance(old, bytearray) else bytearray(old.read_bytes())
        self.written_bytes += 0 if content is old else len(content)
        if "w" in mode:
            self.written_bytes -= len(content)
            content.clear()
        entries[name] = content
        return content


class _TextFile(io.TextIOWrapper):
    def write(self, text: Any) -> int:
        return super().write(text if isinstance(text, str) else bytes(text).decode(errors="replace"))


class _WrittenFile(io.RawIOBase):
    def __init__(self, drive: Drive, content: bytearray, mode: str) -> None:
        self._drive, self._content = drive, content
        self._position = len(content) if "a" in mode else 0

    def readable(self) -> bool:
        return True

    writable = seekable = readable

    def readinto(self, buffer: Any) -> int:
        data = self._content[self._position : self._position + len(buffer)]
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)

    def write(self, data: Any) -> int:
        data = data.encode() if isinstance(data, str) else bytes(data)
        growth = max(0, self._position + len(data) - len(self._content))
        if self._drive.written_bytes + growth > CAPACITY_BYTES:
            raise _error(errno.ENOSPC)
        self._drive.written_bytes += growth
        self._content += bytes(growth)
        self._content[self._position : self._position + len(data)] = data
        self._position += len(data)
        return len(data)

    def seek(self, offset: int, whence: int = 0) -> int:
        self._position = max(0, (0, self._position, len(self._content))[whence] + offset)
        return self._position
