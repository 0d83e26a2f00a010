"""A mutable view of one state, for running instructions on it.

Every access to memory goes through `block` and `put`, which record it. A call's result therefore
depends on the recorded blocks alone: localisation that is exact and needs no pre-analysis.
"""

from __future__ import annotations

from typing import Final

from pikos_domains.memory.blocks import EXPOSED, PRIVATE, SHARED, Block
from pikos_domains.memory.lattice import targets_of
from pikos_domains.memory.names import (
    CONSTANT,
    DEAD,
    FOREIGN,
    FUNCTION,
    GLOBAL,
    STACK,
    age_of,
    kind_of,
)
from pikos_domains.memory.tree import Tree, find, insert, remove
from pikos_domains.relations import variables
from pikos_domains.relations.ground import Ground
from pikos_domains.relations.overwrites import WHOLE, Overwrites
from pikos_domains.relations.relations import Relations
from pikos_domains.scalar.resources import SYMBOLIC, resource_of
from pikos_domains.scalar.values import Pointer, Value
from pikos_domains.state import State

_WORK_PER_PUT: Final = 8
_CELLS_PER_STEP: Final = 2


class Unknowns:
    """Holds the blocks that are in no state, since one value stands for them at every point."""

    def __init__(self) -> None:
        self.initial: dict[int, Block] = {}  # of each such block

    def read(self, name: int) -> Block:
        raise NotImplementedError

    def write(self, space: Workspace, name: int, block: Block) -> None:
        """`block` is what `read` gave, changed."""
        raise NotImplementedError

    def smallest_write(self, name: int, changed: Block, alone: Block) -> Block:
        """`alone` has the same write as `changed`, but on the initial contents."""
        raise NotImplementedError


class Constants:
    """What never changes: the read-only blocks, and whether there are threads or any `free`."""

    def __init__(self, has_threads: bool) -> None:
        self.has_threads = has_threads
        self.frees = True
        self.has_relations = False
        self.has_symbolic_blocks = False
        self.linker_symbols: frozenset[int] = frozenset()  # addresses, rather than objects
        self.library_blocks: frozenset[int] = frozenset()  # which library calls use by name
        self.follows_contents = False  # the relations have ghosts
        self.unknowns: Unknowns | None = None  # with flow-insensitive globals

    def has_unknown_extent(self, name: int) -> bool:
        """Whether the block may be a part of another."""
        return resource_of(name) == SYMBOLIC or name in self.linker_symbols

    def block(self, name: int) -> Block:
        raise NotImplementedError

    def after_unforeseen_write(self, space: Workspace, name: int) -> None:
        """Of bytes that may be uninitialised, or to one of the `library_blocks`."""

    # The rest is called only in a program with threads.

    def foreign_block(self, space: Workspace, name: int) -> Block | None:
        return None

    def after_write(self, space: Workspace, name: int, block: Block, start: int, end: int) -> None:
        pass

    def after_refinement(
        self, space: Workspace, name: int, block: Block, start: int, end: int
    ) -> None:
        pass

    def after_put(self, space: Workspace, name: int, block: Block) -> None:
        pass

    def after_escape(self, space: Workspace, names: list[int]) -> None:
        pass

    def before_end(self, space: Workspace, name: int) -> None:
        """The function of a published local returns."""


class Footprint:
    def __init__(self) -> None:
        self.touched: set[int] = set()  # read or written
        self.written: set[int] = set()
        self.callees: set[object] = set()  # those whose blocks it has taken in
        self.overwrites = Overwrites()  # only with relations
        # The latest lookup, which the next one often repeats.
        self.last_name = -1
        self.last_memory: Tree | None = None
        self.last_block: Block | None = None

    def absorb(self, other: Footprint) -> None:
        self.touched.update(other.touched)
        self.written.update(other.written)
        self.overwrites.absorb(other.overwrites)


class Borrower:
    """Uses the variables of cells without having added them to the relations."""

    def borrowed(self) -> list[int]:
        return []

    def give_back(self, space: Workspace, cells: list[int]) -> None:
        """Their variables are about to be forgotten."""

    def ground(self, space: Workspace) -> Ground:
        slots = () if space.relations is None else space.relations.slots
        return Ground(space.registers, slots[: len(space.registers)], space.memory)


_NOBODY: Final = Borrower()


