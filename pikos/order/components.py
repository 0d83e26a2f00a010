"""The recursions of a call graph."""

from __future__ import annotations

from pikos.order.nesting import Nesting
from pikos.order.wto import Wto


def strong_components(successors: list[list[int]]) -> list[list[int]]:
    """Successors before their predecessors. They are the outermost components of the WTO."""
    if not successors:
        return []
    nesting = Nesting(successors)
    components: list[list[int]] = []
    for node in Wto(nesting).order:
        if nesting.parent[node] < 0:
            components.append([])
        components[-1].append(node)
    components.reverse()
    return components
