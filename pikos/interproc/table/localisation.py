"""Keeps out of an entry's input the blocks that its function cannot reach.

It has no pointer to them but wild ones, and its callers make up for what those may do. So an entry
does not pay for the locals of all its callers, or run again when they change.
"""

from __future__ import annotations

from typing import Final, final

from pikos.interproc.merging.effects import Constants, EffectsIndex
from pikos.semantics.library.callbacks import LATER_CALLEES
from pikos.semantics.library.libc.exit_handlers import REGISTRIES, may_hold_wild_handler
from pikos.semantics.program import Program
from pikos.semantics.threads.sharing import own_names
from pikos_domains.escape import list_block
from pikos_domains.memory.blocks import block_includes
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
from pikos_domains.memory.tree import Tree, add_keys, find, insert, unshared_keys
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
        self._latest: _Shared | None = None

    def over(self, known: Tree | None, state: State, function: Function | None) -> State:
        """`known`, with the blocks of `state` that the function or unknown code can reach."""
        shared = self._shared_in(state.memory)
        lists = shared.lists
        # The library calls the functions that it holds, as `exit` does.
        effects = self.index.of(shared.functions + ([] if function is None else [function]), True)
        roots = [name for value in state.registers for name in targets_of(value)]
        may_call_any = function is None or effects.uses.calls_elsewhere or shared.may_exit_wildly
        if may_call_any or self._follows_threads:
            search = shared.with_variables().copy()
        else:
            search = shared.search.copy()
            roots += effects.variables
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

    def _shared_in(self, memory: Tree | None) -> _Shared:
        """A call through a pointer gives one memory to many entries."""
        if self._latest is None or self._latest.search.memory is not memory:
            search = _Search(self.index.constants, memory)
            self._latest = _Shared(self.program, search, self._declared + self._destructors)
        return self._latest


@final
class _Shared:
    """What every function can reach in one memory."""

    def __init__(self, program: Program, search: _Search, roots: list[int]) -> None:
        add_names_of_kind(search.memory, LIBRARY, roots)
        add_names_of_kind(search.memory, THREAD, roots)
        self.lists = [name for name in roots if lists_live_blocks(name)]
        search.seen.update(self.lists, _CALLABLE)
        search.visit(roots)
        self.search = search
        self.functions = [program.function_named(name) for name in sorted(search.functions)]
        registries = [find(search.memory, name) for name in REGISTRIES]
        self.may_exit_wildly = any(
            at is not None and may_hold_wild_handler(at, program.pointer_size) for at in registries
        )
        self._with_variables: _Search | None = None

    def with_variables(self) -> _Search:
        if self._with_variables is None:
            variables: list[int] = []
            add_names_of_kind(self.search.memory, GLOBAL, variables)
            self._with_variables = self.search.copy()
            self._with_variables.visit(variables)
        return self._with_variables


@final
class _Search:
    def __init__(self, constants: Constants, memory: Tree | None) -> None:
        self.constants = constants
        self.memory = memory
        self.seen: set[int] = set()
        self.functions: list[int] = []

    def copy(self) -> _Search:
        search = _Search(self.constants, self.memory)
        search.seen = self.seen.copy()
        return search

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
            elif kind == CONSTANT:
                pending += self.constants.held_by(name)
            elif kind == FUNCTION:
                self.functions.append(name)
            elif age_of(name) == FOREIGN:
                pending += own_names(name)

    def over(self, known: Tree | None) -> Tree | None:
        memory = known
        for name in set(unshared_keys(known, self.memory)):
            is_wanted = name in self.seen and name not in _CALLABLE and not lists_live_blocks(name)
            block = find(self.memory, name) if is_wanted else None
            if block is None:
                continue
            old = find(known, name)
            holders = tuple([at for at in block.holders if self._has_site(at)])
            if len(holders) < len(block.holders):
                block = block.copy()
                block.holders = holders
            if old is None or not block_includes(old, block):
                memory = insert(memory, name, block)
        return memory

    def _has_site(self, holder: int) -> bool:
        return holder in self.seen or old_name(holder) in self.seen
