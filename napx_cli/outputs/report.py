"""One self-contained HTML page for a plan or a batch."""

import base64
import shlex
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import jinja2

from napx_cli.analysis.curve import CurvePoint
from napx_cli.analysis.sample import BudgetSummary, SampleSummary
from napx_cli.analysis.scores import scores
from napx_cli.errors import counted, listed
from napx_cli.model.plan import Plan
from napx_cli.model.taxa import Taxa
from napx_cli.outputs.analysis_views import SCORE_COLUMNS, curve_listing, curve_notices, score_cells
from napx_cli.outputs.canvas import Drawing, render
from napx_cli.outputs.charts import draw_curve, draw_sample
from napx_cli.outputs.plan_view import Answer, plan_facts
from napx_cli.outputs.sample_view import budget_facts, frequency_listing
from napx_cli.outputs.text import Lengths, figure, money, percent, visible
from napx_cli.outputs.tree_plot import LABELS_UP_TO, draw_tree
from napx_cli.outputs.view import Column, Facts, Listing, name_column

MOST_UNFUNDED = 15_000
ASSUMPTIONS = (
    "Species die out independently of one another. Shared threats, and projects that help several species, "
    "are not modelled.",
    "Survival chances, costs and branch lengths are taken as exact. The proof covers the choice of taxa, "
    "not these inputs.",
    "Phylogenetic diversity (PD) is the total length of the branches that join surviving taxa to the root, "
    "in the tree's own units.",
)


class Section(NamedTuple):
    title: str
    text: Sequence[str] = ()
    facts: Facts | None = None
    image: str | None = None
    table: Listing | None = None
    funded: Sequence[bool] | None = None
    """By row. A table with this can be searched and sorted."""


def _image(draw: Drawing, as_vector: bool = True) -> str:
    picture = render(draw, "svg" if as_vector else "png", dpi=130)
    return f"data:image/{'svg+xml' if as_vector else 'png'};base64,{base64.b64encode(picture.data).decode()}"


def _page(title: str, sections: list[Section], notices: Sequence[str], provenance: dict[str, Any]) -> bytes:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("napx_cli.outputs"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: visible(value) if type(value) is str and not value.isprintable() else value,
    )
    command = shlex.join(["napx", *provenance["arguments"]])
    template = environment.get_template("report.html")
    return template.render(
        title=title, sections=sections, assumptions=[*ASSUMPTIONS, *notices], provenance=provenance, command=command
    ).encode()


def plan_report(answer: Answer, points: Sequence[CurvePoint], provenance: dict[str, Any]) -> bytes:
    plan = answer.plan
    dropped = list(dict.fromkeys(name for point in points for name in point.left))
    curve_text = [
        "Each point is a separate plan. Greedy buys the best gain per cost first; the EDGE2 list ignores cost."
    ]
    if dropped:
        curve_text.append(f"A larger budget can drop an earlier pick. Here that happens to {listed(dropped)}.")
    sections = [
        Section("Finding", _finding(answer, points), facts=plan_facts(answer)),
        Section(
            "The tree",
            ["An edge survives if any taxon below it does. Dark edges are the history still most at risk."],
            image=_image(lambda: draw_tree(plan), len(plan.problem.names) <= LABELS_UP_TO),
        ),
        Section(
            "Other budgets", curve_text, image=_image(lambda: draw_curve(points, plan)), table=curve_listing(points)
        ),
        _taxa_section(answer),
    ]
    title = f"Funding {len(plan.selected):,} of {counted(len(plan.problem.names), 'taxon', 'taxa')}"
    return _page(title, sections, list(dict.fromkeys([*answer.notices, *curve_notices(points)])), provenance)


def _spending(plan: Plan | BudgetSummary, pd: Lengths) -> str:
    return (
        f"Spending {money(plan.cost)} on {counted(len(plan.selected), 'taxon', 'taxa')} raises the evolutionary "
        f"history expected to survive from {pd(plan.baseline_pd)} to {pd(plan.expected_pd)}, "
        f"a gain of {pd(plan.expected_pd - plan.baseline_pd)}."
    )


