"""napx rank"""

from typing import Any

import click

from napx_cli.cli import options
from napx_cli.solvers.settings import SCORES


@click.command(cls=options.Command, short_help="How does each taxon score on its own?")
@click.argument("tree")
@click.argument("taxa", required=False)
@click.option(
    "--by",
    type=click.Choice(SCORES),
    metavar="SCORE",
    help=f"Sort by {', '.join(SCORES)}.  [default: edge2; with no table, ed]",
)
@click.option("--all-trees", is_flag=True, help="Give each score's median over all the trees of the file.")
@options.draw_flags
@options.output_flags
@options.reading_flags
def rank(tree: str, taxa: str | None, by: str | None, all_trees: bool, **flags: Any) -> None:
    """List each taxon's ED, ED2, EDGE2, gain and gain per cost.

    Each score takes the other taxa as unfunded, so the top of a list is not a plan. TREE and TAXA are as
    for `napx solve`, but costs may be absent, and ED needs no table.
    """
    from napx_cli import api
    from napx_cli.cli.session import Session
    from napx_cli.outputs.analysis_views import rank_view

    if all_trees and flags["tree_index"]:
        raise click.UsageError("Give one of --all-trees and --tree-index.")
    draws, seed = options.draws_and_seed(flags)
    session = Session(flags | {"ranking_only": True}, [tree, taxa])
    session.finish(rank_view(api.rank(session.load(tree, taxa), by, all_trees=all_trees, draws=draws, seed=seed)))
