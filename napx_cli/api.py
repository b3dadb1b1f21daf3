"""The public functions."""

from collections.abc import Iterable, Mapping
from decimal import Decimal

from napx_cli.inputs import numbers
from napx_cli.inputs.load import read_files
from napx_cli.inputs.settings import FilePath, InputSettings
from napx_cli.inputs.taxa import lists
from napx_cli.inputs.taxa.names import NameIndex
from napx_cli.model.plan import Plan
from napx_cli.model.problem import Problem
from napx_cli.solvers import dispatch
from napx_cli.solvers.settings import SolverSettings

__all__ = ["Plan", "Problem", "load", "score", "solve"]


def load(
    tree: FilePath,
    taxa: FilePath,
    *,
    tree_index: int | None = None,
    root_edge: bool = False,
    default_length: float | None = None,
    sheet: str | None = None,
    no_header: bool = False,
    columns: Mapping[str, str | int] | None = None,
    defaults: Mapping[str, str | float] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    scheme: str = "edge2",
    unassessed: str | float = "VU",
    unlisted: str | float | None = None,
    ignore_unmatched: bool = False,
    lock_in: Iterable[str] = (),
    lock_out: Iterable[str] = (),
    match: str = "cleaned",
    synonyms: FilePath | None = None,
    where: Iterable[str] = (),
    status: Iterable[str] = (),
    add_tree: Iterable[str] = (),
    ranking_only: bool = False,
) -> Problem:
    """Read a tree and a table of taxa. Each keyword is the flag of the same name.

    Raises `InputError` with every problem found. What was assumed is in the result's `notices`.
    """
    settings = InputSettings(
        tree_index=tree_index,
        root_edge=root_edge,
        default_length=default_length,
        sheet=sheet,
        no_header=no_header,
        columns={role: str(header) for role, header in (columns or {}).items()},
        defaults={role: str(value) for role, value in (defaults or {}).items()},
        decimal=decimal,
        encoding=encoding,
        scheme=scheme,
        unassessed=str(unassessed),
        unlisted=None if unlisted is None else str(unlisted),
        ignore_unmatched=ignore_unmatched,
        lock_in=_names(lock_in),
        lock_out=_names(lock_out),
        match=match,
        synonyms=None if synonyms is None else str(synonyms),
        where=_names(where),
        status=_names(status),
        add_tree=_names(add_tree),
        ranking_only=ranking_only,
    )
    return read_files(tree, taxa, settings).sound_problem()


def solve(
    problem: Problem,
    budget: str | float | Decimal,
    *,
    method: str = "napx",
    epsilon: float | None = None,
    time_limit: float = 60.0,
    memory_limit: str | int = "2G",
) -> Plan:
    """The best plan within a budget such as 2500000, "2.5M" or "10%".

    A limit does not raise: look at the plan's `status` and `gap`.
    """
    settings = SolverSettings(method, epsilon, time_limit, numbers.byte_size(memory_limit))
    return dispatch.solve(problem, problem.budget(numbers.amount(budget, "--budget")), settings)


def score(problem: Problem, funded: Iterable[str] | Mapping[str, str | None]) -> Plan:
    """The plan that funds these taxa, whatever the locks. A mapping gives each taxon's funding level."""
    levels = funded.items() if isinstance(funded, Mapping) else ((name, None) for name in _names(funded))
    entries = [lists.Entry("the plan", name, option) for name, option in levels]
    return lists.given_plan(problem, NameIndex(problem.names, problem.aliases), entries)


def _names(names: Iterable[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)
