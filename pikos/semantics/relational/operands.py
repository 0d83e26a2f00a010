"""An operand as a linear form with bounds, and sums of such operands."""

from __future__ import annotations

from typing import Final, final

from pikos.semantics.machine import Machine
from pikos_domains.numeric.linear import Linear, Range
from pikos_domains.relations import ranges
from pikos_domains.relations.variables import OFFSET


@final
class Bounded:
    """A form, and the bounds that the values of the registers put on it."""

    def __init__(self, linear: Linear, low: int, high: int) -> None:
        self.linear = linear
        self.low = low
        self.high = high

    def plus(self, other: Bounded, factor: int) -> Bounded:
        first, last = other.low * factor, other.high * factor
        linear = self.linear.plus(other.linear, factor)
        return Bounded(linear, self.low + min(first, last), self.high + max(first, last))

    def within(self, bits: int, view: int) -> bool:
        least, most = ranges.limits(bits, view)
        return least <= self.low and self.high <= most

    def outside(self, bits: int, view: int) -> bool:
        least, most = ranges.limits(bits, view)
        return self.high < least or most < self.low

    def tighten(self, machine: Machine) -> Range:
        values = machine.forms.range_of(machine, self.linear)
        if values.low is not None:
            self.low = max(self.low, values.low)
        if values.high is not None:
            self.high = min(self.high, values.high)
        return values


def exactly(number: int) -> Bounded:
    return Bounded(Linear((), number), number, number)


NOTHING: Final = exactly(0)
ANY_VIEW: Final = -1


def operand(machine: Machine, slot: int, view: int) -> Bounded | None:
    """Any view will do where only the value modulo the word matters."""
    linear: Linear | None = None
    if view != ANY_VIEW:
        linear = machine.forms.in_view(machine, slot, view)
    else:
        form = machine.forms.natural(machine, slot)
        if form is not None and form.view != OFFSET:
            linear, view = form.linear, form.view
    number = None if linear is None else ranges.number_in(machine.registers[slot], view)
    if linear is None or number is None:
        return None
    low, high = ranges.ends(number, view)
    return Bounded(linear, low, high)


def divided(linear: Linear, divisor: int) -> Linear | None:
    if linear.constant % divisor or any(factor % divisor for _, factor in linear.terms):
        return None
    terms = tuple([(name, factor // divisor) for name, factor in linear.terms])
    return Linear(terms, linear.constant // divisor)
