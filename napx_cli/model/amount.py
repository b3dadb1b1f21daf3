"""Amounts of money as exact decimals. Light enough for `--help` to import."""

from dataclasses import dataclass
from decimal import Context, Decimal

EXACT = Context(prec=400)
"""Wide enough for any sum or product of the amounts that the readers accept."""


@dataclass(frozen=True)
class Amount:
    """A quantity as the user gave it: outright, or as a percentage of some whole."""

    value: Decimal
    is_percent: bool = False
    currency: str = ""

    def of(self, whole: Decimal) -> Decimal:
        return EXACT.multiply(self.value, whole).scaleb(-2, EXACT) if self.is_percent else self.value


def plain(amount: Decimal, grouped: bool = False) -> str:
    """Every digit, with no exponent and no trailing zeros."""
    return format(amount.normalize(EXACT), ",f" if grouped else "f")
