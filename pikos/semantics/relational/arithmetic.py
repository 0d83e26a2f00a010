"""The forms of integer results. A relation crosses an operation only if that cannot wrap."""

from __future__ import annotations

from typing import Final, final

from pikos.checks.kinds import SIO, UIO
from pikos.semantics.comparing import in_one_object
from pikos.semantics.machine import Machine, Operation
from pikos.semantics.relational import products
from pikos.semantics.relational.contents import carrying
from pikos.semantics.relational.operands import (
    ANY_VIEW,
    NOTHING,
    Bounded,
    divided,
    exactly,
    operand,
)
from pikos.semantics.relational.results import Related, exact_form
from pikos_domains.forms import Form
from pikos_domains.numeric.linear import Linear, Range, variable
from pikos_domains.relations.variables import NO_NAME, OFFSET, SIGNED, UNSIGNED
from pikos_domains.scalar.values import Interval, Pointer

ADD: Final = 0
SUBTRACT: Final = 1
MULTIPLY: Final = 2
SHIFT_LEFT: Final = 3
OR: Final = 4


@final
class Affine(Related):
    """A sum, a difference, or a product with a constant."""

    def __init__(self, inner: Operation, result: int, operator: int, left: int, right: int) -> None:
        super().__init__(inner, result)
        self.operator = operator
        self.left = left
        self.right = right
        self.signed = False  # overflow is a fault
        self.trusts_check = False  # and the runs that have one end at its alarm
        self.same_origin = False

    def form(self, machine: Machine) -> Form | None:
        result = machine.registers[self.result]
        if not isinstance(result, Interval) or result.undefined:
            return None
        is_checked = machine.has_alarm(SIO if self.signed else UIO)
        if result.stride == 0 and not is_checked:
            return None
        if isinstance(machine.registers[self.left], Pointer):
            exact = self._distance(machine)
        else:
            view = SIGNED if self.signed else UNSIGNED if is_checked else ANY_VIEW
            exact = self._exact(machine, view, result.bits)
        if exact is None:
            if self.operator == MULTIPLY and machine.program.follows_contents:
                may_wrap = not (self.trusts_check and machine.enabled & SIO)
                slots = [self.left, self.right]
                products.multiplied(machine, self.result, slots, result.bits, may_wrap)
            return None
        bits = result.bits
        values = Range(None, None)
        if len(exact.linear.terms) != 1 or not exact.within(bits, SIGNED) or is_checked:
            values = exact.tighten(machine)
        if is_checked and not isinstance(machine.registers[self.left], Pointer):
            self._judge(machine, exact, bits)
        if exact.within(bits, SIGNED):
            return exact_form(machine, self.result, exact.linear, SIGNED, values)
        if self.trusts_check and is_checked and not exact.outside(bits, SIGNED):
            return exact_form(machine, self.result, exact.linear, SIGNED, values)
        if exact.within(bits, UNSIGNED):
            return exact_form(machine, self.result, exact.linear, UNSIGNED, values)
        return None

    def _judge(self, machine: Machine, exact: Bounded, bits: int) -> None:
        check, view = (SIO, SIGNED) if self.signed else (UIO, UNSIGNED)
        if exact.within(bits, view):
            machine.retract(check)
        elif exact.outside(bits, view) and (self.trusts_check or not self.signed):
            machine.confirm(check)

    def _exact(self, machine: Machine, view: int, bits: int) -> Bounded | None:
        left = operand(machine, self.left, view)
        right = operand(machine, self.right, view)
        if left is None or right is None:
            return None
        operator = self.operator
        if operator == ADD and view == UNSIGNED and right.low == (1 << bits) - 1:
            right = exactly(-1)  # how `x--` is compiled
        if operator in (ADD, SUBTRACT):
            return left.plus(right, 1 if operator == ADD else -1)
        if operator == MULTIPLY and left.low == left.high:
            return NOTHING.plus(right, left.low)
        if right.low != right.high:
            return None
        if operator == MULTIPLY:
            return NOTHING.plus(left, right.low)
        if operator == SHIFT_LEFT:
            return NOTHING.plus(left, 1 << right.low) if 0 <= right.low < bits else None
        return left.plus(right, 1) if self._fills_low_bits(machine, right.low) else None

    def _fills_low_bits(self, machine: Machine, constant: int) -> bool:
        """Whether an `or` with the constant is a sum."""
        left = machine.registers[self.left]
        if not isinstance(left, Interval):
            return False
        common = left.stride | left.low
        return 0 <= constant < common & -common

    def _distance(self, machine: Machine) -> Bounded | None:
        first, second = machine.registers[self.left], machine.registers[self.right]
        if self.operator != SUBTRACT or not isinstance(first, Pointer):
            return None
        if not isinstance(second, Pointer):
            return None
        if not in_one_object(machine, first, second, self.same_origin):
            return None
        left, right = operand(machine, self.left, OFFSET), operand(machine, self.right, OFFSET)
        return None if left is None or right is None else left.plus(right, -1)


