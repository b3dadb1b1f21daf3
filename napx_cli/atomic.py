"""Writes files whole or not at all."""

import os
import secrets
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from napx_cli.errors import RunError

Writer = Callable[[BinaryIO], object]


def write_files(writers: dict[Path, Writer], *, keep_existing: bool = False, private: bool = False) -> None:
    """Write every file beside its place, then rename them all, so a failed write changes none.

    Takes no locks. With `keep_existing`, the first of several competing processes wins. A `private` file is
    for its owner alone from the start, whatever the umask and the file it replaces.
    """
    drafts: dict[Path, Path] = {}
    path = Path()
    try:
        for path, write in writers.items():
            if path.exists() and not path.is_file():
                # A device or a pipe must not be replaced.
                with path.open("wb") as stream:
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
