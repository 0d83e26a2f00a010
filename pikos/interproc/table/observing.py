"""Reads a `Result` off the exits of an entry.

Its callers never see the blocks that it allocates, so a pointer to any stack or heap block becomes
a wild one. Those that they know have escaped by then.
"""

from __future__ import annotations

from typing import Final, final

from pikos.checks.events import Event
from pikos.interproc.merging.effects import Effects
from pikos.interproc.results import PUBLISHES, RELEASES, SHARES, STARTS, USES, Exit, Result
from pikos.semantics import storage
from pikos.semantics.library import leaks
from pikos.semantics.library.callbacks import LATER_CALLEES
from pikos.semantics.library.libc.exit_handlers import REGISTRIES
from pikos.semantics.machine import Machine
from pikos.semantics.relational.joined import joinable_result
from pikos.semantics.threads import events, locks
from pikos.semantics.threads.sharing import own_names
from pikos.semantics.threads.thread_ids import ALONE, MAIN, STARTED, own_threads, thread_ids_of
from pikos_domains.escape import is_list
from pikos_domains.memory import contents, lattice
from pikos_domains.memory.blocks import (
    FREED,
    LARGEST_SIZE,
    LIVE,
    PUBLISHED,
    SHARED,
    UNPUBLISHED,
    Block,
    forgotten,
    join_blocks,
)
from pikos_domains.memory.names import (
    ESCAPED,
    FOREIGN,
    GLOBAL,
    LIBRARY,
    OLD,
    age_of,
    common_name,
    dead_name,
    is_allocated,
    kind_of,
    lists_live_blocks,
    recent_name,
)
from pikos_domains.memory.tree import Tree, find
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.resources import STREAM, descriptor_number, is_descriptor, resource_of
from pikos_domains.scalar.values import Aggregate, Pointer, Value
from pikos_domains.state import NOTHING_DEMOTED, State

_KEPT_BY_CALLERS: Final = (ESCAPED, LATER_CALLEES, leaks.ALLOCATED)
_START: Final = intervals.constant(64, 0)


def _is_record(name: int) -> bool:
    is_kept = name in _KEPT_BY_CALLERS or lists_live_blocks(name)
    return name == STARTED or (kind_of(name) == LIBRARY and not is_kept)


def anonymous(value: Value, memory: Tree | None) -> Value:
    """A pointer that may dangle still does."""
    targets = lattice.targets_of(value)
    lost = [name for name in targets if is_allocated(name)]
    if not lost:
        return value
    if isinstance(value, Aggregate):
        return lattice.with_parts(value, [anonymous(part, memory) for part in value.parts])
    names = {name for name in targets if not is_allocated(name)}
    for name in lost:
        block = find(memory, name)
        if block is not None and block.freed != LIVE:
            names.add(dead_name(name))
    kept = tuple(sorted(names))
    assert isinstance(value, Pointer)
    if is_descriptor(value):
        number = descriptor_number(value)
        return Pointer(
            value.size, kept, value.offset if kept else _START, number, True, value.undefined
        )
    if all(resource_of(name) == STREAM for name in lost) and intervals.equal(value.offset, _START):
        stream = (storage.name_of("lost stream"),)
        return pointers.with_targets(value, pointers.union(kept, stream))
    wild = pointers.any_pointer(value.size)
    wild = pointers.with_undefined(pointers.without_null(wild) or wild, value.undefined)
    if not kept and value.number is None:
        return wild
    return pointers.join(pointers.with_targets(value, kept), wild)


def _contents_of(block: Block, memory: Tree | None) -> Block:
    """Callers keep all else that they know of a block."""
    held = anonymous(block.contents, memory)
    assert isinstance(held, Aggregate)
    plain = Block(held, 0, LARGEST_SIZE, 1)
    plain.zero_low, plain.zero_high = block.zero_low, block.zero_high
    return plain


