"""A block of memory: a global, a stack slot, a heap allocation, or a summary of several."""

from __future__ import annotations

from typing import Final, final

from mypy_extensions import mypyc_attr

from pikos_domains.memory import lattice
from pikos_domains.memory.contents import (
    ANYTHING,
    UNINITIALISED,
    copy,
    first_certain_zero,
    only_masks,
    write,
)
from pikos_domains.scalar.pointers import is_subset, union
from pikos_domains.scalar.values import UNBOUNDED, Aggregate, Value

LIVE: Final = 0
MAYBE_FREED: Final = 1
FREED: Final = 2

PRIVATE: Final = 0
EXPOSED: Final = 1  # unknown code and wild pointers may write it
SHARED: Final = 2  # it may change at any moment, so it always holds any value

# What may be so on some path, in a program with threads.
UNPUBLISHED: Final = 1
PUBLISHED: Final = 2  # other threads may have its address
CONTESTED: Final = 4  # and may write it

LARGEST_SIZE: Final = UNBOUNDED >> 1
MOST_HINTS: Final = 12
NO_THRESHOLDS: Final[list[int]] = []


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Block:
    """Immutable once it is in a state: change only a fresh `copy`."""

    def __init__(self, contents: Aggregate, least: int, most: int, alignment: int) -> None:
        self.contents = contents
        self.least = least  # bounds on the size
        self.most = most
        self.alignment = alignment
        self.many = False  # it may stand for several blocks, so updates are weak
        self.freed = LIVE
        self.exposure = PRIVATE
        self.sure_exposure = PRIVATE  # on every joined path, and so for all that it points to
        self.sharing = UNPUBLISHED
        # The recent names of the blocks that may point to it, so that renaming it scans no others.
        self.holders: tuple[int, ...] = ()
        # Unless negative, some byte of the block between these offsets is zero.
        self.zero_low = -1
        self.zero_high = -1
        # Constants that the program compared its cells with: thresholds for their widening.
        self.hints: tuple[int, ...] = ()
        self.links = 0  # as in `links.py`
        self.is_owned = False  # a smart pointer may own it

    def copy(self) -> Block:
        block = Block(self.contents, self.least, self.most, self.alignment)
        block.many = self.many
        block.freed = self.freed
        block.exposure = self.exposure
        block.sure_exposure = self.sure_exposure
        block.sharing = self.sharing
        block.holders = self.holders
        block.zero_low = self.zero_low
        block.zero_high = self.zero_high
        block.hints = self.hints
        block.links = self.links
        block.is_owned = self.is_owned
        return block

    def with_contents(self, contents: Aggregate) -> Block:
        """Forgets where a zero is, which the new contents may have overwritten."""
        block = self.copy()
        block.contents = contents
        block.zero_low = block.zero_high = -1
        return block


def forgotten(block: Block) -> Block:
    """After a write of any value that may miss, and so initialises nothing."""
    if block.contents is not ANYTHING and block.freed != FREED and block.most > 0:
        inside = copy(block.contents, 0, block.most)
        if lattice.may_be_undefined(inside):
            return block.with_contents(write(ANYTHING, 0, only_masks(inside)))
    return block.with_contents(ANYTHING)


def holds_nothing(block: Block) -> bool:
    """So its contents do not matter to a join."""
    if block.freed == FREED:
        return True
    return block.most == 0 and lattice.equal(block.contents, UNINITIALISED)


def equal_blocks(left: Block, right: Block) -> bool:
    return left is right or (
        _equal_but_for_contents(left, right) and lattice.equal(left.contents, right.contents)
    )


def _equal_but_for_contents(left: Block, right: Block) -> bool:
    return (
        left.least == right.least
        and left.most == right.most
        and left.alignment == right.alignment
        and left.many == right.many
        and left.freed == right.freed
        and left.exposure == right.exposure
        and left.sure_exposure == right.sure_exposure
        and left.sharing == right.sharing
        and left.links == right.links
        and left.is_owned == right.is_owned
        and left.zero_low == right.zero_low
        and left.zero_high == right.zero_high
        and (left.holders is right.holders or left.holders == right.holders)
        and (left.hints is right.hints or left.hints == right.hints)
    )


def _zero_range(block: Block) -> tuple[int, int]:
    if block.zero_low >= 0:
        return block.zero_low, block.zero_high
    zero = first_certain_zero(block.contents, 0, block.least, 1)
    return zero, zero


