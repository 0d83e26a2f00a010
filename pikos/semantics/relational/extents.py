"""The lengths of blocks, and whether an access lies within them."""

from __future__ import annotations

from typing import Final

from pikos.semantics.machine import Machine
from pikos.semantics.relational.arithmetic import Bounded, divided, operand
from pikos_domains.blocks import LIVE
from pikos_domains.names import CONSTANT, kind_of
from pikos_domains.numeric.linear import Linear, variable
from pikos_domains.progressions import gcd
from pikos_domains.relations import ranges, variables
from pikos_domains.relations.variables import OFFSET
from pikos_domains.values import Pointer

INSIDE: Final = 0
UNSURE: Final = 1
OUTSIDE: Final = 2


def set_length(machine: Machine, block: int, size: Linear) -> None:
    """In bytes, and in elements too, since most domains cannot multiply."""
    if not size.terms or not machine.forms.ground(machine).can_have(variables.length(block, 1)):
        return
    machine.forms.assign(machine, variables.length(block, 1), size)
    unit = abs(size.constant)
    for _, factor in size.terms:
        unit = gcd(unit, abs(factor))
    count = divided(size, unit)
    if count is not None and 1 < unit < variables.OFFSET_LIMIT:
        machine.forms.assign(machine, variables.length(block, unit), count)


def _lengths(machine: Machine, block: int) -> list[int]:
    return [] if machine.relations is None else machine.relations.lengths_of(block)


def beyond_end(machine: Machine, block: int, end: Linear) -> tuple[int | None, int | None]:
    """Bounds on `end` less the size of the block."""
    low: int | None = None
    high: int | None = None
    for length in _lengths(machine, block):
        excess = end.plus(variable(length), -variables.unit_of(length))
        values = machine.forms.range_of(machine, excess)
        if values.low is not None:
            low = values.low if low is None else max(low, values.low)
        if values.high is not None:
            high = values.high if high is None else min(high, values.high)
    return low, high


def distances_to_end(machine: Machine, slot: int, name: int, offset: Linear) -> list[Linear]:
    """What to assume once the variable holds this offset, which only elements relate to a size."""
    pointer = machine.registers[slot]
    if not isinstance(pointer, Pointer) or len(pointer.targets) != 1:
        return []
    block = pointer.targets[0]
    size = variables.length(block, 1)
    lengths = _lengths(machine, block)
    if len(lengths) < 2 or size not in lengths:
        return []
    low, high = beyond_end(machine, block, offset)
    distance = variable(name).minus(variable(size))
    facts = [] if high is None else [distance.shifted(-high)]
    return facts if low is None else [*facts, distance.times(-1).shifted(low)]


def locate(machine: Machine, slot: int, size: Bounded, writing: bool) -> int:
    """Where an access of `size` bytes lies, if the pointer is not null."""
    pointer = machine.registers[slot]
    offset = operand(machine, slot, OFFSET)
    if offset is None or not isinstance(pointer, Pointer):
        return UNSURE
    if offset.low < 0:
        offset.tighten(machine)
    end = offset.plus(size, 1)
    end.tighten(machine)
    places = {_place(machine, name, pointer, size, end, writing) for name in pointer.targets}
    if size.low > 0 and (offset.high < 0 or places == {OUTSIDE}):
        return OUTSIDE
    return INSIDE if offset.low >= 0 and places == {INSIDE} else UNSURE


def _place(
    machine: Machine, name: int, pointer: Pointer, size: Bounded, end: Bounded, writing: bool
) -> int:
    block = machine.block(name)
    if block is None or block.freed != LIVE or (writing and kind_of(name) == CONSTANT):
        return UNSURE
    if end.high <= block.least:
        return INSIDE
    low, high = beyond_end(machine, name, end.linear)
    if high is not None and size.low == size.high:
        unit = max([variables.unit_of(length) for length in _lengths(machine, name)])
        step = gcd(unit, ranges.stride_in(pointer.offset, OFFSET))
        high -= (high - ranges.ends(pointer.offset, OFFSET)[0] - size.low) % step
    if high is not None and high <= 0:
        return INSIDE
    return OUTSIDE if end.low > block.most or (low is not None and low > 0) else UNSURE
