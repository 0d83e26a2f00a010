"""Comparisons of integers, pointers and floats, and what their outcome says of an operand."""

from __future__ import annotations

from typing import Final

from pikos_domains.access import FIRST_ADDRESS, may_be_elsewhere
from pikos_domains.memory import lattice
from pikos_domains.memory.blocks import LIVE
from pikos_domains.memory.names import CONSTANT, FOREIGN, FUNCTION, LIBRARY, RECENT, age_of, kind_of
from pikos_domains.scalar import arithmetic, comparisons, intervals, pointers
from pikos_domains.scalar.comparisons import EQ, NE, SGE, SGT, SLE, SLT, UGE, UGT, ULE, ULT
from pikos_domains.scalar.intervals import FALSE, MAYBE, TRUE
from pikos_domains.scalar.resources import descriptor_number, is_descriptor, may_be_descriptor
from pikos_domains.scalar.values import Interval, Pointer, Value
from pikos_domains.workspace import Workspace

_ON_OFFSETS: Final = {ULT: SLT, ULE: SLE, UGT: SGT, UGE: SGE}


def _addresses(size: int) -> Interval:
    """Where an object may be: not near null, nor among the error codes just below it."""
    return intervals.between(8 * size, FIRST_ADDRESS, (1 << (8 * size)) - FIRST_ADDRESS)


_ADDRESSES: Final = {size: _addresses(size) for size in (4, 8)}


def addresses(size: int) -> Interval:
    return _ADDRESSES.get(size) or intervals.between(8 * size, 1, (1 << (8 * size)) - 1)


def as_number(pointer: Pointer) -> Interval:
    number = pointer.number
    if may_be_descriptor(pointer):
        return descriptor_number(pointer)
    if number is None:
        return addresses(pointer.size)
    return intervals.join(number, addresses(pointer.size)) if pointer.targets else number


def in_one_object(space: Workspace, left: Pointer, right: Pointer, same_origin: bool) -> bool:
    """With `same_origin`, both were computed from one pointer."""
    if left.number is not None or right.number is not None:
        return False
    if same_origin:
        return True
    if len(left.targets) != 1 or left.targets != right.targets:
        return False
    name = left.targets[0]
    if age_of(name) == RECENT and kind_of(name) == FUNCTION:
        return True
    block = space.block(name)
    return block is not None and not block.many


def _is_inside(space: Workspace, pointer: Pointer) -> bool:
    """Whether no other object can have this address: one may start where another ends or was."""
    offset = pointer.offset
    for name in pointer.targets:
        if kind_of(name) != FUNCTION:
            block = space.block(name)
            if block is None or block.freed != LIVE or offset.low < 0 or offset.high >= block.least:
                return False
            if space.constants.has_unknown_extent(name):
                return False
            if block.many and kind_of(name) == LIBRARY:  # `optarg` is a part of `argv`
                return False
    return True


def _has_constant(pointer: Pointer) -> bool:
    return any(kind_of(name) == CONSTANT for name in pointer.targets)


def _only_equal_within_a_block(space: Workspace, left: Pointer, right: Pointer) -> bool:
    if may_be_elsewhere(left) or may_be_elsewhere(right):
        return False
    if any(age_of(name) == FOREIGN for name in left.targets + right.targets):
        return False
    if _has_constant(left) and _has_constant(right):  # the linker may merge them
        return False
    return _is_inside(space, left) and _is_inside(space, right)


def compare(
    space: Workspace, predicate: int, left: Pointer, right: Pointer, same_origin: bool
) -> Interval:
    if may_be_descriptor(left) or may_be_descriptor(right):
        return comparisons.compare(predicate, as_number(left), as_number(right))
    if not left.targets or not right.targets:
        may_hold = assume(space, predicate, left, right, False) is not None
        may_fail = assume(space, comparisons.negated(predicate), left, right, False) is not None
        return MAYBE if may_hold == may_fail else TRUE if may_hold else FALSE
    if in_one_object(space, left, right, same_origin):
        return comparisons.compare(_ON_OFFSETS.get(predicate, predicate), left.offset, right.offset)
    if predicate in (EQ, NE) and _equal_part(space, left, right) is None:
        return FALSE if predicate == EQ else TRUE
    return MAYBE


def _equal_part(space: Workspace, left: Pointer, right: Pointer) -> Pointer | None:
    if not _only_equal_within_a_block(space, left, right):
        return left
    number = None
    if left.number is not None and right.number is not None:
        number = intervals.meet(left.number, right.number)
    offset = intervals.meet(left.offset, right.offset)
    targets = tuple([name for name in left.targets if name in right.targets])
    if offset is None or not targets:
        return _rebuilt(left, False, number)
    return Pointer(left.size, targets, offset, number, left.wild and number is not None, 0)


def _rebuilt(pointer: Pointer, keeps_targets: bool, number: Interval | None) -> Pointer | None:
    wild = pointer.wild and number is not None and (number.low != 0 or number.high != 0)
    if keeps_targets and pointer.targets:
        return Pointer(
            pointer.size,
            pointer.targets,
            pointer.offset,
            number,
            wild,
            0,
            pointer.member,
            pointer.room,
        )
    if number is None:
        return None
    return Pointer(pointer.size, (), intervals.constant(64, 0), number, wild, 0)


def assume(
    space: Workspace, predicate: int, left: Pointer, right: Pointer, same_origin: bool
) -> Pointer | None:
    """The part of `left` for which the comparison can hold."""
    if may_be_descriptor(left) or may_be_descriptor(right):
        return _assume_descriptor(predicate, left, as_number(right))
    if not left.targets or not right.targets:
        other = as_number(right)
        keeps_targets = bool(left.targets) and (
            comparisons.assume(predicate, addresses(left.size), other) is not None
        )
        number = left.number
        if number is not None:
            number = comparisons.assume(predicate, number, other)
            if number is not None and not left.wild and number.stride != 0:
                number = left.number  # near null, but no nearer than it was
        return _rebuilt(left, keeps_targets, number)
    if in_one_object(space, left, right, same_origin):
        on_offsets = _ON_OFFSETS.get(predicate, predicate)
        offset = comparisons.assume(on_offsets, left.offset, right.offset)
        return None if offset is None else pointers.with_offset(left, offset)
    return _equal_part(space, left, right) if predicate == EQ else left


def _assume_descriptor(predicate: int, left: Pointer, other: Interval) -> Pointer | None:
    if not is_descriptor(left):
        return left
    own = comparisons.assume(predicate, arithmetic.truncate(left.offset, other.bits), other)
    number = None if left.number is None else comparisons.assume(predicate, left.number, other)
    if own is not None:
        left = pointers.with_offset(left, arithmetic.sign_extend(own, 64))
    return _rebuilt(left, own is not None, number)


def assume_value(
    space: Workspace, predicate: int, left: Value, right: Value, same_origin: bool
) -> Value | None:
    """The same for integers and pointers alike. It keeps the bits that may be uninitialised."""
    if isinstance(left, Interval):
        if isinstance(right, Pointer):
            return comparisons.assume(predicate, left, as_number(right))
        return comparisons.assume(predicate, left, right) if isinstance(right, Interval) else left
    if not isinstance(left, Pointer) or not isinstance(right, (Pointer, Interval)):
        return left
    refined = assume(space, predicate, left, lattice.as_pointer(right), same_origin)
    return None if refined is None else pointers.with_undefined(refined, left.undefined)
