"""Peels the iterations of short loops off in the graph, so that their states are never joined.

The loop itself stays behind the copies, so a wrong guess at the number of iterations is harmless.
"""

from __future__ import annotations

from typing import Final

from pikos.semantics.code import Node
from pikos.semantics.decode.loops import Loop
from pikos_frontend.ir.graphs import Graph

_LARGEST_WEIGHT: Final = 1500  # of all copies together
_MOST_NODES: Final = 400
_PASSES: Final = 3  # that a loop takes when it is not unrolled


def unroll(
    nodes: list[Node], successors: list[list[int]], loops: list[Loop], most_trips: int
) -> list[list[int]]:
    """Appends the copies to `nodes`, and returns the new graph."""
    graph = successors
    predecessors: list[list[int]] = []
    weights: dict[int, int] = {}
    members = {loop.head: sorted(loop.members) for loop in loops}
    for loop in loops:
        inside = members[loop.head]
        weight = sum([weights.get(node, nodes[node].weight) for node in inside])
        trips = loop.trips()
        affordable = trips * weight <= _LARGEST_WEIGHT and trips * len(inside) <= _MOST_NODES
        if not 0 <= trips <= most_trips or not affordable or most_trips == 0:
            for node in inside:
                weights[node] = _PASSES * weights.get(node, nodes[node].weight)
            continue
        if graph is successors:
            graph = [list(targets) for targets in successors]
            predecessors = Graph(graph).predecessors()
        first = len(nodes)
        _peel(nodes, graph, predecessors, inside, loop.head, trips + 1)
        for copy in range(first, len(nodes)):
            original = inside[(copy - first) % len(inside)]
            weights[copy] = weights.get(original, nodes[original].weight)
        outer = loop.outer
        while outer is not None and outer.head in members:
            members[outer.head].extend(range(first, len(nodes)))
            outer = outer.outer
    return graph


def _peel(
    nodes: list[Node],
    graph: list[list[int]],
    predecessors: list[list[int]],
    inside: list[int],
    head: int,
    count: int,
) -> None:
    positions = {node: position for position, node in enumerate(inside)}
    first = len(nodes)
    for source in predecessors[head]:
        if source not in positions:
            targets = graph[source]
            graph[source] = [first + positions[head] if at == head else at for at in targets]
    for copy in range(count):
        base = first + copy * len(inside)
        next_head = head if copy == count - 1 else base + len(inside) + positions[head]
        for node in inside:
            targets = []
            for target in graph[node]:
                if target == head:
                    target = next_head
                elif target in positions:
                    target = base + positions[target]
                elif target < len(predecessors):
                    predecessors[target].append(len(nodes))
                targets.append(target)
            nodes.append(nodes[node])
            graph.append(targets)
