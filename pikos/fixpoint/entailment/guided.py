"""Algorithms 2 and 3, sequential, with the path bit vector of section 6.3.

A node that entails a stale one is suspended until that one is stable (suspended evaluation, leading
node first), so it completes once, on the values of all its successors (waiting for all successors).
An edge to a node on the path is a back edge, and is not waited for. Before a node reports back, the
stale nodes among its descendants run, and so does it, until the loop is stable (back edge first).

Nodes are ranked as they first complete, so the descendants of each have consecutive ranks, and one
sorted list serves as the working set of every loop.
"""

from __future__ import annotations

from bisect import bisect_left, insort
from collections.abc import Iterator
from typing import final

from pikos.fixpoint.entailment.graph import Node, Solver


@final
class _Visit:
    """A node's stay on the path."""

    def __init__(self, node: Node, first_new: int) -> None:
        self.node = node
        self.first_new = first_new  # the ranks from here on are given during the stay
        self.rest: Iterator[Node] | None = None  # of its evaluation
        self.awaited: Node | None = None
        self.cursor = 0  # sweeps over the ranks of the working set


@final
class Guided(Solver):
    def __init__(self) -> None:
        super().__init__()
        self._ranked: list[Node] = []
        # Sorted ranks, of the stale nodes off the path and a few more.
        self._waiting: list[int] = []
        self._new: list[Node] = []  # woken, but entailed by no node so far

    def schedule(self, node: Node, leading: bool) -> None:
        if not node.queued and not node.on_path:
            node.queued = True
            if node.rank < 0:
                self._new.append(node)
            else:
                insort(self._waiting, node.rank)

    def solve(self) -> None:
        outermost = _Visit(Node(), 0)
        outermost.node.stale = False
        path = [outermost]
        while True:
            visit = path[-1]
            node = visit.node
            following = self._resume(visit) if visit.rest is not None else None
            if following is None:
                following = self._next_in_loop(visit, visit is outermost)
            if following is not None:
                following.on_path = True
                visit = _Visit(following, len(self._ranked))
                visit.rest = self.start(following)
                path.append(visit)
            elif node.stale:
                visit.rest = self.start(node)
            elif visit is outermost:
                return
            else:
                self._complete(path.pop())

    def _resume(self, visit: _Visit) -> Node | None:
        """Go on with its evaluation. Returns the node to wait for, or None at the end."""
        assert visit.rest is not None
        if visit.awaited is not None:
            self.count(visit.node)
            self.read(visit.awaited)
        for successor in visit.rest:
            if successor.stale and not successor.on_path:
                self.suspensions += 1
                visit.awaited = successor
                return successor
            self.read(successor)
        visit.rest = visit.awaited = None
        return None

    def _next_in_loop(self, visit: _Visit, is_outermost: bool) -> Node | None:
        while is_outermost and self._new:
            node = self._new.pop()
            if node.stale and node.rank < 0:
                return node
        while self._waiting:
            at = self._find(visit, visit.cursor)
            if at < 0:
                at = self._find(visit, 0)
            if at < 0:
                break
            visit.cursor = self._waiting.pop(at)
            node = self._ranked[visit.cursor]
            node.queued = False
            if node.stale and not node.on_path:
                return node
        return None

    def _find(self, visit: _Visit, least: int) -> int:
        """The place of the first waiting descendant with at least this rank, or -1."""
        waiting = self._waiting
        header = visit.node
        if least < header.rank:
            at = bisect_left(waiting, max(least, header.lowest))
            if at < len(waiting) and waiting[at] < header.rank:
                return at
        if waiting[-1] < max(least, visit.first_new):
            return -1
        return bisect_left(waiting, max(least, visit.first_new))

    def _complete(self, visit: _Visit) -> None:
        node = visit.node
        node.on_path = False
        if node.rank < 0:
            node.queued = False
            node.lowest = visit.first_new
            node.rank = len(self._ranked)
            self._ranked.append(node)
