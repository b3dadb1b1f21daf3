"""The search for the price of money that gives the best bound."""

import math
from dataclasses import dataclass
from typing import NamedTuple


class Point(NamedTuple):
    cost: float
    loss: float


@dataclass
class Bracket:
    """Two picks, one within the budget and one over it, that are best at the prices `high` and `low`.

    If a pick minimises loss + price · cost, no pick within the budget loses less than
    loss + price · (cost − budget). That bound is concave in the price, and peaks between `low` and `high`.
    """

    budget: int
    within: Point
    over: Point
    low: float = 0.0
    high: float = math.inf

    def next_price(self) -> float:
        """The price at which the two picks tie."""
        slope = (self.within.loss - self.over.loss) / (self.over.cost - self.within.cost)
        return min(max(slope, self.low), self.high)

    def bound(self, price: float, best: Point) -> float:
        return best.loss + price * (best.cost - self.budget)

    def is_peak(self, price: float, best: Point, noise: float) -> bool:
        """Whether the best pick at this price is no better than both of the two held."""
        held = max(self.bound(price, self.within), self.bound(price, self.over))
        return self.bound(price, best) >= held - noise

    def narrow(self, price: float, best: Point) -> None:
        if best.cost <= self.budget:
            self.within, self.high = best, price
        else:
            self.over, self.low = best, price
