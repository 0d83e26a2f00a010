"""Names of numeric variables: integers made from program structure, the same in every process.

A variable is a machine value in one *view*, so it is always an exact mathematical integer.
"""

from __future__ import annotations

from typing import Final

SIGNED: Final = 0
UNSIGNED: Final = 1
OFFSET: Final = 2  # of a pointer in its block; any integer on the runs where it is null

REGISTER: Final = 0
ARGUMENT: Final = 1  # a parameter, which stays to the end of the call
RESULT: Final = 2
SCRATCH: Final = 3
COUNTER: Final = 4  # of a loop's iterations
ENTRY: Final = 5  # what a cell held when the function was entered
CELL: Final = 6
LENGTH: Final = 7  # of a block, in some unit; any integer on the runs where it does not exist

NO_NAME: Final = -1
OFFSET_LIMIT: Final = 1 << 20  # of a cell, and of a unit
WIDEST_CELL: Final = 16
_PLACE_BITS: Final = 24


def make(kind: int, index: int) -> int:
    """In the signed view. Add another view to get that."""
    return (index << 5) | (kind << 2)


def kind_of(name: int) -> int:
    return (name >> 2) & 7


def view_of(name: int) -> int:
    return name & 3


def index_of(name: int) -> int:
    return name >> 5


def without_view(name: int) -> int:
    return name & ~3


def twin_of(name: int) -> int:
    """The same integer with the other sign convention, or NO_NAME."""
    return NO_NAME if view_of(name) == OFFSET or kind_of(name) == LENGTH else name ^ UNSIGNED


def with_kind(name: int, kind: int) -> int:
    return (name & ~28) | (kind << 2)


def is_in_memory(name: int) -> bool:
    return kind_of(name) >= CELL


def cell(block: int, offset: int, size: int) -> int:
    return make(CELL, (block << _PLACE_BITS) | (offset << 4) | (size - 1))


def length(block: int, unit: int) -> int:
    """The block has exactly `unit` bytes for each one of it."""
    return make(LENGTH, (block << _PLACE_BITS) | unit)


def block_of(name: int) -> int:
    return name >> (_PLACE_BITS + 5)


def offset_of(name: int) -> int:
    return (name >> 9) & (OFFSET_LIMIT - 1)


def size_of(name: int) -> int:
    return ((name >> 5) & 15) + 1


def unit_of(name: int) -> int:
    return (name >> 5) & (OFFSET_LIMIT - 1)


def overlaps(name: int, block: int, start: int, end: int) -> bool:
    """Whether it is a cell with a byte in this part of the block."""
    if kind_of(name) != CELL or block_of(name) != block:
        return False
    offset = offset_of(name)
    return offset < end and start < offset + size_of(name)


THE_RESULT: Final = make(RESULT, 0)
