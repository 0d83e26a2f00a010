"""Data races: when two accesses of different threads conflict. `semantics.threads` finds them."""

from __future__ import annotations

from typing import Final

from pikos_domains.scalar.progressions import gcd

WRITES: Final = 1
ATOMIC: Final = 2
NAMED: Final = 4  # other threads may reach the block by its name
ESCAPED: Final = 8  # or through a wild pointer
WILD: Final = 16
UPDATE: Final = 32  # a write of what was computed from the same cell


def conflict(first: int, second: int) -> bool:
    return (first | second) & WRITES != 0 and first & second & ATOMIC == 0


def tears(victim: int, is_wide: bool, handler: int) -> bool:
    """Whether an interrupt's access can fall into the middle of another, to any effect."""
    if victim & ATOMIC:
        return False
    return (is_wide and (victim | handler) & WRITES != 0) or (
        victim & UPDATE != 0 and handler & WRITES != 0
    )


def overlap(first: tuple[int, ...], second: tuple[int, ...]) -> bool:
    """Each is the lowest and the highest offset, their stride, and the size of the access."""
    if first[0] >= second[1] + second[3] or second[0] >= first[1] + first[3]:
        return False
    period = gcd(first[2], second[2])
    if period == 0:
        return True
    gap = (second[0] - first[0]) % period  # tells the fields of an array's elements apart
    return gap < first[3] or period - gap < second[3]


def describe(flags: int) -> str:
    return ("atomic " if flags & ATOMIC else "") + ("write" if flags & WRITES else "read")
