"""The domain of bounds on pairs of variables. Zones and octagons are its two settings."""

from __future__ import annotations

from math import gcd
from typing import Any, Final, final

from pikos_domains.numeric.domain import NumericDomain
from pikos_domains.numeric.linear import Constraint, Linear, Range
from pikos_domains.numeric.pair_estimates import (
    add_consequences,
    after_assignment,
    as_linear,
    highest,
    literal,
)
from pikos_domains.numeric.pair_matrix import PairMatrix
from pikos_domains.numeric.spans import (
    rounded,
    span,
)

# Closure can bring back a bound that widening has dropped, a little higher each time. So after
# this many widenings in a row, an unstable literal loses all that could bring its bound back.
_PRECISE_WIDENINGS: Final = 8
# A join can relate every two variables, and an octagon in twice as many ways.
_ZONE_CELLS: Final = 24
_OCTAGON_CELLS: Final = 16


@final
class PairBounds(NumericDomain):
    def __init__(self, matrix: PairMatrix, any_signs: bool, widenings: int = 0) -> None:
        self.matrix = matrix
        self.any_signs = any_signs  # whether it bounds `x + y` as well as `x - y`
        self.widenings = widenings  # since the last assignment, join or narrowing

    def assign(self, name: int, value: Linear) -> NumericDomain:
        matrix, terms, constant = self.matrix, value.terms, value.constant
        if not terms:
            if matrix.implies_bound(name, constant) and matrix.implies_bound(~name, -constant):
                return self
            draft = matrix.draft()
            draft.drop_sums(name)
            draft.drop_sums(~name)
            draft.bounds[name] = constant
            draft.bounds[~name] = -constant
            return self._holding(draft, 0)
        source, coefficient = terms[0]
        if len(terms) == 1 and (coefficient == 1 or (coefficient == -1 and self.any_signs)):
            p = literal(source, coefficient)
            if p == name and (constant == 0 or not matrix.mentions(name)):
                return self
            return self._holding(matrix.with_copy(name, p, constant), 0)
        return self._holding(after_assignment(matrix, name, value, self.any_signs), 0)

    def assume(self, linear: Linear) -> NumericDomain | None:
        most = highest(self.matrix, linear)
        if most is not None and most <= 0:
            return self
        draft = self.matrix.draft()
        return self._refined(draft) if self._add(draft, linear, 1) else None

    def assume_equal(self, linear: Linear) -> NumericDomain | None:
        if highest(self.matrix, linear) == 0 and highest(self.matrix, linear, -1) == 0:
            return self
        factor = 0
        for _, coefficient in linear.terms:
            factor = gcd(factor, coefficient)
        if factor > 1 and linear.constant % factor:
            return None
        draft = self.matrix.draft()
        if self._add(draft, linear, 1) and self._add(draft, linear, -1):
            return self._refined(draft)
        return None

    def confine(self, name: int, values: Range) -> NumericDomain | None:
        values = rounded(values)
        matrix, low, high = self.matrix, values.low, values.high
        if (high is None or matrix.implies_bound(name, high)) and (
            low is None or matrix.implies_bound(~name, -low)
        ):
            return self
        draft = matrix.draft()
        if high is not None and not draft.add_bound(name, high):
            return None
        if low is not None and not draft.add_bound(~name, -low):
            return None
        return self._holding(draft, self.widenings)

    def forget(self, names: list[int]) -> NumericDomain:
        matrix = self.matrix
        for name in names:
            if matrix.mentions(name):
                if matrix is self.matrix:
                    matrix = matrix.draft()
                matrix.drop_variable(name)
        return self if matrix is self.matrix else self._holding(matrix, self.widenings)

    def range_of(self, linear: Linear) -> Range:
        return span(highest(self.matrix, linear, -1), highest(self.matrix, linear))

    def includes(self, other: Any) -> bool:
        that: PairBounds = other
        return self is that or self.matrix.includes(that.matrix)

    def join(self, other: Any) -> NumericDomain:
        that: PairBounds = other
        if self.includes(that):
            return self
        return self._holding(self.matrix.hull(that.matrix, self.any_signs), 0)

    def widen(self, other: Any) -> NumericDomain:
        that: PairBounds = other
        if self.includes(that):
            return self
        if self.widenings >= _PRECISE_WIDENINGS:
            return self._holding(_without_unstable(self.matrix, that.matrix), self.widenings)
        # The hull stores the stable sums that the old bounds only imply.
        hull = self.matrix.hull(that.matrix, self.any_signs)
        return self._holding(_stable_part(self.matrix, hull), self.widenings + 1)

    def narrow(self, other: Any) -> NumericDomain:
        that: PairBounds = other
        if that.includes(self):
            return self
        draft = self.matrix.draft()
        for p, limit in that.matrix.bounds.items():
            if not draft.add_bound(p, limit):
                return self
        for p, row in that.matrix.rows.items():
            for q, limit in row.items():
                if p < q and not draft.add_sum(p, q, limit):
                    return self
        return self._holding(draft, 0)

    def constraints(self) -> list[Constraint]:
        found: list[Constraint] = []
        bounds, rows = self.matrix.bounds, self.matrix.rows
        for name in sorted({max(p, ~p) for p in bounds}):
            found += between(as_linear(name), bounds.get(~name), bounds.get(name))
        pairs: set[tuple[int, int, int]] = set()
        for p, row in rows.items():
            for q in row:
                if max(p, ~p) < max(q, ~q):
                    pairs.add((max(p, ~p), max(q, ~q), 1 if (p < 0) == (q < 0) else -1))
        for name, partner, sign in sorted(pairs):
            q = literal(partner, sign)
            above = rows[name].get(q) if name in rows else None
            below = rows[~name].get(~q) if ~name in rows else None
            found += between(Linear(((name, 1), (partner, sign)), 0), below, above)
        return found

    def pack(self) -> object:
        bounds, rows = self.matrix.bounds, self.matrix.rows
        flat_bounds: list[int] = []
        for p in sorted(bounds):
            flat_bounds += [p, bounds[p]]
        flat_sums: list[int] = []
        for p in sorted(rows):
            row = rows[p]
            for q in sorted(row):
                if p < q:
                    flat_sums += [p, q, row[q]]
        return (tuple(flat_bounds), tuple(flat_sums), self.widenings)

    def unpack(self, data: Any) -> NumericDomain:
        flat_bounds, flat_sums, widenings = data
        bounds = {flat_bounds[at]: flat_bounds[at + 1] for at in range(0, len(flat_bounds), 2)}
        rows: dict[int, dict[int, int]] = {}
        for at in range(0, len(flat_sums), 3):
            p, q, limit = flat_sums[at : at + 3]
            rows.setdefault(p, {})[q] = limit
            rows.setdefault(q, {})[p] = limit
        return self._holding(PairMatrix(bounds, rows), widenings)

    def most_cells(self) -> int:
        return _OCTAGON_CELLS if self.any_signs else _ZONE_CELLS

    def _add(self, draft: PairMatrix, linear: Linear, sign: int) -> bool:
        """Add `sign * linear <= 0`. False if no point is left."""
        terms, room = linear.terms, -sign * linear.constant
        if not terms:
            return room >= 0
        name, coefficient = terms[0]
        p = literal(name, sign * coefficient)
        if len(terms) == 1:
            return draft.add_bound(p, room // abs(coefficient))
        other, factor = terms[1]
        if len(terms) == 2 and (
            factor == -coefficient or (self.any_signs and factor == coefficient)
        ):
            return draft.add_sum(p, literal(other, sign * factor), room // abs(factor))
        below = highest(draft, linear, -sign)
        if below is not None and below < 0:
            return False
        return add_consequences(draft, linear.times(sign), self.any_signs)

    def _refined(self, draft: PairMatrix) -> PairBounds:
        if draft.rows is self.matrix.rows and draft.bounds == self.matrix.bounds:
            return self
        return self._holding(draft, self.widenings)

    def _holding(self, matrix: PairMatrix, widenings: int) -> PairBounds:
        return PairBounds(matrix.finished(), self.any_signs, widenings)


def between(linear: Linear, below: int | None, above: int | None) -> list[Constraint]:
    """That `-linear <= below` and `linear <= above`."""
    if above is not None and below == -above:
        return [Constraint(linear.shifted(-above), True)]
    found: list[Constraint] = []
    if below is not None:
        found.append(Constraint(linear.times(-1).shifted(-below)))
    if above is not None:
        found.append(Constraint(linear.shifted(-above)))
    return found


def _stable_part(old: PairMatrix, hull: PairMatrix) -> PairMatrix:
    bounds = {p: limit for p, limit in hull.bounds.items() if old.bounds[p] == limit}
    result = PairMatrix(bounds, {})
    for p, row in hull.rows.items():
        for q, limit in row.items():
            if p < q and old.most(p, q) == limit:
                result.add_sum(p, q, limit)
    return result


def _without_unstable(old: PairMatrix, new: PairMatrix) -> PairMatrix:
    """Dropping whole rows leaves the matrix closed, so it only ever loses entries."""
    result = old.draft()
    for p, limit in old.bounds.items():
        if not new.implies_bound(p, limit):
            result.drop_literal(p)
    unstable: list[int] = []
    for p, row in result.rows.items():
        for q, limit in row.items():
            if not new.implies_sum(p, q, limit):
                unstable.append(p)
    for p in unstable:
        result.drop_sums(p)
    return result
