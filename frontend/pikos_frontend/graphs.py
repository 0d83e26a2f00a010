"""Walks over a graph that is given as a list of successors for each node."""

from __future__ import annotations


def predecessors_of(successors: list[list[int]]) -> list[list[int]]:
    predecessors: list[list[int]] = [[] for _ in successors]
    for source, targets in enumerate(successors):
        for target in targets:
            predecessors[target].append(source)
    return predecessors


def retreating_targets(successors: list[list[int]]) -> tuple[list[int], list[bool]]:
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
