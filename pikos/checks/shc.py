"""Shift count: negative, or not below the width of the operand."""

from __future__ import annotations

from pikos.checks.alarms import Inspector
from pikos.checks.kinds import SHC
from pikos_domains.scalar import intervals
from pikos_domains.scalar.values import Interval


def check_count(inspector: Inspector, count: Interval, subject: str) -> None:
    last = count.bits - 1
    if count.low >= 0 and count.high <= last:
        return
    least, most = intervals.unsigned_min(count), intervals.unsigned_max(count)
    inspector.alarm(
        SHC,
        intervals.clamp_unsigned(count, 0, last) is None,
        "the shift count {is} invalid: {subject} is {range}, and must be {other}",
        subject,
        -1,
        (intervals.signed_min(count), intervals.signed_max(count), 0, last, least, most),
    )
