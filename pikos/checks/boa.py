"""Buffer overflow: an access outside a live block, or a write to a constant."""

from __future__ import annotations

from typing import Final

from pikos.checks import dfa
from pikos.checks.alarms import NO_BLOCK, Inspector
from pikos.checks.kinds import BOA, NULLITY
from pikos_domains.memory.blocks import FREED, LIVE, Block
from pikos_domains.memory.names import CONSTANT, DEAD, FUNCTION, age_of, kind_of
from pikos_domains.scalar import intervals, rooms
from pikos_domains.scalar.resources import LEASE, resource_of
from pikos_domains.scalar.values import Interval, Pointer

# `messages` words this one by what it knows of the block.
OUT_OF_BOUNDS: Final = "out of bounds"
_FUNCTION: Final = "{subject} {is} the address of {block}, which is not data"
_CONSTANT: Final = "write to {block}, which is constant"
UNKNOWN_TARGET: Final = "cannot tell what {subject} points to"
UNTERMINATED: Final = "the string in {block} {is} unterminated"
_ADDRESS: Final = "{subject} is the address {range}, which is not a declared hardware address"


# What every run that gets to an access has passed already, through the same pointer.
WITHIN_BOUNDS: Final = 1
STILL_LIVE: Final = 2
WRITABLE: Final = 4


def check_access(
    inspector: Inspector, pointer: Pointer, least: int, most: int, writing: bool, subject: str
) -> None:
    """An access of `least` to `most` bytes, from wherever the pointer points."""
    if most == 0:
        return
    promised = rooms.promises(pointer.room, most)
    may_succeed = least == 0 or promised >= 0
    is_fresh = rooms.has(pointer.room, rooms.FRESH)
    offset = pointer.offset
    ended = outside = forbidden = NO_BLOCK  # the first target with each problem
    for name in pointer.targets:
        block = inspector.block(name)
        if block is None:
            if kind_of(name) == FUNCTION:
                forbidden = _first(forbidden, name)
            elif age_of(name) == DEAD:
                ended = _first(ended, name)
        elif writing and kind_of(name) == CONSTANT:
            forbidden = _first(forbidden, name)
        elif resource_of(name) != LEASE:
            is_outside = promised < 0 and (offset.low < 0 or offset.high + most > block.least)
            if block.freed != LIVE and not is_fresh:
                ended = _first(ended, name)
            if block.freed != FREED:
                outside = _first(outside, name) if is_outside else outside
                may_succeed = may_succeed or not is_outside or _may_fit(offset, least, block)
                may_succeed = may_succeed or inspector.settings.has_unknown_extent(name)
    passed = inspector.passed
    number = pointer.number
    if number is not None and pointer.wild:
        is_promised = promised >= 0 and promised & rooms.VALID != 0
        if not is_promised and ~passed & (
            WITHIN_BOUNDS | STILL_LIVE | (WRITABLE if writing else 0)
        ):
            has_targets = may_succeed or max(ended, outside, forbidden) != NO_BLOCK
            _check_number(inspector, number, most, has_targets, subject)
        may_succeed = True
    elif number is not None and not pointer.targets and not inspector.enabled & NULLITY:
        inspector.alarm(BOA, least > 0, "{subject} is null", subject)
    passed = passed if may_succeed else 0
    if ended != NO_BLOCK and not passed & STILL_LIVE:
        is_outside = outside == ended and not may_succeed
        dfa.report_use(
            inspector, not (may_succeed or is_outside), dfa.use_after_end(ended), subject, ended
        )
        if not is_outside:
            inspector.alarm(BOA, not may_succeed, dfa.use_after_end(ended), subject, ended)
    if forbidden != NO_BLOCK and not passed & (WRITABLE if writing else WITHIN_BOUNDS):
        text = _FUNCTION if kind_of(forbidden) == FUNCTION else _CONSTANT
        inspector.alarm(BOA, not may_succeed, text, subject, forbidden)
    block = None if outside == NO_BLOCK or passed & WITHIN_BOUNDS else inspector.block(outside)
    if block is not None:
        low, high = intervals.signed_min(offset), intervals.signed_max(offset)
        facts = (low, high, offset.stride, least, most, block.least, block.most)
        inspector.alarm(BOA, not may_succeed, OUT_OF_BOUNDS, subject, outside, facts)


def may_leave_member(pointer: Pointer, size: int) -> bool:
    """At its end, since `container_of` goes backwards."""
    member, offset = pointer.member, pointer.offset
    return member is not None and member.low <= offset.low and offset.high + size > member.high + 1


def report_left_member(inspector: Inspector, subject: str) -> None:
    inspector.alarm(BOA, False, "{subject} may run past the array that it points into", subject)


def _first(so_far: int, name: int) -> int:
    return name if so_far == NO_BLOCK else so_far


def _may_fit(offset: Interval, size: int, block: Block) -> bool:
    last = block.most - size
    return last >= 0 and intervals.clamp_signed(offset, 0, last) is not None


def _check_number(
    inspector: Inspector, number: Interval, size: int, has_targets: bool, subject: str
) -> None:
    low = intervals.unsigned_min(number)
    high = intervals.unsigned_max(number)
    for first, last in inspector.settings.hardware:
        if first <= low and high + size - 1 <= last:
            return
    if low == high:
        is_certain = not has_targets and not inspector.settings.is_bare_metal
        inspector.alarm(BOA, is_certain, _ADDRESS, subject, -1, (low, high))
    else:
        inspector.alarm(BOA, False, UNKNOWN_TARGET, subject)
