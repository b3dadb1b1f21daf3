"""The errors that users see, and helpers for wording them."""

import errno
import sys
from collections.abc import Sequence


class InputError(ValueError):
    """Bad input. Each of `problems` names a file, a place, a value and a remedy."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = list(problems)

    def __str__(self) -> str:
        return "\n".join(self.problems)


class InfeasibleError(InputError):
    """No plan within this budget keeps the locks and the limits."""


class RunError(RuntimeError):
    """Work failed for a reason other than its input, such as a full disk."""


def quoted(text: str) -> str:
    """A user's value, fit to stand in a one-line message."""
    return repr(text if len(text) <= 80 else text[:77] + "...")


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def listed(items: Sequence[str], most: int = 5) -> str:
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest


def examples(names: Sequence[str], most: int = 5) -> str:
    """The first few names, quoted, and a count of the rest."""
    return listed([*map(quoted, names[:most]), *names[most:]], most)


def is_closed_pipe(error: BaseException) -> bool:
    """Of an error in writing to standard output. Windows reports a closed pipe as an invalid argument."""
    return isinstance(error, BrokenPipeError) or (
        sys.platform == "win32" and getattr(error, "errno", None) == errno.EINVAL
    )
