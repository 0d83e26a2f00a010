"""Pointer overflow: arithmetic whose offset leaves the range of an unsigned address."""

from __future__ import annotations

from pikos.checks.alarms import Inspector
from pikos.checks.kinds import POA
from pikos_domains.scalar.intervals import signed_max, signed_min, unsigned_max, unsigned_min
from pikos_domains.scalar.values import Pointer


def check_step(inspector: Inspector, base: Pointer, least: int, most: int, subject: str) -> None:
    """Adding `least` to `most` bytes, as mathematical integers."""
    limit = (1 << (8 * base.size)) - 1
    starts: list[tuple[int, int]] = []
    if base.targets:
        starts.append((signed_min(base.offset), signed_max(base.offset)))
    if base.number is not None:
        starts.append((unsigned_min(base.number), unsigned_max(base.number)))
    low = min([start for start, _ in starts]) + least
    high = max([end for _, end in starts]) + most
    if low < 0 or high > limit:
        text = "arithmetic on {subject} {overflows}: the offset becomes {range}"
        inspector.alarm(POA, high < 0 or low > limit, text, subject, -1, (low, high))
