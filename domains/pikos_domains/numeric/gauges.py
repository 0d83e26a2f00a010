"""Each variable lies between two bounds that are linear in the loop counters.

Venet, "The gauge domain: scalable analysis of linear inequality invariants", CAV 2012. Unlike
there, a variable also has an interval, so that a constant bound never displaces a linear one, and a
counter has an interval, which is a section when it holds a single value.
"""

from __future__ import annotations

from math import gcd
from typing import Any, final

from pikos_domains.numeric.boxes import Box, any_box
from pikos_domains.numeric.domain import NumericDomain
from pikos_domains.numeric.gauge_bounds import Bounds, Sections, bounded_by, is_same, side_of
from pikos_domains.numeric.linear import ZERO, Constraint, Linear, Range, variable
from pikos_domains.numeric.spans import (
    covers,
    is_empty,
    is_single,
    span,
)


@final
class Gauges(NumericDomain):
    def __init__(self, box: Box, linears: dict[int, Linear], counters: list[int]) -> None:
        self.box = box
        self.linears = linears
        self.counters = counters  # ascending
        self.bounds = Bounds(box, linears)

    def _with(self, box: Box, linears: dict[int, Linear]) -> Gauges:
        if box is self.box and linears is self.linears:
            return self
        return Gauges(box, linears, self.counters)

    def _in_counters(self, value: Linear) -> Linear | None:
        """An upper bound of `value` that mentions some counter, and only counters."""
        above = self.bounds.above(value)
        terms: list[tuple[int, int]] = []
        constant = above.constant
        for name, factor in above.terms:
            if name in self.counters:
                terms.append((name, factor))
                continue
            end = self.bounds.end(side_of(name, factor))
            if end is None:
                return None
            constant += abs(factor) * end
        return Linear(tuple(terms), constant) if terms else None

    def _exact(self, name: int) -> Linear | None:
        upper, lower = self.linears.get(side_of(name, 1)), self.linears.get(side_of(name, -1))
        return upper if lower is not None and is_same(upper, lower.times(-1)) else None

    def assign(self, name: int, value: Linear) -> Gauges:
        if name in self.counters:
            # Beside other counters it is worth more as a variable, with bounds in them.
            if len(self.counters) == 1 and value.terms == variable(name).terms:
                return self._advanced(name, value.constant)
            return self._demoted(name).assign(name, value)
        box = self.box.replace(name, self.range_of(value))
        if not self.counters:
            return self._with(box, self.linears)
        linears = _updated(self.linears, side_of(name, 1), self._in_counters(value))
        linears = _updated(linears, side_of(name, -1), self._in_counters(value.times(-1)))
        return self._with(box, linears)

    def forget(self, names: list[int]) -> Gauges:
        linears = self.linears
        for name in names:
            linears = _updated(_updated(linears, side_of(name, 1), None), side_of(name, -1), None)
        result = self._with(self.box, linears)
        for name in self.counters:
            if name in names:
                result = result._demoted(name)
                return result._with(result.box.forget([name]), result.linears).forget(names)
        return result._with(result.box.forget(names), linears)

    def _demoted(self, counter: int) -> Gauges:
        """Without `counter` in any bound. A variable that moves in step with it takes its place."""
        users = sorted([side for side, bound in self.linears.items() if bound.coefficient(counter)])
        counters = [name for name in self.counters if name != counter]
        box, linears = self.box, self.linears.copy()
        for side in users:
            values = self.bounds.interval(side >> 1)
            if not is_empty(values):
                box = box.replace(side >> 1, values)
        heir, stand_in = self._heir(counter, users)
        if stand_in is not None:
            counters = sorted([*counters, heir])
            linears[side_of(counter, 1)] = stand_in
            linears[side_of(counter, -1)] = stand_in.times(-1)
        for side in users:
            bound = linears.pop(side)
            slope = bound.coefficient(counter)
            end = self.box.of(counter).high if slope > 0 else self.box.of(counter).low
            replacement = stand_in or (None if end is None else Linear((), end))
            if replacement is not None and side >> 1 != heir:
                bound = bound.plus(replacement.minus(variable(counter)), slope)
                if bound.terms:
                    linears[side] = bound
        return Gauges(box, linears, counters)

    def _heir(self, counter: int, users: list[int]) -> tuple[int, Linear | None]:
        """A variable that determines the counter, and the counter in terms of it."""
        if len(users) > 2 and not is_single(self.box.of(counter)):
            for side in users:
                exact = self._exact(side >> 1)
                if exact is not None and len(exact.terms) == 1 and abs(exact.terms[0][1]) == 1:
                    offset = variable(side >> 1).shifted(-exact.constant)
                    return side >> 1, offset.times(exact.terms[0][1])
        return -1, None

    def counts_iterations(self) -> bool:
        return True

    def start_counter(self, name: int) -> Gauges:
        rest = self.forget([name])
        return Gauges(rest.box.assign(name, ZERO), rest.linears, sorted([*rest.counters, name]))

    def advance_counter(self, name: int) -> Gauges:
        if name in self.counters:
            return self._advanced(name, 1)
        return self.assign(name, variable(name).shifted(1))

    def _advanced(self, counter: int, step: int) -> Gauges:
        linears = {
            side: bound.shifted(-step * bound.coefficient(counter))
            for side, bound in self.linears.items()
        }
        return self._with(self.box.assign(counter, variable(counter).shifted(step)), linears)

    def confine(self, name: int, values: Range) -> Gauges | None:
        box = self.box.confine(name, values)
        if box is None:
            return None
        return self if box is self.box else self._propagated(box, variable(name))

    def assume(self, linear: Linear) -> Gauges | None:
        box = self.box.assume(linear)
        if box is None or not self.counters:
            return None if box is None else self._with(box, self.linears)
        negation = linear.times(-1)
        room = self.bounds.most(negation)
        if room is not None and room < 0:
            return None
        box = box.assume(self.bounds.above(negation).times(-1))
        result = None if box is None else self._propagated(box, linear)
        return result if result is None or len(linear.terms) < 2 else result._learnt(linear)

    def _propagated(self, start: Box, changed: Linear) -> Gauges | None:
        """Bound the counters by the intervals that `start` gives the variables of `changed`."""
        box = start
        for name, _ in changed.terms:
            for side in range(2 * name, 2 * name + 2):
                bound = self.linears.get(side)
                opposite = None if bound is None else box.most(bounded_by(side), -1)
                if bound is None or opposite is None:
                    continue
                limit = bound.times(-1).shifted(-opposite)
                narrower = box.assume(limit)
                if narrower is not None and len(limit.terms) > 1:
                    narrower = self._parallels_confined(narrower, limit)
                if narrower is None:
                    return None
                box = narrower
        return self._with(box, self.linears)

    def _parallels_confined(self, start: Box, limit: Linear) -> Box | None:
        """A limit on a sum of counters fits no counter's interval, but does fit a like sum's."""
        box: Box | None = start
        counter, unit = limit.terms[0]
        for side in sorted(self.linears):
            bound = self.linears[side]
            slope = bound.coefficient(counter)
            if box is not None and slope * unit > 0:
                rest = bound.times(abs(unit)).plus(limit, -abs(slope))
                if not rest.terms:
                    box = box.assume(bounded_by(side).shifted(-(rest.constant // abs(unit))))
        return box

    def _learnt(self, linear: Linear) -> Gauges:
        """Give a linear bound, by `linear <= 0`, to each of its variables that has none."""
        linears = self.linears
        for name, factor in linear.terms:
            side = side_of(name, factor)
            is_free = side not in linears and name not in self.counters
            if is_free and abs(factor) == 1 and not is_single(self.box.of(name)):
                linears = _updated(linears, side, self._in_counters(bounded_by(side).minus(linear)))
        return self._with(self.box, linears)

    def range_of(self, linear: Linear) -> Range:
        if not self.linears:
            return self.box.range_of(linear)
        values = span(self.bounds.most(linear.times(-1)), self.bounds.most(linear))
        return self.box.range_of(linear) if is_empty(values) else values

    def _equals(self, other: Gauges) -> bool:
        if self is other:
            return True
        if self.counters != other.counters or len(self.linears) != len(other.linears):
            return False
        if not (self.box.includes(other.box) and other.box.includes(self.box)):
            return False
        return all(is_same(bound, other.linears.get(side)) for side, bound in self.linears.items())

    def _sections(self, other: Gauges) -> Sections:
        counters = [name for name in self.counters if name in other.counters]
        return Sections(self.bounds, other.bounds, counters)

    def _common_bounds(self, other: Gauges, sections: Sections) -> dict[int, Linear]:
        sides = set(self.linears) | set(other.linears)
        if sections.apart >= 0 or sections.ahead >= 0:
            for name, values in self.box.ranges.items():
                theirs = other.box.of(name)
                if values.low != theirs.low or values.high != theirs.high:
                    sides.add(side_of(name, 1))
                    sides.add(side_of(name, -1))
        linears: dict[int, Linear] = {}
        for side in sides:
            bound = None if side >> 1 in sections.counters else sections.common_bound(side)
            if bound is not None:
                linears[side] = bound
        return linears

    def _tight_box(self) -> Box:
        box = self.bounds.tight_box()
        return self.box if any(is_empty(box.of(side >> 1)) for side in self.linears) else box

    def join(self, other: Any) -> Gauges:
        right: Gauges = other
        if not self.counters and not right.counters:
            return self._with(self.box.join(right.box), self.linears)
        if self._equals(right):
            return self
        sections = self._sections(right)
        box = self._tight_box().join(right._tight_box())
        return Gauges(box, self._common_bounds(right, sections), sections.counters)

    def widen(self, other: Any) -> Gauges:
        """A linear bound is replaced only as something else grows that cannot do so for ever.

        That is when a counter leaves its section, when the variable's interval loses that end, or
        when the new bound has more counters than the old.
        """
        right: Gauges = other
        if self.includes(right):
            return self
        sections = self._sections(right)
        box = self.box.widen(right._tight_box())
        leaves_section = False
        for name in sections.counters:
            ours, theirs = self.box.of(name), right.box.of(name)
            leaves_section = leaves_section or (is_single(ours) and not covers(ours, theirs))
            if covers(Range(0, None), ours) and covers(Range(0, None), theirs):
                box = box.confine(name, Range(0, None)) or box
        linears = self._common_bounds(right, sections)
        if leaves_section:
            return Gauges(box, linears, sections.counters)
        kept: dict[int, Linear] = {}
        for side, new in linears.items():
            old = self.linears.get(side)
            if old is None:
                value = bounded_by(side)
                if box.most(value) is None and self.box.most(value) is not None:
                    kept[side] = new
            elif len(new.terms) > len(old.terms):
                kept[side] = new
        for side, bound in self.linears.items():
            if sections.is_usable(bound) and right.bounds.implies(side, bound):
                kept[side] = bound
        return Gauges(box, kept, sections.counters)

    def narrow(self, other: Any) -> Gauges:
        right: Gauges = other
        linears = self.linears
        for side, bound in right.linears.items():
            is_free = side not in linears and side >> 1 not in self.counters
            if is_free and all(name in self.counters for name, _ in bound.terms):
                linears = _updated(linears, side, bound)
        return self._with(self.box.narrow(right._tight_box()), linears)

    def includes(self, other: Any) -> bool:
        right: Gauges = other
        if self is right:
            return True
        for name, values in self.box.ranges.items():
            if not (
                covers(values, right.box.of(name)) or covers(values, right.bounds.interval(name))
            ):
                return False
        return all(right.bounds.implies(side, bound) for side, bound in self.linears.items())

    def constraints(self) -> list[Constraint]:
        found = self._tight_box().constraints()
        # The first variable that is exactly linear in some direction stands for that direction.
        leaders: dict[tuple[tuple[int, int], ...], int] = {}
        for side in sorted(self.linears):
            exact = None if side & 1 else self._exact(side >> 1)
            if exact is not None:
                leaders.setdefault(_direction(exact), side >> 1)
        for side in sorted(self.linears):
            is_exact = self._exact(side >> 1) is not None
            if is_exact and side & 1:
                continue
            bound = self.linears[side]
            excess = bounded_by(side).minus(bound)
            found.append(Constraint(excess, is_exact))
            leader = leaders.get(_direction(bound), side >> 1)
            if leader != side >> 1:
                exact = self.linears[side_of(leader, 1)]
                unit, slope = exact.terms[0][1], bound.terms[0][1]
                common = gcd(unit, slope) * (1 if unit > 0 else -1)
                zero = exact.minus(variable(leader))
                found.append(
                    Constraint(excess.times(unit // common).plus(zero, slope // common), is_exact)
                )
        return found

    def pack(self) -> object:
        linears = self.linears
        bounds = [(side, linears[side].terms, linears[side].constant) for side in sorted(linears)]
        return (self.box.pack(), bounds, self.counters.copy())

    def unpack(self, data: Any) -> Gauges:
        linears = {side: Linear(terms, constant) for side, terms, constant in data[1]}
        return Gauges(self.box.unpack(data[0]), linears, list(data[2]))


def _updated(linears: dict[int, Linear], side: int, bound: Linear | None) -> dict[int, Linear]:
    if is_same(linears.get(side), bound):
        return linears
    result = linears.copy()
    if bound is None:
        del result[side]
    else:
        result[side] = bound
    return result


def _direction(bound: Linear) -> tuple[tuple[int, int], ...]:
    """The same for any two bounds whose slopes are in proportion."""
    common = 0
    for _, slope in bound.terms:
        common = gcd(common, slope)
    if bound.terms[0][1] < 0:
        common = -common
    return tuple([(name, slope // common) for name, slope in bound.terms])


def any_gauges() -> Gauges:
    return Gauges(any_box(), {}, [])
