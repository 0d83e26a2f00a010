"""The bounds of the gauge domain, and how to find one that holds on both sides of a join."""

from __future__ import annotations

from typing import final

from pikos_domains.numeric.boxes import Box
from pikos_domains.numeric.linear import ZERO, Linear, Range, linear
from pikos_domains.numeric.spans import (
    is_single,
    lesser,
    span,
)


def side_of(name: int, factor: int) -> int:
    """The key of the upper bound of the variable, or of its negation if `factor` is negative."""
    return 2 * name + (0 if factor > 0 else 1)


def bounded_by(side: int) -> Linear:
    return Linear(((side >> 1, -1 if side & 1 else 1),), 0)


def is_same(left: Linear | None, right: Linear | None) -> bool:
    if left is None or right is None:
        return left is right
    return left.constant == right.constant and left.terms == right.terms


@final
class Bounds:
    """An interval for every variable, and bounds in the counters for the other variables."""

    def __init__(self, box: Box, linears: dict[int, Linear]) -> None:
        self.box = box
        self.linears = linears  # by `side_of`; each mentions some counter, and only counters

    def above(self, value: Linear) -> Linear:
        """At least `value`: every variable that has a linear bound is replaced by it."""
        result = value
        for name, factor in value.terms:
            side = side_of(name, factor)
            bound = self.linears.get(side)
            if bound is not None:
                result = result.plus(bound.minus(bounded_by(side)), abs(factor))
        return result

    def end(self, side: int) -> int | None:
        values = self.box.of(side >> 1)
        end = (None if values.low is None else -values.low) if side & 1 else values.high
        bound = self.linears.get(side)
        return end if bound is None else lesser(end, self.box.most(bound))

    def interval(self, name: int) -> Range:
        return span(self.end(side_of(name, -1)), self.end(side_of(name, 1)))

    def most(self, value: Linear) -> int | None:
        total = value.constant
        for name, factor in value.terms:
            end = self.end(side_of(name, factor))
            if end is None:
                return self.box.most(self.above(value))
            total += abs(factor) * end
        if len(value.terms) < 2:
            return total
        return lesser(total, self.box.most(self.above(value)))

    def implies(self, side: int, bound: Linear) -> bool:
        if is_same(self.linears.get(side), bound):
            return True
        excess = self.most(bounded_by(side).minus(bound))
        return excess is not None and excess <= 0

    def tight_box(self) -> Box:
        """The intervals, with all that the linear bounds add to them."""
        box = self.box
        for side in self.linears:
            box = box.replace(side >> 1, self.interval(side >> 1))
        return box


@final
class Sections:
    """Where the two sides of a join lie along the counters that both have."""

    def __init__(self, left: Bounds, right: Bounds, counters: list[int]) -> None:
        self.left = left
        self.right = right
        self.counters = counters
        self.apart = -1  # a counter with a different single value on each side
        self.ahead = -1  # one that is an iteration further on one side, as on a back edge
        for name in counters:
            ours, theirs = left.box.of(name), right.box.of(name)
            if ours.low is None or theirs.low is None or ours.low == theirs.low:
                continue
            if is_single(ours) and is_single(theirs):
                self.apart = name
            elif ours.low + theirs.low == 1:
                self.ahead = name

    def common_bound(self, side: int) -> Linear | None:
        ours, theirs = self.left.linears.get(side), self.right.linears.get(side)
        if is_same(ours, theirs) and self.is_usable(ours):
            return ours
        if self.apart < 0:
            kept = self._kept(side, ours, theirs)
            if kept is not None:
                return kept
        slopes = self._slopes(ours or ZERO, theirs or ZERO)
        along = self.apart if self.apart >= 0 else self.ahead
        if along >= 0 and not slopes.coefficient(along):
            slopes = self._interpolated(side, slopes, along)
        if not slopes.terms:
            return None
        rest = bounded_by(side).minus(slopes)
        first, second = self.left.most(rest), self.right.most(rest)
        return None if first is None or second is None else slopes.shifted(max(first, second))

    def is_usable(self, bound: Linear | None) -> bool:
        return bound is not None and all(name in self.counters for name, _ in bound.terms)

    def _kept(self, side: int, ours: Linear | None, theirs: Linear | None) -> Linear | None:
        """The bound of one side, if it holds on the other. The order of sides does not matter."""
        if ours is not None and not (self.is_usable(ours) and self.right.implies(side, ours)):
            ours = None
        if theirs is None or not (self.is_usable(theirs) and self.left.implies(side, theirs)):
            return ours
        if ours is None:
            return theirs
        is_lower = self._is_below(ours, theirs)
        if is_lower == self._is_below(theirs, ours):
            is_lower = (ours.terms, ours.constant) < (theirs.terms, theirs.constant)
        return ours if is_lower else theirs

    def _is_below(self, bound: Linear, other: Linear) -> bool:
        excess = bound.minus(other)
        first, second = self.left.box.most(excess), self.right.box.most(excess)
        return first is not None and second is not None and max(first, second) <= 0

    def _slopes(self, ours: Linear, theirs: Linear) -> Linear:
        """A side on which a counter has a single value fits any slope in it."""
        slopes: dict[int, int] = {}
        for name in self.counters:
            first, second = ours.coefficient(name), theirs.coefficient(name)
            if name == self.apart or not (first or second):
                continue
            first_fits = is_single(self.left.box.of(name))
            second_fits = is_single(self.right.box.of(name))
            if first_fits == second_fits:
                slopes[name] = max(first, second)
            else:
                slopes[name] = second if first_fits else first
        return linear(slopes, 0)

    def _interpolated(self, side: int, slopes: Linear, along: int) -> Linear:
        rest = bounded_by(side).minus(slopes)
        first, second = self.left.most(rest), self.right.most(rest)
        start, stop = self.left.box.of(along).low, self.right.box.of(along).low
        if first is None or second is None or start is None or stop is None:
            return slopes
        slope = -((first - second) // (stop - start))  # rounded up
        if slope == 0 or (slope < 0 and along != self.apart):
            return slopes  # a falling bound would cut a side that goes on along the counter
        return slopes.plus(Linear(((along, slope),), 0))
