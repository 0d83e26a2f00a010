"""The lattice of pointers: a set of blocks with one offset, or else a plain number."""

from __future__ import annotations

from typing import Final

from pikos_domains.scalar import arithmetic, intervals, rooms
from pikos_domains.scalar.name_sets import is_subset as is_subset
from pikos_domains.scalar.name_sets import union as union
from pikos_domains.scalar.values import Interval, Pointer

_NO_OFFSET: Final = intervals.constant(64, 0)
_ANY_OFFSET: Final = intervals.top(64)
_NULL: Final = Pointer(8, (), _NO_OFFSET, _NO_OFFSET, False, 0)


def null(size: int) -> Pointer:
    if size == 8:
        return _NULL
    return Pointer(size, (), _NO_OFFSET, intervals.constant(8 * size, 0), False, 0)


def to_block(size: int, target: int, offset: int = 0) -> Pointer:
    return Pointer(size, (target,), intervals.constant(64, offset), None, False, 0)


def any_pointer(size: int) -> Pointer:
    return scrambled(size, ())


def scrambled(size: int, targets: tuple[int, ...]) -> Pointer:
    """Any bytes, which may have come from pointers to `targets`."""
    offset = _ANY_OFFSET if targets else _NO_OFFSET
    return Pointer(size, targets, offset, intervals.top(8 * size), True, 0)


def from_number(a: Interval) -> Pointer:
    number = intervals.with_undefined(a, 0)
    if a.bits != 8 * a.size:
        number = arithmetic.zero_extend(number, 8 * a.size)
    return Pointer(a.size, (), _NO_OFFSET, number, not _is_zero(a), a.undefined)


def _is_zero(a: Interval) -> bool:
    return a.stride == 0 and a.low == 0


def shift(p: Pointer, delta: Interval) -> Pointer:
    if _is_zero(delta) and delta.undefined == 0:
        return p
    # A carry can take an uninitialised bit anywhere.
    undefined = -1 if p.undefined != 0 or delta.undefined != 0 else 0
    delta = intervals.with_undefined(delta, 0)
    room = room_after(p, delta)
    offset = arithmetic.add(p.offset, delta) if p.targets else p.offset
    number = p.number
    if number is not None:
        if number.bits < 64:
            delta = arithmetic.truncate(delta, number.bits)
        elif number.bits > 64:
            delta = arithmetic.sign_extend(delta, number.bits)
        number = arithmetic.add(number, delta)
        if not p.wild and number.stride != 0:
            number = intervals.top(number.bits)
    moved = Pointer(p.size, p.targets, offset, number, p.wild, undefined, p.member, room)
    return p if equal(p, moved) else moved


def room_after(p: Pointer, delta: Interval) -> rooms.Room | None:
    if p.room is None:
        return None
    return rooms.shifted(p.room, intervals.signed_min(delta), intervals.signed_max(delta))


def with_room(p: Pointer, room: rooms.Room | None) -> Pointer:
    if not p.targets:
        return p
    return Pointer(p.size, p.targets, p.offset, p.number, p.wild, p.undefined, p.member, room)


def may_be_null(p: Pointer) -> bool:
    return p.number is not None and intervals.contains(p.number, 0)


def is_null(p: Pointer) -> bool:
    return not p.targets and p.number is not None and _is_zero(p.number)


def without_null(p: Pointer) -> Pointer | None:
    if p.number is None:
        return p
    number = intervals.exclude(p.number, 0)
    if number is p.number:
        return p
    if number is None and not p.targets:
        return None
    wild = p.wild and number is not None
    return Pointer(p.size, p.targets, p.offset, number, wild, p.undefined, p.member, p.room)


def with_offset(p: Pointer, offset: Interval) -> Pointer:
    offset = intervals.with_undefined(offset, 0)
    if not p.targets or intervals.equal(p.offset, offset):
        return p
    return Pointer(p.size, p.targets, offset, p.number, p.wild, p.undefined, p.member)


def with_member(p: Pointer, member: Interval | None) -> Pointer:
    if p.member is member or not p.targets:
        return p
    return Pointer(p.size, p.targets, p.offset, p.number, p.wild, p.undefined, member, p.room)


