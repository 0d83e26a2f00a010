"""The recursive construction of a weak topological order, as a baseline.

After Bourdoncle, "Efficient chaotic iteration strategies with widenings" (1993). It searches each
component again without its head, so its time grows with the depth of nesting.
"""

from typing import Any

_DONE = 1 << 60


def weak_topological_order(successors: list[list[int]]) -> list[Any]:
    """Nodes, and for each component a list that starts with its head."""
    numbers = [0] * len(successors)
    stack: list[int] = []
    count = 0

    def visit(node: int, reversed_order: list[Any]) -> int:
        nonlocal count
        count += 1
        lowest = numbers[node] = count
        stack.append(node)
        is_in_cycle = False
        for successor in successors[node]:
            reached = numbers[successor] or visit(successor, reversed_order)
            if reached <= lowest:
                lowest, is_in_cycle = reached, True
        if lowest == numbers[node]:
            while (member := stack.pop()) != node:
                numbers[member] = 0
            numbers[node] = _DONE
            reversed_order.append(component(node) if is_in_cycle else node)
        return lowest

    def component(head: int) -> list[Any]:
        members: list[Any] = []
        for successor in successors[head]:
            if not numbers[successor]:
                visit(successor, members)
        return [head, *reversed(members)]

    order: list[Any] = []
    visit(0, order)
    return order[::-1]
