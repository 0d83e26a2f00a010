"""Blocks whose address the analysis has lost sight of.

An address escapes when it is given to unknown code, is mangled by integer arithmetic, or is stored
in a block that has escaped. A wild pointer may point to any escaped block, and to no other.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from pikos_domains.memory.blocks import (
    EXPOSED,
    LARGEST_SIZE,
    LIVE,
    MAYBE_FREED,
    SHARED,
    Block,
    forgotten,
    holds_nothing,
)
from pikos_domains.memory.contents import ANYTHING, UNINITIALISED, defined_anything, write
from pikos_domains.memory.lattice import equal, may_be_undefined, targets_of
from pikos_domains.memory.names import (
    CONSTANT,
    ESCAPED,
    FREEABLE,
    FUNCTION,
    HEAP,
    REWRITTEN,
    freeable_list_of,
    kind_of,
    may_be_renamed,
    recent_name,
)
from pikos_domains.relations.overwrites import WHOLE
from pikos_domains.scalar import pointers
from pikos_domains.scalar.resources import (
    LEASE,
    LENT,
    MEMORY,
    NODES,
    SYMBOLIC,
    TEXT,
    is_resizable,
    resource_of,
)
from pikos_domains.scalar.values import Aggregate, Pointer, Value
from pikos_domains.workspace import Workspace

LIST_SIZE: Final = 8


def list_block(names: tuple[int, ...]) -> Block:
    """A set of names, held as a pointer so that joins and renamings apply to it."""
    contents = write(UNINITIALISED, 0, pointers.scrambled(LIST_SIZE, names))
    return Block(contents, LIST_SIZE, LIST_SIZE, 1)


def is_list(block: Block) -> bool:
    return block.most == LIST_SIZE and block.alignment == 1 and not block.many


def listed(space: Workspace, list_name: int) -> tuple[int, ...]:
    block = space.block(list_name)
    return () if block is None else targets_of(block.contents)


def add_to_list(space: Workspace, list_name: int, names: tuple[int, ...]) -> None:
    before = listed(space, list_name)
    after = pointers.union(before, names)
    if after is not before:
        space.adjust(list_name, list_block(after))
    space.footprint.written.add(list_name)  # a call whose input lies within ours may lack them
    note_holder(space, list_name, names)


def note_holder(space: Workspace, holder: int, targets: tuple[int, ...]) -> None:
    """Record that the block `holder` may now point to `targets`."""
    entry = recent_name(holder)
    for target in targets:
        if may_be_renamed(target):
            block = space.block(target)
            if block is not None and entry not in block.holders:
                changed = block.copy()
                changed.holders = pointers.union(block.holders, (entry,))
                space.adjust(target, changed)


def escape(space: Workspace, value: Value, exposure: int = EXPOSED) -> None:
    """Let all that `value` reaches escape."""
    targets = targets_of(value)
    if targets:
        escape_blocks(space, targets, exposure)


def escape_blocks(space: Workspace, names: tuple[int, ...], exposure: int) -> None:
    seen = set(names)
    pending = list(names)
    functions: list[int] = []
    freeable: list[int] = []
    rewritten: list[int] = []
    escaped: list[int] = []
    while pending:
        name = pending.pop()
        block = space.block(name)
        if block is None:
            if kind_of(name) == FUNCTION:
                functions.append(name)
            continue
        if block.sure_exposure >= exposure or resource_of(name) == LEASE:
            continue
        for target in targets_of(block.contents):
            if target not in seen:
                seen.add(target)
                pending.append(target)
        if kind_of(name) == CONSTANT:
            continue
        if kind_of(name) == HEAP and space.constants.frees:
            freeable.append(name)
        if is_resizable(name):
            space.forget_lengths(name)
            block = of_any_size(name, block)
        if exposure == SHARED:
            space.overwrite(name, 0, WHOLE)
            changed = forgotten(block)
            if kind_of(name) == HEAP and block.freed == LIVE and _frees_in_threads(space):
                changed.freed = MAYBE_FREED
        else:
            changed = block.copy()
            if not _is_forgotten(block):
                rewritten.append(name)
        changed.exposure = max(block.exposure, exposure)
        changed.sure_exposure = exposure
        space.adjust(name, changed)
        escaped.append(name)
    if functions:
        add_to_list(space, ESCAPED, tuple(sorted(functions)))
    for name in freeable:
        add_to_list(space, freeable_list_of(name), (name,))
    if rewritten:
        add_to_list(space, REWRITTEN, tuple(sorted(rewritten)))
    if space.constants.has_threads and (escaped or functions):
        space.constants.after_escape(space, sorted(escaped + functions))


def of_any_size(name: int, block: Block) -> Block:
    """A container's storage that has escaped may be resized unseen."""
    is_refilled = resource_of(name) == TEXT or holds_nothing(block)
    changed = block.with_contents(ANYTHING if is_refilled else block.contents)
    changed.least, changed.most = 0, LARGEST_SIZE
    changed.many = block.many or resource_of(name) == NODES
    return changed


