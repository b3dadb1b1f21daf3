"""One plan for a sample of trees, with a proved bound on its mean expected PD. See docs/methods.md."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from napx_cli import progress
from napx_cli.jit import Floats, Ints
from napx_cli.model.problem import Problem
from napx_cli.solvers import greedy
from napx_cli.solvers.core import Core, cheapest_pick, choice_for, fold, measure, pick_for
from napx_cli.solvers.dispatch import NOTHING, solver_money
from napx_cli.solvers.job import Job, Outcome
from napx_cli.solvers.napx.envelopes import priced_inside
from napx_cli.solvers.napx.screen import find_ranges
from napx_cli.solvers.napx.search import FIRST_CAP, ROUNDING, Search

SWAP_WORK = 1e7
"""Nodes to visit while trying swaps. Counting work and not time keeps the plan the same on every run."""


class JointPlan(NamedTuple):
    """Means over the trees."""

    choice: Ints
    expected_pd: float
    upper_bound: float


def joint_plan(problems: Iterable[Problem], budget: Decimal, starts: Sequence[Ints]) -> JointPlan:
    """The problems differ only in their trees. `starts` are plans worth trying."""
    cores, values, job = [], [], None
    for problem in problems:
        if job is None:
            extra, spare, _ = solver_money(problem.taxa, budget)
            job = Job(problem, extra, spare, 1e-7, math.inf, 2**40, longest_table=FIRST_CAP)
        cores.append(replace(job, problem=problem).core())
        values.append(problem.value(cores[-1].base))
    assert job is not None
    base_pd = math.fsum(values) / len(values)
    if not len(cores[0].parent):
        return JointPlan(cores[0].base, base_pd, base_pd)
    sample = _Sample(job, cores)
    try:
        choice, gain, most_gain = progress.supervise(lambda: sample.optimise(budget, starts))
    finally:
        job.stop[0] = True
    return JointPlan(choice, base_pd + gain / len(cores), base_pd + most_gain / len(cores))


class _Sample:
    """Losses here are sums over the trees, without fixed terms. Picks are those of the first core."""

    def __init__(self, job: Job, cores: list[Core]) -> None:
        self.job, self.cores, self.lead = job, cores, cores[0]
        self.forest = greedy.forest_of(cores)
        self.tips = np.flatnonzero(self.lead.taxon >= 0)
        self.first_loss = greedy.survey(self.forest, cheapest_pick(self.lead))[0]

    def optimise(self, budget: Decimal, starts: Sequence[Ints]) -> tuple[Ints, float, float]:
        """The choice, its gain, and the most that any choice gains."""
        job, lead = self.job, self.lead
        pick = self._search(job.budget, starts)
        if job.problem.taxa.cost(choice_for(lead, pick)) > budget:
            # The costs were rounded down to fit 64 bits, each by less than one step.
            pick = self._search(max(job.budget - len(lead.base), 0), [])
        pick = greedy.drop_idle(self.forest, pick, NOTHING * self.first_loss)
        loss = greedy.survey(self.forest, pick)[0]
        least = self._least_loss(pick)
        if loss - least <= 4 * ROUNDING * self.first_loss:
            least = loss
        return choice_for(lead, pick), self.first_loss - loss, self.first_loss - least

    def _search(self, money: int, starts: Sequence[Ints]) -> Ints:
        """Greedy on mean gains, then swaps for as long as they help."""
        tries = int(np.clip(SWAP_WORK / len(self.forest.parent), 2, 100))
        picks = [cheapest_pick(self.lead), *(pick_for(self.lead, start) for start in starts[: tries // 10])]
        filled = [greedy.fill(self.forest, pick, money - measure(self.lead, pick)[0], self.job.stop) for pick in picks]
        losses = [greedy.survey(self.forest, pick)[0] for pick in filled]
        best, loss = filled[int(np.argmin(losses))], min(losses)
        swaps = self._swaps(best, money)
        for _ in range(tries):
            pick = next(swaps, None)
            if pick is None or self.job.stop[0]:
                break
            pick = greedy.fill(self.forest, pick, money - measure(self.lead, pick)[0], self.job.stop)
            if (other := greedy.survey(self.forest, pick)[0]) < loss - ROUNDING * self.first_loss:
                best, loss, swaps = pick, other, self._swaps(pick, money)
        return best

    def _swaps(self, pick: Ints, money: int) -> Iterator[Ints]:
        """Picks that would be best if taxa did not interact, with one doubtful taxon held each time."""
        lead = self.lead
        weight = self._weights(pick).sum(axis=0)
        proposal = pick_for(lead, self._knapsack(weight, money).choice)
        yield proposal
        for tip in self.tips[proposal[self.tips] != pick[self.tips]]:
            yield pick_for(lead, self._knapsack(weight, money, held=(tip, pick[tip])).choice)
        # A funded taxon hides the worth of its relatives, so drop each of the weakest and look again.
        funded = self.tips[pick[self.tips] > lead.first[self.tips]]
        fall = lead.extinction[lead.first[funded]] - lead.extinction[pick[funded]]
        for tip in funded[np.argsort(weight[funded] * fall / lead.cost[pick[funded]], kind="stable")]:
            without = pick.copy()
            without[tip] = lead.first[tip]
            outcome = self._knapsack(self._weights(without).sum(axis=0), money, held=(tip, without[tip]))
            yield pick_for(lead, outcome.choice)

    def _weights(self, pick: Ints) -> Floats:
        """[tree, tip]: the loss for each unit of the tip's extinction. Columns of inner nodes mean nothing."""
        return greedy.survey(self.forest, pick)[1][self.forest.twin].reshape(len(self.cores), -1)

    def _knapsack(self, weight: Floats, money: int, held: tuple[int, int] | None = None) -> Outcome:
        """Solve the star whose edges have these lengths. `held` is a tip and the option it must take."""
        lead, nodes = self.lead, len(self.lead.parent)
        keep = np.ones(len(lead.cost), dtype=bool)
        if held is not None:
            tip, option = held
            keep[lead.first[tip] : lead.first[tip + 1]] = False
            keep[option] = True
        star = lead._replace(
            parent=np.append(np.full(nodes, nodes), -1),
            length=np.append(np.where(lead.taxon >= 0, weight, 0.0), 0.0),
            scale=np.ones(nodes + 1),
            taxon=np.append(lead.taxon, -1),
            first=np.append(lead.first, lead.first[-1]),
        )
        core = fold(star, keep, False)
        return Search(replace(self.job, budget=money - core.fixed_cost), core._replace(fixed_cost=0)).run()

    def _least_loss(self, pick: Ints) -> float:
        """Split each option's price among the trees, in proportion to its taxon's weight in each.

        The shares sum to one, so the trees' own least priced losses sum to a bound for any one plan.
        """
        weights = self._weights(pick)[:, self.tips]
        total = np.zeros(len(self.lead.parent))
        total[self.tips] = weights.sum(axis=0)
        price = self._knapsack(total, self.job.budget).price
        even = np.full(weights.shape, 1 / len(self.cores))
        shares = np.divide(weights, total[self.tips], out=even, where=total[self.tips] > 1e-200)
        by_taxon, least = np.zeros(len(self.lead.base)), []
        for core, share in zip(self.cores, shares, strict=True):
            by_taxon[self.lead.taxon[self.tips]] = share
            charge = price * by_taxon[np.repeat(core.taxon, np.diff(core.first))] * core.cost
            inside = priced_inside(self.job, core, find_ranges(core), charge)
            least.append(inside.value[inside.start[-1]])
        return math.fsum(least) - price * self.job.budget
