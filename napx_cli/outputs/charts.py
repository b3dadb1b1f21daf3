"""The budget curve, and the summary of a sample of trees."""

from collections.abc import Sequence

import numpy as np

from napx_cli.analysis.curve import CurvePoint
from napx_cli.analysis.sample import BudgetSummary
from napx_cli.errors import counted
from napx_cli.model.plan import Plan
from napx_cli.outputs.canvas import BLUE, GREY, ORANGE, VERMILION, new_figure
from napx_cli.outputs.text import money, visible

# isort: split
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

NAMED_BARS = 30


def _short(value: float, _: object = None) -> str:
    size, suffix = next(((size, suffix) for size, suffix in ((1e9, "bn"), (1e6, "M")) if abs(value) >= size), (1, ""))
    return f"{value / size:,.10g}{suffix}"


def draw_curve(points: Sequence[CurvePoint], marked: Plan | None = None) -> Figure:
    first = points[0].plan
    origin = [] if first.problem.taxa.locked_in.any() or not first.budget else [0.0]
    budgets = [*origin, *(float(point.plan.budget) for point in points)]
    figure = new_figure(8.5, 4.6)
    axes = figure.add_subplot()
    best = "Best plan" if first.method == "napx" else f"Plan by the {first.method} method"
    for label, values, colour, style, marker in (
        (best, [point.plan.expected_pd for point in points], BLUE, "-", "o"),
        ("Greedy by gain per cost", [point.greedy_pd for point in points], ORANGE, "--", "."),
        ("Down the EDGE2 list", [point.edge2_pd for point in points], GREY, ":", "s"),
    ):
        gains = [*origin, *(value - first.baseline_pd for value in values)]
        axes.plot(
            budgets,
            gains,
            color=colour,
            linestyle=style,
            marker=marker,
            markersize=6 if marker == "o" else 4,
            label=label,
            linewidth=2.4 if marker == "o" else 1.6,
        )
    if marked is not None:
        gain = marked.expected_pd - marked.baseline_pd
        axes.plot(
            float(marked.budget), gain, "*", color=VERMILION, markersize=17, markeredgecolor="white", label="This plan"
        )
    axes.set(title="What more money buys", xlabel="Budget", ylabel="Gain in expected PD over funding nothing")
    axes.xaxis.set_major_formatter(FuncFormatter(_short))
    axes.yaxis.set_major_formatter(FuncFormatter(_short))
    axes.grid(alpha=0.25)
    axes.legend(loc="lower right")
    return figure


def draw_sample(budgets: Sequence[BudgetSummary]) -> Figure:
    figure = new_figure(11, 4.6 * len(budgets))
    for each, (left, right) in zip(budgets, figure.subplots(len(budgets), 2, squeeze=False), strict=True):
        _draw_spread(left, each)
        _draw_frequency(right, each)
    return figure


def _draw_spread(axes: Axes, each: BudgetSummary) -> None:
    values = np.array([plan.expected_pd for plan in each.per_tree])
    middle, half = (values.max() + values.min()) / 2, max(np.ptp(values) / 2, 1e-6 * values.max(), 1e-12)
    bins = int(np.clip(np.sqrt(len(values)) * 1.5, 5, 40))
    axes.hist(
        values,
        bins,
        range=(middle - 1.001 * half, middle + 1.001 * half),
        color=BLUE,
        edgecolor="white",
        label="Each tree's own plan",
    )
    axes.axvline(each.expected_pd, color=VERMILION, linewidth=2, label="The one plan (mean)")
    axes.axvline(each.baseline_pd, color=GREY, linestyle=":", linewidth=2, label="Nothing funded (mean)")
    axes.set(
        title=f"{counted(len(values), 'tree')} at a budget of {money(each.budget)}",
        xlabel="Expected PD",
        ylabel="Trees",
    )
    axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.xaxis.set_major_formatter(FuncFormatter(_short))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=2)


def _draw_frequency(axes: Axes, each: BudgetSummary) -> None:
    rows = each.frequency
    is_named = len(rows) <= NAMED_BARS
    for in_plan, colour, label in ((True, VERMILION, "In the one plan"), (False, "#a9c4d6", "Not in it")):
        shares = np.array([row.share * (row.in_plan == in_plan) for row in rows])
        if is_named:
            axes.barh(np.arange(len(rows)), shares, color=colour, label=label)
        else:
            axes.stairs(
                shares, np.arange(len(rows) + 1), orientation="horizontal", fill=True, color=colour, label=label
            )
    if is_named:
        axes.set_yticks(
            range(len(rows)), [visible(row.taxon)[:40] for row in rows], fontsize=9 if len(rows) < 20 else 7
        )
    else:
        axes.set_ylabel("Taxa, most often funded first")
    axes.set(
        title="How often each taxon is funded",
        xlabel="Share of trees",
        xlim=(0, 1),
        ylim=(max(len(rows), 1) - 0.4 * is_named, -0.6),
    )
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    if rows:
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.14), ncols=2)
