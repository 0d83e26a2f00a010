"""Conditions as trees over a frame, which carry what a branch learns back to its operands."""

from __future__ import annotations

from typing import Final, final

from pikos.semantics.comparing import assume_value
from pikos.semantics.library.libc.arguments import refine_argc
from pikos.semantics.machine import Machine
from pikos.semantics.relational.comparisons import assume_relation
from pikos_domains.access import refine_cell
from pikos_domains.memory import lattice
from pikos_domains.scalar import (
    arithmetic,
    bitwise,
    comparisons,
    intervals,
    pointers,
    reals,
    scalars,
)
from pikos_domains.scalar.intervals import FALSE, MAYBE, TRUE
from pikos_domains.scalar.values import Interval, Pointer, Real, Undefined, Value
from pikos_domains.state import State, join_states

NO_SLOT: Final = 1 << 40  # the term's register is not in the frame, so it is computed again

TRUNCATE: Final = 0
ZERO_EXTEND: Final = 1
SIGN_EXTEND: Final = 2


def cast(operator: int, value: Interval, bits: int) -> Interval:
    if operator == SIGN_EXTEND:
        return arithmetic.sign_extend(value, bits)
    if operator == ZERO_EXTEND:
        return arithmetic.zero_extend(value, bits)
    return arithmetic.truncate(value, bits)


class Term:
    """A register. Subclasses know how it was computed."""

    def __init__(self, slot: int) -> None:
        self.slot = slot
        self.cells: list[int] = []  # the slots of addresses that still hold this value
        self.is_argc = False
        self.dependants: list[Term] = []  # registers computed from this one that are still needed

    def value(self, machine: Machine) -> Value:
        return self.compute(machine) if self.slot == NO_SLOT else machine.registers[self.slot]

    def compute(self, machine: Machine) -> Value:
        """From the operands; `Undefined` if that tells nothing."""
        return _UNKNOWN

    def assume(self, machine: Machine, value: Value | None) -> bool:
        """The register lies in `value`, a part of its present value. False if that cannot be."""
        if value is None:
            return False
        if isinstance(value, Undefined):
            return True
        if self.slot != NO_SLOT:
            machine.registers[self.slot] = value
            if machine.relations is not None and not machine.forms.learn(machine, self.slot):
                return False
            for cell in self.cells:
                address = machine.registers[cell]
                if isinstance(address, Pointer):
                    refine_cell(machine, address, value)
            if self.is_argc and isinstance(value, Interval):
                refine_argc(machine, value)
            for dependant in self.dependants:
                dependant.refresh(machine)
        return self.propagate(machine, value)

    def assume_within(self, machine: Machine, bound: Interval) -> bool:
        value = self.value(machine)
        if isinstance(value, Interval):
            return self.assume(machine, intervals.meet(value, bound))
        if self.slot == NO_SLOT:
            return self.propagate(machine, bound)
        return True

    def propagate(self, machine: Machine, value: Value) -> bool:
        return True

    def extended(self) -> Term | None:
        """The narrower or equal term that is zero just when this one is."""
        return None

    def is_nonzero(self, machine: Machine) -> bool:
        value, source = self.value(machine), self.extended()
        if isinstance(value, Interval) and not intervals.contains(value, 0):
            return True
        return source is not None and source.is_nonzero(machine)

    def assume_nonzero(self, machine: Machine) -> bool:
        """A byte can leave out zero, though the `int` that it is compared as cannot."""
        value, source = self.value(machine), self.extended()
        if not isinstance(value, Interval) or value.undefined:
            return True
        nonzero = intervals.exclude(value, 0)
        if nonzero is None or (
            not intervals.equal(nonzero, value) and not self.assume(machine, nonzero)
        ):
            return False
        has_variable = machine.relations is not None and self.slot != NO_SLOT
        if has_variable and not machine.forms.learn_nonzero(machine, self.slot):
            return False
        return source is None or source.assume_nonzero(machine)

    def refresh(self, machine: Machine) -> None:
        before = machine.registers[self.slot]
        after = self.compute(machine)
        if not before.undefined and not after.undefined:
            machine.registers[self.slot] = lattice.narrow(before, after)
            for dependant in self.dependants:
                dependant.refresh(machine)


_UNKNOWN: Final = Undefined(1)


@final
class Constant(Term):
    def __init__(self, constant: Value) -> None:
        super().__init__(NO_SLOT)
        self.constant = constant

    def compute(self, machine: Machine) -> Value:
        return self.constant


