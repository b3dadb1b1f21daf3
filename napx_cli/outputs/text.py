"""Users' text and our numbers, as people read them."""

import math
import re
from decimal import Decimal

from napx_cli.model.amount import plain

# Control codes, the marks that reorder a line, and what cannot be encoded.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def visible(text: str) -> str:
    """With anything that a terminal would obey spelled out."""
    return _UNSAFE.sub(lambda found: ascii(found.group())[1:-1], text)


def money(amount: Decimal | None) -> str:
    return "" if amount is None else plain(amount, grouped=True)


def decimals_for(scale: float, digits: int = 5) -> int:
    """The decimals that show `digits` significant digits of a number of this size."""
    return min(max(digits - 1 - math.floor(math.log10(abs(scale))), 0), 15) if scale else 2


def figure(value: float | None, digits: int = 5) -> str:
    if value is None:
        return ""
    if value and not 1e-4 <= abs(value) < 1e15:
        return f"{value:.{min(digits, 3) - 1}e}"
    return f"{value:,.{decimals_for(value, digits)}f}" if value else "0"


def percent(share: float | None) -> str:
    if share is None:
        return ""
    return f"{100 * share:.3g}%" if share >= 1e-6 or not share else "<0.0001%"


class Lengths:
    """Writes amounts of PD to one precision: enough to show a gain of the given size."""

    def __init__(self, gain: float, total: float, digits: int = 5) -> None:
        self.decimals = decimals_for(gain if gain > 1e-9 * total else total, digits)

    def __call__(self, value: float | None) -> str:
        return "" if value is None else f"{value:z,.{self.decimals}f}"
