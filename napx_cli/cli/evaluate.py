"""napx evaluate"""

from typing import Any

import click

from napx_cli.cli import options


@click.command(cls=options.Command, short_help="How good is a list, beside the best plan for the same money?")
@click.argument("tree")
@click.argument("taxa")
@click.option("--plan", "listed", metavar="FILE", required=True, help="The list: a name a line, or napx's CSV or JSON.")
@options.limit_flags
@options.reading_flags
@options.plan_output_flags
def evaluate(tree: str, taxa: str, listed: str, **flags: Any) -> None:
    """Score a list of taxa, and show what the same money could buy.

    TREE and TAXA are as for `napx solve`.
    """
    from napx_cli.analysis.compare import beside_the_best
    from napx_cli.cli.plan_files import finish_plan
    from napx_cli.cli.session import Session
    from napx_cli.inputs.taxa.lists import given_plan, read_list
    from napx_cli.inputs.taxa.names import NameIndex
    from napx_cli.outputs.plan_view import Answer

    settings = options.solver_settings(flags)
    session = Session(flags, [tree, taxa, listed])
    reading = session.read(tree, taxa)
    problem = reading.sound_problem()
    source = reading.open(listed)
    index = NameIndex(problem.names, problem.aliases)
    plan, best = beside_the_best(given_plan(problem, index, read_list(source, index)), settings)
    session.inputs.append(source.fingerprint())
    session.seconds["solve"] = best.seconds
    about_best = [f"For the best plan: {notice}" for notice in best.notices]
    finish_plan(session, Answer(plan, [*problem.notices, *plan.notices, *about_best], best=best), settings)
