"""Loads and stores through abstract pointers.

Only the valid part of an access has an effect: the checks report the rest.
"""

from __future__ import annotations

from typing import Final

from pikos_domains.escape import (
    add_to_list,
    clobber_aliases,
    clobber_escaped,
    escape_blocks,
    list_block,
    note_holder,
)
from pikos_domains.memory import lattice, links
from pikos_domains.memory.blocks import FREED, PRIVATE, SHARED, Block, add_hints, forgotten
from pikos_domains.memory.contents import copy_range, read, read_range, write, write_range
from pikos_domains.memory.names import ARGUMENTS, ARGUMENTS_WRITTEN, CONSTANT, REWRITTEN, kind_of
from pikos_domains.relations.overwrites import WHOLE
from pikos_domains.scalar import intervals
from pikos_domains.scalar.resources import is_handle
from pikos_domains.scalar.values import Aggregate, Interval, Pointer, Value
from pikos_domains.workspace import Workspace

FIRST_ADDRESS: Final = 4096  # nothing is mapped below


def may_be_elsewhere(pointer: Pointer) -> bool:
    """Whether it may be a valid address outside its targets."""
    number = pointer.number
    if not pointer.wild or number is None:
        return False
    return number.low < 0 or number.high >= FIRST_ADDRESS


def valid_offsets(offset: Interval, block: Block, size: int) -> Interval | None:
    """The offsets at which `size` bytes may lie inside the block."""
    last = block.most - size
    if last < 0 or block.freed == FREED:
        return None
    if offset.low >= 0 and offset.high <= last:
        return offset
    return intervals.clamp_signed(offset, 0, last)


def reached_offsets(pointer: Pointer, block: Block, size: int) -> Interval | None:
    """An access that may leave its block raises an alarm, which stands for leaving its array too.

    Otherwise one unknown index would garble every other member of a struct.
    """
    at, member = valid_offsets(pointer.offset, block, size), pointer.member
    if member is None or at is None or at is pointer.offset:
        return at
    last = member.high + 1 - size
    return (intervals.clamp_signed(at, member.low, last) if member.low <= last else None) or at


def load(space: Workspace, pointer: Pointer, size: int, scalar: bool = True) -> Value:
    """The join of what may be there, or anything if no access is valid."""
    if may_be_elsewhere(pointer) and not pointer.targets:
        return lattice.any_bytes(size)
    result: Value | None = None
    for name in pointer.targets:
        block = space.block(name)
        if block is None:
            continue
        at = reached_offsets(pointer, block, size)
        if at is None:
            continue
        value: Value
        if not scalar:
            value = copy_range(block.contents, at.low, at.high, at.stride, size)
        elif at.stride == 0:
            value = read(block.contents, at.low, size)
        else:
            value = read_range(block.contents, at.low, at.high, at.stride, size)
        result = value if result is None else lattice.join(result, value)
    if result is None:
        return lattice.any_bytes(size)
    if may_be_elsewhere(pointer):
        return lattice.join(result, lattice.any_bytes(size))
    return result


def writable_block(space: Workspace, name: int) -> Block | None:
    return None if kind_of(name) == CONSTANT else space.block(name)


def writable_targets(space: Workspace, pointer: Pointer, size: int) -> list[int]:
    names: list[int] = []
    for name in pointer.targets:
        block = writable_block(space, name)
        if block is not None and valid_offsets(pointer.offset, block, size) is not None:
            names.append(name)
    return names


def store(space: Workspace, pointer: Pointer, value: Value, certain: bool = True) -> None:
    """With `certain` false, the store may not happen at all."""
    names = pointer.targets
    if len(names) != 1 or kind_of(names[0]) == CONSTANT:
        names = tuple(writable_targets(space, pointer, value.size))
    elsewhere = may_be_elsewhere(pointer)
    only = certain and len(names) == 1 and not elsewhere
    for name in names:
        block = space.block(name)
        if block is None:
            continue
        at = reached_offsets(pointer, block, value.size)
        if at is not None:
            _store_in_block(space, name, block, at, value, only and not block.many)
    if elsewhere:
        store_elsewhere(space, value)


def store_elsewhere(space: Workspace, value: Value) -> None:
    """The effect of a store through a wild pointer."""
    targets = lattice.targets_of(value)
    if targets:
        escape_blocks(space, targets, space.wild_exposure())
    clobber_escaped(space, initialises=False)


