"""Least solutions of constraints, found by pushing each change to the constraints that read it.

Evaluating whole right-hand sides instead would be quadratic for a procedure with many callers.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from heapq import heappop, heappush
from typing import Generic

from pikos.forkjoin.transfer import D, Lattice, Transfer
from pikos.order.nesting import NONE, Nesting
from pikos.order.wto import Wto


def propagate(influenced: list[list[int]], push: Callable[[int], Iterable[int]]) -> None:
    """Calls `push` on each unknown, and again on those that a call reports as changed.

    Each strongly connected component is swept in weak topological order until it is stable.
    """
    if not influenced:
        return
    wto = Wto(nesting := Nesting(influenced))
    order, position = wto.order, wto.position
    queued = [True] * len(order)
    start = 0
    while start < len(order):
        assert nesting.parent[order[start]] == NONE
        end = wto.end[order[start]]
        sweep = list(range(start, end))
        while sweep:
            following: list[int] = []
            while sweep:
                place = heappop(sweep)
                queued[order[place]] = False
                for changed in push(order[place]):
                    if not queued[changed]:
                        queued[changed] = True
                        heappush(
                            sweep if position[changed] > place else following, position[changed]
                        )
            sweep = following
        start = end


class Flow(Generic[D]):
    """Constraints `x[target] ⊒ f(x[source])`, and constant lower bounds."""

    def __init__(self, lattice: Lattice[D], size: int) -> None:
        self._lattice = lattice
        self._values = [lattice.bottom] * size
        self._links: list[list[tuple[int, Transfer[D] | None]]] = [[] for _ in range(size)]

    def seed(self, target: int, value: D) -> None:
        self._values[target] = self._lattice.join(self._values[target], value)

    def link(self, source: int, target: int, function: Transfer[D] | None = None) -> None:
        self._links[source].append(
            (target, None if function == self._lattice.identity else function)
        )

    def solve(self) -> list[D]:
        values, links = self._values, self._links
        bottom, join, apply = self._lattice.bottom, self._lattice.join, self._lattice.apply

        def push(source: int) -> list[int]:
            changed = []
            for target, function in links[source]:
                value = values[source] if function is None else apply(function, values[source])
                old = values[target]
                new = value if old is bottom else join(old, value)  # shares equal values
                if new != old:
                    values[target] = new
                    changed.append(target)
            return changed

        propagate([[target for target, _ in each] for each in links], push)
        return values
