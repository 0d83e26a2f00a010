"""A persistent map from names to blocks: the Patricia tree of Okasaki and Gill (ML 1998).

Its shape depends only on its keys, and two versions share all that they have in common, so merging
and comparing them costs as much as they differ. `None` is the empty map.
"""

from __future__ import annotations

from typing import Final, final

from mypy_extensions import mypyc_attr

from pikos_domains.memory.blocks import (
    Block,
    block_includes,
    equal_blocks,
    join_blocks,
    narrow_blocks,
    widen_blocks,
)

JOIN: Final = 0
WIDEN_TO_HINTS: Final = 1
WIDEN: Final = 2


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Tree:
    """A leaf has a block and its whole key. A branch has the key bits below `bit`."""

    def __init__(
        self, key: int, bit: int, zero: Tree | None, one: Tree | None, block: Block | None
    ) -> None:
        self.key = key
        self.bit = bit
        self.zero = zero
        self.one = one
        self.block = block


def find(tree: Tree | None, key: int) -> Block | None:
    while tree is not None:
        bit = tree.bit
        if bit == 0:
            return tree.block if tree.key == key else None
        tree = tree.one if key & bit else tree.zero
    return None


def _link(first: Tree, second: Tree) -> Tree:
    difference = first.key ^ second.key
    bit = difference & -difference
    if first.key & bit:
        return Tree(first.key & (bit - 1), bit, second, first, None)
    return Tree(first.key & (bit - 1), bit, first, second, None)


def _below(inner: Tree, outer: Tree) -> bool:
    """Whether all of `inner` belongs on one side of the branch `outer`."""
    bit = outer.bit
    return bit != 0 and (inner.bit == 0 or inner.bit > bit) and inner.key & (bit - 1) == outer.key


def _with_children(tree: Tree, zero: Tree | None, one: Tree | None) -> Tree | None:
    if zero is tree.zero and one is tree.one:
        return tree
    if zero is None:
        return one
    if one is None:
        return zero
    return Tree(tree.key, tree.bit, zero, one, None)


def insert(tree: Tree | None, key: int, block: Block) -> Tree | None:
    if tree is None:
        return Tree(key, 0, None, None, block)
    bit = tree.bit
    if bit == 0:
        if tree.key == key:
            return tree if tree.block is block else Tree(key, 0, None, None, block)
    elif key & (bit - 1) == tree.key:
        if key & bit:
            return _with_children(tree, tree.zero, insert(tree.one, key, block))
        return _with_children(tree, insert(tree.zero, key, block), tree.one)
    return _link(Tree(key, 0, None, None, block), tree)


def remove(tree: Tree | None, key: int) -> Tree | None:
    if tree is None:
        return None
    if tree.bit == 0:
        return None if tree.key == key else tree
    if key & tree.bit:
        return _with_children(tree, tree.zero, remove(tree.one, key))
    return _with_children(tree, remove(tree.zero, key), tree.one)


def update(tree: Tree | None, key: int, block: Block | None) -> Tree | None:
    return remove(tree, key) if block is None else insert(tree, key, block)


def merge(left: Tree | None, right: Tree | None, how: int) -> Tree | None:
    """A block that one side lacks does not exist there, so the other side's describes it."""
    if left is right or right is None:
        return left
    if left is None:
        return right
    if left.bit == right.bit and left.key == right.key:
        first = left.block
        second = right.block
        if first is None or second is None:
            zero = merge(left.zero, right.zero, how)
            one = merge(left.one, right.one, how)
            if zero is right.zero and one is right.one:
                return right
            return _with_children(left, zero, one)
        if first is second:
            return left
        if how == JOIN:
            block = join_blocks(first, second)
        else:
            block = widen_blocks(first, second, how == WIDEN_TO_HINTS)
        return left if block is first else Tree(left.key, 0, None, None, block)
    if _below(right, left):
        if right.key & left.bit:
            return _with_children(left, left.zero, merge(left.one, right, how))
        return _with_children(left, merge(left.zero, right, how), left.one)
    if _below(left, right):
        if left.key & right.bit:
            return _with_children(right, right.zero, merge(left, right.one, how))
        return _with_children(right, merge(left, right.zero, how), right.one)
    return _link(left, right)


def tree_includes(larger: Tree | None, smaller: Tree | None) -> bool:
    if larger is smaller or smaller is None:
        return True
    if larger is None:
        return False
    if larger.bit == smaller.bit and larger.key == smaller.key:
        first = larger.block
        second = smaller.block
        if first is None or second is None:
            return tree_includes(larger.zero, smaller.zero) and tree_includes(
                larger.one, smaller.one
            )
        return first is second or block_includes(first, second)
    if _below(smaller, larger):
        return tree_includes(larger.one if smaller.key & larger.bit else larger.zero, smaller)
    return False


def narrow_trees(old: Tree | None, new: Tree | None, meets: bool = True) -> Tree | None:
    """Keeps the blocks that only `old` has."""
    if old is new or old is None or new is None:
        return old
    if old.bit == new.bit and old.key == new.key:
        first = old.block
        second = new.block
        if first is None or second is None:
            zero = narrow_trees(old.zero, new.zero, meets)
            return _with_children(old, zero, narrow_trees(old.one, new.one, meets))
        block = first if first is second else narrow_blocks(first, second, meets)
        return old if block is first else Tree(old.key, 0, None, None, block)
    if _below(new, old):
        if new.key & old.bit:
            return _with_children(old, old.zero, narrow_trees(old.one, new, meets))
        return _with_children(old, narrow_trees(old.zero, new, meets), old.one)
    if _below(old, new):
        return narrow_trees(old, new.one if old.key & new.bit else new.zero, meets)
    return old


def add_keys(tree: Tree | None, keys: list[int]) -> None:
    if tree is None:
        return
    if tree.bit == 0:
        keys.append(tree.key)
    else:
        add_keys(tree.zero, keys)
        add_keys(tree.one, keys)


def differing_keys(left: Tree | None, right: Tree | None) -> list[int]:
    """The keys that one side lacks or whose blocks are not equal, in no particular order."""
    keys: list[int] = []
    _add_differing_keys(left, right, keys, True)
    return keys


def unshared_keys(left: Tree | None, right: Tree | None) -> list[int]:
    """Quicker, but it may list equal blocks too, so results must not depend on which it lists."""
    keys: list[int] = []
    _add_differing_keys(left, right, keys, False)
    return keys


def _add_differing_keys(
    left: Tree | None, right: Tree | None, keys: list[int], exact: bool
) -> None:
    if left is right:
        return
    if left is None or right is None:
        add_keys(left, keys)
        add_keys(right, keys)
    elif left.bit == right.bit and left.key == right.key:
        first = left.block
        second = right.block
        if first is None or second is None:
            _add_differing_keys(left.zero, right.zero, keys, exact)
            _add_differing_keys(left.one, right.one, keys, exact)
        elif first is not second and not (exact and equal_blocks(first, second)):
            keys.append(left.key)
    elif _below(right, left):
        on_one = right.key & left.bit != 0
        _add_differing_keys(left.zero, None if on_one else right, keys, exact)
        _add_differing_keys(left.one, right if on_one else None, keys, exact)
    elif _below(left, right):
        _add_differing_keys(right, left, keys, exact)
    else:
        add_keys(left, keys)
        add_keys(right, keys)
