"""Names of numeric variables: integers made from program structure, the same in every process.

A variable is a machine value in one *view*, so it is always an exact mathematical integer.
"""

from __future__ import annotations

from typing import Final

SIGNED: Final = 0
UNSIGNED: Final = 1
OFFSET: Final = 2  # of a pointer in its block; any integer on the runs where it is null
# The other views are ghosts: they tell of memory, and no register or cell holds them.
FIRST_ZERO: Final = 3  # an offset in a whole block, or in the one that a pointer points into
LAST_ZERO: Final = 4
FILLED: Final = 5  # how many leading elements of an array are initialised
NON_NULL: Final = 6  # or are addresses
DIMENSION: Final = 7  # of a length: one of its factors
AGE: Final = 7  # of a pointer: when its block was allocated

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
STRIDE_LIMIT: Final = 1 << 12
WHOLE: Final = OFFSET_LIMIT + WIDEST_CELL + 1  # only a write this far makes bytes uninitialised
_PLACE_BITS: Final = 36


def make(kind: int, index: int) -> int:
    """In the signed view. Add another view to get that."""
    return (index << 6) | (kind << 3)


def kind_of(name: int) -> int:
    return (name >> 3) & 7


def view_of(name: int) -> int:
    return name & 7


def index_of(name: int) -> int:
    return name >> 6


def without_view(name: int) -> int:
    return name & ~7


def twin_of(name: int) -> int:
    """The same integer with the other sign convention, or NO_NAME."""
    return NO_NAME if view_of(name) >= OFFSET or kind_of(name) == LENGTH else name ^ UNSIGNED


def with_kind(name: int, kind: int) -> int:
    return (name & ~56) | (kind << 3)


def is_ghost(name: int) -> bool:
    return view_of(name) > OFFSET


def is_count(name: int) -> bool:
    return view_of(name) in (FILLED, NON_NULL)


def is_of_pointer(name: int) -> bool:
    """Whether it tells of whichever block a register or a cell points into now."""
    if view_of(name) not in (FIRST_ZERO, LAST_ZERO):
        return False
    return kind_of(name) <= RESULT or (kind_of(name) == CELL and not stride_of(name))


def is_in_memory(name: int) -> bool:
    return kind_of(name) >= CELL


def cell(block: int, offset: int, size: int) -> int:
    return make(CELL, (block << _PLACE_BITS) | (offset << 4) | (size - 1))


def count(block: int, start: int, size: int, stride: int) -> int:
    """For the cells at `start`, `start + stride` and so on."""
    return cell(block, start, size) | stride << 30


def whole(block: int) -> int:
    return count(block, 0, 1, 1)


def length(block: int, unit: int) -> int:
    """The block has exactly `unit` bytes for each one of it."""
    return make(LENGTH, (block << _PLACE_BITS) | unit)


def block_of(name: int) -> int:
    return name >> (_PLACE_BITS + 6)


def with_block(name: int, block: int) -> int:
    return name + (block - block_of(name) << _PLACE_BITS + 6)


def offset_of(name: int) -> int:
    return (name >> 10) & (OFFSET_LIMIT - 1)


def size_of(name: int) -> int:
    return ((name >> 6) & 15) + 1


def stride_of(name: int) -> int:
    """0 for a single cell."""
    return (name >> 30) & (STRIDE_LIMIT - 1)


def unit_of(name: int) -> int:
    return (name >> 6) & (OFFSET_LIMIT - 1)


def overlaps(name: int, block: int, start: int, end: int) -> bool:
    """Whether a write to this part of the block ends what is known of it."""
    if kind_of(name) != CELL or block_of(name) != block:
        return False
    if stride_of(name):
        return view_of(name) != FILLED or end >= WHOLE
    offset = offset_of(name)
    return offset < end and start < offset + size_of(name)


THE_RESULT: Final = make(RESULT, 0)
