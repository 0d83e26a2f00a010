"""Plain intervals: a lower and an upper bound for each variable."""

from __future__ import annotations

from typing import Any, final

from pikos_domains.numeric.domain import NumericDomain
from pikos_domains.numeric.linear import ANY, Constraint, Linear, Range
from pikos_domains.numeric.spans import (
    covers,
    greater,
    grown,
    is_empty,
    lesser,
    rounded,
    solutions,
    span,
)


@final
class Box(NumericDomain):
    def __init__(self, ranges: dict[int, Range]) -> None:
        self.ranges = ranges  # each has a bound and a member, and the modulus 1

    def of(self, name: int) -> Range:
        return self.ranges.get(name, ANY)

    def replace(self, name: int, values: Range) -> Box:
        old = self.of(name)
        if old.low == values.low and old.high == values.high:
            return self
        ranges = self.ranges.copy()
        if values.low is None and values.high is None:
            del ranges[name]
        else:
            ranges[name] = values
        return Box(ranges)

    def assign(self, name: int, value: Linear) -> Box:
        return self.replace(name, self.range_of(value))

    def confine(self, name: int, values: Range) -> Box | None:
        old = self.of(name)
        if values.modulus == 1 and covers(values, old):
            return self
        low, high = greater(old.low, values.low), lesser(old.high, values.high)
        new = rounded(Range(low, high, values.modulus, values.residue))
        if is_empty(new):
            return None
        return self.replace(name, new if new.modulus == 1 else Range(new.low, new.high))

    def assume(self, linear: Linear) -> Box | None:
        least = linear.constant
        unbounded = -1  # the variable whose term has no least value
        for name, factor in linear.terms:
            values = self.of(name)
            end = values.low if factor > 0 else values.high
            if end is not None:
                least += factor * end
            elif unbounded >= 0:
                return self
            else:
                unbounded = name
        if unbounded >= 0:
            return self.confine(unbounded, solutions(linear.coefficient(unbounded), -least))
        if least > 0:
            return None
        result = self
        for name, factor in linear.terms:
            values = self.of(name)
            end = values.low if factor > 0 else values.high
            assert end is not None
            narrower = result.confine(name, solutions(factor, factor * end - least))
            assert narrower is not None  # it holds `end`
            result = narrower
        return result

    def forget(self, names: list[int]) -> Box:
        ranges = self.ranges
        for name in names:
            if name in ranges:
                if ranges is self.ranges:
                    ranges = ranges.copy()
                del ranges[name]
        return self if ranges is self.ranges else Box(ranges)

    def most(self, linear: Linear, sign: int = 1) -> int | None:
        """The greatest value of `sign * linear`."""
        total = sign * linear.constant
        for name, coefficient in linear.terms:
            factor = sign * coefficient
            values = self.of(name)
            end = values.high if factor > 0 else values.low
            if end is None:
                return None
            total += factor * end
        return total

    def range_of(self, linear: Linear) -> Range:
        if len(linear.terms) == 1 and linear.constant == 0 and linear.terms[0][1] == 1:
            return self.of(linear.terms[0][0])
        return span(self.most(linear, -1), self.most(linear))

    def join(self, other: Any) -> Box:
        return self._grown(other, False)

    def widen(self, other: Any) -> Box:
        return self._grown(other, True)

    def _grown(self, other: Box, widens: bool) -> Box:
        if self is other:
            return self
        ranges = self.ranges
        for name, old in self.ranges.items():
            theirs = other.of(name)
            if theirs is old or covers(old, theirs):
                continue
            new = grown(old, theirs, widens)
            if ranges is self.ranges:
                ranges = ranges.copy()
            if new.low is None and new.high is None:
                del ranges[name]
            else:
                ranges[name] = new
        return self if ranges is self.ranges else Box(ranges)

    def narrow(self, other: Any) -> Box:
        box: Box = other
        result = self
        for name, theirs in box.ranges.items():
            old = self.of(name)
            if old.low is None or old.high is None:
                low = theirs.low if old.low is None else old.low
                new = Range(low, theirs.high if old.high is None else old.high)
                if not is_empty(new):
                    result = result.replace(name, new)
        return result

    def includes(self, other: Any) -> bool:
        box: Box = other
        if self is not box:
            for name, values in self.ranges.items():
                if not covers(values, box.of(name)):
                    return False
        return True

    def constraints(self) -> list[Constraint]:
        found: list[Constraint] = []
        for name in sorted(self.ranges):
            low, high = self.ranges[name].low, self.ranges[name].high
            if high is not None:
                found.append(Constraint(Linear(((name, 1),), -high), low == high))
            if low is not None and low != high:
                found.append(Constraint(Linear(((name, -1),), low)))
        return found

    def pack(self) -> object:
        ranges = self.ranges
        return [(name, ranges[name].low, ranges[name].high) for name in sorted(ranges)]

    def unpack(self, data: Any) -> Box:
        return Box({name: Range(low, high) for name, low, high in data})


def any_box() -> Box:
    return Box({})
