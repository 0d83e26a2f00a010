"""Zones, or difference-bound matrices: bounds on each `x` and each `x - y`."""

from __future__ import annotations

from pikos_domains.numeric.domain import NumericDomain
from pikos_domains.numeric.pair_matrix import PairMatrix
from pikos_domains.numeric.pairs import PairBounds


def any_zone() -> NumericDomain:
    return PairBounds(PairMatrix({}, {}), any_signs=False)
