"""A polyhedron is a product of small factors. The limits here bound the cost of each."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache
from math import gcd
from typing import NamedTuple

from pikos_domains.numeric.linear import Constraint, Linear
from pikos_domains.numeric.ppl_bridge import Row, Shape, dimension, most

MOST_VARIABLES = 16
MOST_DIMENSIONS = 7  # not counting those that equalities determine
MOST_INEQUALITIES = 16  # besides bounds of single variables
MOST_VERTICES = 72  # of both operands of a convex hull
GREATEST_COEFFICIENT = 2**20
GREATEST_COEFFICIENT_OF_EQUALITY = 2**64

Names = tuple[int, ...]


class Factor(NamedTuple):
    """Its shape has a rational point."""

    names: Names  # ascending
    shape: Shape

    def constraints(self) -> list[Constraint]:
        found = [Constraint(linear_of(self.names, row), True) for row in self.shape.equalities]
        return found + [Constraint(linear_of(self.names, row)) for row in self.shape.inequalities]


def linear_of(names: Names, row: Row) -> Linear:
    return Linear(tuple([term for term in zip(names, row, strict=False) if term[1]]), row[-1])


def row_of(names: Names, linear: Linear) -> Row:
    factors = dict(linear.terms)
    return (*[factors.get(name, 0) for name in names], linear.constant)


def shape_of(names: Names, constraints: Sequence[Constraint]) -> Shape:
    equalities = {row_of(names, each.linear) for each in constraints if each.is_equality}
    inequalities = {row_of(names, each.linear) for each in constraints if not each.is_equality}
    return Shape(len(names), tuple(sorted(equalities)), tuple(sorted(inequalities)))


def connected(groups: Iterable[Iterable[int]]) -> list[Names]:
    """The unions of groups that overlap, in ascending order."""
    parts: list[set[int]] = []
    for group in groups:
        merged = set(group)
        overlapping = [part for part in parts if not merged.isdisjoint(part)]
        parts = [part for part in parts if merged.isdisjoint(part)]
        parts.append(merged.union(*overlapping))
    return sorted(tuple(sorted(part)) for part in parts)


def within_limits(constraints: list[Constraint]) -> list[Constraint]:
    """As many of the first as make no factor too large. The equalities are independent."""
    kept: list[Constraint] = []
    parts: list[Names] = []
    for each in constraints:
        names = [name for name, _ in each.linear.terms]
        merged = connected([*parts, names])
        part = next(part for part in merged if names[0] in part)
        inside = [one for one in (*kept, each) if one.linear.terms[0][0] in part]
        equalities = sum(one.is_equality for one in inside)
        relations = sum(len(one.linear.terms) > 1 for one in inside) - equalities
        is_small = len(part) <= MOST_VARIABLES and len(part) - equalities <= MOST_DIMENSIONS
        if len(names) == 1 or (is_small and relations <= MOST_INEQUALITIES):
            kept.append(each)
            parts = merged
    return kept


def tightened(row: Row) -> Row:
    """The same integer points, with the constant rounded."""
    common = gcd(*row[:-1])
    if common <= 1:
        return row
    return (*[factor // common for factor in row[:-1]], -(-row[-1] // common))


def lacks_integers(shape: Shape) -> bool:
    return any(row[-1] % gcd(*row[:-1]) for row in shape.equalities)


def with_tight_rows(shape: Shape) -> Shape:
    return shape._replace(inequalities=tuple(sorted(set(map(tightened, shape.inequalities)))))


def _weight(row: Row) -> tuple[int, int, Row]:
    return (len(_support(row)), max(map(abs, row[:-1])), row)


def _affordable(shape: Shape) -> Shape:
    """Without the rows that cost too much, but with the bounds that they gave each variable."""
    equalities = [
        row for row in shape.equalities if _weight(row)[1] <= GREATEST_COEFFICIENT_OF_EQUALITY
    ]
    weights = sorted(map(_weight, shape.inequalities))
    rows = [row for _, largest, row in weights if largest <= GREATEST_COEFFICIENT]
    bounds = sum(len(_support(row)) == 1 for row in rows)
    rows = rows[: bounds + MOST_INEQUALITIES]
    if len(rows) == len(shape.inequalities) and len(equalities) == len(shape.equalities):
        return shape
    if len(equalities) < len(shape.equalities):
        rows = []  # the freed dimensions could be too many to relate
        equalities = []
    for column in range(shape.size):
        for sign in (1, -1):
            unit = tuple([sign * (at == column) for at in range(shape.size)])
            end = most(shape, unit)
            if end is not None:
                rows.append((*unit, -end))
    return Shape(shape.size, tuple(equalities), tuple(sorted(set(rows))))


def _support(row: Row) -> list[int]:
    return [column for column, factor in enumerate(row[:-1]) if factor]


@lru_cache(maxsize=4096)
def split(shape: Shape) -> tuple[Factor, ...]:
    """Independent parts, named by their columns, with rows that are tight and affordable."""
    found = tuple(
        Factor(tuple([columns[at] for at in inner]), part)
        for columns, whole in _parts(shape)
        for inner, part in _parts(with_tight_rows(_affordable(whole)))
    )
    # Without an integer point, any set will do.
    return found if all(dimension(part.shape) >= 0 for part in found) else ()


def _parts(shape: Shape) -> tuple[Factor, ...]:
    def cut(rows: tuple[Row, ...], columns: Names) -> tuple[Row, ...]:
        inside = [row for row in rows if any(row[column] for column in columns)]
        return tuple(sorted((*[row[column] for column in columns], row[-1]) for row in inside))

    return tuple(
        Factor(part, Shape(len(part), cut(shape.equalities, part), cut(shape.inequalities, part)))
        for part in connected(map(_support, shape.equalities + shape.inequalities))
    )
