"""Keeps the locals of different activations apart across a recursive call.

Before the call, each local that the callee cannot reach is taken out of memory, and each other one
moves to its site's old name. So the callee finds the recent names free. Afterwards they move back.
"""

from __future__ import annotations

from typing import final

from pikos.semantics.code import Code
from pikos_domains.escape import note_holder
from pikos_domains.lifetimes import move_to_old, names_after, rename_in_memory
from pikos_domains.memory import lattice
from pikos_domains.memory.blocks import Block
from pikos_domains.memory.names import old_name
from pikos_domains.scalar.values import Aggregate, Value
from pikos_domains.workspace import Workspace


@final
class Shelf:
    def __init__(self, space: Workspace, code: Code, arguments: list[Value]) -> None:
        """Changes the memory and the list of arguments."""
        self.hidden: list[tuple[int, Block]] = []
        self.moved: list[tuple[int, Block, bool]] = []  # and whether it is alone under the old name
        passed: set[int] = set()
        for argument in arguments:
            passed.update(lattice.targets_of(argument))
        visible: list[int] = []
        for recent in code.locals:
            for name in (old_name(recent), recent):
                block = space.block(name)
                if block is not None and name not in passed and not block.holders:
                    self.hidden.append((name, block))
                    space.drop(name)
                elif block is not None and name == recent:
                    visible.append(name)
        for name in visible:
            self._move(space, name, arguments)

    def _move(self, space: Workspace, name: int, arguments: list[Value]) -> None:
        block = space.block(name)
        assert block is not None
        old = (old_name(name),)
        self.moved.append((name, block, space.block(old[0]) is None))
        rename_in_memory(space, block.holders, name, old)
        move_to_old(space, name)
        for position in range(len(arguments)):
            arguments[position] = lattice.retarget(arguments[position], name, old)

    def restore(self, space: Workspace, result: Value, demoted: dict[int, int]) -> Value:
        """After the call, which demoted these blocks. Returns the result, renamed."""
        for name, before, alone in self.moved:
            old = old_name(name)
            names = (name,) if alone else (name, old)
            rename_in_memory(space, (space.block(old) or before).holders, old, names)
            result = lattice.retarget(result, old, names)
            block = (space.block(old) or before).copy()
            block.many = False
            block.least = before.least
            block.most = before.most
            space.put(name, block)
            if alone:
                space.drop(old)
        for name, block in self.hidden:
            held: Value = block.contents
            for target in reversed(lattice.targets_of(held)):  # as in `follow_demotion`
                if target in demoted:
                    held = lattice.retarget(held, target, names_after(target, demoted[target]))
            assert isinstance(held, Aggregate)
            restored = block.copy()
            restored.contents = held
            space.put(name, restored)
        for name, block in self.hidden:
            note_holder(space, name, lattice.targets_of((space.block(name) or block).contents))
        return result
