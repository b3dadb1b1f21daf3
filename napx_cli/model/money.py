"""Costs as whole numbers of the smallest unit typed, so that sums are exact."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

from napx_cli.model.amount import EXACT

MOST_UNITS = 2**61
"""Sums below this are safe in 64-bit arithmetic."""


def to_units(amounts: Sequence[Decimal]) -> tuple[NDArray[Any], int]:
    """The amounts as multiples of 10^-decimals, and `decimals`."""
    fractional = (amount for amount in set(amounts) if amount != amount.to_integral_value())
    decimals = max((-int(amount.normalize(EXACT).as_tuple().exponent) for amount in fractional), default=0)
    return unit_array([int(amount.scaleb(decimals, EXACT)) for amount in amounts]), decimals


def unit_array(units: Sequence[int]) -> NDArray[Any]:
    """Of Python integers if 64 bits are too few for their sum."""
    return np.array(units, dtype=np.int64 if sum(units) < MOST_UNITS else object)
