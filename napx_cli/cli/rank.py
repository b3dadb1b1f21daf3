"""napx rank"""

from typing import Any

import click

from napx_cli.cli import options

SCORES = ("edge2", "ed", "ed2", "gain", "gain_per_cost")


@click.command(cls=options.Command, short_help="How does each taxon score on its own?")
@click.argument("tree")
@click.argument("taxa")
@click.option(
    "--by",
    type=click.Choice(SCORES),
    default="edge2",
    metavar="SCORE",
    show_default=True,
    help=f"Sort by {', '.join(SCORES)}.",
)
@options.reading_flags
@options.output_flags
def rank(tree: str, taxa: str, by: str, **flags: Any) -> None:
    """List each taxon's ED, ED2, EDGE2, gain and gain per cost.

    Each score takes the other taxa as unfunded, so the top of a list is not a plan. TREE and TAXA are as
    for `napx solve`.
    """
    from napx_cli.analysis.scores import ranked
    from napx_cli.cli.session import Session
    from napx_cli.outputs.analysis_views import rank_view

    session = Session(flags, [tree, taxa])
    problem = session.read(tree, taxa).sound_problem()
    session.finish(rank_view(ranked(problem, by), by, problem.notices))
