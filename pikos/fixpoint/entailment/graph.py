"""The entailment graph, and what every algorithm does with it. Nodes keep their own states."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Final

from mypy_extensions import mypyc_attr

_WATCH_PERIOD: Final = 256


@mypyc_attr(allow_interpreted_subclasses=True)
class Source:
    """A rising value that nodes read. Unless it is a node, their side effects raise it."""

    def __init__(self) -> None:
        self.readers: dict[Node, int] = {}  # each with the `runs` during which it read


@mypyc_attr(allow_interpreted_subclasses=True)
class Node(Source):
    def __init__(self) -> None:
        super().__init__()
        self.stale = True  # something that it depends on has risen since it last started
        self.runs = 0
        self.queued = False
        self.on_path = False  # its bit of the path vector
        self.rank = -1  # its place in the order of first completions
        self.lowest = 0  # the least rank among the nodes that it discovered
        self.last_run = 0

    def evaluate(self) -> Iterator[Node]:
        """Yield each node that it entails, just before reading that node's poststate.

        Call `Solver.wake` on raising a node's prestate, and `Solver.changed` on raising a value.
        """
        raise NotImplementedError


class Solver:
    def __init__(self) -> None:
        self.evaluations = 0  # as in the paper, one that is suspended counts again when resumed
        self.suspensions = 0
        self.changes = 0
        self.current = Node()
        self.watch: Callable[[], None] | None = None  # called now and then; it may raise

    def solve(self) -> None:
        """Evaluate until no node that was woken or entailed is stale."""
        raise NotImplementedError

    def schedule(self, node: Node, leading: bool) -> None:
        raise NotImplementedError

    def wake(self, node: Node) -> None:
        """It is new, or its prestate has risen: a leading node."""
        node.stale = True
        self.schedule(node, True)

    def invalidate(self, node: Node) -> None:
        """A value that it has read has risen: a retreating node."""
        if not node.stale:
            node.stale = True
            self.schedule(node, False)

    def read(self, source: Source) -> None:
        source.readers[self.current] = self.current.runs

    def changed(self, source: Source) -> None:
        self.changes += 1
        readers = source.readers
        if readers:
            source.readers = {}
            for reader, runs in readers.items():
                if reader.runs == runs:  # else it has started afresh, and is yet to read
                    self.invalidate(reader)

    def start(self, node: Node) -> Iterator[Node]:
        node.stale = False
        node.runs += 1
        node.last_run = self.evaluations
        self.count(node)
        return node.evaluate()

    def count(self, node: Node) -> None:
        self.current = node
        self.evaluations += 1
        if self.watch is not None and self.evaluations % _WATCH_PERIOD == 0:
            self.watch()
