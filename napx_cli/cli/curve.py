"""napx curve"""

from typing import Any

import click

from napx_cli.cli import options
from napx_cli.inputs.numbers import amount

DEFAULT_STEPS = 20


@click.command(cls=options.Command, short_help="What does more money buy?")
@click.argument("tree")
@click.argument("taxa")
@click.option("--budget", "budgets", metavar="AMOUNT", multiple=True, help=f"{options.BUDGET_HELP} Repeatable.")
@click.option(
    "--steps",
    metavar="N",
    type=click.IntRange(1, 10_000),
    help=f"N equal steps up to the largest --budget, or to 100%. With no --budget, {DEFAULT_STEPS} by default.",
)
@options.solving_flags
@options.reading_flags
@options.output_flags
@options.plot_flag
def curve(tree: str, taxa: str, budgets: tuple[str, ...], steps: int | None, **flags: Any) -> None:
    """Solve at several budgets, beside greedy and funding down the EDGE2 list.

    Also shows where taxa enter and leave: a larger budget can drop an earlier pick. TREE and TAXA are as
    for `napx solve`.
    """
    from napx_cli.analysis import curve as analysis
    from napx_cli.cli.session import Session
    from napx_cli.outputs.analysis_views import curve_view

    settings = options.solver_settings(flags)
    wanted = [amount(budget, "--budget", flags["decimal"]) for budget in budgets]
    session = Session(flags, [tree, taxa])
    problem = session.read(tree, taxa).sound_problem()
    amounts = [problem.budget(each) for each in wanted]
    if steps or not amounts:
        amounts += analysis.even_budgets(problem, max(amounts, default=problem.full_cost), steps or DEFAULT_STEPS)
    points = analysis.curve(problem, amounts, settings)
    session.seconds["solve"] = sum(point.plan.seconds for point in points)
    if "plot" in session.paths:
        from napx_cli.outputs.charts import draw_curve

        session.add_plot(lambda: draw_curve(points))
    session.finish(curve_view(points))
