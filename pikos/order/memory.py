"""When each value can be freed and each check can run, on the WTO and on the WPO.

Kim, Venet and Thakur, "Memory-Efficient Fixpoint Computation" (SAS 2020), sections 3 and 4, give
the optimal configuration for the WTO. Both kinds depend only on who reads a value, not on how
often a component repeats, so they hold through widening and narrowing alike.
"""

from __future__ import annotations

from pikos.order.nesting import NONE, Nesting
from pikos.order.wto import Wto


class WtoMemory:
    """The paper's four maps. A head stands for the moment when its component is stable.

    The two loop maps are chains of enclosing heads. Only their ends are stored, because the chains
    themselves are quadratic in the depth of nesting.
    """

    def __init__(self, nesting: Nesting, wto: Wto) -> None:
        self.parent = nesting.parent
        self.free_post_at = list(range(nesting.size))  # DPOST
        self.last_post_loop = list(range(nesting.size))  # where DPOST-loop ends; NONE if empty
        self.check_at = outermost_heads(nesting, wto)  # ACHK
        for node in range(nesting.size):
            last = NONE
            for edge in range(nesting.first_edge[node], nesting.first_edge[node + 1]):
                reader = nesting.lifted_targets[edge]
                if last == NONE or wto.finishes_before(nesting.lifted_targets[last], reader):
                    last = edge
            if last == NONE:
                continue
            reader = nesting.lifted_targets[last]
            self.free_post_at[node] = reader
            if nesting.is_back[last]:
                self.last_post_loop[node] = reader
            elif nesting.parent[reader] == node:
                self.last_post_loop[node] = NONE
            else:
                self.last_post_loop[node] = nesting.lifted_sources[last]

    def post_loops(self, node: int) -> list[int]:
        """DPOST-loop: whose every round frees the node's output, from the inside out."""
        last = self.last_post_loop[node]
        return [] if last == NONE else self._chain(node, last)

    def pre_loops(self, node: int) -> list[int]:
        """DPRE-loop: whose every round frees the input kept for the node's check."""
        return self._chain(node, self.check_at[node])[1:]

    def _chain(self, node: int, last: int) -> list[int]:
        chain = [node]
        while node != last:
            node = self.parent[node]
            chain.append(node)
        return chain


class WpoMemory:
    """The counterpart for any schedule of the WPO, where no reader is known to be the last.

    Each edge therefore owns a reference to its value and gives it up on its own, and the value
    goes with the last reference. An edge is done with once it is read, unless it enters the middle
    of a component: that one is read on every round, until the component is stable.
    """

    def __init__(self, nesting: Nesting, wto: Wto) -> None:
        self.check_at = outermost_heads(nesting, wto)
        self.free_on_read = [True] * len(nesting.targets)
        self.free_when_stable: dict[int, list[int]] = {}  # edges, by head
        for edge in range(len(nesting.targets)):
            head = nesting.lifted_targets[edge]
            if head != nesting.targets[edge]:
                self.free_on_read[edge] = False
                self.free_when_stable.setdefault(head, []).append(edge)


def outermost_heads(nesting: Nesting, wto: Wto) -> list[int]:
    """For each node, the head of the largest component that holds it, else the node."""
    outermost = list(range(nesting.size))
    for node in wto.order:
        if nesting.parent[node] != NONE:
            outermost[node] = outermost[nesting.parent[node]]
    return outermost
