"""Bourdoncle's weak topological order (WTO), read off the nesting forest in linear time.

A WTO is a WPO made total (Kim, Venet and Thakur, "Deterministic Parallel Fixpoint Computation",
section 7). Every scheduling constraint between the members of a component, lifted to their heads,
runs against the search's postorder, so listing the members in reverse postorder is such an
extension. It is also the one that Bourdoncle's own algorithm finds.
"""

from __future__ import annotations

from pikos.order.nesting import NONE, Nesting


class Wto:
    """The nodes in a row, with each component a contiguous stretch that starts at its head."""

    def __init__(self, nesting: Nesting) -> None:
        size = nesting.size
        parent = nesting.parent
        postorder = nesting.postorder
        length = [1] * size
        for node in postorder:
            if parent[node] != NONE:
                length[parent[node]] += length[node]

        order = [0] * size
        position = [0] * size
        end = [0] * size  # grows as the members are placed
        depth = [0] * size
        outermost_end = 0
        for index in range(size - 1, -1, -1):
            node = postorder[index]
            head = parent[node]
            if head == NONE:
                place = outermost_end
                outermost_end += length[node]
            else:
                place = end[head]
                end[head] += length[node]
                depth[node] = depth[head]
            if nesting.heads[node]:
                depth[node] += 1
            order[place] = node
            position[node] = place
            end[node] = place + 1

        self.order = order
        self.position = position
        self.end = end  # the position after a head's component, or after any other node
        self.depth = depth  # how many components hold the node; a head counts its own

    def holds(self, head: int, node: int) -> bool:
        """Whether the node is `head` or lies in its component."""
        return self.position[head] <= self.position[node] < self.end[head]

    def finishes_before(self, left: int, right: int) -> bool:
        """The order in which nodes are done with, where a head is done when its component is."""
        if self.end[left] != self.end[right]:
            return self.end[left] < self.end[right]
        return self.position[left] > self.position[right]
