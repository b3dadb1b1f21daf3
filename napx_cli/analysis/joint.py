"""One plan for a sample of trees, with a proved bound on its mean expected PD. See docs/methods.md."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from napx_cli import progress
from napx_cli.model.arrays import Floats, Ints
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
    """The problems differ only in their trees. `starts` are affordable plans to build on, the likeliest first."""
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


class _Scored(NamedTuple):
    pick: Ints
    loss: float
    weight: Floats
    """By tip's node, the loss for each unit of its extinction."""


class _Sample:
    """Losses here are sums over the trees, without fixed terms. Picks are those of the first core."""

    def __init__(self, job: Job, cores: list[Core]) -> None:
        self.job, self.cores, self.lead = job, cores, cores[0]
        self.forest = greedy.forest_of(cores)
        self.tips = np.flatnonzero(self.lead.taxon >= 0)
        self.first_loss = self._scored(cheapest_pick(self.lead)).loss

    def optimise(self, budget: Decimal, starts: Sequence[Ints]) -> tuple[Ints, float, float]:
        """The choice, its gain, and the most that any choice gains."""
        job, lead = self.job, self.lead
        best = self._search(job.budget, starts)
        if job.problem.taxa.cost(choice_for(lead, best.pick)) > budget:
            # The costs were rounded down to fit 64 bits, each by less than one step.
            best = self._search(max(job.budget - len(lead.base), 0), [])
        nothing = NOTHING * self.first_loss
        if (self._gains(best, self._funded(best.pick)) <= nothing).any():
            best = self._scored(greedy.drop_idle(self.forest, best.pick, nothing))
        least = self._least_loss(best)
        if best.loss - least <= 4 * ROUNDING * self.first_loss:
            least = best.loss
        return choice_for(lead, best.pick), self.first_loss - best.loss, self.first_loss - least

    def _scored(self, pick: Ints) -> _Scored:
        return _Scored(pick, *greedy.survey(self.forest, pick))

    def _filled(self, pick: Ints, money: int) -> _Scored:
        return self._scored(greedy.fill(self.forest, pick, money - measure(self.lead, pick)[0], self.job.stop))

    def _funded(self, pick: Ints) -> Ints:
        return self.tips[pick[self.tips] > self.lead.first[self.tips]]

    def _gains(self, scored: _Scored, tips: Ints) -> Floats:
        """What each of these tips would lose at its cheapest option."""
        lead = self.lead
        return scored.weight[tips] * (lead.extinction[lead.first[tips]] - lead.extinction[scored.pick[tips]])

    def _search(self, money: int, starts: Sequence[Ints]) -> _Scored:
        """Greedy on mean gains, then swaps for as long as they help."""
        tries = int(np.clip(SWAP_WORK / len(self.forest.parent), 2, 100))
        picks = [*(pick_for(self.lead, start) for start in starts), cheapest_pick(self.lead)]
        best = min((self._filled(pick, money) for pick in picks[: 1 + tries // 10]), key=lambda each: each.loss)
        swaps = self._swaps(best, money)
        for _ in range(tries):
            pick = next(swaps, None)
            if pick is None or self.job.stop[0]:
                break
            if (other := self._filled(pick, money)).loss < best.loss - ROUNDING * self.first_loss:
                best, swaps = other, self._swaps(other, money)
        return best

    def _swaps(self, scored: _Scored, money: int) -> Iterator[Ints]:
        """Picks that would be best if taxa did not interact, with one doubtful taxon held each time."""
        lead, (pick, _, weight) = self.lead, scored
        proposal = pick_for(lead, self._knapsack(weight, money).choice)
        yield proposal
        for tip in self.tips[proposal[self.tips] != pick[self.tips]]:
            yield pick_for(lead, self._knapsack(weight, money, held=(tip, pick[tip])).choice)
        # A funded taxon hides the worth of its relatives, so drop each of the weakest and look again.
        funded = self._funded(pick)
        for tip in funded[np.argsort(self._gains(scored, funded) / lead.cost[pick[funded]], kind="stable")]:
            without = pick.copy()
            without[tip] = lead.first[tip]
            outcome = self._knapsack(self._scored(without).weight, money, held=(tip, without[tip]))
            yield pick_for(lead, outcome.choice)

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

    def _least_loss(self, scored: _Scored) -> float:
        """Split each option's price among the trees, in proportion to its taxon's weight in each.

        The shares sum to one, so the trees' own least priced losses sum to a bound for any one plan.
        """
        price, total = self._knapsack(scored.weight, self.job.budget).price, scored.weight[self.tips]
        by_taxon, least = np.zeros(len(self.lead.base)), []
        taxa, steps = self.lead.taxon[self.tips], (scored.pick - cheapest_pick(self.lead))[self.tips]
        for tree, core in enumerate(self.cores):
            twins = self.forest.twin[tree * len(core.parent) + self.tips] - tree * len(core.parent)
            pick = cheapest_pick(core)
            pick[twins] += steps
            weight = greedy.survey(greedy.forest_of([core]), pick)[1][twins]
            even = np.full(len(total), 1 / len(self.cores))
            by_taxon[taxa] = np.divide(weight, total, out=even, where=total > 1e-200)
            charge = price * by_taxon[np.repeat(core.taxon, np.diff(core.first))] * core.cost
            inside = priced_inside(self.job, core, find_ranges(core), charge)
            least.append(inside.value[inside.start[-1]])
        return math.fsum(least) - price * self.job.budget
