"""The parts of a solve that can run elsewhere.

Section 8 of Kim, Venet and Thakur, "Deterministic Parallel Fixpoint Computation", keeps each path
of the WPO in one task. Between processes a task must be coarser still, and must need nothing that
is not there yet. So it is all that a ready node dominates in the scheduling graph, within the
component around that node: a `switch` case with its branches and inner loops, or a whole component.
"""

from __future__ import annotations

from typing import Any, Final

from pikos.fixpoint.counters import CounterSolve
from pikos.fixpoint.schedule import Schedule

_ROUNDS: Final = (1.0, 3.0, 9.0, 27.0)  # a guess, by the number of loops around a node


class Region:
    """Ready nodes, and the elements that can follow them without waiting for any other."""

    def __init__(self, schedule: Schedule, starts: list[int], path_based: bool) -> None:
        tree = schedule.concurrent().dominators()
        nesting = schedule.nesting
        self.starts = starts
        self.elements: list[int] = []
        for start in starts:
            self.elements.extend(tree.subtree(start) if path_based else [start])
        self.members = set(self.elements)
        self.nodes = [element for element in self.elements if element < nesting.size]
        self.entering_edges: list[int] = []
        self.leaving_edges: list[int] = []
        for node in self.nodes:
            for edge in schedule.forward_edges[node]:
                if edge == schedule.start_edge or nesting.sources[edge] not in self.members:
                    self.entering_edges.append(edge)
            for edge in range(nesting.first_edge[node], nesting.first_edge[node + 1]):
                if nesting.targets[edge] not in self.members:
                    self.leaving_edges.append(edge)


def is_movable(solve: CounterSolve[Any, Any], element: int, path_based: bool) -> bool:
    """An exit needs its component's iteration, and a lone head would leave one behind."""
    schedule = solve.schedule
    return element < schedule.nesting.size and (path_based or not schedule.heads[element])


def work_behind(
    solve: CounterSolve[Any, Any], element: int, path_based: bool, enough: float
) -> float:
    """The seconds that an element's region should take, counted only until they are `enough`."""
    schedule = solve.schedule
    costs = solve.costs
    equations = solve.store.equations
    start = solve.plan.head_of[element]  # an exit may repeat its component
    if not path_based:
        return costs.estimate(equations, start)
    tree = solve.plan.dominators()
    outer_depth = schedule.depth[start] - (1 if schedule.heads[start] else 0)
    total = 0.0
    for position in range(tree.position[start], tree.end[start]):
        member = tree.preorder[position]
        if member < schedule.nesting.size:
            loops = min(schedule.depth[member] - outer_depth, len(_ROUNDS) - 1)
            total += costs.estimate(equations, member) * _ROUNDS[loops]
            if total >= enough:
                break
    return total


def has_input(solve: CounterSolve[Any, Any], node: int) -> bool:
    """Whether any value that enters a ready node, or its component, is not bottom."""
    edges = solve.store.edges
    for edge in solve.schedule.forward_edges[node]:
        if edges[edge] is not None:
            return True
    return any(edges[edge] is not None for edge in solve.plan.free_when_stable.get(node, []))
