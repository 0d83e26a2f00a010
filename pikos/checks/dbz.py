"""Integer division by zero."""

from __future__ import annotations

from pikos.checks.alarms import Inspector
from pikos.checks.kinds import DBZ
from pikos_domains.scalar import intervals
from pikos_domains.scalar.values import Interval


def check_divisor(inspector: Inspector, divisor: Interval, subject: str) -> Interval | None:
    """The divisor on the runs that go on."""
    if not intervals.contains(divisor, 0):
        return divisor
    if divisor.stride == 0:
        inspector.alarm(DBZ, True, "division by zero: {subject} is 0", subject)
        return None
    signed = (intervals.signed_min(divisor), intervals.signed_max(divisor))
    facts = (signed[0], signed[1], intervals.unsigned_min(divisor), intervals.unsigned_max(divisor))
    inspector.alarm(DBZ, False, "the divisor may be zero: {subject} is {range}", subject, -1, facts)
    return intervals.exclude(divisor, 0)
