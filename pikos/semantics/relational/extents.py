"""The lengths of blocks, and whether an access lies within them."""

from __future__ import annotations

from typing import Final

from pikos.checks.kinds import BOA
from pikos.semantics.machine import Machine
from pikos.semantics.relational import products
from pikos.semantics.relational.contents import strings
from pikos.semantics.relational.contents.pending import holds
from pikos.semantics.relational.operands import (
    ANY_VIEW,
    NOTHING,
    Bounded,
    divided,
    exactly,
    operand,
)
from pikos_domains.memory.blocks import LARGEST_SIZE, LIVE
from pikos_domains.memory.names import CONSTANT, kind_of
from pikos_domains.numeric.linear import Linear, variable
from pikos_domains.numeric.spans import (
    greater,
    lesser,
)
from pikos_domains.relations import ranges, variables
from pikos_domains.relations.variables import OFFSET, UNSIGNED
from pikos_domains.scalar.progressions import gcd
from pikos_domains.scalar.values import Pointer, Value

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


def product(machine: Machine, slots: list[int], view: int) -> Bounded | None:
    """Of one register, or of two of which one is a constant."""
    length = operand(machine, slots[0], view)
    if length is None or len(slots) == 1:
        return length
    other = operand(machine, slots[1], view)
    if other is None:
        return None
    if other.low != other.high:
        length, other = other, length
    return NOTHING.plus(length, other.low) if other.low == other.high > 0 else None


def allocated(machine: Machine, block: int, slots: list[int], result: Value) -> bool:
    """If the block exists, it has the size of this product. False if that may be negative.

    A negative word is a size that no allocation can have, so `int n` needs no test of its sign.
    """
    length = product(machine, slots, ANY_VIEW)
    is_word = all(machine.registers[slot].size == 8 for slot in slots)
    may_fail = is_word and not machine.program.options.malloc_never_fails
    if length is not None and length.low < (-LARGEST_SIZE if may_fail else 0):
        length = product(machine, slots, UNSIGNED)
    if length is not None and (may_fail or length.high <= LARGEST_SIZE):
        set_length(machine, block, length.linear)
        exists = (
            isinstance(result, Pointer) and result.number is None and result.targets == (block,)
        )
        if exists and machine.program.follows_contents:
            machine.forms.assume(machine, length.linear.shifted(-LARGEST_SIZE))
        if exists and length.low < 0:
            return machine.forms.assume(machine, length.linear.times(-1))
    if machine.program.follows_contents and isinstance(result, Pointer) and result.number is None:
        products.allocated(machine, block, slots, None if length is None else length.linear)
    return length is None or length.low >= 0


def _lengths(machine: Machine, block: int) -> list[int]:
    lengths = [] if machine.relations is None else machine.relations.lengths_of(block)
    return [name for name in lengths if not variables.is_ghost(name)]


def beyond_end(machine: Machine, block: int, end: Linear) -> tuple[int | None, int | None]:
    """Bounds on `end` less the size of the block."""
    low: int | None = None
    high: int | None = None
    for length in _lengths(machine, block):
        excess = end.plus(variable(length), -variables.unit_of(length))
        values = machine.forms.range_of(machine, excess)
        low, high = greater(low, values.low), lesser(high, values.high)
    return low, high


def distances_to_end(machine: Machine, slot: int, later: Linear, offset: Linear) -> list[Linear]:
    """How far `later` is from the size of the block, once it equals the offset of a pointer.

    The offset may be related to the size only in elements, which `later` will not be.
    """
    pointer = machine.registers[slot]
    if not isinstance(pointer, Pointer) or len(pointer.targets) != 1:
        return []
    if ranges.may_be_absent(pointer):  # then the block may be too, and its lengths need not agree
        return []
    block = pointer.targets[0]
    size = variables.length(block, 1)
    lengths = _lengths(machine, block)
    if len(lengths) < 2 or size not in lengths:
        return []
    low, high = beyond_end(machine, block, offset)
    distance = later.minus(variable(size))
    facts = [] if high is None else [distance.shifted(-high)]
    return facts if low is None else [*facts, distance.times(-1).shifted(low)]


def from_end(machine: Machine, slot: int, offset: Linear) -> Linear:
    """An offset such as that of `a + n` in terms of the size in bytes, which a pointer can have."""
    if all(abs(factor) == 1 for _, factor in offset.terms):
        return offset
    facts = distances_to_end(machine, slot, Linear((), 0), offset)
    is_exact = len(facts) == 2 and facts[0].constant == -facts[1].constant
    return facts[1] if is_exact else offset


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
    if offset.low >= 0 and places != {INSIDE} and machine.program.follows_contents:
        zeros = strings.zeros_of(machine, slot)
        is_in_string = zeros is not None and holds(machine, end.linear, zeros.last, -1)
        if is_in_string and all(_is_usable(machine, name, writing) for name in pointer.targets):
            return INSIDE
    return INSIDE if offset.low >= 0 and places == {INSIDE} else UNSURE


def ends_in_member(machine: Machine, slot: int, size: Bounded) -> bool:
    """Whether an access stays within the array in a struct that the pointer was made from."""
    pointer, offset = machine.registers[slot], operand(machine, slot, OFFSET)
    if offset is None or not isinstance(pointer, Pointer) or pointer.member is None:
        return False
    end = offset.plus(size, 1)
    end.tighten(machine)
    return end.high <= pointer.member.high + 1


def ends_inside(machine: Machine, pointer: Pointer, end: Linear) -> bool:
    """Whether a write up to this offset stays within every target."""
    most = machine.forms.range_of(machine, end).high
    for name in pointer.targets:
        block, high = machine.block(name), beyond_end(machine, name, end)[1]
        if block is None or not _is_usable(machine, name, True):
            return False
        if not (most is not None and most <= block.least) and not (high is not None and high <= 0):
            return False
    return True


def _is_usable(machine: Machine, name: int, writing: bool) -> bool:
    block = machine.block(name)
    return block is not None and block.freed == LIVE and not (writing and kind_of(name) == CONSTANT)


def judge(machine: Machine, slot: int, size: int, writing: bool) -> None:
    """Takes back the alarm of an access that the relations prove."""
    place = locate(machine, slot, exactly(size), writing)
    if place == INSIDE:
        machine.retract(BOA)
    elif place == OUTSIDE:
        machine.confirm(BOA)


def _place(
    machine: Machine, name: int, pointer: Pointer, size: Bounded, end: Bounded, writing: bool
) -> int:
    block = machine.block(name)
    if block is None or not _is_usable(machine, name, writing):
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
