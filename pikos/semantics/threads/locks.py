"""The locks that a thread certainly holds.

Each has a cell in one block, so a join of states keeps those that both hold. Two locks that get the
same cell only make the analysis forget one.
"""

from __future__ import annotations

from typing import Final

from pikos_domains.memory import contents
from pikos_domains.memory.blocks import LARGEST_SIZE, Block
from pikos_domains.memory.names import THREAD, make_name
from pikos_domains.scalar import intervals
from pikos_domains.scalar.values import Interval
from pikos_domains.workspace import Workspace

LOCKS: Final = make_name(THREAD, 0, 4)
EXCLUSIVE: Final = 1  # added to a lock that is not merely held for reading
OFFSET_LIMIT: Final = 1 << 32

_CELL: Final = 16
_CELLS: Final = 1_000_003


def no_locks() -> Block:
    return Block(contents.ZEROS, LARGEST_SIZE, LARGEST_SIZE, 1)


def lock_at(block: int, offset: int) -> int:
    return ((block + 1) * OFFSET_LIMIT + offset) * 2


def block_of(lock: int) -> int:
    return lock // (2 * OFFSET_LIMIT) - 1


def offset_of(lock: int) -> int:
    return lock // 2 % OFFSET_LIMIT


def held(space: Workspace) -> tuple[int, ...]:
    block = space.block(LOCKS)
    if block is None or len(block.contents.ends) == 1:
        return ()
    found: list[int] = []
    for offset in sorted({end - end % (2 * _CELL) for end in block.contents.ends[:-1]}):
        value = contents.read(block.contents, offset, _CELL)
        if isinstance(value, Interval) and value.stride == 0 and value.low:
            found.append(value.low)
    return tuple(sorted(found))


def _set(space: Workspace, lock: int, value: int) -> None:
    block = space.block(LOCKS)
    assert block is not None
    offset = lock // 2 % _CELLS * 2 * _CELL
    cell = intervals.constant(8 * _CELL, value)
    space.adjust(LOCKS, block.with_contents(contents.write(block.contents, offset, cell)))


def acquire(space: Workspace, lock: int) -> None:
    _set(space, lock, lock)


def release(space: Workspace, lock: int) -> None:
    _set(space, lock, 0)


def exclude(first: tuple[int, ...], second: tuple[int, ...]) -> bool:
    """Whether two threads cannot hold these at the same time."""
    for lock in first:
        if (lock | EXCLUSIVE) in second or (lock & EXCLUSIVE and lock - EXCLUSIVE in second):
            return True
    return False
