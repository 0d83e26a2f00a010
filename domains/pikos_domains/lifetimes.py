"""Allocating and ending stack and heap blocks, by recency abstraction (Balakrishnan and Reps 2006).

A site has a recent block, which takes strong updates, and a summary of its old ones. Allocating
there again *demotes* the recent block to that summary.
"""

from __future__ import annotations

from pikos_domains.access import may_be_elsewhere
from pikos_domains.escape import maybe_free_escaped, note_holder
from pikos_domains.memory import lattice, links
from pikos_domains.memory.blocks import (
    FREED,
    LIVE,
    MAYBE_FREED,
    PRIVATE,
    PUBLISHED,
    Block,
    join_blocks,
)
from pikos_domains.memory.contents import UNINITIALISED
from pikos_domains.memory.names import (
    HEAP,
    dead_name,
    kind_of,
    lists_live_blocks,
    may_be_renamed,
    old_name,
    recent_name,
)
from pikos_domains.relations.overwrites import WHOLE
from pikos_domains.scalar import pointers
from pikos_domains.scalar.resources import MEMORY, SYMBOLIC, resource_of
from pikos_domains.scalar.values import Aggregate, Interval, Pointer, Real
from pikos_domains.state import NOW_DEAD, NOW_OLD, STILL_RECENT
from pikos_domains.workspace import Workspace


def rename_in_memory(
    space: Workspace, holders: tuple[int, ...], name: int, names: tuple[int, ...]
) -> None:
    """Make the pointers to `name` in these blocks point to `names` instead."""
    for holder in holders:
        _rename_in_block(space, holder, name, names)
        if may_be_renamed(holder):
            _rename_in_block(space, old_name(holder), name, names)


def _rename_in_block(space: Workspace, holder: int, name: int, names: tuple[int, ...]) -> None:
    block = space.block(holder)
    if block is None or name not in lattice.targets_of(block.contents):
        return
    if lists_live_blocks(holder):
        names = tuple([kept for kept in names if kept != dead_name(name)])
    contents = lattice.retarget(block.contents, name, names)
    assert isinstance(contents, Aggregate)
    changed = block.copy()
    changed.contents = contents
    space.adjust(holder, changed)


def rename_in_registers(space: Workspace, name: int, names: tuple[int, ...]) -> None:
    registers = space.registers
    for index in range(len(registers)):
        value = registers[index]
        if not isinstance(value, (Interval, Real)) and name in lattice.targets_of(value):
            registers[index] = lattice.retarget(value, name, names)


def names_after(name: int, fates: int) -> tuple[int, ...]:
    names: list[int] = []
    if fates & STILL_RECENT:
        names.append(name)
    if fates & NOW_OLD:
        names.append(old_name(name))
    if fates & NOW_DEAD:
        names.append(dead_name(name))
    return tuple(sorted(names))


def record_demotion(space: Workspace, name: int, fates: int) -> None:
    """Rename the registers, and leave word for the callers to rename theirs."""
    rename_in_registers(space, name, names_after(name, fates))
    space.forget_lengths(name)
    before = space.demoted.get(name, STILL_RECENT)
    if before & STILL_RECENT:
        _record(space, name, (before & ~STILL_RECENT) | fates)
    recent = space.demoted.get(recent_name(name), STILL_RECENT)
    if name != recent_name(name) and recent & NOW_OLD:
        _record(space, recent_name(name), recent | NOW_DEAD)


def _record(space: Workspace, name: int, fates: int) -> None:
    if fates != space.demoted.get(name, STILL_RECENT):
        space.demoted = {**space.demoted, name: fates}


def follow_demotion(space: Workspace, demoted: dict[int, int]) -> None:
    """Catch up with a callee. Old names go first: their fate is not that of the newly old."""
    for name in sorted(demoted, reverse=True):
        record_demotion(space, name, demoted[name])


def make_room(space: Workspace, name: int) -> None:
    """Move the site's recent block, if it has one, into the summary of its old blocks."""
    block = space.block(name)
    if block is None:
        return
    fates = NOW_OLD if block.freed == LIVE else NOW_DEAD
    if block.freed == MAYBE_FREED:
        fates |= NOW_OLD
    if space.constants.follows_contents:
        block = block.copy()
        block.links = links.of_site(name, block, space.block(old_name(name)))
        space.adjust(name, block)
    rename_in_memory(space, block.holders, name, names_after(name, fates))
    record_demotion(space, name, fates)
    if fates & NOW_OLD:
        move_to_old(space, name)
    else:
        space.drop(name)


