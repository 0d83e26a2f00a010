"""What a heap block stands for, which its name tells even after it has ended.

A descriptor is a pointer of the size of an `int` to a block without bytes, and its offset is the
number. So all copies of it learn when it is closed.
"""

from __future__ import annotations

from typing import Final

from pikos_domains.scalar import arithmetic, intervals
from pikos_domains.scalar.values import Interval, Pointer

MEMORY: Final = 0
STREAM: Final = 1  # or a directory
DESCRIPTOR: Final = 2
LENT: Final = 3  # memory that is not for `free`, such as a mapping
# What the models of the C++ library keep, numbered as in their `core.h`.
TEXT: Final = 4  # a string's characters
ARRAY: Final = 5  # a vector's elements
NODES: Final = 6  # one cell for all the elements of another container
STAMP: Final = 7  # it ends when they change their positions
SHARED_STATE: Final = 8  # of a `shared_ptr` or a `function`
LEASE: Final = 9  # no bytes; it ends when storage that a wild pointer may point to does
SYMBOLIC: Final = 10  # an unknown object that a contract describes; it may be any that has escaped

RESOURCE_SHIFT: Final = 60


def resource_of(name: int) -> int:
    return name >> RESOURCE_SHIFT


def is_handle(name: int) -> bool:
    return STREAM <= name >> RESOURCE_SHIFT <= DESCRIPTOR


def is_storage(name: int) -> bool:
    return TEXT <= name >> RESOURCE_SHIFT <= LEASE


def is_resizable(name: int) -> bool:
    return TEXT <= name >> RESOURCE_SHIFT <= NODES


def may_be_descriptor(pointer: Pointer) -> bool:
    targets = pointer.targets
    if not targets or resource_of(targets[-1]) < DESCRIPTOR:  # they are sorted
        return False
    return any(resource_of(name) == DESCRIPTOR for name in targets)


def is_descriptor(pointer: Pointer) -> bool:
    targets = pointer.targets
    if not targets or pointer.size > 4:
        return False
    return resource_of(targets[0]) == DESCRIPTOR and resource_of(targets[-1]) == DESCRIPTOR


def descriptor_number(pointer: Pointer) -> Interval:
    """Of one that `may_be_descriptor`."""
    if not is_descriptor(pointer):
        return intervals.top(8 * pointer.size)
    own = arithmetic.truncate(pointer.offset, 8 * pointer.size)
    return own if pointer.number is None else intervals.join(own, pointer.number)