@final
class Copy(Term):
    def __init__(self, slot: int, source: Term) -> None:
        super().__init__(slot)
        self.source = source

    def compute(self, machine: Machine) -> Value:
        return self.source.value(machine)

    def extended(self) -> Term | None:
        return self.source

    def propagate(self, machine: Machine, value: Value) -> bool:
        before = self.source.value(machine)
        if isinstance(before, Pointer):
            value = lattice.as_pointer(value)
        elif isinstance(before, Undefined) or isinstance(value, Pointer):
            return True
        return self.source.assume(machine, lattice.with_undefined(value, before.undefined))


@final
class Cast(Term):
    def __init__(self, slot: int, operator: int, bits: int, source: Term) -> None:
        super().__init__(slot)
        self.operator = operator
        self.bits = bits
        self.source = source

    def compute(self, machine: Machine) -> Value:
        source = self.source.value(machine)
        if not isinstance(source, Interval) or source.undefined:
            return _UNKNOWN
        return cast(self.operator, source, self.bits)

    def extended(self) -> Term | None:
        return None if self.operator == TRUNCATE else self.source

    def propagate(self, machine: Machine, value: Value) -> bool:
        source = self.source.value(machine)
        if not isinstance(source, Interval) or not isinstance(value, Interval):
            return True
        if self.operator == SIGN_EXTEND:
            return self.source.assume(machine, arithmetic.before_sign_extend(source, value))
        if self.operator == ZERO_EXTEND:
            return self.source.assume(machine, arithmetic.before_zero_extend(source, value))
        return self.source.assume(machine, arithmetic.before_truncate(source, value))


@final
class Sum(Term):
    def __init__(self, slot: int, subtracts: bool, left: Term, right: Term) -> None:
        super().__init__(slot)
        self.subtracts = subtracts
        self.left = left
        self.right = right

    def compute(self, machine: Machine) -> Value:
        left = self.left.value(machine)
        right = self.right.value(machine)
        if not isinstance(left, Interval) or not isinstance(right, Interval):
            return _UNKNOWN
        return arithmetic.subtract(left, right) if self.subtracts else arithmetic.add(left, right)

    def propagate(self, machine: Machine, value: Value) -> bool:
        left = self.left.value(machine)
        right = self.right.value(machine)
        if not (
            isinstance(left, Interval)
            and isinstance(right, Interval)
            and isinstance(value, Interval)
        ):
            return True
        if self.subtracts:
            if not self.left.assume_within(machine, arithmetic.add(value, right)):
                return False
            return right.stride == 0 or self.right.assume_within(
                machine, arithmetic.subtract(left, value)
            )
        if not self.left.assume_within(machine, arithmetic.subtract(value, right)):
            return False
        return right.stride == 0 or self.right.assume_within(
            machine, arithmetic.subtract(value, left)
        )


