"""Algorithm 1: a worklist, in the five orders of the paper's tables. Nothing is suspended."""

from __future__ import annotations

from collections import deque
from heapq import heappop, heappush
from typing import final

from pikos.fixpoint.entailment.graph import Node, Solver


class Basic(Solver):
    def add(self, node: Node, leading: bool) -> None:
        raise NotImplementedError

    def take(self) -> Node | None:
        raise NotImplementedError

    def schedule(self, node: Node, leading: bool) -> None:
        if not node.queued:
            node.queued = True
            self.add(node, leading)

    def solve(self) -> None:
        while True:
            node = self.take()
            if node is None:
                return
            node.queued = False
            if node.stale:
                for successor in self.start(node):
                    if not successor.runs:
                        self.wake(successor)
                    self.read(successor)


@final
class Simple(Basic):
    """Any node, drawn by a generator with a fixed seed."""

    def __init__(self) -> None:
        super().__init__()
        self._nodes: list[Node] = []
        self._random = 1

    def add(self, node: Node, leading: bool) -> None:
        self._nodes.append(node)

    def take(self) -> Node | None:
        nodes = self._nodes
        if not nodes:
            return None
        self._random = self._random * 48271 % 2147483647
        at = self._random % len(nodes)
        nodes[at], nodes[-1] = nodes[-1], nodes[at]
        return nodes.pop()


@final
class Queue(Basic):
    def __init__(self) -> None:
        super().__init__()
        self._nodes: deque[Node] = deque()

    def add(self, node: Node, leading: bool) -> None:
        self._nodes.append(node)

    def take(self) -> Node | None:
        return self._nodes.popleft() if self._nodes else None


@final
class DepthFirst(Basic):
    """The node that was added last."""

    def __init__(self) -> None:
        super().__init__()
        self._nodes: list[Node] = []

    def add(self, node: Node, leading: bool) -> None:
        self._nodes.append(node)

    def take(self) -> Node | None:
        return self._nodes.pop() if self._nodes else None


@final
class LeadingFirst(Basic):
    def __init__(self) -> None:
        super().__init__()
        self._leading: deque[Node] = deque()
        self._retreating: deque[Node] = deque()

    def schedule(self, node: Node, leading: bool) -> None:
        # A retreating node that starts to lead overtakes itself. Its other entry is then skipped.
        (self._leading if leading else self._retreating).append(node)

    def take(self) -> Node | None:
        nodes = self._leading or self._retreating
        return nodes.popleft() if nodes else None


@final
class LeastRecent(Basic):
    """The node whose last evaluation is the oldest. A new node has had none."""

    def __init__(self) -> None:
        super().__init__()
        self._heap: list[tuple[int, int, Node]] = []
        self._added = 0

    def add(self, node: Node, leading: bool) -> None:
        self._added += 1
        heappush(self._heap, (node.last_run if node.runs else -1, self._added, node))

    def take(self) -> Node | None:
        return heappop(self._heap)[2] if self._heap else None
