"""Joins and widens without a convex hull, by bounding some directions on both sides.

The equations are exact (Karr 1976). The directions are those of either side's constraints, the
differences of variables, and the inversions of Sankaranarayanan and others (VMCAI 2006).
"""

from __future__ import annotations

from typing import Final, final

from pikos_domains.numeric.inequalities.simplex import Terms
from pikos_domains.numeric.inequalities.system import (
    System,
    divisor_of,
    is_worth_keeping,
    reduced,
)
from pikos_domains.numeric.linear import Linear, variable
from pikos_domains.scalar.progressions import gcd

_MOST_DIFFERENCES: Final = 120
_STEEPEST: Final = 256  # of an inversion with a variable that is constant on each side
_MOST_SLACK: Final = 16
_THRESHOLDS: Final = (-1, 0, 1)
_LARGEST_SIZE: Final = 1 << 59  # of a block; a few times that still fits a word


def hull(left: System, right: System, is_widening: bool) -> System:
    merger = _Merger(left, right)
    merger.add_directions()
    return merger.widened() if is_widening else merger.joined()


@final
class _Direction:
    def __init__(self, terms: Terms, on_left: int | None, on_right: int | None) -> None:
        self.terms = terms
        self.is_bounded = on_left is not None and on_right is not None
        self.on_left = on_left or 0
        self.on_right = on_right or 0
        self.thresholds: list[int] = []
        self.given_bounds: list[int] = []
        self.is_given = False  # by a constraint or a variable

    def is_close(self) -> bool:
        """A relation whose bound has moved far only echoes the ranges of its variables."""
        slack = max(self.on_left, self.on_right) - max(self.thresholds + self.given_bounds)
        return len(self.terms) == 1 or slack <= _MOST_SLACK