def _frees_in_threads(space: Workspace) -> bool:
    return space.constants.frees and space.constants.has_threads


def _is_forgotten(block: Block) -> bool:
    return block.zero_low < 0 and equal(block.contents, ANYTHING)


def initialise_reachable(
    space: Workspace, values: list[Value], may_write: Callable[[int], bool] | None = None
) -> None:
    """For code that is given these values. `clobber_escaped` misses blocks that hold any value.

    A flow-insensitive variable may get its pointers only later. So the search then stops at
    variables, and at pointers that may have come from one and have other values too.
    """
    unknowns = space.constants.unknowns
    follow = targets_of if unknowns is None else sole_targets
    seen = {name for value in values for name in follow(value)}
    pending = sorted(seen)
    while pending:
        name = pending.pop()
        if kind_of(name) == CONSTANT or (unknowns is not None and name in unknowns.initial):
            continue
        block = space.block(name)
        if block is None:
            continue
        found = [target for target in follow(block.contents) if target not in seen]
        pending += found
        seen.update(found)
        if may_be_undefined(block.contents) and (may_write is None or may_write(name)):
            space.adjust(name, block.with_contents(defined_anything(block.contents)))


def sole_targets(value: Value) -> tuple[int, ...]:
    if isinstance(value, Aggregate):
        return tuple(sorted({name for part in value.parts for name in sole_targets(part)}))
    is_sole = isinstance(value, Pointer) and value.number is None and len(value.targets) == 1
    return targets_of(value) if is_sole else ()


def clobber_escaped(space: Workspace, initialises: bool = True) -> None:
    """Unknown code, or a store through a wild pointer, may have written any escaped block."""
    # With flow-insensitive globals, a block may count as escaped before it has.
    initialises = initialises and space.constants.unknowns is None
    space.overwrite_exposed()
    names = listed(space, REWRITTEN)
    if not names:
        return
    for name in names:
        block = space.block(name)
        if block is not None:
            # On a joined path where it had not escaped, neither had what it points to.
            kept = targets_of(block.contents)
            if kept:
                escape_blocks(space, kept, EXPOSED)
    for name in listed(space, REWRITTEN):
        block = space.block(name)
        if block is not None:
            space.put(name, block.with_contents(ANYTHING) if initialises else forgotten(block))
    space.adjust(REWRITTEN, list_block(()))


def clobber_aliases(space: Workspace, written: int) -> None:
    """A symbolic block may be any escaped one, so a write to either may change the other."""
    is_symbolic = resource_of(written) == SYMBOLIC
    space.overwrite_exposed(written)
    for name in listed(space, REWRITTEN):
        is_alias = name != written and (is_symbolic or resource_of(name) == SYMBOLIC)
        block = space.block(name) if is_alias else None
        if block is not None:
            escape_blocks(space, targets_of(block.contents), EXPOSED)
            space.put(name, forgotten(block))


def maybe_free_escaped(space: Workspace, resource: int = MEMORY) -> None:
    """A wild pointer was freed, or an unknown handle closed."""
    for list_name in FREEABLE:
        for name in listed(space, list_name):
            is_meant = resource == (
                MEMORY if resource_of(name) in (LENT, SYMBOLIC) else resource_of(name)
            )
            block = space.block(name) if is_meant else None
            if block is not None and block.freed == LIVE:
                block = block.copy()
                block.freed = MAYBE_FREED
            if block is not None and resource == TEXT and not _is_forgotten(block):
                space.overwrite(name, 0, WHOLE)
                block = block.with_contents(ANYTHING)
            if block is not None:  # even if unchanged, for the calls whose input lies within ours
                space.adjust(name, block)
