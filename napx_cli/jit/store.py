"""Keeps compiled code as one zip file for each build.

Numba works on a private unpacked copy. So the store may be read-only or shared by many processes,
and the zip's checksums catch damage before any machine code runs.
"""

import getpass
import hashlib
import os
import shutil
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from napx_cli.atomic import write_files
from napx_cli.errors import RunError


def name_for(parts: list[str]) -> str:
    return f"solver-{hashlib.sha256(ascii(parts).encode()).hexdigest()[:24]}.zip"


def unpack(name: str, scratch: Path) -> bool:
    """Copy the first sound archive into `scratch`. Returns whether there was one."""
    for folder in _folders():
        try:
            with zipfile.ZipFile(folder / name) as archive:
                archive.extractall(scratch)
            return True
        except Exception:  # zipfile has no one error for damage
            for partial in scratch.iterdir():
                shutil.rmtree(partial, ignore_errors=True)
    return False


def pack(name: str, scratch: Path) -> bool:
    """Store `scratch` in the first writable place. Returns whether there was one."""

    def write(stream: BinaryIO) -> None:
        with zipfile.ZipFile(stream, "w") as archive:
            for file in sorted(scratch.rglob("*.nb?")):
                archive.write(file, file.relative_to(scratch))

    for folder in _folders():
        with suppress(OSError, RunError):
            folder.mkdir(parents=True, exist_ok=True)
            write_files({folder / name: write})
            return True
    return False


def has_any() -> bool:
    """Whether some build is stored. Telling if it is this one would mean importing Numba."""
    return any(any(folder.glob("solver-*.zip")) for folder in _folders())


def discard(name: str) -> None:
    for folder in _folders():
        with suppress(OSError):
            (folder / name).unlink()


def _folders() -> Iterator[Path]:
    if chosen := os.environ.get("NAPX_CACHE_DIR"):
        yield Path(chosen)
    else:
        with suppress(RuntimeError):
            yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "napx"
    with suppress(OSError):
        user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
        shared = Path(tempfile.gettempdir()) / f"napx-cache-{user}"
        shared.mkdir(mode=0o700, exist_ok=True)
        # The archive is executable code, so a folder that others could have filled is no use.
        status = shared.lstat()
        if isinstance(user, str) or (status.st_uid == user and not status.st_mode & 0o077):
            yield shared
