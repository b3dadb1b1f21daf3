"""Reads a tree and a table into a problem, going on after a fault so as to find them all."""

import os
from dataclasses import dataclass, field

from napx_cli import progress
from napx_cli.errors import InputError
from napx_cli.inputs.settings import InputSettings
from napx_cli.inputs.source import Source
from napx_cli.inputs.taxa.join import Joined, Table, join, read_table
from napx_cli.inputs.taxa.locks import apply_locks
from napx_cli.inputs.trees.build import TreeFile, read_tree_file
from napx_cli.model.problem import Problem
from napx_cli.model.tree import Tree

FilePath = str | os.PathLike[str]


@dataclass
class Reading:
    """As much as could be understood of the files."""

    tree_file: TreeFile | None = None
    table: Table | None = None
    joined: Joined | None = None
    problem: Problem | None = None
    sources: list[Source] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)

    def sound_problem(self) -> Problem:
        if self.problem is None:
            raise InputError(*self.problems)
        return self.problem

    def open(self, path: FilePath, settings: InputSettings) -> Source:
        if path == "-" and any(source.path == "-" for source in self.sources):
            raise InputError("Two inputs are '-', but standard input can be read only once. Name a file for one.")
        self.sources.append(Source(path, settings.encoding))
        return self.sources[-1]

    def add_table(self, tree: Tree, table: Table, settings: InputSettings) -> None:
        self.joined = join(table, tree.names, settings)
        self.notices += self.joined.notices
        self.problems += self.joined.problems
        if not self.problems:
            problem = Problem(tree.keeping(self.joined.kept), self.joined.taxa, tuple(self.notices))
            self.problem, lists = apply_locks(problem, settings)
            self.sources += lists
            self.notices = list(self.problem.notices)


def read_files(tree: FilePath, taxa: FilePath | None, settings: InputSettings) -> Reading:
    reading = Reading()
    try:
        with progress.task("Reading the tree"):
            reading.tree_file = read_tree_file(reading.open(tree, settings), settings)
        reading.notices += reading.tree_file.notices
    except InputError as error:
        reading.problems += error.problems
    if taxa is None:
        return reading
    try:
        with progress.task("Reading the table"):
            reading.table = table = read_table(reading.open(taxa, settings), settings)
            if reading.tree_file is not None:
                reading.add_table(reading.tree_file.tree, table, settings)
            else:
                # With no tree, the table is checked against its own names.
                reading.problems += join(table, list(dict.fromkeys(table.names)), settings).problems
    except InputError as error:
        reading.problems += error.problems
    return reading