def _proof(gap: float | None, taxa: Taxa, plans: str = "plan within this budget") -> str:
    if taxa.locked_in.any() or taxa.barred.any():
        plans += " that keeps the locks (see the notices)"
    if gap is None:
        return "This method gives no proof of how close that is to the best."
    if gap == 0:
        return f"It is proved that no {plans} does better."
    return f"It is proved to fall short of the best {plans} by no more than {percent(gap).lstrip('<')} of the gain."


def _finding(answer: Answer, points: Sequence[CurvePoint]) -> list[str]:
    plan, pd = answer.plan, answer.lengths
    gain, at_risk = plan.expected_pd - plan.baseline_pd, plan.total_pd - plan.baseline_pd
    saved = f" That saves {percent(gain / at_risk)} of what would otherwise be lost." if at_risk > 0 else ""
    text = [_spending(plan, pd) + saved]
    if answer.best and plan.status != "proved":
        better = listed([entry.taxon for entry in answer.best.selected]) or "nothing"
        best_gain = answer.best.expected_pd - plan.baseline_pd
        text.append(f"The same money could gain {pd(best_gain)}, by funding {better}.")
    else:
        text.append(_proof(plan.gap, plan.problem.taxa))
    here = next(point for point in points if point.plan.budget == plan.budget)
    text[-1] += f" Funding down the EDGE2 list with this budget would gain {pd(here.edge2_pd - plan.baseline_pd)}."
    return text


def _taxa_section(answer: Answer) -> Section:
    plan = answer.plan
    entries = {entry.taxon: entry for entry in plan.selected}
    costs = dict(zip(entries, answer.replacement_costs or (), strict=False))
    ranked = sorted(
        scores(plan.problem, plan.choice), key=lambda score: (score.taxon not in entries, -score.gain, -score.edge2)
    )
    shown = ranked[: len(entries) + MOST_UNFUNDED]
    rows = [
        [
            score.taxon,
            (entries[score.taxon].option or "yes") if score.taxon in entries else "no",
            *score_cells(score),
            *[figure(costs.get(score.taxon), 3)] * bool(costs),
        ]
        for score in shown
    ]
    columns = [name_column("taxon"), name_column("funded"), *SCORE_COLUMNS, *[Column("replacement cost")] * bool(costs)]
    text = [
        "a and b are the chances of survival without and with funding. ED is a taxon's fair share of the tree, ED2 the "
        "history expected to depend on it alone, and EDGE2 the part of that at risk. "
        "Gain is what funding it alone adds."
        + " Replacement cost is what the best plan without it would lose."
        * bool(costs)
    ]
    if len(shown) < len(ranked):
        text.append(
            f"The {len(ranked) - len(shown):,} unfunded taxa of least gain are left out; napx rank lists them all."
        )
    return Section(
        "Taxa", text, table=Listing("", columns, rows, len(rows)), funded=[s.taxon in entries for s in shown]
    )


def sample_report(summary: SampleSummary, provenance: dict[str, Any]) -> bytes:
    sections = []
    for each in summary.budgets:
        gain = each.expected_pd - each.baseline_pd
        pd, rows = Lengths(gain, each.expected_pd), each.frequency
        finding = [
            f"{_spending(each, pd)} These are means over the trees. "
            + _proof(each.gap, each.taxa, "single plan for them"),
            f"When each tree gets its own plan, {counted(sum(row.share == 1 for row in rows), 'taxon is', 'taxa are')} "
            f"funded every time, and {sum(0 < row.share < 1 for row in rows):,} only on some trees.",
        ]
        listing = frequency_listing(each)
        sections += [
            Section(
                f"A budget of {money(each.budget)}", finding, budget_facts(each), _image(partial(draw_sample, [each]))
            ),
            Section(listing.title, table=listing, funded=[row.in_plan for row in rows]),
        ]
    notices = [
        "Every tree counts equally.",
        *summary.notices,
        *(f"Tree {n}: {why}" for n, why in summary.left_out.items()),
    ]
    return _page(f"One plan for {counted(summary.trees, 'tree')}", sections, notices, provenance)
