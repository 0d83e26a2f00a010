"""Forks a run on a value that the caller is going to test, where paths are kept apart."""

from __future__ import annotations

from typing import final

from pikos.semantics.machine import Machine, Operation
from pikos.semantics.sources import Source
from pikos.semantics.terms import Term
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.values import Interval, Pointer


@final
class SplitResult(Operation):
    """Before a function returns a truth value, so that each exit knows what it implies."""

    def __init__(self, site: int, result: Term) -> None:
        super().__init__(site)
        self.result = result

    def run(self, machine: Machine) -> bool:
        value = machine.registers[self.result.slot]
        if not isinstance(value, Interval) or value.undefined or value.stride == 0:
            return True
        nonzero = intervals.exclude(value, 0)
        if nonzero is None or nonzero.stride != 0 or not intervals.contains(value, 0):
            return True
        before = machine.snapshot()
        if self.result.assume(machine, nonzero):
            machine.forks.append(machine.state())
        machine.resume(before)
        return self.result.assume(machine, intervals.constant(value.bits, 0))


@final
class SplitOnNull(Operation):
    """Before a call, since a callee's test of its argument tells its caller nothing."""

    def __init__(self, site: int, argument: Source) -> None:
        super().__init__(site)
        self.argument = argument

    def run(self, machine: Machine) -> bool:
        pointer = machine.registers[self.argument.slots[0]]
        if not isinstance(pointer, Pointer) or pointer.undefined or pointer.wild:
            return True
        if pointer.targets and pointer.number is not None:
            before = machine.snapshot()
            self.argument.refine(machine, pointers.with_targets(pointer, ()))
            machine.forks.append(machine.state())
            machine.resume(before)
            self.argument.refine(machine, pointers.only_targets(pointer))
        return True


@final
class SplitSign(Operation):
    """Before a test of a divisor against zero, since no interval has a hole in its middle."""

    def __init__(self, site: int, divisor: Term) -> None:
        super().__init__(site)
        self.divisor = divisor

    def run(self, machine: Machine) -> bool:
        value = machine.registers[self.divisor.slot]
        if not isinstance(value, Interval) or value.undefined or not value.low < 0 < value.high:
            return True
        before = machine.snapshot()
        if self.divisor.assume_within(machine, intervals.between(value.bits, value.low, -1)):
            machine.forks.append(machine.state())
        machine.resume(before)
        return self.divisor.assume_within(machine, intervals.between(value.bits, 0, value.high))
