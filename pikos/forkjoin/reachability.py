"""Which points some run reaches, and which edges it gets across (section 7.1)."""

from __future__ import annotations

from pikos.forkjoin.graph import Edge, FlowGraph


class Reachability:
    """The graph without its unreachable part.

    A call that never returns is `begun` but not `crossed`: its callees still run, and interfere.
    """

    def __init__(self, graph: FlowGraph) -> None:
        leaving: list[list[Edge]] = [[] for _ in graph.owners]
        for edge in graph.edges:
            leaving[edge.source].append(edge)
        self.reached = [False] * len(graph.owners)
        self.begun: list[Edge] = []
        self.crossed: list[Edge] = []
        waiting: dict[int, list[tuple[Edge, int]]] = {}  # calls, with the callees that are back
        pending = [graph.main.entry]
        while pending:
            point = pending.pop()
            if self.reached[point]:
                continue
            self.reached[point] = True
            self.begun += leaving[point]
            attempts = waiting.pop(point, [])
            for edge in leaving[point]:
                pending += [procedure.entry for procedure in edge.started]
                attempts.append((edge, 0))
            for edge, back in attempts:
                while back < len(edge.returns) and self.reached[edge.returns[back]]:
                    back += 1
                if back < len(edge.returns):
                    waiting.setdefault(edge.returns[back], []).append((edge, back))
                else:
                    self.crossed.append(edge)
                    pending.append(edge.target)
