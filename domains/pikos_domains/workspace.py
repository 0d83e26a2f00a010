"""A mutable view of one state, for running instructions on it.

Every access to memory goes through `block` and `put`, which record it. A call's result therefore
depends on the recorded blocks alone: localisation that is exact and needs no pre-analysis.
"""

from __future__ import annotations

from typing import Final

from pikos_domains.blocks import EXPOSED, SHARED, Block
from pikos_domains.lattice import targets_of
from pikos_domains.names import CONSTANT, DEAD, FUNCTION, age_of, kind_of
from pikos_domains.state import State
from pikos_domains.tree import Tree, find, insert, remove
from pikos_domains.values import Value

_WORK_PER_PUT: Final = 8


class Constants:
    """What never changes: the read-only blocks, and whether there are threads or any `free`."""

    def __init__(self, has_threads: bool) -> None:
        self.has_threads = has_threads
        self.frees = True

    def block(self, name: int) -> Block:
        raise NotImplementedError


class Footprint:
    def __init__(self) -> None:
        self.touched: set[int] = set()  # read or written
        self.written: set[int] = set()
        self.callees: set[object] = set()  # those whose blocks it has taken in
        # The latest lookup, which the next one often repeats.
        self.last_name = -1
        self.last_memory: Tree | None = None
        self.last_block: Block | None = None


class Workspace:
    def __init__(
        self,
        registers: list[Value],
        memory: Tree | None,
        aged: dict[int, int],
        footprint: Footprint,
        constants: Constants,
    ) -> None:
        self.registers = registers
        self.memory = memory
        self.aged = aged
        self.footprint = footprint
        self.constants = constants
        self.work = 0  # grows with the blocks used and their size, as the time does

    def block(self, name: int) -> Block | None:
        """None for a function, a dead block, or a name that no run has allocated here."""
        self.work += 1
        footprint = self.footprint
        if name == footprint.last_name and self.memory is footprint.last_memory:
            return footprint.last_block
        kind = kind_of(name)
        if kind == CONSTANT:
            return self.constants.block(name)
        if kind == FUNCTION or age_of(name) == DEAD:
            return None
        if name != footprint.last_name:
            footprint.touched.add(name)
            footprint.last_name = name
        footprint.last_memory = self.memory
        block = footprint.last_block = find(self.memory, name)
        return block

    def put(self, name: int, block: Block) -> None:
        """Replace or create a block, after asking for it with `block`."""
        contents = block.contents
        self.work += _WORK_PER_PUT + len(contents.parts) + len(targets_of(contents))
        self.footprint.written.add(name)
        self.memory = insert(self.memory, name, block)

    def drop(self, name: int) -> None:
        self.footprint.written.add(name)
        self.memory = remove(self.memory, name)

    def snapshot(self) -> State:
        return State(self.registers.copy(), self.memory, self.aged)

    def restore(self, state: State) -> None:
        self.registers = state.registers.copy()
        self.memory = state.memory
        self.aged = state.aged

    def wild_exposure(self) -> int:
        """What becomes of a block whose address is stored through a wild pointer."""
        return SHARED if self.constants.has_threads else EXPOSED