@final
class Scaled(Term):
    """A product with a positive constant, or a left shift by one."""

    def __init__(self, slot: int, source: Term, factor: Interval) -> None:
        super().__init__(slot)
        self.source = source
        self.factor = factor

    def compute(self, machine: Machine) -> Value:
        source = self.source.value(machine)
        return (
            arithmetic.multiply(source, self.factor) if isinstance(source, Interval) else _UNKNOWN
        )

    def propagate(self, machine: Machine, value: Value) -> bool:
        source = self.source.value(machine)
        if not isinstance(source, Interval) or not isinstance(value, Interval):
            return True
        if arithmetic.overflows(arithmetic.MULTIPLY, True, source, self.factor) != arithmetic.NEVER:
            return True
        factor = self.factor.low
        low = -(-intervals.signed_min(value) // factor)
        high = intervals.signed_max(value) // factor
        return low <= high and self.source.assume(
            machine, intervals.clamp_signed(source, low, high)
        )


@final
class Displaced(Term):
    """A pointer plus a constant number of bytes and at most one scaled index."""

    def __init__(
        self, slot: int, base: Term, constant: int, index: Term | None, scale: int
    ) -> None:
        super().__init__(slot)
        self.base = base
        self.constant = intervals.constant(64, constant)
        self.index = index
        self.scale = scale

    def compute(self, machine: Machine) -> Value:
        base = self.base.value(machine)
        if not isinstance(base, Pointer) or not base.targets:
            return _UNKNOWN
        delta = self.constant
        if self.index is not None:
            index = self.index.value(machine)
            if not isinstance(index, Interval):
                return _UNKNOWN
            delta = arithmetic.scale_and_add(delta, index, self.scale)
        return pointers.shift(base, delta)

    def propagate(self, machine: Machine, value: Value) -> bool:
        base = self.base.value(machine)
        if (
            self.index is not None
            or not isinstance(base, Pointer)
            or not isinstance(value, Pointer)
        ):
            return True
        if base.number is not None or value.number is not None:
            return True
        offset = intervals.meet(base.offset, arithmetic.subtract(value.offset, self.constant))
        return offset is not None and self.base.assume(machine, pointers.with_offset(base, offset))


@final
class Masked(Term):
    def __init__(self, slot: int, source: Term, mask: int) -> None:
        super().__init__(slot)
        self.source = source
        self.mask = mask

    def propagate(self, machine: Machine, value: Value) -> bool:
        source = self.source.value(machine)
        if not isinstance(source, Interval) or not isinstance(value, Interval) or source.undefined:
            return True
        return self.source.assume(machine, bitwise.before_and(source, self.mask, value))


@final
class Comparison(Term):
    def __init__(self, slot: int, predicate: int, left: Term, right: Term) -> None:
        super().__init__(slot)
        self.predicate = predicate
        self.negation = comparisons.negated(predicate)
        self.left = left
        self.right = right
        self.right_is_constant = False
        self.is_of_bytes = False
        self.same_origin = False

    def compute(self, machine: Machine) -> Value:
        return MAYBE

    def propagate(self, machine: Machine, value: Value) -> bool:
        if not isinstance(value, Interval) or value.stride != 0:
            return True
        predicate = self.predicate if value.low else self.negation
        left = self.left.value(machine)
        right = self.right.value(machine)
        refined = assume_value(machine, predicate, left, right, self.same_origin)
        if refined is None or not self.left.assume(machine, refined):
            return False
        if not self.right_is_constant:
            right = self.right.value(machine)
            swapped = comparisons.swapped(predicate)
            other = assume_value(machine, swapped, right, refined, self.same_origin)
            if not self.right.assume(machine, other):
                return False
        if self.is_of_bytes and not self._tell_zero(machine, predicate, right):
            return False
        first, second = self.left.slot, self.right.slot
        if machine.relations is None or first == NO_SLOT or second == NO_SLOT:
            return True
        return assume_relation(machine, predicate, first, second, self.same_origin)

    def _tell_zero(self, machine: Machine, predicate: int, right: Value) -> bool:
        if predicate == comparisons.NE:
            return not scalars.is_zero(right) or self.left.assume_nonzero(machine)
        if predicate != comparisons.EQ or self.right_is_constant:
            return True
        if self.right.is_nonzero(machine):
            return self.left.assume_nonzero(machine)
        return not self.left.is_nonzero(machine) or self.right.assume_nonzero(machine)


@final
class FloatComparison(Term):
    def __init__(self, slot: int, predicate: str, left: Term, right: Term) -> None:
        super().__init__(slot)
        self.predicate = predicate
        self.left = left
        self.right = right

    def propagate(self, machine: Machine, value: Value) -> bool:
        left = self.left.value(machine)
        right = self.right.value(machine)
        if not (isinstance(value, Interval) and isinstance(left, Real) and isinstance(right, Real)):
            return True
        if value.stride != 0:
            return True
        predicate = self.predicate if value.low else reals.negated(self.predicate)
        return self.left.assume(machine, reals.assume(predicate, left, right)) and (
            self.right.assume(machine, reals.assume(reals.swapped(predicate), right, left))
        )


@final
class Case:
    """One way for a choice to go: these conditions have these values, and this is the result."""

    def __init__(self, conditions: list[Term], truths: list[bool], result: Term) -> None:
        self.conditions = conditions
        self.truths = truths
        self.result = result

    def assume(self, machine: Machine, value: Value) -> bool:
        if isinstance(value, Interval):
            if not self.result.assume_within(machine, value):
                return False
        elif isinstance(value, Pointer) and not pointers.may_be_null(value):
            result = self.result.value(machine)
            if isinstance(result, Pointer) and pointers.is_null(result):
                return False
        for index in range(len(self.conditions)):
            if not self.conditions[index].assume_within(
                machine, TRUE if self.truths[index] else FALSE
            ):
                return False
        return True


@final
class Choice(Term):
    """A select, a phi, or a logical operator, as the cases that can give its value."""

    def __init__(self, slot: int, cases: list[Case]) -> None:
        super().__init__(slot)
        self.cases = cases

    def propagate(self, machine: Machine, value: Value) -> bool:
        before = machine.state()
        after: State | None = None
        for case in self.cases:
            machine.restore(before)
            if case.assume(machine, value):
                state = machine.state()
                after = state if after is None else join_states(after, state)
        if after is None:
            return False
        machine.restore(after)
        return True


@final
class Union(Term):
    """A bitwise `or`, which is zero only if both operands are."""

    def __init__(self, slot: int, left: Term, right: Term) -> None:
        super().__init__(slot)
        self.left = left
        self.right = right

    def propagate(self, machine: Machine, value: Value) -> bool:
        if not isinstance(value, Interval) or value.low != 0 or value.high != 0:
            return True
        return self.left.assume_within(machine, value) and self.right.assume_within(machine, value)
