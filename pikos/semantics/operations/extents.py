"""Checks that follow an access or an allocation, and that the block alone does not settle."""

from __future__ import annotations

from typing import Final, final

from pikos.checks.kinds import BOA, UVA
from pikos.semantics.machine import Machine, Operation
from pikos.semantics.relational.operands import operand
from pikos_domains.memory import contents
from pikos_domains.memory.names import STACK, context_of, index_of, kind_of
from pikos_domains.relations.variables import SIGNED
from pikos_domains.scalar import intervals
from pikos_domains.scalar.values import Interval, Pointer, Real

_SLOT: Final = 8  # of a variable argument on a 64-bit target


def _signed_range(machine: Machine, slot: int, least: int, most: int) -> tuple[int, int] | None:
    """The relations are asked only if the value leaves `least..most`."""
    value = machine.registers[slot]
    if not isinstance(value, Interval) or value.undefined:
        return None
    low, high = intervals.signed_min(value), intervals.signed_max(value)
    if (low < least or high > most) and machine.relations is not None:
        related = operand(machine, machine.forms.absolute(slot), SIGNED)
        if related is not None:
            related.tighten(machine)
            return related.low, related.high
    return low, high


@final
class CheckSubscript(Operation):
    def __init__(self, site: int, index: int, constant: int, count: int) -> None:
        super().__init__(site)
        self.index = index
        self.constant = constant
        self.count = count

    def run(self, machine: Machine) -> bool:
        constant, count = self.constant, self.count
        bounds = _signed_range(machine, self.index, -constant, count - constant - 1)
        if bounds is not None:
            low, high = bounds[0] + constant, bounds[1] + constant
            if low < 0 or high >= count:
                text = (
                    "the index {is} outside its member or row: it is {range}, and must be {other}"
                )
                machine.alarm(
                    BOA, high < 0 or low >= count, text, "", -1, (low, high, 0, count - 1)
                )
        return True


@final
class CheckLength(Operation):
    """Of a variable-length array. An unsigned one that looks negative fits no stack either."""

    def __init__(self, site: int, length: int, name: str) -> None:
        super().__init__(site)
        self.length = length
        self.name = name

    def run(self, machine: Machine) -> bool:
        bounds = _signed_range(machine, self.length, 0, 1 << 63)
        if bounds is not None and bounds[0] < 0:
            text = "the length of the array {is} negative: {subject} is {range}"
            machine.alarm(BOA, bounds[1] < 0, text, self.name, -1, bounds)
        return True


@final
class CheckArgumentClass(Operation):
    """Floats and integers travel in different registers, so `va_arg` of one skips the other."""

    def __init__(self, site: int, address: int, is_float: bool) -> None:
        super().__init__(site)
        self.address = address
        self.is_float = is_float

    def run(self, machine: Machine) -> bool:
        pointer = machine.registers[self.address]
        if not isinstance(pointer, Pointer):
            return True
        for name in pointer.targets:
            block = machine.block(name) if _is_area(machine, name) else None
            for offset in range(0, 0 if block is None else min(block.most, 1 << 12), _SLOT):
                if block is not None and intervals.contains(pointer.offset, offset):
                    held = contents.read(block.contents, offset, _SLOT)
                    if isinstance(held, Real) != self.is_float:
                        machine.alarm(
                            UVA, False, "the argument may have another type than 'va_arg' reads"
                        )
        return True


def _is_area(machine: Machine, name: int) -> bool:
    if kind_of(name) != STACK or context_of(name):
        return False
    return machine.program.module.function_at(index_of(name)).first_site == index_of(name)
