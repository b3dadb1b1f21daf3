"""Converts a whole run of plain numbers at once."""

from collections.abc import Collection

import numpy as np

from napx_cli.model.arrays import Floats


def plain_floats(texts: Collection[str], letters: bytes = b"0123456789.eE+-") -> Floats | None:
    """The values, or None unless every text is a number of just these letters. Python alone would take nan or 1_0."""
    if "".join(texts).encode("ascii", "replace").translate(None, letters):
        return None
    try:
        return np.fromiter(map(float, texts), dtype=np.float64, count=len(texts))
    except ValueError:
        return None
