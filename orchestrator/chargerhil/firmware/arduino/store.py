"""The cache of builds. Each is a folder, named after all that went into it."""

import hashlib
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

from chargerhil.errors import BenchError

_KEPT = {"core": 3, "sketch": 60}
_KEPT_ANYWAY_S = 24 * 3600  # another run may be using it
_LOCK_WAIT_S = 900
_DONE = "done"


def cache_folder() -> Path:
    """`$CHARGERHIL_CACHE`, or the user's cache folder, or the temporary one where that cannot be written."""
    if chosen := os.environ.get("CHARGERHIL_CACHE"):
        return Path(chosen).absolute()
    usual = {"win32": os.environ.get("LOCALAPPDATA"), "darwin": "~/Library/Caches"}.get(sys.platform)
    folder = Path(os.path.expanduser(usual or os.environ.get("XDG_CACHE_HOME") or "~/.cache"), "chargerhil")
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        return folder
    os.environ["CHARGERHIL_CACHE"] = private = tempfile.mkdtemp(prefix="chargerhil-")
    return Path(private)


def built(kind: str, inputs: Iterable[str], build: Callable[[Path], None]) -> Path:
    """The folder for these inputs. `build` fills it first if no process has yet."""
    digest = hashlib.sha256("\0".join(inputs).encode(errors="surrogateescape")).hexdigest()
    folder = cache_folder() / f"{kind}-{digest[:20]}"
    with suppress(OSError):
        os.utime(folder / _DONE)
        return folder
    from filelock import FileLock

    try:
        with FileLock(f"{folder}.lock", timeout=_LOCK_WAIT_S):
            if not (folder / _DONE).exists():
                shutil.rmtree(folder, ignore_errors=True)
                folder.mkdir(parents=True)
                build(folder)
                (folder / _DONE).touch()
                _prune(folder.parent, kind)
    except OSError as error:
        raise BenchError(
            f"cannot build in {folder} ({error}); name another folder as CHARGERHIL_CACHE"
        ) from None
    return folder


def _prune(cache: Path, kind: str) -> None:
    with suppress(OSError):
        used = sorted((path.stat().st_mtime, path.parent) for path in cache.glob(f"{kind}-*/{_DONE}"))
        for used_s, folder in used[: -_KEPT[kind]]:
            if used_s < time.time() - _KEPT_ANYWAY_S:
                shutil.rmtree(folder)
                Path(f"{folder}.lock").unlink(missing_ok=True)
