"""Buffer overflow: an access outside a live block, or a write to a constant."""

from __future__ import annotations

from typing import Final

from pikos.checks import dfa
from pikos.checks.alarms import Inspector
from pikos.checks.kinds import BOA, NULLITY
from pikos_domains.memory.blocks import FREED, LIVE, MAYBE_FREED, Block
from pikos_domains.memory.names import CONSTANT, DEAD, FUNCTION, age_of, kind_of
from pikos_domains.scalar import intervals
from pikos_domains.scalar.values import Interval, Pointer

# `messages` words this one by what it knows of the block.
OUT_OF_BOUNDS: Final = "out of bounds"
_FUNCTION: Final = "{subject} {is} the address of {block}, which is not data"
_CONSTANT: Final = "write to {block}, which is constant"
_UNKNOWN: Final = "cannot tell what {subject} points to"
_ADDRESS: Final = "{subject} is the address {range}, which is not a declared hardware address"


def check_access(
    inspector: Inspector, pointer: Pointer, least: int, most: int, writing: bool, subject: str
) -> None:
    """An access of `least` to `most` bytes, from wherever the pointer points."""
    if most == 0:
        return
    may_succeed = least == 0
    text = ""
    culprit = -1
    culprit_block: Block | None = None
    for name in pointer.targets:
        block = inspector.block(name)
        problem = ""
        if block is None:
            if kind_of(name) == FUNCTION:
                problem = _FUNCTION
            elif age_of(name) == DEAD:
                problem = dfa.use_after_end(name)
        elif writing and kind_of(name) == CONSTANT:
            problem = _CONSTANT
        else:
            offset = pointer.offset
            if block.freed == MAYBE_FREED and not _may_fit(offset, least, block):
                dfa.report_use(inspector, False, dfa.use_after_end(name), subject, name)
                problem = OUT_OF_BOUNDS
            elif block.freed != LIVE:
                problem = dfa.use_after_end(name)
            elif offset.low < 0 or offset.high + most > block.least:
                problem = OUT_OF_BOUNDS
            if not may_succeed and block.freed != FREED:
                may_succeed = not problem or _may_fit(offset, least, block)
        if problem and (not text or (dfa.is_use_after_end(problem) and text == OUT_OF_BOUNDS)):
            text, culprit, culprit_block = problem, name, block
    number = pointer.number
    if number is not None and pointer.wild:
        _check_number(inspector, number, most, may_succeed or bool(text), subject)
        may_succeed = True
    elif number is not None and not pointer.targets and not inspector.enabled & NULLITY:
        inspector.alarm(BOA, least > 0, "{subject} is null", subject)
    if not text:
        return
    facts: tuple[int, ...] = ()
    if text == OUT_OF_BOUNDS and culprit_block is not None:
        offset = pointer.offset
        low, high = intervals.signed_min(offset), intervals.signed_max(offset)
        facts = (low, high, offset.stride, least, most, culprit_block.least, culprit_block.most)
    elif dfa.is_use_after_end(text):
        dfa.report_use(inspector, not may_succeed, text, subject, culprit)
    inspector.alarm(BOA, not may_succeed, text, subject, culprit, facts)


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
        inspector.alarm(BOA, not has_targets, _ADDRESS, subject, -1, (low, high))
    else:
        inspector.alarm(BOA, False, _UNKNOWN, subject)
