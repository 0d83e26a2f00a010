"""The abstract state at a program point: registers, memory, demoted blocks, and relations."""

from __future__ import annotations

from typing import Final, final

from mypy_extensions import mypyc_attr

from pikos_domains.memory import lattice
from pikos_domains.memory.tree import JOIN, WIDEN, Tree, merge, narrow_trees, tree_includes
from pikos_domains.relations import merging
from pikos_domains.relations.ground import Ground
from pikos_domains.relations.relations import Relations
from pikos_domains.scalar.values import Value

# What may have become of the blocks that had a name when the function was entered.
# The callers' registers are out of sight, so each caller renames its own by this record.
STILL_RECENT: Final = 1
NOW_OLD: Final = 2
NOW_DEAD: Final = 4

NOTHING_DEMOTED: Final[dict[int, int]] = {}


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class State:
    """Immutable, its list and dictionary too."""

    def __init__(
        self,
        registers: list[Value],
        memory: Tree | None,
        demoted: dict[int, int],
        relations: Relations | None = None,
    ) -> None:
        self.registers = registers
        self.memory = memory
        self.demoted = demoted  # a missing name is STILL_RECENT
        self.relations = relations  # None if there are none, as with the default domain

    def with_registers(self, registers: list[Value]) -> State:
        return State(registers, self.memory, self.demoted, self.relations)

    def ground(self) -> Ground:
        slots = () if self.relations is None else self.relations.slots
        return Ground(self.registers, slots, self.memory)


def join_relations(left: State, right: State) -> Relations | None:
    if left.relations is None or right.relations is None:
        return None
    return merging.join(left.relations, left.ground(), right.relations, right.ground())


def join_demoted(left: dict[int, int], right: dict[int, int]) -> dict[int, int]:
    if left is right or left == right:
        return left
    joined = {name: fates | right.get(name, STILL_RECENT) for name, fates in left.items()}
    for name, fates in right.items():
        if name not in left:
            joined[name] = fates | STILL_RECENT
    return left if joined == left else joined


def join_states(left: State, right: State) -> State:
    registers = left.registers
    others = right.registers
    for index in range(len(others)):
        value = registers[index]
        other = others[index]
        if value is not other:
            joined = lattice.join(value, other)
            if joined is not value:
                if registers is left.registers:
                    registers = registers.copy()
                registers[index] = joined
    memory = merge(left.memory, right.memory, JOIN)
    return State(
        registers, memory, join_demoted(left.demoted, right.demoted), join_relations(left, right)
    )


def state_includes(larger: State, smaller: State) -> bool:
    registers = larger.registers
    others = smaller.registers
    for index in range(len(others)):
        value = registers[index]
        other = others[index]
        if value is not other and not lattice.includes(value, other):
            return False
    return (
        tree_includes(larger.memory, smaller.memory)
        and join_demoted(larger.demoted, smaller.demoted) is larger.demoted
        and _relations_include(larger, smaller)
    )


def _relations_include(larger: State, smaller: State) -> bool:
    if larger.relations is None or smaller.relations is None:
        return larger.relations is None
    return merging.includes(larger.relations, smaller.relations, smaller.ground())


def widen_states(old: State, new: State, thresholds: list[list[int] | None], how: int) -> State:
    """Each register has its own thresholds, or None to be joined. `how` is for `tree.merge`."""
    registers = old.registers.copy()
    for index in range(len(registers)):
        value = registers[index]
        other = new.registers[index]
        if value is not other:
            stops = thresholds[index]
            if stops is None:
                registers[index] = lattice.join(value, other)
            else:
                registers[index] = lattice.widen(value, other, stops)
    relations = None if new.relations is None else old.relations
    if relations is not None and new.relations is not None:
        if how == WIDEN:  # the last resort, which ends whatever the domain does
            relations = relations.without(list(relations.known))
        else:
            relations = merging.widen(relations, new.relations, new.ground())
    memory = merge(old.memory, new.memory, how)
    return State(registers, memory, join_demoted(old.demoted, new.demoted), relations)


def narrow_states(old: State, new: State, thresholds: list[list[int]] | None = None) -> State:
    """The meet. With `thresholds` for each register, the standard narrowing instead."""
    registers = old.registers.copy()
    for index in range(len(registers)):
        value = registers[index]
        other = new.registers[index]
        if value is not other:
            stops = None if thresholds is None else thresholds[index]
            registers[index] = lattice.narrow(value, other, stops)
    relations = old.relations
    if relations is not None and new.relations is not None:
        relations = merging.narrow(relations, new.relations, new.ground())
    memory = narrow_trees(old.memory, new.memory, thresholds is None)
    return State(registers, memory, old.demoted, relations)
