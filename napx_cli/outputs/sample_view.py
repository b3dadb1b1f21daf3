"""The results of `batch` and `merge`."""

from collections.abc import Iterator
from typing import Any

from napx_cli.analysis.sample import BudgetSummary, SampleSummary, Share, TreePlan
from napx_cli.errors import counted
from napx_cli.outputs.plan_view import selected_rows
from napx_cli.outputs.text import Lengths, money, percent
from napx_cli.outputs.view import Block, Column, Facts, Listing, Rows, View, name_column


def sample_view(summary: SampleSummary) -> View:
    def fields() -> dict[str, Any]:
        return {
            "trees": summary.trees,
            "left_out": Rows.of(("tree", "reason"), summary.left_out.items()),
            "budgets": [_budget_fields(each) for each in summary.budgets],
        }

    def csv() -> Rows:
        return Rows.of(
            ("budget", *Share._fields), [(each.budget, *row) for each in summary.budgets for row in each.frequency]
        )

    def blocks(_: bool) -> Iterator[Block]:
        for each in summary.budgets:
            yield budget_facts(each)
            yield frequency_listing(each)

    return View(fields, csv, blocks, summary.notices)


def per_tree_rows(summary: SampleSummary) -> Rows:
    return Rows.of(
        ("budget", *TreePlan._fields), [(each.budget, *row) for each in summary.budgets for row in each.per_tree]
    )


def _budget_fields(each: BudgetSummary) -> dict[str, Any]:
    plan = {name: getattr(each, name) for name in ("cost", "baseline_pd", "expected_pd", "upper_bound", "gap")}
    return {
        "budget": each.budget,
        "plan": plan | {"selected": selected_rows(each.selected)},
        "spread": each.spread,
        "frequency": Rows.of(("taxon", "share"), [(row.taxon, row.share) for row in each.frequency]),
        "per_tree": Rows.of(TreePlan._fields, each.per_tree),
    }


def budget_facts(each: BudgetSummary) -> Facts:
    gain, spread = each.expected_pd - each.baseline_pd, each.spread
    pd = Lengths(gain, each.expected_pd)
    pairs = [
        ("Funded", f"{len(each.selected):,} of {len(each.names):,} taxa"),
        ("Cost", f"{money(each.cost)} of {money(each.budget)}"),
        ("Mean baseline PD", f"{pd(each.baseline_pd)} with nothing funded"),
        ("Mean expected PD", f"{pd(each.expected_pd)}, a gain of {pd(gain)}"),
        ("Upper bound", f"{pd(each.upper_bound)}, a gap of {percent(each.gap)} of the best gain"),
        ("Each tree's own plan", f"mean {pd(spread['mean'])}, from {pd(spread['min'])} to {pd(spread['max'])}"),
    ]
    return Facts(f"One plan for {counted(len(each.per_tree), 'tree')}, at a budget of {money(each.budget)}", pairs)


def frequency_listing(each: BudgetSummary) -> Listing:
    columns = [name_column("taxon"), Column("share of trees"), name_column("in the one plan"), Column("cost")]
    rows = [
        (row.taxon, percent(row.share), (row.option or "yes") if row.in_plan else "no", money(row.cost))
        for row in each.frequency
    ]
    return Listing("How often each taxon is funded", columns, rows, len(rows))
