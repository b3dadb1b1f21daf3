"""napx curve"""

from dataclasses import asdict
from typing import Any

import click

from napx_cli.cli import options
from napx_cli.inputs.numbers import amount


@click.command(cls=options.Command, short_help="What does more money buy?")
@options.tree_and_taxa
@click.option("--budget", "budgets", metavar="AMOUNT", multiple=True, help=f"{options.BUDGET_HELP} Repeatable.")
@click.option(
    "--steps",
    metavar="N",
    type=click.IntRange(1, 10_000),
    help="N equal steps up to the largest --budget, or to 100%. With no --budget, 20 by default.",
)
@options.output_flags
@options.plot_flag
@options.reading_flags
@options.solving_flags
def curve(tree: str, taxa: str | None, budgets: tuple[str, ...], steps: int | None, **flags: Any) -> None:
    """Solve at several budgets, beside greedy and funding down the EDGE2 list.

    Also shows where taxa enter and leave: a larger budget can drop an earlier pick. TREE and TAXA are as
    for `napx solve`.
    """
    from napx_cli import api
    from napx_cli.cli.session import Session
    from napx_cli.outputs.analysis_views import curve_view

    settings = options.solver_settings(flags)
    wanted = [amount(budget, "--budget", flags["decimal"]) for budget in budgets]
    session = Session(flags, [tree, taxa])
    result = api.curve(session.load(tree, taxa), wanted, steps=steps, **asdict(settings))
    session.seconds["solve"] = sum(point.plan.seconds for point in result.points)
    if "plot" in session.paths:
        from napx_cli.outputs.charts import draw_curve

        session.add_plot(lambda: draw_curve(result))
    session.finish(curve_view(result))
