"""The loop nesting forest of any directed graph, in almost-linear time and without recursion.

This is the core of Algorithm 3 in Kim, Venet and Thakur, "Deterministic Parallel Fixpoint
Computation" (POPL 2020). A component is a strongly connected set, its head is the node that a
depth-first search meets first, and the components inside it are those that remain without the head.

The paper sets cross and forward edges aside until it reaches their lowest common ancestor. Closing
each component as the search leaves its head makes that step unnecessary: when the search meets
such an edge, the closed components that hold its target are exactly those that lack its source.
"""

from __future__ import annotations

from typing import Final

NONE: Final = -1

_UNSEEN: Final = 0
_OPEN: Final = 1
_FINISHED: Final = 2


class Nesting:
    """The components of a graph over the nodes 0 to n - 1, and how each edge crosses them.

    Edges are numbered in the order of the successor lists. The search starts at node 0, and again
    at each lowest node that it has not reached.
    """

    def __init__(self, successors: list[list[int]]) -> None:
        size = len(successors)
        first_edge = [0]
        sources: list[int] = []
        targets: list[int] = []
        for node in range(size):
            for target in successors[node]:
                if not 0 <= target < size:
                    raise ValueError(f"node {node} has the successor {target}, which is no node")
                sources.append(node)
                targets.append(target)
            first_edge.append(len(targets))

        self.size = size
        self.first_edge = first_edge  # a node's edges end where the next node's begin
        self.sources = sources
        self.targets = targets
        self.is_back = [False] * len(targets)  # goes to the head of a component around its source
        # The head of the largest component that holds this end of the edge but not the other end,
        # else this end itself.
        self.lifted_sources = sources.copy()
        self.lifted_targets = targets.copy()
        self.heads = [False] * size
        self.parent = [NONE] * size  # the head of the innermost component, other than its own
        self.postorder: list[int] = []
        _Search(self).run()


class _Search:
    """Fills in a `Nesting`."""

    def __init__(self, nesting: Nesting) -> None:
        size = nesting.size
        self.nesting = nesting
        # Linked lists of edges, by lifted target. Flat lists spare an allocation for each node.
        self.first_forward = [NONE] * size
        self.first_back = [NONE] * size
        self.next_edge = [NONE] * len(nesting.targets)
        # Disjoint sets, one for each largest closed component. A root links to minus its size.
        self.link = [-1] * size
        self.head_of_root = list(range(size))

    def run(self) -> None:
        nesting = self.nesting
        state = [_UNSEEN] * nesting.size
        cursor = nesting.first_edge.copy()
        for root in range(nesting.size):
            if state[root] == _UNSEEN:
                self._explore(root, state, cursor)
        for edge in range(len(nesting.sources)):
            if not nesting.is_back[edge] and nesting.parent[nesting.lifted_targets[edge]] == NONE:
                nesting.lifted_sources[edge] = self._outermost(nesting.sources[edge])

    def _explore(self, root: int, state: list[int], cursor: list[int]) -> None:
        nesting = self.nesting
        state[root] = _OPEN
        path = [root]
        while path:
            node = path[-1]
            edge = cursor[node]
            if edge == nesting.first_edge[node + 1]:
                path.pop()
                state[node] = _FINISHED
                nesting.postorder.append(node)
                if self.first_back[node] != NONE:
                    self._close_component(node)
                continue
            cursor[node] = edge + 1
            target = nesting.targets[edge]
            if state[target] == _OPEN:
                nesting.is_back[edge] = True
                self.next_edge[edge] = self.first_back[target]
                self.first_back[target] = edge
                continue
            if state[target] == _UNSEEN:
                state[target] = _OPEN
                path.append(target)
            else:
                target = self._outermost(target)
                nesting.lifted_targets[edge] = target
            self.next_edge[edge] = self.first_forward[target]
            self.first_forward[target] = edge

    def _close_component(self, head: int) -> None:
        """Walk backwards from the head's back edges, taking each closed component in one step."""
        nesting = self.nesting
        nesting.heads[head] = True
        members: list[int] = []
        visited = 0
        edge = self.first_back[head]
        while edge != NONE or visited < len(members):
            if edge == NONE:
                edge = self.first_forward[members[visited]]
                visited += 1
                continue
            source = self._outermost(nesting.sources[edge])
            nesting.lifted_sources[edge] = source
            if source != head and nesting.parent[source] == NONE:
                nesting.parent[source] = head
                members.append(source)
            edge = self.next_edge[edge]
        for member in members:
            self._merge(member, head)

    def _outermost(self, node: int) -> int:
        """The head of the largest closed component that holds the node, else the node."""
        return self.head_of_root[self._root(node)]

    def _root(self, node: int) -> int:
        link = self.link
        root = node
        while link[root] >= 0:
            root = link[root]
        while node != root:
            above = link[node]
            link[node] = root
            node = above
        return root

    def _merge(self, member: int, head: int) -> None:
        link = self.link
        small = self._root(member)
        large = self._root(head)
        if link[small] < link[large]:
            small, large = large, small
        link[large] += link[small]
        link[small] = large
        self.head_of_root[large] = head
