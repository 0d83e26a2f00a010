"""The solvers that take the unknowns in a given order: RR, W, SRR, SW and two-phase solving.

They observe the dependences as they go. An unknown that was not listed counts as coming before all
the others, since one of them needs it.
"""

from __future__ import annotations

from typing import TypeVar, final

from pikos.fixpoint.warrowing.solver import Solver
from pikos.fixpoint.warrowing.unknown import Unknown

X = TypeVar("X")
V = TypeVar("V")


class Ordered(Solver[X, V]):
    def solve(self, wanted: list[X]) -> None:
        for name in wanted:
            if name not in self.dom:
                x = self.init(name)
                x.key = x.index
        self.iterate()

    def iterate(self) -> None:
        raise NotImplementedError

    def by_key(self) -> list[Unknown[X, V]]:
        found = [x for x in reversed(self.unknowns) if x.key < 0]
        return found + [x for x in self.unknowns if x.key >= 0]


class Sweeping(Ordered[X, V]):
    """Keeps no worklist. A fresh unknown or a new side effect calls for another sweep."""

    dirty = False

    def meet(self, y: Unknown[X, V]) -> None:
        self.dirty = True

    def destabilise(self, y: Unknown[X, V]) -> None:
        self.dirty = True


@final
class RR(Sweeping[X, V]):
    """Round-robin iteration, figure 1."""

    def iterate(self) -> None:
        self.dirty = True
        while self.dirty:
            self.dirty = False
            for x in self.by_key():
                if self.update(x):
                    self.dirty = True


@final
class SRR(Sweeping[X, V]):
    """Structured round-robin, figure 3, whose recursion starts over after every change."""

    def iterate(self) -> None:
        order: list[Unknown[X, V]] = []
        self.dirty = True
        while self.dirty:
            self.dirty = False
            if len(order) < len(self.unknowns):
                order = self.by_key()
            for x in order:
                if self.update(x) or self.dirty:
                    self.dirty = True
                    break


class SW(Ordered[X, V]):
    """Structured worklist iteration, figure 4."""

    def iterate(self) -> None:
        for y in reversed(self.unknowns):
            y.stable = False
            self.add(y)
        while (x := self.extract()) is not None:
            x.stable = True
            if self.update(x):
                for y in self.take_infl(x):
                    if y is not x:
                        self.destabilise(y)
                self.destabilise(x)

    def extract(self) -> Unknown[X, V] | None:
        return self.extract_min(len(self.unknowns))

    def meet(self, y: Unknown[X, V]) -> None:
        self.add(y)


@final
class W(SW[X, V]):
    """Worklist iteration, figure 2, with last in, first out."""

    def iterate(self) -> None:
        self.stack: list[Unknown[X, V]] = []
        super().iterate()

    def add(self, y: Unknown[X, V]) -> None:
        self.stack.append(y)

    def extract(self) -> Unknown[X, V] | None:
        return self.stack.pop() if self.stack else None


@final
class TwoPhase(SW[X, V]):
    """Widening until all is stable, and then narrowing, each in the order of SW.

    Without monotonicity a value may have to grow in the second phase. It is then widened for good.
    """

    def iterate(self) -> None:
        most_switches = self.most_switches
        self.most_switches = 0
        super().iterate()
        if most_switches:
            self.most_switches = 1
            super().iterate()
        self.most_switches = most_switches
