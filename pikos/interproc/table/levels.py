"""The order of rounds: callers before callees for inputs, and the reverse for results.

Entries on one level call each other only through a pointer, or by a call that closes a recursion.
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
        """What is added meanwhile to a level that it has reached waits for the next turn."""
        current = -1
        while True:
            ahead = [level for level in self._pending if level > current]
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
        order = [at for component in strong_components(graph.callees)[::-1] for at in component]
        places = {number: place for place, number in enumerate(order)}
        calls = [(at, to) for at in order for to in graph.callees[at] if places[to] > places[at]]
        for caller, callee in calls:
            depth = self._depths[caller] + int(plan.merges(caller))
            self._depths[callee] = max(self._depths[callee], depth)
        for caller, callee in reversed(calls):
            height = self._heights[callee] + int(plan.merges(callee))
            self._heights[caller] = max(self._heights[caller], height)
        last = len(graph.functions) + 1
        self._depths[plan.unknown_code] = last  # anyone may call it
        self._heights[plan.unknown_code] = 0
        self._heights[-1] = last

    def downwards(self) -> Sweep:
        return Sweep(self._depths)

    def upwards(self) -> Sweep:
        return Sweep(self._heights)
