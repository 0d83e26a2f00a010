"""Convex polyhedra, as a box of unrelated variables times small independent factors.

Cousot and Halbwachs, "Automatic discovery of linear restraints among variables of a program",
POPL 1978. Where a factor would pass the limits in `factors`, an operation keeps less.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from math import prod
from typing import Any

from pikos_domains.numeric import ppl_bridge
from pikos_domains.numeric.boxes import Box, any_box
from pikos_domains.numeric.domain import NumericDomain
from pikos_domains.numeric.factors import (
    MOST_DIMENSIONS,
    MOST_VARIABLES,
    MOST_VERTICES,
    Factor,
    Names,
    connected,
    lacks_integers,
    row_of,
    shape_of,
    split,
    with_tight_rows,
    within_limits,
)
from pikos_domains.numeric.linear import ANY, Constraint, Linear, Range, variable
from pikos_domains.numeric.ppl_bridge import Shape, count_vertices, dimension, minimised
from pikos_domains.numeric.spans import (
    covers,
    grown,
    is_empty,
    is_single,
    solutions,
    span,
)


class Polyhedron(NumericDomain):
    def __init__(self, box: Box, factors: tuple[Factor, ...]) -> None:
        self.box = box  # of the variables in no factor
        self.factors = factors  # ascending
        self.homes = {name: factor for factor in factors for name in factor.names}

    def _with_box(self, box: Box) -> Polyhedron:
        return self if box is self.box else Polyhedron(box, self.factors)

    def _closure(self, names: Iterable[int]) -> Names:
        found: set[int] = set()
        for name in names:
            found.update(self.homes[name].names if name in self.homes else (name,))
        return tuple(sorted(found))

    def _factors_of(self, names: Names) -> list[Factor]:
        return [factor for factor in self.factors if factor.names[0] in names]

    def _constraints_of(self, names: Names) -> list[Constraint]:
        ranges = self.box.ranges
        found = Box({name: ranges[name] for name in names if name in ranges}).constraints()
        return found + [each for factor in self._factors_of(names) for each in factor.constraints()]

    def _shape(self, names: Names) -> Shape:
        factor = self.homes.get(names[0])
        if factor is not None and factor.names == names:
            return factor.shape
        return shape_of(names, self._constraints_of(names))

    def _dimensions(self, names: Names) -> int:
        free = sum(name not in self.homes and not is_single(self.box.of(name)) for name in names)
        return free + sum(dimension(factor.shape) for factor in self._factors_of(names))

    def _vertices(self, names: Names) -> int:
        ranges = [self.box.of(name) for name in names]
        segments = sum(None not in (each.low, each.high) and not is_single(each) for each in ranges)
        return prod(count_vertices(factor.shape) for factor in self._factors_of(names)) << segments

    def _affords(self, names: Names, spare: int = 0) -> bool:
        return len(names) <= MOST_VARIABLES and self._dimensions(names) <= MOST_DIMENSIONS + spare

    def _replaced(self, names: Names, shape: Shape) -> Polyhedron:
        """With `shape` for all that is known of `names`, which no factor straddles."""
        box = self.box.forget(list(names))
        factors = [factor for factor in self.factors if factor.names[0] not in names]
        for columns, part in split(shape):
            if len(columns) > 1:
                factors.append(Factor(tuple([names[column] for column in columns]), part))
                continue
            values = span(ppl_bridge.most(part, (-1,)), ppl_bridge.most(part, (1,)))
            box = box.replace(names[columns[0]], ANY if is_empty(values) else values)
        return Polyhedron(box, tuple(sorted(factors)))

    def _folded(self, linear: Linear) -> Linear:
        """With the constants put in, so that they stay out of the factors."""
        terms, constant = [], linear.constant
        for name, factor in linear.terms:
            values = self.box.of(name)
            if values.low is not None and values.low == values.high:
                constant += factor * values.low
            else:
                terms.append((name, factor))
        return linear if len(terms) == len(linear.terms) else Linear(tuple(terms), constant)

    def _most(self, linear: Linear) -> int | None:
        loose = tuple([term for term in linear.terms if term[0] not in self.homes])
        total = self.box.most(Linear(loose, linear.constant))
        if total is None or len(loose) == len(linear.terms):
            return total
        for factor in self.factors:
            direction = row_of(factor.names, linear)[:-1]
            if any(direction):
                part = ppl_bridge.most(factor.shape, direction)
                if part is None:
                    return None
                total += part
        return total

    def _implies(self, linear: Linear) -> bool:
        excess = self._most(linear)
        return excess is not None and excess <= 0

    def range_of(self, linear: Linear) -> Range:
        values = span(self._most(linear.times(-1)), self._most(linear))
        return ANY if is_empty(values) else values

    def assign(self, name: int, value: Linear) -> Polyhedron:
        value = self._folded(value)
        mentioned = [other for other, _ in value.terms]
        if name in mentioned:
            if len(mentioned) == 1 and name not in self.homes and abs(value.terms[0][1]) == 1:
                return self._with_box(self.box.assign(name, value))
            names = self._closure(mentioned)
            if self._affords(names):
                shape = ppl_bridge.image(
                    self._shape(names), names.index(name), row_of(names, value)
                )
                return self._replaced(names, shape)
        rest = self.forget([name])
        if mentioned and name not in mentioned:
            names = rest._closure([name, *mentioned])
            if rest._affords(names, spare=1):
                shape = ppl_bridge.image(
                    rest._shape(names), names.index(name), row_of(names, value)
                )
                return rest._replaced(names, shape)
        return rest._with_box(rest.box.replace(name, self.range_of(value)))

    def forget(self, names: list[int]) -> Polyhedron:
        result = self._with_box(self.box.forget(names))
        for factor in self.factors:
            columns = tuple([at for at, name in enumerate(factor.names) if name in names])
            if columns:
                result = result._replaced(factor.names, ppl_bridge.projected(factor.shape, columns))
        return result

    def assume(self, linear: Linear) -> Polyhedron | None:
        return self if self._implies(linear) else self._met(Constraint(self._folded(linear)))

    def assume_equal(self, linear: Linear) -> Polyhedron | None:
        if self._implies(linear) and self._implies(linear.times(-1)):
            return self
        return self._met(Constraint(self._folded(linear), True))

    def _met(self, constraint: Constraint) -> Polyhedron | None:
        if not constraint.linear.terms:
            return None  # it is constant, and was not implied
        names = self._closure(name for name, _ in constraint.linear.terms)
        stays_inside = any(factor.names == names for factor in self.factors)
        if len(names) == 1 or not (stays_inside or self._affords(names)):
            result: Polyhedron | None = self
            for half in _halves([constraint]):
                result = result and result._bounded_by(half)
            return result
        old, new = self._shape(names), shape_of(names, [constraint])
        both = Shape(old.size, old.equalities + new.equalities, old.inequalities + new.inequalities)
        shape = minimised(with_tight_rows(both))
        if shape is not None and with_tight_rows(shape) != shape:
            shape = minimised(with_tight_rows(shape))
        if shape is None or lacks_integers(shape) or dimension(with_tight_rows(shape)) < 0:
            return None
        return self._replaced(names, shape)

    def _bounded_by(self, linear: Linear) -> Polyhedron | None:
        """Only what `linear <= 0` says of each variable alone."""
        result: Polyhedron | None = self
        for name, factor in linear.terms:
            room = self._most(Linear(((name, factor),), 0).minus(linear))
            if result is None or room is None:
                continue
            if name in result.homes:
                result = result.assume(Linear(((name, factor),), -room))
            else:
                box = result.box.confine(name, solutions(factor, room))
                result = None if box is None else result._with_box(box)
        return result

    def confine(self, name: int, values: Range) -> NumericDomain | None:
        if name in self.homes:
            return super().confine(name, values)
        box = self.box.confine(name, values)
        return None if box is None else self._with_box(box)

    def _differing(self, other: Polyhedron) -> list[Names]:
        """The groups of variables that no factor straddles, and that the two see differently."""
        groups = connected(factor.names for factor in set(self.factors) ^ set(other.factors))
        for name in sorted(self.box.ranges.keys() | other.box.ranges.keys()):
            ours, theirs = self.box.of(name), other.box.of(name)
            is_loose = name not in self.homes and name not in other.homes
            if is_loose and (ours.low != theirs.low or ours.high != theirs.high):
                groups.append((name,))
        return groups

    def _affords_hull(self, other: Polyhedron, names: Names) -> bool:
        if not (self._affords(names) and other._affords(names)):
            return False
        return self._vertices(names) + other._vertices(names) <= MOST_VERTICES

    def join(self, other: Any) -> Polyhedron:
        """The hull relates all that differs, so that is bundled for as long as it is affordable."""
        if self.factors == other.factors and self.box is other.box:
            return self
        result = self
        groups = []
        for names in self._differing(other):
            if len(names) == 1 and not (
                names[0] in self.box.ranges and names[0] in other.box.ranges
            ):
                result = result._with_box(result.box.forget(list(names)))
            else:
                groups.append(names)
        groups.sort(key=lambda at: (len(at) == 1, self._dimensions(at) + other._dimensions(at), at))
        bundles: list[Names] = []
        for names in groups:
            if bundles and self._affords_hull(other, bundles[-1] + names):
                bundles[-1] = tuple(sorted(bundles[-1] + names))
            else:
                bundles.append(names)
        for names in bundles:
            if len(names) == 1:
                values = grown(self.box.of(names[0]), other.box.of(names[0]), False)
                result = result._with_box(result.box.replace(names[0], values))
                continue
            shape = None
            if self._affords_hull(other, names):
                shape = ppl_bridge.convex_hull(self._shape(names), other._shape(names))
            if shape is None or shape.size - len(shape.equalities) > MOST_DIMENSIONS + 1:
                shape = self._weak_hull(other, names)
            result = result._replaced(names, shape)
        return result

    def _weak_hull(self, other: Polyhedron, names: Names) -> Shape:
        """The affine hull, and bounds of both in the directions that either has."""
        flats = [each._shape(names)._replace(inequalities=()) for each in (self, other)]
        flat = ppl_bridge.convex_hull(*flats)._replace(inequalities=())
        known = self._constraints_of(names) + other._constraints_of(names)
        known += [Constraint(variable(name), True) for name in names]
        candidates = Factor(names, flat).constraints()
        for terms in sorted({half.terms for half in _halves(known)}, key=lambda at: (len(at), at)):
            ours, theirs = self._most(Linear(terms, 0)), other._most(Linear(terms, 0))
            if ours is not None and theirs is not None:
                candidates.append(Constraint(Linear(terms, -max(ours, theirs))))
        return shape_of(names, within_limits(candidates))

    def widen(self, other: Any) -> Polyhedron:
        """Keep the constraints that still hold.

        When an equality is lost, which cannot go on for ever, keep instead those constraints of the
        join that touch this value.
        """
        if self.includes(other):
            return self
        equalities = [each for each in self.constraints() if each.is_equality]
        if not all(map(other._implies, _halves(equalities))):
            joined = self.join(other)
            if joined._count_equalities() < self._count_equalities():
                return joined._filtered(lambda linear: self._most(linear) == 0)
        return self._filtered(other._implies)

    def _count_equalities(self) -> int:
        constants = sum(map(is_single, self.box.ranges.values()))
        return constants + sum(each.shape.size - dimension(each.shape) for each in self.factors)

    def _filtered(self, keeps: Callable[[Linear], bool]) -> Polyhedron:
        ranges = {}
        for name, values in self.box.ranges.items():
            low, high = values.low, values.high
            low = low if low is not None and keeps(Linear(((name, -1),), low)) else None
            high = high if high is not None and keeps(Linear(((name, 1),), -high)) else None
            if low is not None or high is not None:
                ranges[name] = Range(low, high)
        result = Polyhedron(Box(ranges), self.factors)
        for factor in self.factors:
            kept: list[Constraint] = []
            for each in factor.constraints():
                halves = [half for half in _halves([each]) if keeps(half)]
                kept += [each] if len(halves) == 2 else map(Constraint, halves)
            shape = shape_of(factor.names, kept)
            if shape != factor.shape:
                result = result._replaced(factor.names, shape)
        return result

    def narrow(self, other: Any) -> Polyhedron:
        """Take from `other` the constraints in whose direction this value has no bound."""
        result = self
        for half in _halves(other.constraints()):
            if self._most(half) is None:
                result = result.assume(half) or result
        return result

    def includes(self, other: Any) -> bool:
        if self is other:
            return True
        for name, values in self.box.ranges.items():
            if name not in other.homes:
                if not covers(values, other.box.of(name)):
                    return False
            elif not all(map(other._implies, _halves(Box({name: values}).constraints()))):
                return False
        changed = [each for each in self.factors if other.homes.get(each.names[0]) != each]
        return all(all(map(other._implies, _halves(each.constraints()))) for each in changed)

    def constraints(self) -> list[Constraint]:
        return self.box.constraints() + [each for one in self.factors for each in one.constraints()]

    def most_cells(self) -> int:
        return MOST_VARIABLES

    def pack(self) -> object:
        return (self.box.pack(), [(names, *shape[1:]) for names, shape in self.factors])

    def unpack(self, data: Any) -> Polyhedron:
        factors = [Factor(names, Shape(len(names), *rows)) for names, *rows in data[1]]
        return Polyhedron(self.box.unpack(data[0]), tuple(factors))


def _halves(constraints: Iterable[Constraint]) -> list[Linear]:
    """The same as expressions that are at most 0."""
    found = []
    for each in constraints:
        found.append(each.linear)
        if each.is_equality:
            found.append(each.linear.times(-1))
    return found


def any_polyhedron() -> Polyhedron:
    return Polyhedron(any_box(), ())
