"""The paper's maps and sets, held as one record for each unknown."""

from __future__ import annotations

from typing import Generic, TypeVar, final

X = TypeVar("X")
V = TypeVar("V")


@final
class Unknown(Generic[X, V]):
    """Records name each other by index, so that they form no cycle for the collector to find.

    Sets are dictionaries, which keep their order.
    """

    def __init__(self, name: X, index: int, value: V | None) -> None:
        self.name = name
        self.index = index  # in the order of discovery
        self.key = -index
        self.value = value
        self.infl: dict[int, None] = {}
        self.stable = False
        self.wpoint = False

        self.sides: dict[int, V] = {}  # what each of the others contributes to it
        self.joined_sides: V | None = None  # None when it has to be computed again
        self.has_sides = False  # or ever had
        self.targets: list[int] = []  # of its own last evaluation's side effects

        self.widenings = 0  # of its latest ascent
        self.narrowings = 0  # since then
        self.switches = 0  # from narrowing back to widening
        self.restarts = 0  # that it has caused

    def begin_afresh(self) -> None:
        self.widenings = self.narrowings = self.switches = 0