def _store_in_block(
    space: Workspace, name: int, block: Block, at: Interval, value: Value, only: bool
) -> None:
    changed = _after_store(block, at, value, only)
    unknowns = space.constants.unknowns
    if unknowns is not None and name in unknowns.initial:
        alone = _after_store(block.with_contents(unknowns.initial[name].contents), at, value, only)
        changed = unknowns.smallest_write(name, changed, alone)
    if lattice.may_be_undefined(value):
        note_unset_write(space, name)
    commit(space, name, changed, lattice.targets_of(value), at.low, at.high + value.size)


def note_unset_write(space: Workspace, name: int) -> None:
    space.overwrite(name, WHOLE - 1, WHOLE)
    space.constants.after_unforeseen_write(space, name)


def _after_store(block: Block, at: Interval, value: Value, only: bool) -> Block:
    if only and at.stride == 0:
        contents = write(block.contents, at.low, value)
    else:
        contents = write_range(block.contents, at.low, at.high, at.stride, value)
    changed = block.copy()
    changed.contents = contents
    if isinstance(value, Interval) and value.high == 0 and value.low == 0 and not value.undefined:
        if only and value.size == 1 and (block.zero_low < 0 or at.high < block.zero_high):
            changed.zero_low = at.low
            changed.zero_high = at.high
    elif at.low <= block.zero_high and at.high + value.size > block.zero_low:
        changed.zero_low = changed.zero_high = -1
    return changed


def commit(
    space: Workspace, name: int, changed: Block, stored: tuple[int, ...], start: int, end: int
) -> None:
    """Put back a block that was written from `start` to `end`, with pointers to `stored`."""
    space.overwrite(name, min(start, WHOLE - 2), min(end, WHOLE - 1))
    if changed.exposure != SHARED and name in space.constants.library_blocks:
        space.constants.after_unforeseen_write(space, name)
    if name == ARGUMENTS:
        space.adjust(ARGUMENTS_WRITTEN, space.block(ARGUMENTS_WRITTEN) or list_block(()))
    if changed.exposure != PRIVATE and space.constants.has_symbolic_blocks:
        clobber_aliases(space, name)
    _put_back(space, name, changed, stored)
    if space.constants.has_threads and start < end:
        space.constants.after_write(space, name, changed, start, end)


def _put_back(space: Workspace, name: int, changed: Block, stored: tuple[int, ...]) -> None:
    exposure = changed.exposure
    if stored and space.constants.follows_contents and links.breaks_order(name, stored):
        changed.links |= links.ANY_ORDER
    if exposure != SHARED:
        space.adjust(name, changed)
        if stored:
            note_holder(space, name, stored)
        if exposure != PRIVATE:
            add_to_list(space, REWRITTEN, (name,))
    else:
        space.footprint.written.add(name)
        _note_initialisation(space, name, changed)
    if stored and exposure != PRIVATE:
        escape_blocks(space, stored, exposure)


def _note_initialisation(space: Workspace, name: int, changed: Block) -> None:
    """All that a write can change in a shared block."""
    before = space.block(name)
    if before is None or lattice.targets_of(before.contents):  # from a path where it was private
        return
    after = forgotten(changed)
    if not lattice.equal(before.contents, after.contents):
        space.adjust(name, after)


def refine_cell(space: Workspace, pointer: Pointer, value: Value) -> None:
    """The cell that was read through `pointer` is now known to hold `value`."""
    targets = pointer.targets
    offset = pointer.offset
    if len(targets) != 1 or offset.stride != 0 or pointer.wild or kind_of(targets[0]) == CONSTANT:
        return
    name = targets[0]
    if is_handle(name):  # the library changes it
        return
    unknowns = space.constants.unknowns
    if unknowns is not None and name in unknowns.initial:  # it holds for other points too
        return
    block = space.block(name)
    if block is None or block.many or block.exposure == SHARED:
        return
    if valid_offsets(offset, block, value.size) is None or isinstance(value, Aggregate):
        return
    changed = block.copy()
    changed.contents = write(block.contents, offset.low, value)
    _put_back(space, name, changed, lattice.targets_of(value))
    if space.constants.has_threads:
        space.constants.after_refinement(space, name, changed, offset.low, offset.low + value.size)


def hint(space: Workspace, pointer: Pointer, constants: tuple[int, ...]) -> None:
    """Suggest thresholds for widening the cells that `pointer` may address."""
    for name in pointer.targets:
        block = writable_block(space, name)
        if block is not None:
            hints = add_hints(block.hints, constants)
            if len(hints) != len(block.hints):
                changed = block.copy()
                changed.hints = hints
                space.adjust(name, changed)
