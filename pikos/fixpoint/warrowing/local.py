"""The local solvers, which find the unknowns on demand: RLD, and SLR1 to SLR4.

Only a right-hand side's demand for an unknown nests. The paper's other recursions are loops.
"""

from __future__ import annotations

from typing import Final, TypeVar, final

from pikos.fixpoint.warrowing.combining import includes, replace, warrow
from pikos.fixpoint.warrowing.solver import Solver
from pikos.fixpoint.warrowing.unknown import Unknown

X = TypeVar("X")
V = TypeVar("V")

_HIGHEST_KEY: Final = 0


class SLR1(Solver[X, V]):
    """Figure 6. An unknown that is found earlier has a higher key, and waits for the later ones.

    So ask first for those that receive side effects from many places (theorem 23).
    """

    def solve(self, wanted: list[X]) -> None:
        for name in wanted:
            self.find(name)
            self.drain(_HIGHEST_KEY)

    def meet(self, y: Unknown[X, V]) -> None:
        self.descend(y)

    def solve_one(self, x: Unknown[X, V]) -> None:
        self.step(x)
        self.drain(x.key)  # even if `x` is as it was, since it may have had side effects

    def drain(self, limit: int) -> None:
        while (x := self.extract_min(limit)) is not None:
            self.step(x)

    def step(self, x: Unknown[X, V]) -> None:
        wpx = self.take_wpoint(x)
        x.stable = True
        new = self.evaluate(x)
        system = self.system
        tmp = warrow(system, x, new, self.most_switches) if wpx else replace(system, x, new)
        if tmp is not x.value:
            self.propagate(x, tmp, wpx)
            self.assign(x, tmp)
            if wpx or tmp is not new:
                self.destabilise(x)

    def take_wpoint(self, x: Unknown[X, V]) -> bool:
        return True

    def propagate(self, x: Unknown[X, V], tmp: V | None, wpx: bool) -> None:
        for y in self.take_infl(x):
            self.destabilise(y)


class SLR2(SLR1[X, V]):
    """Figure 7: the operator applies only where a back edge or a side effect has been seen."""

    def eval(self, x: Unknown[X, V], name: X) -> V | None:
        y = self.find(name)
        if x.key <= y.key:
            y.wpoint = True
        y.infl[x.index] = None
        return y.value

    def take_wpoint(self, x: Unknown[X, V]) -> bool:
        return x.wpoint or x.has_sides


class SLR3(SLR2[X, V]):
    """Figure 10: a widening point lapses unless its back edge is seen again.

    One with side effects does not, or its value could shrink past the bound on switches.
    """

    def take_wpoint(self, x: Unknown[X, V]) -> bool:
        wpx = x.wpoint or x.has_sides
        x.wpoint = False
        return wpx


@final
class SLR4(SLR3[X, V]):
    """Figure 13: when a widening point shrinks, what it influences below its key starts afresh."""

    def propagate(self, x: Unknown[X, V], tmp: V | None, wpx: bool) -> None:
        if wpx and x.restarts < self.most_restarts and includes(self.system, x.name, x.value, tmp):
            x.restarts += 1
            self.restart(x.key, self.take_infl(x))
        else:
            super().propagate(x, tmp, wpx)

    def restart(self, r: int, pending: list[Unknown[X, V]]) -> None:
        while pending:
            y = pending.pop()
            self.destabilise(y)
            if y.key < r:
                initial = self.system.initial(y.name)
                if initial is not y.value:
                    self.assign(y, initial)
                y.begin_afresh()
                pending.extend(self.take_infl(y))


@final
class RLD(Solver[X, V]):
    """Figure 5, with widening.

    An evaluation may finish after a later one of the same unknown. Narrowing with its stale value
    would be unsound (section 5), so values and contributions only grow.
    """

    def solve(self, wanted: list[X]) -> None:
        self.most_switches = 0
        self.withdraws_sides = False
        self.contributed_to: list[Unknown[X, V]] = []
        for name in wanted:
            self.find(name)

    def meet(self, y: Unknown[X, V]) -> None:
        self.descend(y)

    def add(self, y: Unknown[X, V]) -> None:
        self.contributed_to.append(y)

    def eval(self, x: Unknown[X, V], name: X) -> V | None:
        y = self.find(name)
        if not y.stable:
            self.descend(y)
        y.infl[x.index] = None
        return y.value

    def solve_one(self, x: Unknown[X, V]) -> None:
        pending = [x]
        while pending:
            x = pending.pop()
            if not x.stable:
                x.stable = True
                if self.update(x):
                    for y in reversed(self.take_infl(x)):
                        y.stable = False
                        pending.append(y)
                pending.extend(self.contributed_to)
                self.contributed_to.clear()