@final
class Converted(Related):
    """An extension keeps the value in its own view, and a truncation keeps it where it fits."""

    def __init__(self, inner: Operation, result: int, source: int, view: int) -> None:
        super().__init__(inner, result)
        self.source = source
        self.view = view  # ANY_VIEW for a truncation

    def form(self, machine: Machine) -> Form | None:
        result = machine.registers[self.result]
        if not isinstance(result, Interval) or result.stride == 0 or result.bits == 1:
            return None
        source = operand(machine, self.source, self.view)
        if source is None:
            return None
        values = Range(None, None)
        if not source.within(result.bits, SIGNED):
            values = source.tighten(machine)
        for view in (SIGNED, UNSIGNED):
            if source.within(result.bits, view):
                return exact_form(machine, self.result, source.linear, view, values)
        return None


@final
class Copied(Related):
    def __init__(self, inner: Operation, result: int, source: int) -> None:
        super().__init__(inner, result)
        self.source = source

    def form(self, machine: Machine) -> Form | None:
        source, result = machine.registers[self.source], machine.registers[self.result]
        if source.size != result.size or isinstance(source, Pointer) != isinstance(result, Pointer):
            return None
        if isinstance(source, Pointer):
            carrying.carry(machine, self.source, machine.forms.names[self.result])
        return machine.forms.natural(machine, self.source)


QUOTIENT: Final = 0
REMAINDER: Final = 1
SHIFT_RIGHT: Final = 2
AND: Final = 3


@final
class Shrunk(Related):
    """A result that is not linear, but is bounded by its operands."""

    def __init__(
        self, inner: Operation, result: int, operator: int, left: int, right: int, view: int
    ) -> None:
        super().__init__(inner, result)
        self.operator = operator
        self.left = left
        self.right = right
        self.view = view

    def run(self, machine: Machine) -> bool:
        if not machine.forms.reduce(machine, self.right):
            return False
        return super().run(machine)

    def form(self, machine: Machine) -> Form | None:
        result = machine.registers[self.result]
        if not isinstance(result, Interval) or result.stride == 0 or result.undefined:
            return None
        left = operand(machine, self.left, self.view)
        right = operand(machine, self.right, self.view)
        if right is None:
            return None
        if self.operator == REMAINDER:
            if right.low >= 0 and right.linear.terms:
                self._at_most(machine, 1, right.linear.shifted(-1))
            if left is not None and left.low >= 0 and left.linear.terms:
                self._at_most(machine, 1, left.linear)
        elif self.operator == AND:
            for mask in (left, right) if right.linear.terms else ():
                if mask is not None and mask.low >= 0 and mask.linear.terms:
                    self._at_most(machine, 1, mask.linear)
        elif left is not None and right.low == right.high:
            divisor = right.low
            if self.operator == SHIFT_RIGHT:
                divisor = 1 << divisor if 0 <= divisor < result.bits else 0
            return self._quotient(machine, left, divisor) if divisor > 0 else None
        return None

    def _quotient(self, machine: Machine, dividend: Bounded, divisor: int) -> Form | None:
        linear = dividend.linear
        whole = divided(linear, divisor)
        if whole is not None:
            return Form(whole, self.view)
        dividend.tighten(machine)
        if dividend.low >= 0 or self.operator == SHIFT_RIGHT:  # it rounds down
            self._at_most(machine, divisor, linear)
            self._at_most(machine, -divisor, linear.times(-1).shifted(divisor - 1))
        if dividend.low >= 0:
            self._at_most(machine, 1, linear.shifted(-1 if dividend.low else 0))
        return None

    def _at_most(self, machine: Machine, factor: int, bound: Linear) -> None:
        name = machine.forms.names[self.result]
        if name != NO_NAME:
            machine.forms.assume(machine, variable(name + self.view).times(factor).minus(bound))