def only_targets(p: Pointer) -> Pointer:
    return Pointer(p.size, p.targets, p.offset, None, False, p.undefined, p.member, p.room)


def with_targets(p: Pointer, targets: tuple[int, ...]) -> Pointer:
    """`p` aimed at other blocks. No value is empty, so one left with nothing becomes wild."""
    if targets == p.targets:
        return p
    if targets:
        return Pointer(p.size, targets, p.offset, p.number, p.wild, p.undefined, p.member, p.room)
    if p.number is None:
        return with_undefined(any_pointer(p.size), p.undefined)
    return Pointer(p.size, (), _NO_OFFSET, p.number, p.wild, p.undefined)


def with_undefined(p: Pointer, mask: int) -> Pointer:
    if p.undefined == mask:
        return p
    return Pointer(p.size, p.targets, p.offset, p.number, p.wild, mask, p.member, p.room)


def equal(a: Pointer, b: Pointer) -> bool:
    if a is b:
        return True
    if a.size != b.size or a.wild != b.wild or a.undefined != b.undefined:
        return False
    if not intervals.equal(a.offset, b.offset) or a.targets != b.targets:
        return False
    return _same(a.number, b.number) and _same(a.member, b.member) and a.room == b.room


def _same(a: Interval | None, b: Interval | None) -> bool:
    return a is b or (a is not None and b is not None and intervals.equal(a, b))


def includes(larger: Pointer, smaller: Pointer) -> bool:
    if larger is smaller:
        return True
    if smaller.undefined & ~larger.undefined != 0 or (smaller.wild and not larger.wild):
        return False
    if smaller.number is not None and (
        larger.number is None or not intervals.includes(larger.number, smaller.number)
    ):
        return False
    if (
        larger.room is not None
        and _needs_room(smaller)
        and not rooms.includes(larger.room, smaller.room)
    ):
        return False
    if not smaller.targets:
        return True
    if larger.member is not None and not _same(larger.member, smaller.member):
        return False
    return is_subset(smaller.targets, larger.targets) and intervals.includes(
        larger.offset, smaller.offset
    )


def _needs_room(p: Pointer) -> bool:
    """Null is checked apart."""
    return p.wild or len(p.targets) > 0


def join(a: Pointer, b: Pointer) -> Pointer:
    if includes(a, b):
        return a
    if includes(b, a):
        return b
    offset = a.offset if a.targets else b.offset
    if a.targets and b.targets:
        offset = intervals.join(offset, b.offset)
    return _merge(a, b, offset, a.wild or b.wild)


def widen(old: Pointer, new: Pointer, thresholds: list[int]) -> Pointer:
    if includes(old, new):
        return old
    offset = old.offset if old.targets else new.offset
    if old.targets and new.targets:
        offset = intervals.widen(offset, new.offset, thresholds)
    merged = _merge(old, new, offset, False)
    is_settled = old.room is None or merged.room is None or old.room[:2] == merged.room[:2]
    return merged if is_settled else with_room(merged, None)


def _merge(a: Pointer, b: Pointer, offset: Interval, keep_bounds: bool) -> Pointer:
    """Unite all but the offsets. Without `keep_bounds`, a number that grows is nonzero or any."""
    number = a.number
    if number is None:
        number = b.number
    elif b.number is not None and not intervals.includes(number, b.number):
        bits = number.bits
        nonzero = not may_be_null(a) and not may_be_null(b)
        number = intervals.join(number, b.number) if keep_bounds else intervals.top(bits)
        if nonzero and intervals.contains(number, 0):
            number = intervals.between(bits, 1, (1 << bits) - 1, 1)
    targets = union(a.targets, b.targets)
    member = b.member if not a.targets else a.member
    if a.targets and b.targets and not _same(a.member, b.member):
        member = None
    wild = a.wild or b.wild
    room = a.room if _needs_room(a) else b.room
    if room is not None and _needs_room(b):
        room = rooms.join(room, b.room)
    return Pointer(a.size, targets, offset, number, wild, a.undefined | b.undefined, member, room)


def narrow(old: Pointer, new: Pointer) -> Pointer:
    # A wild number may stand for a target of the other, so the two cannot be met field by field.
    return new if includes(old, new) and not equal(old, new) else old
