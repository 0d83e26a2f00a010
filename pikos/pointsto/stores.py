"""The flow-sensitive part of a state: cells whose latest value is known.

A cell that is absent holds whatever `Memory` has for it, so dropping one is always sound. Stores
are never changed in place.
"""

from __future__ import annotations

from typing import Final

from pikos.pointsto.memory import Cell
from pikos.pointsto.values import NOTHING, Value, join

Store = dict[int, Value]  # by `key_of`

EMPTY: Final[Store] = {}
_OFFSETS: Final = 512
_SIZES: Final = 32


def key_of(number: int, offset: int, size: int) -> int:
    """-1 for a cell that stores do not hold."""
    if not 0 <= offset < _OFFSETS or size >= _SIZES:
        return -1
    return (number * _OFFSETS + offset) * _SIZES + size


def not_null(register: int) -> int:
    """The key whose presence says that a test has found this register not to be null."""
    return -2 - register


def object_of(key: int) -> int:
    return key // (_OFFSETS * _SIZES)


def join_stores(left: Store, right: Store) -> Store:
    """`left` itself, if it includes `right`."""
    if left is right:
        return left
    joined = left
    for key, value in left.items():
        other = right.get(key)
        after = None if other is None else join(value, other)
        if after is not value:
            if joined is left:
                joined = left.copy()
            if after is None:
                del joined[key]
            else:
                joined[key] = after
    return joined


def only(store: Store, objects: frozenset[int]) -> Store:
    if not store or not objects:
        return EMPTY
    return {key: value for key, value in store.items() if object_of(key) in objects}


def without(store: Store, objects: frozenset[int]) -> Store:
    if not store or not objects:
        return store
    return {key: value for key, value in store.items() if object_of(key) not in objects}


def overwritten(store: Store, objects: list[int], written: Cell) -> Store:
    """A new store, after a write that may go to any of these objects, or to none."""
    after = store.copy()
    for key, value in store.items():
        if object_of(key) in objects:
            seen = written.seen_from(key // _SIZES % _OFFSETS, 0, key % _SIZES)
            if seen is not NOTHING:
                after[key] = join(value, seen)
    return after