def move_to_old(space: Workspace, name: int) -> None:
    block = space.block(name)
    assert block is not None
    moved = block.copy()
    moved.freed = LIVE  # the pointers say whether it may be gone
    earlier = space.block(old_name(name))
    if earlier is not None and earlier.freed == FREED:
        moved.freed = MAYBE_FREED
    elif earlier is not None:
        moved = join_blocks(earlier, moved).copy()
        moved.many = True
    space.drop(name)
    space.put(old_name(name), moved)


def allocate(space: Workspace, name: int, block: Block) -> None:
    make_room(space, name)
    space.put(name, block)
    note_holder(space, name, lattice.targets_of(block.contents))


def free(space: Workspace, pointer: Pointer) -> None:
    """A pointer that may be null frees nothing on that path, so its block may live on."""
    names: list[int] = []
    for name in pointer.targets:
        if kind_of(name) == HEAP:
            block = space.block(name)
            if block is not None and block.freed != FREED:
                names.append(name)
    for name in names:
        end_heap_block(space, name, len(names) == 1 and pointer.number is None)
    if may_be_elsewhere(pointer):
        maybe_free_escaped(space)


def end_heap_block(space: Workspace, name: int, is_certain: bool) -> None:
    """The pointers to it say that it is gone, so one that is overwritten leaves no doubt behind.

    Other threads' pointers are out of reach, so a block that they may have says so itself.
    """
    block = space.block(name)
    assert block is not None
    is_certain = is_certain and not block.many
    if (
        block.exposure != PRIVATE
        and space.constants.has_symbolic_blocks
        and resource_of(name) in (MEMORY, SYMBOLIC)
    ):
        maybe_free_escaped(space)  # under its other names
        block = space.block(name) or block
    if space.constants.follows_contents:
        is_certain = _note_free(space, name) and is_certain
        block = space.block(name) or block
    if block.sharing & PUBLISHED or not may_be_renamed(name):
        changed = block.with_contents(UNINITIALISED) if is_certain else block.copy()
        changed.freed = FREED if is_certain else MAYBE_FREED
        space.put(name, changed)
        return
    fates = NOW_DEAD if is_certain else NOW_DEAD | STILL_RECENT
    rename_in_memory(space, block.holders, name, names_after(name, fates))
    record_demotion(space, name, fates)
    if is_certain:
        space.drop(name)
        if space.block(name ^ 1) is None:
            _forget_holder(space, recent_name(name), lattice.targets_of(block.contents))


def _note_free(space: Workspace, name: int) -> bool:
    """In the summary of the site's old blocks. False if that is the block, as it must then stay."""
    summary = space.block(old_name(name))
    if summary is not None:
        marked = summary.copy()
        marked.links |= links.HAS_FREED
        space.overwrite(old_name(name), WHOLE - 1, WHOLE)
        space.adjust(old_name(name), marked)
    return name != old_name(name)


def end_local(space: Workspace, name: int, alone: bool = True) -> None:
    """The function returns. Unless `alone`, the name also stands for outer activations' blocks."""
    block = space.block(name)
    if block is None:
        return
    if block.sharing & PUBLISHED:
        space.constants.before_end(space, name)
    dead = (dead_name(name),)
    names = dead if alone else pointers.union(dead, (name,))
    rename_in_memory(space, block.holders, name, names)
    rename_in_registers(space, name, names)
    if alone:
        space.drop(name)
        if space.block(name ^ 1) is None:  # holders do not tell recent and old apart
            _forget_holder(space, recent_name(name), lattice.targets_of(block.contents))


def _forget_holder(space: Workspace, holder: int, targets: tuple[int, ...]) -> None:
    for target in targets:
        if may_be_renamed(target):
            block = space.block(target)
            if block is not None and holder in block.holders:
                changed = block.copy()
                changed.holders = tuple([kept for kept in block.holders if kept != holder])
                space.adjust(target, changed)