def block_includes(larger: Block, smaller: Block) -> bool:
    if (
        larger.least > smaller.least
        or larger.most < smaller.most
        or larger.alignment > smaller.alignment
        or (smaller.many and not larger.many)
        or (larger.freed != smaller.freed and larger.freed != MAYBE_FREED)
        or larger.exposure < smaller.exposure
        or larger.sure_exposure > smaller.sure_exposure
        or smaller.sharing & ~larger.sharing
        or smaller.links & ~larger.links
        or (smaller.is_owned and not larger.is_owned)
        or not is_subset(smaller.holders, larger.holders)
    ):
        return False
    if smaller.freed == FREED:
        return True
    if larger.zero_low >= 0:
        low, high = _zero_range(smaller)
        if low < larger.zero_low or high > larger.zero_high:
            return False
    return holds_nothing(smaller) or lattice.includes(larger.contents, smaller.contents)


def _merged(left: Block, right: Block, contents: Value) -> Block:
    assert isinstance(contents, Aggregate)
    block = Block(
        contents,
        min(left.least, right.least),
        max(left.most, right.most),
        min(left.alignment, right.alignment),
    )
    block.many = left.many or right.many
    block.freed = left.freed if left.freed == right.freed else MAYBE_FREED
    block.exposure = max(left.exposure, right.exposure)
    block.sure_exposure = min(left.sure_exposure, right.sure_exposure)
    block.sharing = left.sharing | right.sharing
    block.links = left.links | right.links
    block.is_owned = left.is_owned or right.is_owned
    block.holders = union(left.holders, right.holders)
    block.hints = add_hints(left.hints, right.hints)
    if left.freed == FREED or right.freed == FREED:
        live = right if left.freed == FREED else left
        block.zero_low, block.zero_high = live.zero_low, live.zero_high
    elif left.zero_low >= 0 or right.zero_low >= 0:
        left_low, left_high = _zero_range(left)
        right_low, right_high = _zero_range(right)
        if left_low >= 0 and right_low >= 0:
            block.zero_low = min(left_low, right_low)
            block.zero_high = max(left_high, right_high)
    return block


def add_hints(hints: tuple[int, ...], more: tuple[int, ...]) -> tuple[int, ...]:
    """Each hint may cost a pass over a loop, so a block takes only so many."""
    return hints if len(hints) >= MOST_HINTS else union(hints, more)


def _or_left(left: Block, block: Block) -> Block:
    unchanged = block.contents is left.contents and _equal_but_for_contents(left, block)
    return left if unchanged else block


def join_blocks(left: Block, right: Block) -> Block:
    contents: Value
    if holds_nothing(right):
        contents = left.contents
    elif holds_nothing(left):
        contents = right.contents
    else:
        contents = lattice.join(left.contents, right.contents)
    return _or_left(left, _merged(left, right, contents))


def widen_blocks(old: Block, new: Block, use_hints: bool) -> Block:
    if old.freed == FREED or new.freed == FREED:
        return join_blocks(old, new)
    thresholds = list(add_hints(old.hints, new.hints)) if use_hints else NO_THRESHOLDS
    if holds_nothing(old) or holds_nothing(new):
        block = join_blocks(old, new).copy()
    else:
        block = _merged(old, new, lattice.widen(old.contents, new.contents, thresholds))
    if block.least < old.least:
        block.least = min(block.least, 1)
    if block.most > old.most:
        block.most = LARGEST_SIZE
    if block.zero_low >= 0 and old.zero_low >= 0:
        if block.zero_low < old.zero_low:
            block.zero_low = 0
        if block.zero_high > old.zero_high:
            block.zero_high = max(block.zero_high, block.most - 1)
    return _or_left(old, block)


def narrow_blocks(old: Block, new: Block, meets: bool = True) -> Block:
    # `old` keeps its exposure, and a shared block must go on holding any value.
    if holds_nothing(old) or holds_nothing(new) or old.exposure == SHARED:
        return old
    contents = lattice.narrow(old.contents, new.contents, None if meets else list(old.hints))
    least = max(old.least, new.least) if meets or old.least <= 1 else old.least
    most = min(old.most, new.most) if meets or old.most == LARGEST_SIZE else old.most
    if least > most or (contents is old.contents and least == old.least and most == old.most):
        return old
    assert isinstance(contents, Aggregate)
    block = old.copy()
    block.contents = contents
    block.least = least
    block.most = most
    return block
