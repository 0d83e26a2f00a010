"""The storage of a C++ container: one block, which changes its size and never moves.

Beyond its size it repeats values of its elements, so that it can grow without seeming to hold
uninitialised ones. While it has no element, it holds nothing.
"""

from __future__ import annotations

from pikos_domains import access, leases
from pikos_domains.escape import of_any_size
from pikos_domains.memory import contents
from pikos_domains.memory.blocks import (
    FREED,
    LARGEST_SIZE,
    LIVE,
    PRIVATE,
    PUBLISHED,
    Block,
    holds_nothing,
)
from pikos_domains.memory.names import DEAD, FOREIGN, HEAP, age_of, kind_of
from pikos_domains.relations.overwrites import WHOLE
from pikos_domains.scalar import intervals, pointers, rooms
from pikos_domains.scalar.resources import LEASE, NODES, TEXT, is_handle, is_resizable, resource_of
from pikos_domains.scalar.values import Pointer, Value
from pikos_domains.workspace import Workspace


def is_private(space: Workspace, name: int) -> bool:
    """Whether only known pointers of this thread lead to it."""
    block = space.block(name)
    if block is None:
        return age_of(name) != FOREIGN
    return block.exposure == PRIVATE and block.freed == LIVE and not block.sharing & PUBLISHED


def is_gone(name: int) -> bool:
    return kind_of(name) == HEAP and age_of(name) == DEAD and not is_handle(name)


def owned(space: Workspace, pointer: Pointer, storage_type: int) -> Pointer | None:
    """An owner's pointer is valid, whatever may have happened to its block. None if it is gone."""
    if not pointer.targets and not pointer.wild:
        return pointer
    names = tuple([at for at in pointer.targets if not is_gone(at) and resource_of(at) != LEASE])
    flags = rooms.VALID
    if pointer.wild or not all(is_private(space, name) for name in names):
        names = pointers.union(names, (leases.grant(space, storage_type),))
        flags |= rooms.FRESH
    if not names:
        return None if pointer.number is None else pointers.with_targets(pointer, ())
    return pointers.with_room(pointers.with_targets(pointer, names), (0, 0, flags))


def is_stale(space: Workspace, pointer: Pointer) -> bool:
    """Whether its storage may have ended since it was taken."""
    if access.may_be_elsewhere(pointer) and not rooms.has(pointer.room, rooms.VALID):
        return True
    for name in pointer.targets:
        block = space.block(name)
        if age_of(name) == DEAD:
            return True
        if block is not None and block.freed != LIVE and not rooms.has(pointer.room, rooms.FRESH):
            return True
    return False


def _blocks(space: Workspace, pointer: Pointer) -> list[tuple[int, Block]]:
    found: list[tuple[int, Block]] = []
    for name in pointer.targets:
        block = space.block(name) if is_resizable(name) else None
        if block is not None and block.freed != FREED:
            found.append((name, block))
    return found


def is_resized_exactly(space: Workspace, pointer: Pointer) -> bool:
    found = _blocks(space, pointer)
    is_sole = len(found) == 1 and not pointer.wild and not found[0][1].many
    return is_sole and is_private(space, found[0][0])


def resize(space: Workspace, pointer: Pointer, least: int, most: int) -> None:
    """A string then holds any characters, and ends with a zero."""
    is_exact = is_resized_exactly(space, pointer)
    for name, block in _blocks(space, pointer):
        changed = block.copy()
        changed.least = least if is_exact else min(least, block.least)
        changed.most = most if is_exact else max(most, block.most)
        if resource_of(name) == TEXT:
            changed.contents = contents.ANYTHING
            is_terminated = is_exact or block.zero_low >= 0
            low = least - 1 if is_exact else min(least - 1, block.zero_low)
            high = most - 1 if is_exact else max(most - 1, block.zero_high)
            changed.zero_low, changed.zero_high = (low, high) if is_terminated else (-1, -1)
            space.overwrite(name, 0, WHOLE)
        elif changed.most == 0:
            changed = changed.with_contents(contents.UNINITIALISED)
            space.overwrite(name, 0, WHOLE)
        elif holds_nothing(block):  # no run gets here
            continue
        space.forget_lengths(name)
        if is_private(space, name):
            space.adjust(name, changed)
        else:
            space.put(name, of_any_size(name, changed))


def place(space: Workspace, pointer: Pointer, element: Value) -> None:
    """Writes one, perhaps beyond the size, which is set afterwards."""
    end = min(intervals.signed_max(pointer.offset) + element.size, LARGEST_SIZE)
    for name, block in _blocks(space, pointer):
        changed = block.copy()
        changed.most = max(block.most, end)
        if holds_nothing(block):
            whole = LARGEST_SIZE - LARGEST_SIZE % element.size
            size = element.size if resource_of(name) == NODES else whole
            changed.contents = contents.fill(block.contents, 0, size, element)
        elif resource_of(name) == NODES:
            changed.many = True
        space.forget_lengths(name)
        space.adjust(name, changed)
    access.store(space, pointer, element)
