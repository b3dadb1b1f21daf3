"""Amounts of money as exact decimals. Light enough for `--help` to import."""

from dataclasses import dataclass
from decimal import Context, Decimal

EXACT = Context(prec=400)
"""Wide enough for any sum or product of the amounts that the readers accept."""
_CODES = {
    **{"$": "USD AUD NZD CAD BRL", "US$": "USD", "A$": "AUD", "AU$": "AUD", "NZ$": "NZD", "C$": "CAD", "CA$": "CAD"},
    **{"R$": "BRL", "€": "EUR", "£": "GBP", "¥": "JPY CNY", "₹": "INR", "kr": "SEK NOK DKK"},
}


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


def may_be_same_currency(one: str, other: str) -> bool:
    """A bare $ or kr could be any of several. An amount with no sign is in any."""
    codes = [set(_CODES.get(sign.rstrip("."), sign).split()) for sign in (one, other)]
    return not one or not other or bool(codes[0] & codes[1]) or ("$" in (one, other) and one[-1] == other[-1])
