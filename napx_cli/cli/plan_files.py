"""The files that `solve` and `evaluate` both offer."""

from dataclasses import replace

from napx_cli.analysis.curve import curve, even_budgets
from napx_cli.cli.session import Session
from napx_cli.outputs.annotated import write_annotated_tree
from napx_cli.outputs.plan_view import Answer, edge_rows, plan_view
from napx_cli.outputs.serial import write_csv
from napx_cli.solvers.settings import SolverSettings

REPORT_STEPS = 12


def finish_plan(session: Session, answer: Answer, settings: SolverSettings) -> None:
    plan, problem = answer.plan, answer.plan.problem
    session.add_file("edges", lambda stream: write_csv(stream, edge_rows(plan)))
    session.add_file("annotated_tree", lambda stream: write_annotated_tree(stream, plan))
    if "plot" in session.paths:
        from napx_cli.outputs.tree_plot import draw_tree

        session.add_plot(lambda: draw_tree(plan))
    if "report" in session.paths:
        from napx_cli.outputs.report import plan_report

        if settings.method != "napx":
            settings = replace(settings, method="napx", epsilon=None)
        top = min(3 * plan.budget or problem.full_cost, problem.full_cost)
        units = problem.taxa.whole_units
        others = [each for each in even_budgets(problem, top, REPORT_STEPS) if units(each) != units(plan.budget)]
        points = curve(problem, [plan.budget, *others], settings)
        session.add_file("report", lambda stream: stream.write(plan_report(answer, points, session.provenance)))
    session.finish(plan_view(answer))
