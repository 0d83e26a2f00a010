"""The program's globals, which are unknowns: a read gets one, and a write contributes to it.

A transfer function thus sees a block that includes whatever the variable would hold in a state,
just as if that had been widened. Marks such as its exposure are part of the block. When a block
that it points to is demoted or dies, the renaming is one more write.
"""

from __future__ import annotations

from typing import final

from pikos.fixpoint.warrowing.system import Access
from pikos.interproc.constraints.unknowns import VARIABLE, States, holding, unknown
from pikos.interproc.startup.entry_points import initial_memory
from pikos.semantics.program import Program
from pikos_domains.memory.blocks import CONTESTED, PRIVATE, Block, add_hints, block_includes
from pikos_domains.memory.contents import ANYTHING
from pikos_domains.memory.lattice import targets_of
from pikos_domains.memory.names import may_be_renamed
from pikos_domains.memory.tree import Tree, find, remove
from pikos_domains.workspace import Unknowns, Workspace


@final
class Variables(Unknowns):
    def __init__(self, program: Program) -> None:
        """The variables that the program only declares stay in `memory`, with the library's."""
        super().__init__()
        self.memory: Tree | None = initial_memory(program)
        for variable in program.module.globals:
            name = program.name_of(variable)
            block = find(self.memory, name)
            if block is not None and variable.defined:
                block = self.initial[name] = block.copy()
                block.sharing |= CONTESTED  # so that no relation holds its cells
                self.memory = remove(self.memory, name)
        self.access: Access[int, States] | None = None  # of the innermost evaluation
        self.hints: dict[int, tuple[int, ...]] = {}  # thresholds, which are no part of a value
        self._entangled: set[int] = set()

    def read(self, name: int) -> Block:
        assert self.access is not None
        value = self.access.get(unknown(VARIABLE, name))
        return self.initial[name] if value is None else value.block()

    def write(self, space: Workspace, name: int, block: Block) -> None:
        assert self.access is not None
        now = self.read(name)
        if block.hints != now.hints and block.contents is now.contents:
            self.hints[name] = add_hints(self.hints.get(name, ()), block.hints)
            return
        self.access.side(unknown(VARIABLE, name), holding(name, block))
        if block.exposure != PRIVATE:
            # Unknown code writes only what is not "anything" yet, so its write would come and go.
            self.access.side(unknown(VARIABLE, name), holding(name, block.with_contents(ANYTHING)))
        for target in targets_of(block.contents):
            if may_be_renamed(target):  # a caller's copy may not list this holder yet
                space.footprint.written.add(target)

    def smallest_write(self, name: int, changed: Block, alone: Block) -> Block:
        """A write that carried the other cells along would keep them from being narrowed.

        That is needed only where writes combine, as those of single bytes of an integer do.
        """
        now = self.read(name)
        if name not in self._entangled:
            if not block_includes(now, alone) or block_includes(now, changed):
                return alone
            self._entangled.add(name)
        return changed
