"""The order of rounds: callers before callees for inputs, and the reverse for results.

Entries on one level do not call each other directly, unless they are part of one recursion.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import final

from pikos.interproc.plan import Key, Plan
from pikos.order.components import strong_components
from pikos.semantics.call_graph import CallGraph


@final
class Sweep:
    """The entries that wait for a round."""

    def __init__(self, levels: dict[int, int]) -> None:
        self._levels = levels
        self._pending: dict[int, set[Key]] = {}

    def add(self, key: Key) -> None:
        self._pending.setdefault(self._levels[key[0]], set()).add(key)

    def has_keys(self) -> bool:
        return len(self._pending) > 0

    def turn(self) -> Iterator[list[Key]]:
        """What is added to an earlier level meanwhile, as by a pointer, waits for the next turn."""
        current = 0
        while True:
            ahead = [level for level in self._pending if level >= current]
            if not ahead:
                return
            current = min(ahead)
            yield sorted(self._pending.pop(current))


@final
class Levels:
    """Only merged functions take up a level."""

    def __init__(self, graph: CallGraph, plan: Plan) -> None:
        self._depths = dict.fromkeys(range(len(graph.functions)), 0)
        self._heights = self._depths.copy()
        components = strong_components(graph.callees)
        for component in components:
            below = [at for number in component for at in graph.callees[number]]
            height = max([self._heights[at] + int(plan.merges(at)) for at in below] + [0])
            self._heights.update(dict.fromkeys(component, height))
        for component in reversed(components):
            depth = max([self._depths[number] for number in component])
            step = int(any(plan.merges(number) for number in component))
            for callee in [at for number in component for at in graph.callees[number]]:
                self._depths[callee] = max(self._depths[callee], depth + step)
            self._depths.update(dict.fromkeys(component, depth))
        last = len(graph.functions) + 1
        self._depths[plan.unknown_code] = last  # anyone may call it
        self._heights[plan.unknown_code] = 0
        self._heights[-1] = last

    def downwards(self) -> Sweep:
        return Sweep(self._depths)

    def upwards(self) -> Sweep:
        return Sweep(self._heights)
