"""The orders and the memory configuration straight from their definitions, on networkx.

These are slow and recursive, and share no code with the fast constructions that they test. The
orders are Algorithms 1, 2, 4 and 5 of "Deterministic Parallel Fixpoint Computation", and the
configuration is section 3 of "Memory-Efficient Fixpoint Computation", both by Kim, Venet and
Thakur. The search starts at the graph's first node.
"""

from __future__ import annotations

from collections.abc import Hashable
from functools import cmp_to_key
from typing import Any

import networkx as nx

from pikos.order.api import Exit

Node = Hashable
Hierarchy = list[Any]  # nodes, and for each component a list that starts with its head


def top_down_wpo(graph: nx.DiGraph[Node]) -> set[tuple[Node, Node]]:
    """The scheduling constraints, over the nodes and an `Exit` for each head."""
    discovery = {node: index for index, node in enumerate(nx.dfs_preorder_nodes(graph))}
    constraints: set[tuple[Node, Node]] = set()

    def order(part: nx.DiGraph[Node]) -> None:
        last_of: dict[Node, Node] = {}
        for members in nx.strongly_connected_components(part):
            head = min(members, key=lambda node: discovery.get(node, len(discovery)))
            body = part.subgraph(members).copy()
            latches = list(body.predecessors(head))
            last_of.update(dict.fromkeys(members, Exit(head) if latches else head))
            if latches:
                body.remove_edges_from((latch, head) for latch in latches)
                body.add_edges_from((latch, Exit(head)) for latch in latches)
                order(body)
        constraints.update((last_of[u], v) for u, v in part.edges if last_of[u] != last_of[v])

    order(graph)
    return constraints


def top_down_wto(graph: nx.DiGraph[Node]) -> Hierarchy:
    discovery = {node: index for index, node in enumerate(nx.dfs_preorder_nodes(graph))}
    finish = {node: index for index, node in enumerate(nx.dfs_postorder_nodes(graph))}

    def order(part: nx.DiGraph[Node]) -> Hierarchy:
        by_head: dict[Node, Any] = {}
        for members in nx.strongly_connected_components(part):
            head = min(members, key=discovery.__getitem__)
            body = part.subgraph(members).copy()
            latches = list(body.predecessors(head))
            body.remove_edges_from((latch, head) for latch in latches)
            by_head[head] = order(body) if latches else head
        return [by_head[head] for head in sorted(by_head, key=finish.__getitem__, reverse=True)]

    return order(graph)


class DeclarativeMemory:
    """The four maps of the optimal memory configuration, with a check at every node."""

    def __init__(self, graph: nx.DiGraph[Node]) -> None:
        self._above: dict[Node, list[Node]] = {}  # the heads around a node, outermost first, and it
        self._walk(top_down_wto(graph), [])
        self._position = {node: index for index, node in enumerate(self._above)}

        self.free_post_at: dict[Node, Node] = {}
        self.check_at: dict[Node, Node] = {}
        self.post_loops: dict[Node, set[Node]] = {}
        self.pre_loops: dict[Node, set[Node]] = {}
        for node, above in self._above.items():
            readers = [self.lift(node, target) for target in graph.successors(node)]
            last = max(readers, key=cmp_to_key(self._compare_finish), default=node)
            self.free_post_at[node] = last
            self.check_at[node] = above[0]
            self.post_loops[node] = (set(above) - set(self._above[last])) | ({last} & set(above))
            self.pre_loops[node] = set(above) - {node}

    def lift(self, source: Node, target: Node) -> Node:
        """The head of the largest component holding `target` but not `source`, else `target`."""
        return next((at for at in self._above[target] if at not in self._above[source]), target)

    def _compare_finish(self, left: Node, right: Node) -> int:
        if left in self._above[right] or right in self._above[left]:
            return len(self._above[right]) - len(self._above[left])
        return self._position[left] - self._position[right]

    def _walk(self, hierarchy: Hierarchy, heads: list[Node]) -> None:
        for item in hierarchy:
            if isinstance(item, list):
                self._above[item[0]] = [*heads, item[0]]
                self._walk(item[1:], [*heads, item[0]])
            else:
                self._above[item] = [*heads, item]
