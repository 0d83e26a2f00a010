"""Keeps out of an entry's input the blocks that its function cannot reach.

It has no pointer to them but wild ones, and its callers make up for what those may do. So an entry
does not pay for the locals of all its callers, or run again when they change.
"""

from __future__ import annotations

from typing import Final, final

from pikos.interproc.merging.effects import Constants, EffectsIndex
from pikos.semantics.library.callbacks import LATER_CALLEES
from pikos.semantics.library.libc.exit_handlers import AT_EXIT, AT_QUICK_EXIT, may_hold_wild_handler
from pikos.semantics.program import Program
from pikos.semantics.threads.sharing import own_names
from pikos_domains.escape import list_block
from pikos_domains.memory.blocks import Block, block_includes
from pikos_domains.memory.lattice import targets_of
from pikos_domains.memory.names import (
    CONSTANT,
    ESCAPED,
    FOREIGN,
    FUNCTION,
    GLOBAL,
    LIBRARY,
    THREAD,
    age_of,
    kind_of,
    lists_live_blocks,
    old_name,
)
from pikos_domains.memory.tree import Tree, add_keys, find, insert
from pikos_domains.state import State
from pikos_frontend.ir import Function

_CALLABLE: Final = (ESCAPED, LATER_CALLEES)


def add_names_of_kind(tree: Tree | None, kind: int, names: list[int]) -> None:
    """The tree branches on the lowest bits first, which hold the age and the kind."""
    if tree is not None and 0 < tree.bit < 32:
        add_names_of_kind(tree.zero, kind, names)
        add_names_of_kind(tree.one, kind, names)
    elif tree is not None and kind_of(tree.key) == kind:
        add_keys(tree, names)


@final
class Localiser:
    def __init__(self, program: Program, index: EffectsIndex, follows_threads: bool) -> None:
        self.program = program
        self.index = index
        self._follows_threads = follows_threads  # others may then pass it any variable's address
        self._declared = [name for name in program.library_blocks if kind_of(name) == GLOBAL]
        self._destructors = [program.name_of(function) for function in program.module.destructors]

    def over(self, known: Tree | None, state: State, function: Function | None) -> State:
        """`known`, with the blocks of `state` that the function or unknown code can reach."""
        search = _Search(self.index.constants, state.memory)
        records: list[int] = self._declared.copy()
        add_names_of_kind(state.memory, LIBRARY, records)
        add_names_of_kind(state.memory, THREAD, records)
        lists = [name for name in records if lists_live_blocks(name)]
        search.seen.update(lists, _CALLABLE)
        search.visit(records + self._destructors)
        # The library calls the functions that it holds, as `exit` does.
        functions = [self.program.function_named(name) for name in sorted(search.functions)]
        functions += [] if function is None else [function]
        effects = self.index.of(functions, True)
        roots = [name for value in state.registers for name in targets_of(value)]
        may_call_any = (
            function is None or effects.uses.calls_elsewhere or self._may_exit_wildly(state)
        )
        if may_call_any or self._follows_threads:
            add_names_of_kind(state.memory, GLOBAL, roots)
        else:
            roots += [name for name, _ in effects.variables]
        search.visit(roots)
        memory = search.over(known)
        for name in lists:
            block = find(state.memory, name)
            listed = () if block is None else targets_of(block.contents)
            kept = tuple([at for at in listed if at in search.seen])
            if block is not None:
                memory = insert(
                    memory, name, block if len(kept) == len(listed) else list_block(kept)
                )
        for name in _CALLABLE:
            block = find(state.memory, name) if may_call_any else list_block(())
            memory = insert(memory, name, block or list_block(()))
        return State(state.registers, memory, state.demoted, state.relations)

    def _may_exit_wildly(self, state: State) -> bool:
        for name in (AT_EXIT, AT_QUICK_EXIT):
            registry = find(state.memory, name)
            if registry is not None and may_hold_wild_handler(registry, self.program.pointer_size):
                return True
        return False


@final
class _Search:
    def __init__(self, constants: Constants, memory: Tree | None) -> None:
        self.constants = constants
        self.memory = memory
        self.blocks: list[tuple[int, Block]] = []
        self.seen: set[int] = set()
        self.functions: list[int] = []

    def visit(self, pending: list[int]) -> None:
        while pending:
            name = pending.pop()
            if name in self.seen:
                continue
            self.seen.add(name)
            kind = kind_of(name)
            block = find(self.memory, name)
            if block is not None:
                pending.extend(targets_of(block.contents))
                self.blocks.append((name, block))
            elif kind == CONSTANT:
                pending += self.constants.held_by(name)
            elif kind == FUNCTION:
                self.functions.append(name)
            elif age_of(name) == FOREIGN:
                pending += own_names(name)

    def over(self, known: Tree | None) -> Tree | None:
        memory = known
        for name, block in self.blocks:
            old = find(known, name)
            if old is block:
                continue
            holders = tuple([at for at in block.holders if self._has_site(at)])
            if len(holders) < len(block.holders):
                block = block.copy()
                block.holders = holders
            if old is None or not block_includes(old, block):
                memory = insert(memory, name, block)
        return memory

    def _has_site(self, holder: int) -> bool:
        return holder in self.seen or old_name(holder) in self.seen
