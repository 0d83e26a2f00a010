"""From a networkx graph with any hashable nodes to successor lists over integers."""

from __future__ import annotations

from collections.abc import Hashable
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    from networkx import DiGraph

N = TypeVar("N", bound=Hashable)


def number_nodes(graph: DiGraph[N], entry: N | None) -> tuple[list[N], list[list[int]]]:
    """The nodes in the graph's own order but with the entry first, and their successor lists."""
    if not hasattr(graph, "successors"):
        raise TypeError(f"expected a networkx.DiGraph, not {type(graph).__name__}")
    nodes = list(graph)
    if entry is not None:
        if entry not in graph:
            raise ValueError(f"the entry {entry!r} is not a node of the graph")
        nodes.insert(0, nodes.pop(nodes.index(entry)))
    number = {node: index for index, node in enumerate(nodes)}
    return nodes, [[number[target] for target in graph.successors(node)] for node in nodes]
