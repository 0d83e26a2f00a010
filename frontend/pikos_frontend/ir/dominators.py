"""Dominators of a CFG whose entry is block 0, without recursion.

Lengauer and Tarjan's simple algorithm (TOPLAS 1979) gives the tree, and the walk of Cooper, Harvey
and Kennedy (2001) gives the frontiers.
"""

from __future__ import annotations


class Dominators:
    """A block dominates those whose `enter` lies in `range(enter[block], leave[block])`.

    For a block that the entry does not reach, `enter` is -1.
    """

    def __init__(self, successors: list[list[int]], predecessors: list[list[int]]) -> None:
        count = len(successors)
        self.predecessors = predecessors
        self.immediate = [-1] * count
        self.enter = [-1] * count
        self.leave = [-1] * count
        self.frontiers: list[list[int]] = [[] for _ in range(count)]
        order = self._find_immediate(successors)
        self.preorder = [0] * len(order)  # the inverse of `enter`
        self._number_tree(order)
        self._find_frontiers(order)

    def strictly_dominates(self, above: int, below: int) -> bool:
        return self.enter[above] < self.enter[below] < self.leave[above]

    def _find_immediate(self, successors: list[list[int]]) -> list[int]:
        """Returns the reachable blocks in depth-first preorder, which numbers the vertices."""
        number = [-1] * len(successors)
        order: list[int] = []
        parent: list[int] = []
        stack = [0]
        pushed_by = [0] * len(successors)
        while stack:
            block = stack.pop()
            if number[block] >= 0:
                continue
            number[block] = len(order)
            order.append(block)
            parent.append(pushed_by[block])
            for successor in successors[block]:
                if number[successor] < 0:
                    pushed_by[successor] = number[block]
                    stack.append(successor)

        forest = _Forest(len(order))
        semi = forest.semi
        dominator = [0] * len(order)
        bucket_head = [-1] * len(order)
        bucket_next = [-1] * len(order)
        for vertex in range(len(order) - 1, 0, -1):
            for predecessor in self.predecessors[order[vertex]]:
                if number[predecessor] >= 0:
                    semi[vertex] = min(semi[vertex], semi[forest.evaluate(number[predecessor])])
            bucket_next[vertex] = bucket_head[semi[vertex]]
            bucket_head[semi[vertex]] = vertex
            above = parent[vertex]
            forest.ancestor[vertex] = above
            waiting = bucket_head[above]
            while waiting >= 0:
                least = forest.evaluate(waiting)
                dominator[waiting] = least if semi[least] < semi[waiting] else above
                waiting = bucket_next[waiting]
            bucket_head[above] = -1
        for vertex in range(1, len(order)):
            if dominator[vertex] != semi[vertex]:
                dominator[vertex] = dominator[dominator[vertex]]
            self.immediate[order[vertex]] = order[dominator[vertex]]
        return order

    def _number_tree(self, order: list[int]) -> None:
        size = [1] * len(self.immediate)
        for position in range(len(order) - 1, 0, -1):
            size[self.immediate[order[position]]] += size[order[position]]
        # `leave` is the next free number in a subtree, until all its children have theirs.
        self.enter[0] = 0
        self.leave[0] = 1
        for position in range(1, len(order)):
            block = order[position]
            above = self.immediate[block]
            self.enter[block] = self.leave[above]
            self.preorder[self.enter[block]] = block
            self.leave[above] += size[block]
            self.leave[block] = self.enter[block] + 1

    def _find_frontiers(self, order: list[int]) -> None:
        for block in order:
            for predecessor in self.predecessors[block]:
                runner = predecessor
                while self.enter[runner] >= 0 and runner != self.immediate[block]:
                    frontier = self.frontiers[runner]
                    if frontier and frontier[-1] == block:
                        break
                    frontier.append(block)
                    runner = self.immediate[runner]


class _Forest:
    def __init__(self, count: int) -> None:
        self.semi = list(range(count))
        self.ancestor = [-1] * count
        self._least = list(range(count))

    def evaluate(self, vertex: int) -> int:
        """The vertex with the least semidominator on the path up to, but not including, a root."""
        ancestor = self.ancestor
        least = self._least
        if ancestor[vertex] < 0:
            return vertex
        path: list[int] = []
        current = vertex
        while ancestor[ancestor[current]] >= 0:
            path.append(current)
            current = ancestor[current]
        while path:
            current = path.pop()
            above = ancestor[current]
            if self.semi[least[above]] < self.semi[least[current]]:
                least[current] = least[above]
            ancestor[current] = ancestor[above]
        return least[vertex]