@final
class Observer:
    """`machine` has the footprint of the entry's analysis, and gets the events that this adds."""

    def __init__(self, machine: Machine, given: State, found: list[Event]) -> None:
        self.machine = machine
        self.given = given
        self.overlays: dict[int, Block] = {}
        self.deeds: set[tuple[int, int]] = set()
        self.unreleased: set[int] = set()  # new blocks, which the callers cannot be seen to release
        self._unforeseen = sorted(
            {event.name for event in found if event.kind == events.UNFORESEEN}
        )
        self._written = sorted(machine.footprint.written)
        sharing = machine.program.sharing
        self._follows_threads = sharing is not None and not sharing.is_coarse
        machine.memory = given.memory
        self._thread_ids = thread_ids_of(machine) if machine.program.has_threads else ALONE
        self._held = locks.held(machine) if machine.program.has_threads else ()
        touched = sorted(machine.footprint.touched)
        self.deeds.update([(USES, name) for name in touched if self._is_used(name)])
        if self._follows_threads and own_threads(self._thread_ids) != [MAIN]:
            for name in sorted({common_name(name) for name in touched}):
                events.record(machine, events.USED, name)

    def _is_used(self, name: int) -> bool:
        """Whether callers must know that it reads this record of the library's."""
        block = find(self.given.memory, name) if _is_record(name) else None
        held = () if block is None else lattice.targets_of(block.contents)
        is_registry = name in REGISTRIES
        return is_registry or any(is_allocated(at) or kind_of(at) == GLOBAL for at in held)

    def result(self, exits: dict[int, Exit] | None) -> Result:
        return Result(exits, self.overlays, frozenset(self.deeds))

    def exit(self, state: State, effects: Effects, own_locals: list[int]) -> Exit:
        self.note_deeds(state)
        blocks: dict[int, Block | None] = {}
        for name in effects.written_blocks(self.given.registers):
            self.machine.footprint.touched.add(name)
            block = find(state.memory, name)
            is_same = recent_name(name) not in own_locals and not self._is_fresh(state, name)
            blocks[name] = None
            if block is not None and is_same and block.freed != FREED:
                claim = _contents_of(block, state.memory)
                if claim.zero_low >= 0 or not lattice.equal(claim.contents, contents.ANYTHING):
                    blocks[name] = claim
        value = anonymous(state.registers[0], state.memory)
        return Exit(State([value], None, NOTHING_DEMOTED, joinable_result(state)), blocks)

    def _is_fresh(self, state: State, name: int) -> bool:
        """Whether it may name a block that the callers know by no name, or by another."""
        return is_allocated(name) and (
            recent_name(name) in state.demoted
            or find(self.given.memory, name) is None
            or (age_of(name) == OLD and recent_name(name) in self.machine.footprint.written)
        )

    def note_deeds(self, state: State) -> None:
        machine = self.machine
        machine.memory = state.memory
        self.unreleased.update(
            [at for at in leaks.live_blocks(machine) if self._is_fresh(state, at)]
        )
        for name in self._written:
            block = find(state.memory, name)
            if block is not None:
                self._note_written(state, name, block)
        for common in self._unforeseen:
            names = own_names(common)
            if any(find(self.given.memory, name) is not None for name in names):
                for block in [find(state.memory, name) for name in names]:
                    if block is not None and block.freed != FREED:
                        is_own = common in machine.program.library_blocks
                        self._overlay(common, block if is_own else forgotten(block))
        if machine.program.has_threads:
            held, thread_ids = locks.held(machine), thread_ids_of(machine)
            self.deeds.update([(RELEASES, lock) for lock in self._held if lock not in held])
            self.deeds.update([(STARTS, at) for at in thread_ids if at not in self._thread_ids])
        if self._follows_threads:
            for value in state.registers:
                self._lose_foreign_targets(value)

    def _note_written(self, state: State, name: int, block: Block) -> None:
        given = self.given.memory
        before = find(given, name) or find(given, recent_name(name))
        if _is_record(name) and is_list(block):
            self._overlay(name, block)
        was_shared = before is None or before.sure_exposure == SHARED or storage.is_internal(name)
        if block.exposure == SHARED and not was_shared:
            self.deeds.add((SHARES, common_name(name)))
        if not self._follows_threads:
            return
        self._lose_foreign_targets(block.contents)
        if block.sharing & PUBLISHED:
            if before is not None and before.sharing & UNPUBLISHED:
                self.deeds.add((PUBLISHES, common_name(name)))
            if self._is_fresh(state, name):
                events.record(self.machine, events.VOLATILE, common_name(name))

    def _lose_foreign_targets(self, value: Value) -> None:
        """The callers may write them through wild pointers, which other threads must expect."""
        for name in lattice.targets_of(value):
            if is_allocated(name) and age_of(name) == FOREIGN:
                events.record(self.machine, events.VOLATILE, name)

    def _overlay(self, name: int, block: Block) -> None:
        held = _contents_of(block, self.machine.memory)
        self.overlays[name] = join_blocks(self.overlays.get(name, held), held)
