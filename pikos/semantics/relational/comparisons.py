"""Comparisons of two registers: what the relations say of them, and what they add."""

from __future__ import annotations

from typing import Final, final

from pikos.semantics.comparing import in_one_object
from pikos.semantics.machine import Machine, Operation
from pikos.semantics.relational import extents
from pikos_domains.numeric.linear import Linear, Range
from pikos_domains.relations import ranges
from pikos_domains.relations.variables import NO_NAME, OFFSET, SIGNED, UNSIGNED
from pikos_domains.scalar.comparisons import EQ, NE, SGE, SGT, SLT, UGE, UGT, ULT, assume
from pikos_domains.scalar.intervals import FALSE, TRUE
from pikos_domains.scalar.progressions import gcd
from pikos_domains.scalar.resources import may_be_descriptor
from pikos_domains.scalar.values import Interval, Pointer

_GREATER: Final = (SGT, SGE, UGT, UGE)
_STRICT: Final = (SLT, SGT, ULT, UGT)


@final
class _Difference:
    """The lesser operand minus the greater, which is `residue` modulo `modulus`."""

    def __init__(self, linear: Linear, view: int, modulus: int, residue: int) -> None:
        self.linear = linear
        self.view = view
        self.modulus = modulus
        self.residue = residue

    def at_most(self, bound: int) -> Linear:
        return self.linear.shifted((bound - self.residue) % self.modulus - bound)

    def at_least(self, bound: int) -> Linear:
        return self.linear.times(-1).shifted(bound + (self.residue - bound) % self.modulus)


def _view(machine: Machine, predicate: int, left: int, right: int, same_origin: bool) -> int:
    first, second = machine.registers[left], machine.registers[right]
    if isinstance(first, Pointer):
        is_one = isinstance(second, Pointer) and in_one_object(machine, first, second, same_origin)
        return OFFSET if is_one and not may_be_descriptor(first) else -1
    if predicate not in (EQ, NE):
        return SIGNED if predicate < ULT else UNSIGNED
    for slot in (left, right):
        form = machine.forms.natural(machine, slot)
        if form is not None and form.view == UNSIGNED:
            return UNSIGNED
    return SIGNED


def _difference(
    machine: Machine, predicate: int, left: int, right: int, same_origin: bool
) -> _Difference | None:
    view = _view(machine, predicate, left, right, same_origin)
    if view < 0:
        return None
    if predicate in _GREATER:
        left, right = right, left
    first = ranges.number_in(machine.registers[left], view)
    second = ranges.number_in(machine.registers[right], view)
    lesser = machine.forms.in_view(machine, left, view)
    greater = machine.forms.in_view(machine, right, view)
    if first is None or second is None or lesser is None or greater is None:
        return None
    if view == OFFSET:
        lesser = extents.from_end(machine, left, lesser)
        greater = extents.from_end(machine, right, greater)
    modulus = gcd(ranges.stride_in(first, view), ranges.stride_in(second, view)) or 1
    residue = (ranges.ends(first, view)[0] - ranges.ends(second, view)[0]) % modulus
    return _Difference(lesser.minus(greater), view, modulus, residue)


def _outcome(predicate: int, values: Range) -> Interval | None:
    low, high = values.low, values.high
    if predicate in (EQ, NE):
        if low == 0 and high == 0:
            return TRUE if predicate == EQ else FALSE
        return None if values.contains(0) else FALSE if predicate == EQ else TRUE
    last = -1 if predicate in _STRICT else 0
    if high is not None and high <= last:
        return TRUE
    return FALSE if low is not None and low > last else None


def assume_relation(
    machine: Machine, predicate: int, left: int, right: int, same_origin: bool
) -> bool:
    """After the values of both have been refined. False if it cannot hold."""
    forms = machine.forms
    relations = machine.relations
    assert relations is not None
    left, right = forms.absolute(left), forms.absolute(right)
    difference = _difference(machine, predicate, left, right, same_origin)
    if difference is None:
        return True
    linear = difference.linear
    has_literal = NO_NAME in (forms.names[left], forms.names[right])
    if has_literal and len(linear.terms) == 1 and not relations.knows_any(linear):
        return True  # a register that is constant only in this round may be related in the next
    if predicate == EQ:
        return forms.assume(machine, linear, True)
    if predicate != NE:
        return forms.assume(machine, difference.at_most(-1 if predicate in _STRICT else 0))
    forms.track(machine, linear)
    values = forms.range_of(machine, linear)
    is_less = values.high is not None and values.high <= 0
    if not is_less and (values.low is None or values.low < 0):
        return True
    if not forms.assume(machine, difference.at_most(-1) if is_less else difference.at_least(1)):
        return False
    # The values learn that the lesser is not the largest of its type, and tell the relations.
    first, second = machine.registers[left], machine.registers[right]
    if not isinstance(first, Interval) or not isinstance(second, Interval):
        return True
    less, greater = (SLT, SGT) if difference.view == SIGNED else (ULT, UGT)
    part = assume(less if is_less else greater, first, second)
    if part is not None:
        machine.registers[left] = part
    return part is not None and forms.learn(machine, left)


@final
class Decided(Operation):
    """A comparison that the relations may decide where the values do not."""

    def __init__(
        self, inner: Operation, result: int, predicate: int, left: int, right: int
    ) -> None:
        super().__init__(inner.site)
        self.inner = inner
        self.result = result
        self.predicate = predicate
        self.left = left
        self.right = right
        self.same_origin = False

    def run(self, machine: Machine) -> bool:
        if not self.inner.run(machine):
            return False
        result = machine.registers[self.result]
        if isinstance(result, Interval) and result.stride != 0:
            found = _difference(machine, self.predicate, self.left, self.right, self.same_origin)
            if found is not None:
                values = machine.forms.range_of(machine, found.linear)
                machine.registers[self.result] = _outcome(self.predicate, values) or result
        return True
