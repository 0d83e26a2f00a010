"""Which part of a solve is worth running elsewhere.

Section 8 of Kim, Venet and Thakur, "Deterministic Parallel Fixpoint Computation", keeps each path
of the WPO in one task. Between processes a task must be coarser still, and must need nothing that
is not there yet. So it is all that a ready node dominates in the scheduling graph, within the
component around that node: a `switch` case with its branches and inner loops, or a whole component.
"""

from __future__ import annotations

from typing import Any, Final

from pikos.fixpoint.counters import CounterSolve
from pikos.fixpoint.schedule import Schedule

_ROUNDS_PER_LOOP: Final = 3.0
_DEEPEST_COUNTED_LOOP: Final = 3


class Region:
    """Ready nodes, and the elements that can follow them without waiting for any other."""

    def __init__(self, schedule: Schedule, starts: list[int], path_based: bool) -> None:
        self.starts = starts
        self.elements: list[int] = []
        for start in starts:
            self.elements.extend(_dominated(schedule, start) if path_based else [start])
        self.members = set(self.elements)
        self.nodes = [element for element in self.elements if element < schedule.nesting.size]

    def entering_edges(self, schedule: Schedule) -> list[int]:
        sources = schedule.nesting.sources
        return [
            edge
            for node in self.nodes
            for edge in schedule.forward_edges[node]
            if edge == schedule.start_edge or sources[edge] not in self.members
        ]

    def leaving_edges(self, schedule: Schedule) -> list[int]:
        nesting = schedule.nesting
        return [
            edge
            for node in self.nodes
            for edge in range(nesting.first_edge[node], nesting.first_edge[node + 1])
            if nesting.targets[edge] not in self.members
        ]


class Candidates:
    """The ready nodes of a solve that could leave, oldest first, and the seconds behind each."""

    def __init__(self, solve: CounterSolve[Any, Any], path_based: bool) -> None:
        schedule = solve.schedule
        self.path_based = path_based
        self.starts: list[int] = []
        self.costs: list[float] = []
        self.total = 0.0
        for element in solve.ready:
            # An exit needs its component's iteration, and a lone head would leave one behind.
            if element >= schedule.nesting.size or (schedule.heads[element] and not path_based):
                continue
            if _has_input(solve, element):
                cost = estimate_cost(solve, element, path_based)
                self.starts.append(element)
                self.costs.append(cost)
                self.total += cost

    def count_for(self, seconds: float) -> int:
        """How many of the first candidates make one task of about this length."""
        taken = 0.0
        for index in range(len(self.costs)):
            taken += self.costs[index]
            if taken >= seconds or not self.path_based:
                return index + 1
        return len(self.costs)

    def cost_of_first(self, count: int) -> float:
        return sum(self.costs[:count], 0.0)


def estimate_cost(solve: CounterSolve[Any, Any], element: int, path_based: bool) -> float:
    """The seconds that the element and its region will take. An exit may repeat its component."""
    schedule = solve.schedule
    costs = solve.plan.costs
    equations = solve.store.equations
    start = solve.plan.head_of[element]
    if not path_based:
        return costs.estimate(equations, start)
    outer_depth = schedule.depth[start] - (1 if schedule.heads[start] else 0)
    total = 0.0
    for member in _dominated(schedule, start):
        if member < schedule.nesting.size:
            seconds = costs.estimate(equations, member)
            for _ in range(min(schedule.depth[member] - outer_depth, _DEEPEST_COUNTED_LOOP)):
                seconds *= _ROUNDS_PER_LOOP
            total += seconds
    return total


def _has_input(solve: CounterSolve[Any, Any], node: int) -> bool:
    edges = solve.schedule.forward_edges[node] + solve.plan.free_when_stable.get(node, [])
    return any(solve.store.edges[edge] is not None for edge in edges)


def _dominated(schedule: Schedule, start: int) -> list[int]:
    """The elements that become ready if only `start` is, short of the enclosing exit."""
    plan = schedule.concurrent()
    enclosing = schedule.parent[start]
    boundary = plan.exit_of[enclosing] if enclosing >= 0 else -1
    elements = [start]
    arrivals: dict[int, int] = {}
    visited = 0
    while visited < len(elements):
        for successor in plan.successors[elements[visited]]:
            needed = plan.predecessor_counts[successor]
            arrived = 1
            if needed > 1:
                arrived = arrivals[successor] = arrivals.get(successor, 0) + 1
            if arrived == needed and successor != boundary:
                elements.append(successor)
        visited += 1
    return elements