@final
class _Merger:
    def __init__(self, left: System, right: System) -> None:
        self.left = left
        self.right = right
        self.result = System({}, {}, left.work)
        self.differing: list[Linear] = []  # the constraints that only one side has
        self.directions: dict[Terms, _Direction] = {}
        own = self._split(left, right)
        old = self.differing.copy()
        self._split(right, left)
        for equation in _common_equations(own, right):
            self.result.add_equation(equation)
        solved = [self.result.solved(value).terms for value in old]
        self.old = {reduced(terms, divisor_of(terms)) for terms in solved if terms}

    def _split(self, side: System, other: System) -> list[Linear]:
        """Returns the equations that the other side lacks."""
        for group in side.distinct_groups():
            twin = other.groups.get(group.names[0])
            if twin is not None and (twin is group or twin.rows == group.rows):
                self.result.add_group(group)
            else:
                self.differing += [Linear(at, -group.rows[at]) for at in sorted(group.rows)]
        equations: list[Linear] = []
        for name in sorted(side.definitions):
            own, theirs = side.definitions[name], other.definitions.get(name)
            if theirs is not None and theirs.terms == own.terms and theirs.constant == own.constant:
                self.result.definitions[name] = own
            else:
                equations.append(variable(name).minus(own))
                self.differing += [equations[-1], equations[-1].times(-1)]
        return equations

    def add_directions(self) -> None:
        names = {name for value in self.differing for name, _ in value.terms}
        names.update([at for name in names for at in self.result.users_of(name)])
        axes: dict[tuple[Terms, int], Linear] = {}
        moving: list[Linear] = []
        for name in sorted(names):
            axis = self.result.solved(variable(name))
            if axis.terms and (axis.terms, axis.constant) not in axes:
                axes[axis.terms, axis.constant] = axis
                ends = [self._add(axis, True), self._add(axis.times(-1), True)]
                if ends[0] is not None:
                    ends[0].thresholds.append(_LARGEST_SIZE // divisor_of(axis.terms))
                if any(end is not None and end.on_left != end.on_right for end in ends):
                    moving.append(axis)
        for value in self.differing:
            direction, solved = self._add(Linear(value.terms, 0), True), self.result.solved(value)
            if direction is not None:
                direction.given_bounds.append(-solved.constant // divisor_of(solved.terms))
        for axis in moving[: _MOST_DIFFERENCES // (len(axes) or 1)]:
            for other in axes.values():
                self._add(axis.minus(other), False)
                self._add(other.minus(axis), False)

    def _add(self, value: Linear, is_given: bool) -> _Direction | None:
        value = self.result.solved(value)
        if not value.terms:
            return None
        divisor = divisor_of(value.terms)
        terms = reduced(value.terms, divisor)
        direction = self.directions.get(terms)
        if direction is None:
            plain = Linear(terms, 0)
            direction = _Direction(terms, self.left.maximum(plain), self.right.maximum(plain))
            self.directions[terms] = direction
        direction.is_given |= is_given
        direction.thresholds += [(at - value.constant) // divisor for at in _THRESHOLDS]
        return direction

    def joined(self) -> System:
        bounded = [each for each in self.directions.values() if each.is_bounded]
        bounded = [each for each in bounded if each.is_close()]
        rows = {each.terms: max(each.on_left, each.on_right) for each in bounded}
        rising = [each for each in bounded if each.is_given and each.on_left < each.on_right]
        falling = [each for each in bounded if each.is_given and each.on_left > each.on_right]
        for first in rising:
            for second in falling:
                self._invert(first, second, rows)
        return self._with_rows(rows)

    def _invert(self, first: _Direction, second: _Direction, rows: dict[Terms, int]) -> None:
        """What one gains from left to right, the other loses, so a sum of them stays put."""
        gain, loss = first.on_right - first.on_left, second.on_left - second.on_right
        common = gcd(gain, loss)
        gain, loss = gain // common, loss // common
        is_line = len(first.terms) + len(second.terms) == 2
        steepest = _STEEPEST if is_line and (self._is_fixed(first) or self._is_fixed(second)) else 1
        if min(gain, loss) > 1 or max(gain, loss) > steepest:
            return
        terms = Linear(first.terms, 0).times(loss).plus(Linear(second.terms, 0), gain).terms
        divisor = divisor_of(terms)
        if 1 < len(terms) <= 3:
            bound = (loss * first.on_left + gain * second.on_left) // divisor
            terms = reduced(terms, divisor)
            rows[terms] = min(bound, rows.get(terms, bound))

    def _is_fixed(self, direction: _Direction) -> bool:
        value = Linear(direction.terms, 0)
        return not self.left.solved(value).terms and not self.right.solved(value).terms

    def widened(self) -> System:
        rows: dict[Terms, int] = {}
        for each in [each for each in self.directions.values() if self._may_last(each.terms)]:
            if not each.is_bounded or not each.is_close():
                continue
            if each.on_right <= each.on_left:
                rows[each.terms] = each.on_left
            elif len(each.terms) <= 2 and max(each.thresholds) >= each.on_right:
                rows[each.terms] = min([at for at in each.thresholds if at >= each.on_right])
        return self._with_rows(rows)

    def _may_last(self, terms: Terms) -> bool:
        """A face of any new slope could keep turning for ever."""
        if terms in self.old or all(abs(factor) == 1 for _, factor in terms):
            return True
        return any(name in self.left.definitions for name, _ in terms)

    def _with_rows(self, rows: dict[Terms, int]) -> System:
        for terms in sorted(rows):
            if is_worth_keeping(terms, rows[terms]) and not _follows_from_ranges(terms, rows):
                self.result.add_inequality(Linear(terms, -rows[terms]))
        return self.result.closed(True)


def _follows_from_ranges(terms: Terms, rows: dict[Terms, int]) -> bool:
    total = 0
    for name, factor in terms:
        bound = rows.get(((name, 1 if factor > 0 else -1),))
        if bound is None:
            return False
        total += abs(factor) * bound
    return len(terms) > 1 and total <= rows[terms]


def _common_equations(equations: list[Linear], other: System) -> list[Linear]:
    """The combinations of them that hold in the other system too."""
    pending = [(other.solved(equation), equation) for equation in equations]
    common: list[Linear] = []
    while pending:
        residue, equation = pending.pop()
        if not residue.terms and residue.constant == 0:
            common.append(equation)
            continue
        for position, (rest, whole) in enumerate(pending):
            own, theirs = rest.constant, residue.constant
            if residue.terms:
                own, theirs = rest.coefficient(residue.terms[0][0]), residue.terms[0][1]
            if own:
                divisor = gcd(abs(own), abs(theirs))
                own, theirs = own // divisor, theirs // divisor
                pending[position] = (
                    rest.times(theirs).plus(residue, -own),
                    whole.times(theirs).plus(equation, -own),
                )
    return common
