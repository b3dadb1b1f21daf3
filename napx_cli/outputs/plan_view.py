"""The results of `solve` and `evaluate`."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from napx_cli.analysis.target import Reached
from napx_cli.model.plan import Edge, Funded, Plan
from napx_cli.outputs.terminal import drawn_tree, edge_lengths
from napx_cli.outputs.text import Lengths, figure, money, percent
from napx_cli.outputs.view import Block, Column, Facts, Listing, Rows, View, name_column


@dataclass(frozen=True)
class Answer:
    """A plan, and what was asked about it."""

    plan: Plan
    notices: Sequence[str]
    replacement_costs: Sequence[float] | None = None
    reached: Reached | None = None
    best: Plan | None = None
    """For a user's own list, the best plan for the same money."""

    @property
    def lengths(self) -> Lengths:
        plan = self.best or self.plan
        return Lengths(plan.expected_pd - plan.baseline_pd, plan.total_pd)


def selected_rows(selected: Sequence[Funded], replacement_costs: Sequence[float] | None = None) -> Rows:
    if replacement_costs is None:
        return Rows.of(Funded._fields, selected)
    rows = [(*entry, cost) for entry, cost in zip(selected, replacement_costs, strict=True)]
    return Rows.of((*Funded._fields, "replacement_cost"), rows)


def edge_rows(plan: Plan) -> Rows:
    return Rows(plan.edge_columns())


def plan_view(answer: Answer) -> View:
    return View(
        fields=lambda: _fields(answer),
        csv=lambda: selected_rows(answer.plan.selected, answer.replacement_costs),
        blocks=lambda on_terminal: _blocks(answer, on_terminal),
        notices=answer.notices,
    )


def _fields(answer: Answer) -> dict[str, Any]:
    plan = answer.plan
    names = (
        "method",
        "status",
        "epsilon",
        "budget",
        "cost",
        "total_pd",
        "baseline_pd",
        "expected_pd",
        "upper_bound",
        "gap",
    )
    fields = {name: getattr(plan, name) for name in names} | dict(plan.parameters)
    if answer.reached:
        fields |= {"target": answer.reached.target, "cost_bound": answer.reached.cost_bound}
    if answer.best:
        fields |= {"best_pd": answer.best.expected_pd, "best_selected": selected_rows(answer.best.selected)}
    return fields | {"selected": selected_rows(plan.selected, answer.replacement_costs), "edges": edge_rows(plan)}


def plan_facts(answer: Answer) -> Facts:
    plan, pd = answer.plan, answer.lengths
    gain = plan.expected_pd - plan.baseline_pd
    pairs = [
        ("Funded", f"{len(plan.selected):,} of {len(plan.problem.names):,} taxa"),
        ("Cost", money(plan.cost) + f" of {money(plan.budget)}" * (not answer.best and not answer.reached)),
        ("Total PD", pd(plan.total_pd)),
        ("Baseline PD", f"{pd(plan.baseline_pd)} with nothing funded"),
        ("Expected PD", f"{pd(plan.expected_pd)}, a gain of {pd(gain)}"),
    ]
    if answer.reached:
        pairs.append(
            (
                "Target",
                f"{pd(answer.reached.target)}; no plan reaches it for less than {money(answer.reached.cost_bound)}",
            )
        )
    if answer.best:
        best_gain = answer.best.expected_pd - plan.baseline_pd
        share = f"; the list achieves {percent(gain / best_gain)} of that" if best_gain > 0 else ""
        pairs.append(("Best PD", f"{pd(answer.best.expected_pd)} for the same money, a gain of {pd(best_gain)}{share}"))
    if plan.upper_bound is not None:
        pairs.append(("Upper bound", f"{pd(plan.upper_bound)}, a gap of {percent(plan.gap)} of the best gain"))
    pairs += [(name, f"{value:.10g}") for name, value in plan.parameters.items()]
    tolerance = f", epsilon {plan.epsilon:g}" if plan.epsilon is not None else ""
    pairs.append(("Status", f"{plan.status} (method {plan.method}{tolerance})"))
    return Facts("Your list" if answer.best else "Plan", pairs)


def funded_listing(title: str, selected: Sequence[Funded], replacement_costs: Sequence[float] | None = None) -> Listing:
    has_levels = any(entry.option for entry in selected)
    columns = [name_column("taxon"), *[name_column("option")] * has_levels, Column("cost"), Column("a"), Column("b")]
    rows = [[e.taxon, *[e.option or ""] * has_levels, money(e.cost), f"{e.a:.4f}", f"{e.b:.4f}"] for e in selected]
    if replacement_costs is not None:
        columns.append(Column("replacement cost"))
        ordered = sorted(zip(replacement_costs, rows, strict=True), key=lambda pair: -pair[0])
        rows = [[*row, figure(cost, 3)] for cost, row in ordered]
    return Listing(title, columns, rows, len(rows))


def _blocks(answer: Answer, on_terminal: bool) -> Iterator[Block]:
    plan = answer.plan
    length = edge_lengths(plan)
    yield plan_facts(answer)
    yield funded_listing("Funded taxa", plan.selected, answer.replacement_costs)
    if answer.best:
        yield funded_listing("The best plan for the same money", answer.best.selected)
    columns = [name_column("edge above"), Column("tips"), Column("length"), Column("before"), Column("after")]
    rows = (
        (_edge_name(edge), f"{edge.tips:,}", length(edge.length), f"{edge.survival_before:.4f}", f"{edge.survival:.4f}")
        for edge in plan.edges()
    )
    drawing = drawn_tree(plan) if on_terminal else None
    yield drawing or Listing("Survival of each edge", columns, rows, plan.edge_count)


def _edge_name(edge: Edge) -> str:
    return edge.first_tip if edge.tips == 1 else f"{edge.first_tip} .. {edge.last_tip}"
