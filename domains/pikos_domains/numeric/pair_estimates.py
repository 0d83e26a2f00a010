"""What a matrix of pairs says about a linear expression that it cannot hold exactly."""

from __future__ import annotations

from typing import Final

from pikos_domains.numeric.linear import Linear
from pikos_domains.numeric.pair_matrix import NO_ROW, PairMatrix
from pikos_domains.numeric.spans import (
    lesser,
)

# Trying every pairing takes factorial time, so earlier terms take the first partner that they find.
_MOST_TERMS_SEARCHED: Final = 5


def literal(name: int, coefficient: int) -> int:
    return name if coefficient > 0 else ~name


def highest(matrix: PairMatrix, linear: Linear, sign: int = 1) -> int | None:
    """An upper bound of `sign * linear`, where the sign is 1 or -1."""
    terms = linear.terms
    most: int | None
    if len(terms) == 1:
        name, coefficient = terms[0]
        most = matrix.bounds.get(literal(name, sign * coefficient))
        return None if most is None else abs(coefficient) * most + sign * linear.constant
    if len(terms) == 2:
        name, coefficient = terms[0]
        other, factor = terms[1]
        if abs(coefficient) == abs(factor):
            most = matrix.most(literal(name, sign * coefficient), literal(other, sign * factor))
            return None if most is None else abs(factor) * most + sign * linear.constant
    literals = [literal(name, sign * coefficient) for name, coefficient in terms]
    most = _best_pairing(matrix, literals, [abs(coefficient) for _, coefficient in terms], 0)
    return None if most is None else most + sign * linear.constant


def _best_pairing(
    matrix: PairMatrix, literals: list[int], weights: list[int], start: int
) -> int | None:
    """An upper bound of the weighted sum of the literals from `start` on."""
    count = len(literals)
    total = 0
    while start < count and (weights[start] == 0 or literals[start] not in matrix.rows):
        if weights[start]:
            bound = matrix.bounds.get(literals[start])
            if bound is None:
                return None
            total += weights[start] * bound
        start += 1
    if start == count:
        return total
    row = matrix.rows.get(literals[start], NO_ROW)
    best: int | None = None
    for partner in range(start + 1, count):
        limit = row.get(literals[partner])
        if limit is None or weights[partner] == 0:
            continue
        shared = min(weights[start], weights[partner])
        weights[start] -= shared
        weights[partner] -= shared
        rest = _best_pairing(matrix, literals, weights, start)
        weights[start] += shared
        weights[partner] += shared
        if rest is not None:
            best = lesser(best, total + shared * limit + rest)
        if count - start > _MOST_TERMS_SEARCHED:
            return best
    bound = matrix.bounds.get(literals[start])
    if bound is not None:
        rest = _best_pairing(matrix, literals, weights, start + 1)
        if rest is not None:
            best = lesser(best, total + weights[start] * bound + rest)
    return best


def add_consequences(draft: PairMatrix, linear: Linear, any_signs: bool) -> bool:
    """Add the bounds and sums that follow from `linear <= 0`. False if no point is left."""
    terms = linear.terms
    # Any part of the expression is at most that part minus the whole.
    for name, coefficient in terms:
        limit = highest(draft, linear.minus(Linear(((name, coefficient),), 0)), -1)
        if limit is not None and not draft.add_bound(
            literal(name, coefficient), limit // abs(coefficient)
        ):
            return False
    for index, (name, coefficient) in enumerate(terms):
        for other, factor in terms[index + 1 :]:
            if not any_signs and (coefficient > 0) == (factor > 0):
                continue
            p, q = literal(name, coefficient), literal(other, factor)
            pair = as_linear(p).plus(as_linear(q))
            for weight in sorted({abs(coefficient), abs(factor)}):
                limit = highest(draft, linear.plus(pair, -weight), -1)
                if limit is not None and not draft.add_sum(p, q, limit // weight):
                    return False
    return True


def after_assignment(matrix: PairMatrix, name: int, value: Linear, any_signs: bool) -> PairMatrix:
    """Bounds the variable, alone and paired with each variable that `value` is tied to."""
    partners = {other for other, _ in value.terms}
    for other, coefficient in value.terms:
        # Closure finds the neighbours of a variable that stays and has the coefficient 1.
        if other == name or coefficient != 1:
            for side in (other, ~other):
                for q in matrix.rows.get(side, NO_ROW):
                    partners.add(max(q, ~q))
    partners.discard(name)
    result = matrix.draft()
    result.drop_variable(name)
    for sign in (1, -1):
        p = literal(name, sign)
        limit = highest(matrix, value, sign)
        if limit is not None:
            result.add_bound(p, limit)
        for other in partners:
            for q in (other, ~other):
                if any_signs or (p < 0) != (q < 0):
                    limit = highest(matrix, value.plus(as_linear(q), sign), sign)
                    if limit is not None:
                        result.add_sum(p, q, limit)
    return result


def as_linear(p: int) -> Linear:
    return Linear(((p, 1),) if p >= 0 else ((~p, -1),), 0)
