"""Integer octagons: bounds on each `x`, `x - y` and `x + y`, tightly closed."""

from __future__ import annotations

from pikos_domains.numeric.domain import NumericDomain
from pikos_domains.numeric.pair_matrix import PairMatrix
from pikos_domains.numeric.pairs import PairBounds


def any_octagon() -> NumericDomain:
    return PairBounds(PairMatrix({}, {}), any_signs=True)
