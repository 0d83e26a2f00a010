"""A control-flow graph, and the questions that the passes ask of one."""

from __future__ import annotations

from typing import final

from pikos_frontend.ir.dominators import Dominators


@final
class Graph:
    """Node 0 is the entry. Each answer is computed on first need, so the edges must not change."""

    def __init__(self, successors: list[list[int]]) -> None:
        self.successors = successors
        self._predecessors: list[list[int]] | None = None
        self._searched: tuple[list[int], list[bool]] | None = None
        self._dominators: Dominators | None = None

    def predecessors(self) -> list[list[int]]:
        if self._predecessors is None:
            self._predecessors = [[] for _ in self.successors]
            for source, targets in enumerate(self.successors):
                for target in targets:
                    self._predecessors[target].append(source)
        return self._predecessors

    def reverse_postorder(self) -> list[int]:
        """Of the nodes that the entry reaches."""
        return self._depth_first()[0]

    def loop_heads(self) -> list[bool]:
        """For each node, whether an edge to it closes a cycle."""
        return self._depth_first()[1]

    def dominators(self) -> Dominators:
        if self._dominators is None:
            self._dominators = Dominators(self.successors, self.predecessors())
        return self._dominators

    def dominates(self, above: int, below: int) -> bool:
        return above == below or self.dominators().strictly_dominates(above, below)

    def is_in_every_round(self, node: int, head: int, latches: list[int]) -> bool:
        """Whether each complete iteration of a loop passes the node."""
        return self.dominates(head, node) and all(self.dominates(node, latch) for latch in latches)

    def _depth_first(self) -> tuple[list[int], list[bool]]:
        if self._searched is None:
            self._searched = _search(self.successors)
        return self._searched


def _search(successors: list[list[int]]) -> tuple[list[int], list[bool]]:
    """The nodes that node 0 reaches in reverse postorder, and which of them close a cycle."""
    heads = [False] * len(successors)
    visited = [False] * len(successors)
    active = [False] * len(successors)
    order: list[int] = []
    stack = [0]
    positions = [0]
    visited[0] = active[0] = True
    while stack:
        node = stack[-1]
        position = positions[-1]
        if position == len(successors[node]):
            active[node] = False
            order.append(stack.pop())
            positions.pop()
            continue
        positions[-1] = position + 1
        target = successors[node][position]
        if active[target]:
            heads[target] = True
        elif not visited[target]:
            visited[target] = active[target] = True
            stack.append(target)
            positions.append(0)
    order.reverse()
    return order, heads
