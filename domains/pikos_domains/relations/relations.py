"""The relational part of a state: a value of a numeric domain, and the variables that it has."""

from __future__ import annotations

from typing import Any, Final, final

from pikos_domains.numeric.domain import NumericDomain
from pikos_domains.numeric.linear import Linear
from pikos_domains.relations import variables

_NONE: Final[frozenset[int]] = frozenset()


@final
class Relations:
    """Immutable. A variable that is not `known` is bounded by the rest of the state alone."""

    def __init__(
        self,
        numeric: NumericDomain,
        known: frozenset[int],
        cells: tuple[int, ...],
        slots: tuple[int, ...],
    ) -> None:
        self.numeric = numeric
        self.known = known
        self.cells = cells  # those of `known` that are in memory, oldest first
        self.slots = slots  # the variable of each of the state's first registers
        self.ends_round = False  # it comes over a back edge, so what differs at the head has moved

    def holding(self, numeric: NumericDomain) -> Relations:
        return Relations(numeric, self.known, self.cells, self.slots)

    def with_slots(self, slots: tuple[int, ...]) -> Relations:
        return Relations(self.numeric, self.known, self.cells, slots)

    def adding(self, name: int, numeric: NumericDomain) -> Relations:
        if name in self.known:
            return self.holding(numeric)
        cells = (*self.cells, name) if variables.is_in_memory(name) else self.cells
        return Relations(numeric, self.known.union((name,)), cells, self.slots)

    def assigning(self, name: int, value: Linear) -> Relations:
        """The variables of `value` must be known."""
        return self.adding(name, self.numeric.assign(name, value))

    def without(self, names: list[int]) -> Relations:
        if not names:
            return self
        known = self.known.difference(names)
        cells = tuple([name for name in self.cells if name in known])
        return Relations(self.numeric.forget(sorted(names)), known, cells, self.slots)

    def only(self, names: frozenset[int]) -> Relations:
        return self if self.known <= names else self.without(list(self.known - names))

    def knows_any(self, linear: Linear) -> bool:
        return any(name in self.known for name, _ in linear.terms)

    def lengths_of(self, block: int) -> list[int]:
        return [
            name
            for name in self.cells
            if variables.kind_of(name) == variables.LENGTH and variables.block_of(name) == block
        ]

    def of_pointers(self) -> list[int]:
        return [name for name in self.known if variables.is_of_pointer(name)]

    def within_capacity(self) -> Relations:
        """Old cells go first. Lengths never come back once they are lost."""
        excess = len(self.cells) - self.numeric.most_cells()
        if excess <= 0:
            return self
        cells = [name for name in self.cells if variables.kind_of(name) == variables.CELL]
        lengths = [name for name in self.cells if variables.kind_of(name) != variables.CELL]
        spared = min(len(cells), self.numeric.most_cells() // 2)
        return self.without((cells[: len(cells) - spared] + lengths)[:excess])

    def pack(self) -> object:
        return self.numeric.pack(), sorted(self.known), self.cells, self.slots, self.ends_round


def no_relations(top: NumericDomain, slots: tuple[int, ...]) -> Relations:
    return Relations(top, _NONE, (), slots)


def unpack_relations(top: NumericDomain, data: Any) -> Relations:
    relations = Relations(top.unpack(data[0]), frozenset(data[1]), data[2], data[3])
    relations.ends_round = data[4]
    return relations