class Workspace:
    def __init__(
        self,
        registers: list[Value],
        memory: Tree | None,
        demoted: dict[int, int],
        footprint: Footprint,
        constants: Constants,
    ) -> None:
        self.registers = registers
        self.memory = memory
        self.demoted = demoted
        self.footprint = footprint
        self.constants = constants
        self.relations: Relations | None = None
        self.borrower = _NOBODY
        self.site = 0  # of the running instruction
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
        if age_of(name) == FOREIGN:
            footprint.touched.add(name)
            return self.constants.foreign_block(self, name)
        if name != footprint.last_name:
            footprint.touched.add(name)
            footprint.last_name = name
        footprint.last_memory = self.memory
        block = footprint.last_block = find(self.memory, name)
        if block is None:
            unknowns = self.constants.unknowns
            if unknowns is not None and name in unknowns.initial:
                footprint.last_name = -1
                return unknowns.read(name)
        return block

    def put(self, name: int, block: Block) -> None:
        """Replace or create a block, after asking for it with `block`."""
        self.overwrite(name, 0, WHOLE)
        self.adjust(name, block)
        if self.constants.has_threads:
            self.constants.after_put(self, name, block)

    def adjust(self, name: int, block: Block) -> None:
        """As `put`, when only what is known of the block changes, and no cell's variable."""
        if age_of(name) == FOREIGN:
            return
        contents = block.contents
        self.work += _WORK_PER_PUT + len(contents.parts) + len(targets_of(contents))
        self.footprint.written.add(name)
        unknowns = self.constants.unknowns
        if unknowns is not None and name in unknowns.initial:
            unknowns.write(self, name, block)
        else:
            self.memory = insert(self.memory, name, block)

    def drop(self, name: int) -> None:
        self.overwrite(name, 0, WHOLE)
        self.forget_lengths(name)
        self.footprint.written.add(name)
        self.memory = remove(self.memory, name)

    def overwrite(self, name: int, start: int, end: int) -> None:
        """These bytes of the block may get another value."""
        if self.constants.has_relations and start < min(end, WHOLE):
            self.footprint.overwrites.add(name, start, min(end, WHOLE))
            cells = self._cells()
            self.work += len(cells) // _CELLS_PER_STEP
            lost = [cell for cell in cells if variables.overlaps(cell, name, start, end)]
            self._forget(lost + self._pointing_into({name: (start, end)}))

    def overwrite_exposed(self, but: int = -1) -> None:
        if self.constants.has_relations:
            self.footprint.overwrites.exposed = True
            cells = [cell for cell in self._cells() if variables.block_of(cell) != but]
            lost = [cell for cell in cells if self._is_exposed(cell)]
            self._forget(lost + self._pointing_into(None))

    def forget_cells(self, overwrites: Overwrites | None) -> None:
        """Those that a call has overwritten. With None, any."""
        lost = self._cells()
        if overwrites is not None:
            exposed = overwrites.exposed
            lost = [at for at in lost if overwrites.hits(at) or (exposed and self._is_exposed(at))]
        is_bounded = overwrites is not None and not overwrites.exposed
        self._forget(
            lost + self._pointing_into(overwrites.parts if overwrites and is_bounded else None)
        )

    def _pointing_into(self, blocks: dict[int, tuple[int, int]] | None) -> list[int]:
        """The ghosts of the pointers that may. None stands for any block."""
        names = [] if self.relations is None else self.relations.of_pointers()
        if not names or blocks is None:
            return names
        written = {name for name in blocks if kind_of(name) not in (GLOBAL, STACK)}
        ground = self.borrower.ground(self)
        lost: list[int] = []
        for name in names if written else []:
            pointer = ground.value(variables.without_view(name))
            if not isinstance(pointer, Pointer) or not written.isdisjoint(pointer.targets):
                lost.append(name)
        return lost

    def forget_lengths(self, name: int) -> None:
        if self.relations is not None:
            self.relations = self.relations.without(self.relations.lengths_of(name))

    def _cells(self) -> list[int]:
        if self.relations is None:
            return []
        cells = [at for at in self.relations.cells if variables.kind_of(at) == variables.CELL]
        return cells + self.borrower.borrowed()

    def _is_exposed(self, cell: int) -> bool:
        block = find(self.memory, variables.block_of(cell))
        return block is None or block.exposure != PRIVATE

    def _forget(self, cells: list[int]) -> None:
        if cells:
            self.borrower.give_back(self, cells)
            relations = self.relations
            assert relations is not None
            self.relations = relations.without([at for at in cells if at in relations.known])

    def state(self) -> State:
        """Shares the list of registers, which must not change any more."""
        return State(self.registers, self.memory, self.demoted, self.relations)

    def snapshot(self) -> State:
        return State(self.registers.copy(), self.memory, self.demoted, self.relations)

    def restore(self, state: State) -> None:
        self.resume(state)
        self.registers = state.registers.copy()

    def resume(self, state: State) -> None:
        """As `restore`, for a state that nothing else uses."""
        self.registers = state.registers
        self.memory = state.memory
        self.demoted = state.demoted
        self.relations = state.relations

    def wild_exposure(self) -> int:
        """What becomes of a block whose address is stored through a wild pointer."""
        return SHARED if self.constants.has_threads else EXPOSED
