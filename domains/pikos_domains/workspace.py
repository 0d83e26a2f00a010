"""A mutable view of one state, for running instructions on it.

Every access to memory goes through `block` and `put`, which record it. A call's result therefore
depends on the recorded blocks alone: localisation that is exact and needs no pre-analysis.
"""

from __future__ import annotations

from pikos_domains.blocks import EXPOSED, SHARED, Block
from pikos_domains.names import CONSTANT, DEAD, FUNCTION, age_of, kind_of
from pikos_domains.state import State
from pikos_domains.tree import Tree, find, insert, remove
from pikos_domains.values import Value


class Constants:
    """What never changes in a program: its read-only blocks, and whether it has threads."""

    def __init__(self, has_threads: bool) -> None:
        self.has_threads = has_threads
        self.frees_in_threads = False  # so a shared heap block may be freed at any moment

    def block(self, name: int) -> Block:
        raise NotImplementedError


class Footprint:
    def __init__(self) -> None:
        self.touched: set[int] = set()  # read or written
        self.written: set[int] = set()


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

    def block(self, name: int) -> Block | None:
        """None for a function, a dead block, or a name that no run has allocated here."""
        kind = kind_of(name)
        if kind == CONSTANT:
            return self.constants.block(name)
        if kind == FUNCTION or age_of(name) == DEAD:
            return None
        self.footprint.touched.add(name)
        return find(self.memory, name)

    def put(self, name: int, block: Block) -> None:
        """Replace or create a block, after asking for it with `block`."""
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
