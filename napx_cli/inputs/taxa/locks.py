"""--lock-in and --lock-out."""

import os
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from napx_cli.errors import InputError, counted, examples, quoted
from napx_cli.inputs.settings import InputSettings
from napx_cli.inputs.source import Source
from napx_cli.inputs.taxa.lists import Entry, read_list, resolve
from napx_cli.inputs.taxa.names import NameIndex
from napx_cli.model.arrays import Flags
from napx_cli.model.problem import Problem


def apply_locks(problem: Problem, settings: InputSettings, open_file: Callable[[str], Source]) -> Problem:
    """The problem with its locks. A lock that names a level is on that level."""
    if not settings.lock_in and not settings.lock_out:
        return problem
    taxa, index = problem.taxa, NameIndex(problem.names, problem.aliases)

    def entries(flag: str, arguments: Iterable[str]) -> list[Entry]:
        found = []
        for argument in arguments:
            if index.find(argument) >= 0:
                found.append(Entry(flag, argument))
            elif argument.startswith("@"):
                found += read_list(open_file(argument[1:]), index)
            elif "," in argument or os.path.lexists(argument):
                raise InputError(
                    f"{flag}: {quoted(argument)} is not a tip. Repeat the flag for each taxon, or give a list as @FILE."
                )
            else:
                raise InputError(f"{flag}: {index.fault(argument)}")
        return found

    def require(possible: Flags, fault: str) -> None:
        stuck = np.flatnonzero(locked_in & (np.bincount(taxa.owner[possible], minlength=len(locked_in)) == 0))
        if len(stuck):
            raise InputError(f"--lock-in: {examples([problem.names[tip] for tip in stuck])}: {fault}")

    locked_in, barred = np.zeros(len(taxa.a), dtype=bool), np.zeros(len(taxa.b), dtype=bool)
    for tip, options in resolve(problem, index, entries("--lock-in", settings.lock_in)):
        locked_in[tip] = True
        barred[[option for option in range(taxa.first[tip], taxa.first[tip + 1]) if option not in options]] = True
    require(taxa.helps, "cannot be funded (b = a, or no b or c). Give it a higher b and a cost, or drop the lock.")
    require(taxa.helps & ~barred, "locked at two levels, or at one that gains nothing. Lock one level with b above a.")
    locked_out = np.zeros_like(locked_in)
    for tip, options in resolve(problem, index, entries("--lock-out", settings.lock_out)):
        locked_out[tip] = barred[options] = True
    require(taxa.helps & ~barred, "also locked out. Lock each taxon one way.")
    notices = (*problem.notices, _notice(problem.names, locked_in, locked_out))
    return replace(problem.with_locks(locked_in, barred), notices=notices)


def _notice(names: list[str], locked_in: Flags, locked_out: Flags) -> str:
    parts = []
    for way, locked in (("in", locked_in), ("out", locked_out)):
        if chosen := [names[tip] for tip in np.flatnonzero(locked)]:
            parts.append(f"Locked {way}: {counted(len(chosen), 'taxon', 'taxa')}, {examples(chosen, 3)}.")
    if not parts:
        return "The lock files name no taxa, so nothing is locked."
    return " ".join([*parts, "The bound covers only plans that keep these locks."])
