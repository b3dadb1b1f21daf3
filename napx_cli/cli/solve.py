"""napx solve"""

from typing import Any

import click

from napx_cli.cli import options
from napx_cli.inputs.numbers import amount


@click.command(cls=options.Command, short_help="Which taxa should be funded?")
@click.argument("tree")
@click.argument("taxa")
@click.option("--budget", metavar="AMOUNT", multiple=True, help=options.BUDGET_HELP)
@click.option(
    "--target",
    metavar="PD",
    help="Instead of a budget: the expected PD to reach at least cost, or 50% of the possible gain.",
)
@click.option("--explain", is_flag=True, help="Add each funded taxon's replacement cost: the PD lost without it.")
@options.solving_flags
@options.reading_flags
@options.plan_output_flags
def solve(tree: str, taxa: str, budget: tuple[str, ...], target: str | None, explain: bool, **flags: Any) -> None:
    """Find the taxa to fund, and prove how close to the best the plan is.

    TREE is Newick or NEXUS. TAXA is a CSV, TSV or xlsx table with the columns taxon, a (survival without
    funding), b (survival with it) and c (cost); Red List categories can stand in for a and b. Either file
    may be gzipped, or - for standard input.
    """
    if len(budget) > 1:
        raise click.UsageError("solve takes one --budget. For several, use `napx curve`.")
    if bool(budget) == (target is not None):
        raise click.UsageError("Give one of --budget and --target, as in --budget 2.5M.")
    settings = options.solver_settings(flags)
    if settings.method != "napx" and (explain or target is not None):
        raise click.UsageError("--explain and --target need the default method. Leave out --method.")
    wanted = amount(budget[0] if budget else target, "--budget" if budget else "--target", flags["decimal"])

    from napx_cli.analysis.replacement import replacement_costs
    from napx_cli.analysis.target import cheapest_plan
    from napx_cli.cli.plan_files import finish_plan
    from napx_cli.cli.session import Session
    from napx_cli.outputs.plan_view import Answer
    from napx_cli.solvers import dispatch

    session = Session(flags, [tree, taxa])
    problem = session.read(tree, taxa).sound_problem()
    reached = None if target is None else cheapest_plan(problem, wanted, settings)
    plan = reached.plan if reached else dispatch.solve(problem, problem.budget(wanted), settings)
    session.seconds["solve"] = plan.seconds
    costs, notices = replacement_costs(plan, settings) if explain else (None, [])
    finish_plan(session, Answer(plan, [*problem.notices, *plan.notices, *notices], costs, reached), settings)
