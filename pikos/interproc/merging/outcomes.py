"""Applies the parts of a `Result` to the caller's state. `table/observing.py` finds them."""

from __future__ import annotations

from pikos.interproc.merging.havoc import Havoc, within
from pikos.interproc.results import PUBLISHES, RELEASES, SHARES, STARTS, USES, Result
from pikos.pointsto.uses import Ranges
from pikos.semantics.machine import Machine
from pikos.semantics.threads import locks
from pikos.semantics.threads.sharing import own_names
from pikos.semantics.threads.thread_ids import set_thread_ids, thread_ids_of
from pikos_domains.escape import add_to_list, escape_blocks, is_list, list_block
from pikos_domains.memory import contents, lattice
from pikos_domains.memory.blocks import (
    EXPOSED,
    FREED,
    PRIVATE,
    PUBLISHED,
    SHARED,
    Block,
    forgotten,
    join_blocks,
)
from pikos_domains.memory.names import (
    FOREIGN,
    GLOBAL,
    LIBRARY,
    REWRITTEN,
    THREAD,
    age_of,
    is_allocated,
    kind_of,
)
from pikos_domains.relations.overwrites import WHOLE
from pikos_domains.scalar.values import UNBOUNDED, Aggregate


def _objects_of(results: list[Result], deed: int) -> list[int]:
    return sorted({name for result in results for kind, name in result.deeds if kind == deed})


def before_deeds(machine: Machine, results: list[Result]) -> None:
    """What decides who else sees the blocks that are about to escape."""
    for name in _objects_of(results, USES):
        block = machine.block(name)  # the callee may take a pointer from there
        held = () if block is None else lattice.targets_of(block.contents)
        own = tuple([at for at in held if is_allocated(at) or kind_of(at) == GLOBAL])
        escape_blocks(machine, own, EXPOSED)
    sharing = machine.program.sharing
    if sharing is not None and not sharing.is_coarse:
        started = _objects_of(results, STARTS)
        if started:
            set_thread_ids(machine, [*thread_ids_of(machine), *started])
        published = [at for name in _objects_of(results, PUBLISHES) for at in own_names(name)]
        for name in published:
            block = machine.block(name)
            if block is not None and not block.sharing & PUBLISHED:
                block = block.copy()
                block.sharing |= PUBLISHED
                machine.adjust(name, block)
        held = locks.held(machine)
        if started or published or held:  # the callee may release the locks for a while
            for lock in held:
                locks.release(machine, lock)
            sharing.interfere_everywhere(machine, only_guarded=not (started or published))
            for lock in held:
                locks.acquire(machine, lock)
    shared = [at for name in _objects_of(results, SHARES) for at in own_names(name)]
    if shared:
        escape_blocks(machine, tuple(shared), SHARED)


def after_deeds(havoc: Havoc, results: list[Result]) -> None:
    sharing = havoc.machine.program.sharing
    follows_threads = sharing is not None and not sharing.is_coarse
    for lock in _objects_of(results, RELEASES):
        locks.release(havoc.machine, lock)
    for name in sorted(havoc.written_blocks()) if follows_threads else []:
        _interfere(havoc.machine, name)


def _interfere(machine: Machine, name: int) -> None:
    sharing = machine.program.sharing
    if sharing is not None and not sharing.is_coarse:
        sharing.interfere(machine, name, 0, UNBOUNDED)


def overlay(machine: Machine, result: Result) -> None:
    for common in sorted(result.overlays):
        held = result.overlays[common]
        is_own = kind_of(common) == LIBRARY or kind_of(common) == THREAD
        if not is_own or not is_list(machine.block(common) or list_block(())):
            machine.program.after_unforeseen_write(machine, common)
        for name in own_names(common):
            block = machine.block(name)
            if block is not None and block.freed != FREED:
                seen = block.copy()
                seen.contents, seen.zero_low, seen.zero_high = _view(held)
                machine.overwrite(name, 0, WHOLE)
                _put(machine, name, join_blocks(block, seen))
            elif block is None and is_own:
                machine.adjust(name, list_block(lattice.targets_of(held.contents)))


def _view(block: Block) -> tuple[Aggregate, int, int]:
    return block.contents, block.zero_low, block.zero_high


def take_contents(machine: Machine, name: int, claim: Block, written: Ranges) -> None:
    """`claim` is for a join of callers. A byte that this one has initialised stays so."""
    block = None if age_of(name) == FOREIGN else machine.block(name)
    if block is None or block.freed == FREED:
        return
    changed = block.copy()
    for start, end in within(block, written):
        piece = contents.copy(claim.contents, start, end - start)
        if not lattice.may_be_undefined(contents.copy(block.contents, start, end - start)):
            piece = contents.defined_anything(piece)
        changed.contents = contents.write(changed.contents, start, piece)
    if claim.zero_low >= 0:
        changed.zero_low, changed.zero_high = claim.zero_low, claim.zero_high
    _put(machine, name, changed)
    _interfere(machine, name)


def _put(machine: Machine, name: int, block: Block) -> None:
    if block.exposure != PRIVATE:
        escape_blocks(machine, lattice.targets_of(block.contents), block.exposure)
    machine.adjust(name, forgotten(block) if block.sure_exposure == SHARED else block)
    if block.exposure == EXPOSED:
        add_to_list(machine, REWRITTEN, (name,))
