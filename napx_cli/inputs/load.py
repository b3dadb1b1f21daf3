"""Reads a tree and a table into a problem, going on after a fault so as to find them all."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from napx_cli import progress
from napx_cli.errors import InputError
from napx_cli.inputs.numbers import assignments
from napx_cli.inputs.settings import FilePath, InputSettings
from napx_cli.inputs.source import Source
from napx_cli.inputs.tables.read import read_table
from napx_cli.inputs.taxa.join import Joined, join
from napx_cli.inputs.taxa.listing import Listing
from napx_cli.inputs.taxa.locks import apply_locks
from napx_cli.inputs.taxa.roles import vocabulary
from napx_cli.inputs.taxa.status import Statuses, read_codes
from napx_cli.inputs.taxa.synonyms import Synonyms, read_pairs
from napx_cli.inputs.trees.build import TreeFile, read_tree_file
from napx_cli.model.problem import Problem
from napx_cli.model.taxa import Taxa
from napx_cli.model.tree import Tree


@dataclass
class Reading:
    """As much as could be understood of the files."""

    settings: InputSettings
    tree_file: TreeFile | None = None
    added: list[Tree] = field(default_factory=list)
    table_source: Source | None = None
    listing: Listing | None = None
    joined: Joined | None = None
    problem: Problem | None = None
    sources: list[Source] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    @contextmanager
    def step(self, description: str) -> Iterator[None]:
        try:
            with progress.task(description):
                yield
        except InputError as error:
            self.faults += error.problems

    def sound_problem(self) -> Problem:
        if self.problem is None:
            raise InputError(*self.faults)
        return self.problem

    def open(self, path: FilePath) -> Source:
        if path == "-" and any(source.path == "-" for source in self.sources):
            raise InputError("Two inputs are '-', but standard input can be read only once. Name a file for one.")
        self.sources.append(Source(path, self.settings.encoding))
        return self.sources[-1]

    def read_added_trees(self) -> None:
        for path in self.settings.add_tree:
            file = read_tree_file(self.open(path), self.settings, is_added=True)
            self.added.append(file.tree)
            self.notices += [notice if file.source.name in notice else f"{path}: {notice}" for notice in file.notices]

    def read_listing(self, source: Source) -> None:
        settings, self.table_source = self.settings, source
        table = read_table(source, vocabulary(settings), settings.sheet)
        codes: dict[str, str] = {}
        for argument in (argument for argument in settings.status if argument.startswith("@")):
            codes |= read_codes(self.open(argument[1:]))
        codes |= assignments((each for each in settings.status if not each.startswith("@")), "--status", "CODE")
        pairs = () if settings.synonyms is None else read_pairs(self.open(settings.synonyms))
        self.notices += table.notices
        self.listing = Listing(table, settings, Statuses(codes), Synonyms(pairs))

    def join(self, tree: Tree) -> None:
        assert self.listing is not None and self.table_source is not None
        self.joined = joined = join(self.listing, Tree.beside([tree, *self.added]))
        self.notices += [*self.table_source.encoding_notices(joined.account.matches.names), *joined.notices]
        self.faults += joined.faults
        if not self.faults and joined.taxa is not None:
            problem = Problem(joined.tree, joined.taxa, tuple(self.notices), joined.aliases)
            self.problem = apply_locks(problem, self.settings, self.open)
            self.notices = list(self.problem.notices)


def read_files(tree: FilePath, taxa: FilePath | None, settings: InputSettings) -> Reading:
    reading = Reading(settings)
    with reading.step("Reading the tree"):
        may_have_twins = taxa is not None or settings.ranking_only
        reading.tree_file = read_tree_file(reading.open(tree), settings, may_have_twins=may_have_twins)
        reading.notices += reading.tree_file.notices
        reading.read_added_trees()
    has_tree = reading.tree_file is not None and not reading.faults
    with reading.step("Reading the table"):
        if taxa is not None:
            reading.read_listing(reading.open(taxa))
        if reading.listing is not None and reading.tree_file is not None and has_tree:
            reading.join(reading.tree_file.tree)
        elif reading.listing is not None and "taxon" in reading.listing.roles:
            # With no sound tree, the table is checked against its own names.
            reading.faults += join(reading.listing, Tree.star(reading.listing.own_names())).faults
        elif reading.tree_file is not None and has_tree:
            whole = Tree.beside([reading.tree_file.tree, *reading.added])
            reading.problem = Problem(whole, Taxa.unknown(len(whole.names)), tuple(reading.notices))
    return reading
