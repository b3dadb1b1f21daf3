"""Writes files whole or not at all."""

import os
import re
import secrets
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from napx_cli.errors import RunError

Writer = Callable[[BinaryIO], object]
IN_USE = "is open in another program, such as Excel, or is read-only. Close it there, and run the command again."


def is_in_use(path: Path) -> bool:
    """Windows lets no one replace a file that Excel has open."""
    try:
        if path.is_file() and _descriptor(path) is None:
            path.open("r+b").close()
    except OSError as error:
        return isinstance(error, PermissionError)
    return False


def _descriptor(path: Path) -> int | None:
    """For a name of one of this process's streams. It may lead to a log, which must be added to and not replaced."""
    found = re.fullmatch(r"/dev/(?:std(out)|std(err)|fd/(\d+))|/proc/self/fd/(\d+)", path.as_posix())
    return None if found is None else 1 if found[1] else 2 if found[2] else int(found[3] or found[4])


def write_files(writers: dict[Path, Writer], *, keep_existing: bool = False, private: bool = False) -> None:
    """Write every file beside its place, then rename them all, so a failed write changes none.

    Takes no locks. With `keep_existing`, the first of several competing processes wins. A `private` file is
    for its owner alone from the start, whatever the umask and the file it replaces.
    """
    drafts: dict[Path, Path] = {}
    path = Path()
    try:
        for path, write in writers.items():
            descriptor = _descriptor(path)
            if descriptor is not None or (path.exists() and not path.is_file()):
                # A device or a pipe must not be replaced.
                with path.open("wb") if descriptor is None else os.fdopen(os.dup(descriptor), "wb") as stream:
                    write(stream)
                continue
            drafts[path] = path.resolve().with_name(f".napx-{secrets.token_hex(8)}.tmp")
            drafts[path].touch(0o600 if private else 0o666, exist_ok=False)
            if path.exists() and not private:
                drafts[path].chmod(path.stat().st_mode & 0o777 | 0o200)
            with drafts[path].open("wb") as stream:
                write(stream)
                stream.flush()
                os.fsync(stream.fileno())
        for path in filter(is_in_use, () if keep_existing or private else drafts):
            raise RunError(f"{path}: nothing was written, as this file {IN_USE}")
        for path, draft in drafts.items():
            _publish(draft, path.resolve(), keep_existing)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise RunError(
            f"{path}: cannot be written ({error.strerror or error}). "
            "Check the free space and the permissions there, then run the command again."
        ) from error
    finally:
        for draft in drafts.values():
            if os.path.lexists(draft):
                draft.unlink()


def _publish(draft: Path, path: Path, keep_existing: bool) -> None:
    if keep_existing:
        try:
            os.link(draft, path)
            return
        except OSError:
            # Either another process won, or this file system has no hard links.
            if path.exists():
                return
    draft.replace(path)
