"""What a contract promises of a pointer, whichever block and offset it has."""

from __future__ import annotations

from typing import Final

VALID: Final = 1  # even if it is wild
FRESH: Final = 2  # even if its block may have been freed; a lease among its targets says until when
TERMINATED: Final = 4  # it points to a string

# The bytes before it and those from it on that lie within its block, and the flags above.
Room = tuple[int, int, int]


def shifted(room: Room | None, low: int, high: int) -> Room | None:
    return None if room is None else (room[0] + low, room[1] - high, room[2])


def promises(room: Room | None, size: int) -> int:
    """The flags that hold for an access of this size, or -1 if it may lie outside."""
    return -1 if room is None or room[0] < 0 or room[1] < size else room[2]


def has(room: Room | None, flag: int) -> bool:
    return room is not None and room[2] & flag != 0


def includes(larger: Room | None, smaller: Room | None) -> bool:
    if larger is None or smaller is None:
        return larger is None
    return larger[0] <= smaller[0] and larger[1] <= smaller[1] and not larger[2] & ~smaller[2]


def join(one: Room | None, other: Room | None) -> Room | None:
    if one is None or other is None:
        return None
    return min(one[0], other[0]), min(one[1], other[1]), one[2] & other[2]
