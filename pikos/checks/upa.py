"""Unaligned pointer dereference."""

from __future__ import annotations

from pikos.checks.alarms import Inspector
from pikos.checks.kinds import UPA
from pikos_domains.scalar.values import Interval, Pointer


def check_alignment(inspector: Inspector, pointer: Pointer, alignment: int, subject: str) -> None:
    if alignment <= 1:
        return
    may_hold = may_fail = False
    for name in pointer.targets:
        block = inspector.block(name)
        if block is not None:
            may_hold |= _may_be_aligned(pointer.offset, min(alignment, block.alignment))
            may_fail |= block.alignment < alignment or not _is_aligned(pointer.offset, alignment)
    number = pointer.number
    if number is not None and pointer.wild:
        may_hold |= _may_be_aligned(number, alignment)
        may_fail |= not _is_aligned(number, alignment)
    if may_fail:
        text = "{subject} {is} misaligned for an access that needs {range}-byte alignment"
        inspector.alarm(UPA, not may_hold, text, subject, -1, (alignment, alignment))


def _is_aligned(offset: Interval, alignment: int) -> bool:
    return offset.low % alignment == 0 and offset.stride % alignment == 0


def _may_be_aligned(offset: Interval, alignment: int) -> bool:
    common = offset.stride | alignment
    return offset.low % (common & -common) == 0
