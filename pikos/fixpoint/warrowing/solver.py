"""The interface of every solver, and what they share: discovery, evaluation and side effects."""

from __future__ import annotations

import sys
from collections.abc import Callable
from heapq import heappop, heappush
from typing import Final, Generic, TypeVar, final

from pikos.fixpoint.deep_stack import checkpoint, run_with_deep_stack
from pikos.fixpoint.warrowing.combining import (
    MOST_RESTARTS,
    MOST_SWITCHES,
    are_equal,
    includes,
    join,
    warrow,
)
from pikos.fixpoint.warrowing.system import Access, System
from pikos.fixpoint.warrowing.unknown import Unknown

X = TypeVar("X")
V = TypeVar("V")

_CALLS_PER_LEVEL: Final = 64  # allowed from one right-hand side to the next one nested in it


class Solver(Generic[X, V]):
    """Run it inside `run_with_deep_stack`. It goes on to further stacks by itself."""

    def __init__(
        self,
        system: System[X, V],
        most_switches: int = MOST_SWITCHES,
        most_restarts: int = MOST_RESTARTS,
    ) -> None:
        self.system = system
        self.most_switches = most_switches
        self.most_restarts = most_restarts
        self.evaluations = 0  # of right-hand sides
        self.on_update: Callable[[X, V | None], object] | None = None
        self.dom: dict[X, Unknown[X, V]] = {}
        self.unknowns: list[Unknown[X, V]] = []  # by index
        self.withdraws_sides = True  # else a contribution only ever grows
        self._queue: list[tuple[int, int]] = []
        self._levels_left = sys.getrecursionlimit() // _CALLS_PER_LEVEL

    def solve(self, wanted: list[X]) -> None:
        """Find a post-solution for these unknowns, and for all that they read or contribute to."""
        raise NotImplementedError

    def value(self, x: X) -> V | None:
        found = self.dom.get(x)
        return None if found is None else found.value

    def values(self) -> dict[X, V | None]:
        """In the order of discovery."""
        return {x.name: x.value for x in self.unknowns}

    def meet(self, y: Unknown[X, V]) -> None:
        """A right-hand side has named `y` for the first time."""
        raise NotImplementedError

    def eval(self, x: Unknown[X, V], name: X) -> V | None:
        y = self.find(name)
        y.infl[x.index] = None
        return y.value

    def init(self, name: X) -> Unknown[X, V]:
        y = self.dom[name] = Unknown(name, len(self.unknowns), self.system.initial(name))
        self.unknowns.append(y)
        return y

    def find(self, name: X) -> Unknown[X, V]:
        y = self.dom.get(name)
        if y is None:
            y = self.init(name)
            self.meet(y)
        return y

    def evaluate(self, x: Unknown[X, V]) -> V | None:
        """The right-hand side, joined with what the others contribute (section 8)."""
        checkpoint()
        self.evaluations += 1
        evaluation = _Evaluation(self, x)
        value = self.system.rhs(x.name, evaluation)
        sides = evaluation.sides
        if sides or x.targets:
            for index in x.targets:
                if index not in sides:
                    self.contribute(x, self.unknowns[index], None)
            for index, side in sides.items():
                self.contribute(x, self.unknowns[index], side)
            x.targets = list(sides)
        if x.joined_sides is None:
            for side in x.sides.values():
                x.joined_sides = join(self.system, x.name, x.joined_sides, side)
        return join(self.system, x.name, value, x.joined_sides)

    def contribute(self, x: Unknown[X, V], y: Unknown[X, V], value: V | None) -> None:
        system = self.system
        before = y.sides.get(x.index)
        if not self.withdraws_sides:
            value = join(system, y.name, before, value)
        if are_equal(system, y.name, before, value):
            return
        if value is None:
            del y.sides[x.index]
        else:
            y.sides[x.index] = value
        grows = y.joined_sides is not None and includes(system, y.name, value, before)
        y.joined_sides = join(system, y.name, y.joined_sides, value) if grows else None
        y.has_sides = True
        self.destabilise(y)

    def update(self, x: Unknown[X, V]) -> bool:
        """One step with the combined operator. True if it changed `x`."""
        tmp = warrow(self.system, x, self.evaluate(x), self.most_switches)
        if tmp is x.value:
            return False
        self.assign(x, tmp)
        return True

    def assign(self, x: Unknown[X, V], value: V | None) -> None:
        x.value = value
        if self.on_update is not None:
            self.on_update(x.name, value)

    def take_infl(self, x: Unknown[X, V]) -> list[Unknown[X, V]]:
        influenced = [self.unknowns[index] for index in x.infl]
        x.infl.clear()
        return influenced

    def destabilise(self, y: Unknown[X, V]) -> None:
        if y.stable:
            y.stable = False
            self.add(y)

    def add(self, y: Unknown[X, V]) -> None:
        """Put it in the priority queue Q."""
        heappush(self._queue, (y.key, y.index))

    def extract_min(self, limit: int) -> Unknown[X, V] | None:
        """The unknown in Q with the least key, unless that is above `limit`."""
        if self._queue and self._queue[0][0] <= limit:
            return self.unknowns[heappop(self._queue)[1]]
        return None

    def solve_one(self, x: Unknown[X, V]) -> None:
        """The `solve` of a local solver."""
        raise NotImplementedError

    def descend(self, y: Unknown[X, V]) -> None:
        """`solve_one` from inside a right-hand side, which cannot be suspended.

        A full stack therefore stays where it is, and the chain goes on in a new thread.
        """
        levels = self._levels_left
        if levels > 0:
            self._levels_left = levels - 1
            self.solve_one(y)
        else:
            run_with_deep_stack(lambda: self._solve_on_new_stack(y))
        self._levels_left = levels

    def _solve_on_new_stack(self, y: Unknown[X, V]) -> None:
        self._levels_left = sys.getrecursionlimit() // _CALLS_PER_LEVEL
        self.solve_one(y)


@final
class _Evaluation(Access[X, V]):
    def __init__(self, solver: Solver[X, V], x: Unknown[X, V]) -> None:
        self.solver = solver
        self.x = x
        self.sides: dict[int, V] = {}

    def get(self, y: X) -> V | None:
        return self.solver.eval(self.x, y)

    def side(self, y: X, value: V | None) -> None:
        """Only a fresh unknown is solved during this evaluation, so the others can wait."""
        if value is None:
            return
        solver = self.solver
        target = solver.dom.get(y)
        if target is None:
            target = solver.init(y)
            solver.contribute(self.x, target, value)
            solver.meet(target)
        earlier = self.sides.get(target.index)
        self.sides[target.index] = (
            value if earlier is None else solver.system.join(y, earlier, value)
        )
