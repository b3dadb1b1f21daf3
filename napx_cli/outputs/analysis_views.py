"""The results of `curve` and `rank`."""

from collections.abc import Iterator, Sequence
from typing import Any

from napx_cli.analysis.curve import CurvePoint
from napx_cli.analysis.scores import Score
from napx_cli.errors import listed
from napx_cli.model.amount import plain
from napx_cli.outputs.plan_view import selected_rows
from napx_cli.outputs.text import Lengths, figure, money, percent
from napx_cli.outputs.view import Block, Column, Listing, Rows, View, name_column

_POINT_FIELDS = "budget", "cost", "status", "expected_pd", "upper_bound", "gap"


def curve_notices(points: Sequence[CurvePoint]) -> list[str]:
    """Each notice once, with its budgets unless it holds at them all."""
    budgets: dict[str, list[str]] = {}
    for point in points:
        for notice in point.plan.notices:
            budgets.setdefault(notice, []).append(plain(point.plan.budget))
    return [text if len(at) == len(points) else f"At a budget of {listed(at)}: {text}" for text, at in budgets.items()]


def curve_view(points: Sequence[CurvePoint]) -> View:
    first = points[0].plan

    def figures(point: CurvePoint) -> dict[str, Any]:
        own = {name: getattr(point.plan, name) for name in _POINT_FIELDS}
        return own | {"greedy_pd": point.greedy_pd, "edge2_pd": point.edge2_pd}

    def fields() -> dict[str, Any]:
        changes = ({"entered": p.entered, "left": p.left, "selected": selected_rows(p.plan.selected)} for p in points)
        return {
            **{name: getattr(first, name) for name in ("method", "epsilon", "total_pd", "baseline_pd")},
            "points": [figures(point) | change for point, change in zip(points, changes, strict=True)],
        }

    def csv() -> Rows:
        rows = [[*figures(p).values(), len(p.plan.selected), "; ".join(p.entered), "; ".join(p.left)] for p in points]
        return Rows.of([*figures(points[0]), "funded", "entered", "left"], rows)

    def blocks(_: bool) -> Iterator[Block]:
        yield curve_listing(points)
        for title, attribute in (("Taxa that enter", "entered"), ("Taxa that a larger budget drops", "left")):
            rows = [(money(point.plan.budget), name) for point in points for name in getattr(point, attribute)]
            yield Listing(title, [Column("at budget"), name_column("taxon")], rows, len(rows))

    return View(fields, csv, blocks, [*first.problem.notices, *curve_notices(points)])


def curve_listing(points: Sequence[CurvePoint]) -> Listing:
    last = points[-1].plan
    baseline = last.baseline_pd
    pd = Lengths(last.expected_pd - baseline, last.total_pd)
    titles = "budget", "taxa", "in", "out", "expected PD", "gain", "gap", "greedy gain", "EDGE2 gain"
    rows = [
        (
            money(plan.budget),
            *(f"{len(taxa):,}" for taxa in (plan.selected, entered, left)),
            pd(plan.expected_pd),
            pd(plan.expected_pd - baseline),
            percent(plan.gap),
            pd(greedy - baseline),
            pd(edge2 - baseline),
        )
        for plan, greedy, edge2, entered, left in points
    ]
    title = f"What each budget buys, over a baseline PD of {pd(baseline)}"
    return Listing(title, [Column(each) for each in titles], rows, len(rows), most=100)


SCORE_COLUMNS = [Column(title) for title in ("a", "b", "cost", "ED", "ED2", "EDGE2", "gain", "gain per cost")]


def score_cells(score: Score) -> list[str]:
    scores = (figure(value, 4) for value in (score.ed, score.ed2, score.edge2, score.gain))
    rate = "free" if score.gain_per_cost is None else figure(score.gain_per_cost, 3)
    return [f"{score.a:.4f}", f"{score.b:.4f}", money(score.cost), *scores, rate]


def rank_view(scores: Sequence[Score], by: str, notices: Sequence[str]) -> View:
    def blocks(_: bool) -> Iterator[Block]:
        has_levels = any(score.option for score in scores)
        columns = [name_column("taxon"), *[name_column("highest level")] * has_levels, *SCORE_COLUMNS]
        rows = ([score.taxon, *[score.option or ""] * has_levels, *score_cells(score)] for score in scores)
        yield Listing(f"Taxa by {by}", columns, rows, len(scores))

    table = Rows.of(Score._fields, scores)
    return View(lambda: {"taxa": table}, lambda: table, blocks, notices)
