"""Flow graphs with calls, parallel calls, and threads that are never joined (section 2)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any


class Procedure:
    """Made by `FlowGraph.procedure`."""

    __slots__ = ("entry", "exit", "frame", "name")

    def __init__(self, name: str, entry: int, exit: int, inside: Procedure | None) -> None:
        self.name = name
        self.entry = entry
        self.exit = exit
        self.frame: Procedure = self if inside is None else inside.frame  # owns its local state

    def __repr__(self) -> str:
        return f"<procedure {self.name}>"


class Edge:
    """A basic step, a call of one or more procedures in parallel, or the start of a thread."""

    __slots__ = ("callees", "label", "returns", "source", "spawned", "target")

    def __init__(self, source: int, target: int, label: Any = None) -> None:
        self.source = source
        self.target = target
        self.label = label
        self.callees: tuple[Procedure, ...] = ()
        self.returns: tuple[int, ...] = ()  # the point from which each callee comes back
        self.spawned: Procedure | None = None

    def __repr__(self) -> str:
        return f"<edge {self.source} to {self.target}>"

    @property
    def is_basic(self) -> bool:
        return not self.callees and self.spawned is None

    @property
    def started(self) -> tuple[Procedure, ...]:
        """The procedures that it enters."""
        return self.callees if self.spawned is None else (self.spawned,)


class FlowGraph:
    """Points are numbered from 0, across all procedures. Runs start in the first procedure."""

    def __init__(self) -> None:
        self.procedures: list[Procedure] = []
        self.edges: list[Edge] = []
        self.owners: list[Procedure] = []  # of each point

    @property
    def main(self) -> Procedure:
        if not self.procedures:
            raise ValueError("the graph has no procedure")
        return self.procedures[0]

    def procedure(self, name: str, *, inside: Procedure | None = None) -> Procedure:
        """A new procedure with its entry and exit points.

        One that is `inside` another is a part of its code, and works on its caller's local state.
        """
        if inside is not None:
            self._require_own(inside)
        procedure = Procedure(name, len(self.owners), len(self.owners) + 1, inside)
        self.procedures.append(procedure)
        self.owners += (procedure, procedure)
        return procedure

    def point(self, procedure: Procedure) -> int:
        self._require_own(procedure)
        self.owners.append(procedure)
        return len(self.owners) - 1

    def step(self, source: int, target: int, label: Any = None) -> Edge:
        return self._add(Edge(source, target, label))

    def call(
        self, source: int, target: int, *callees: Procedure, returns: Sequence[int] | None = None
    ) -> Edge:
        """Runs the callees in parallel, and goes on when each is at its exit.

        `returns` names another point of each callee instead, such as the way out for an exception.
        """
        if not callees:
            raise ValueError("a call needs a procedure")
        for callee in callees:
            self._require_own(callee)
        edge = Edge(source, target)
        edge.callees = callees
        edge.returns = tuple([each.exit for each in callees] if returns is None else returns)
        if tuple(map(self.owner, edge.returns)) != callees:
            raise ValueError("'returns' must hold one point of each callee")
        frames = [callee.frame for callee in callees if callee.frame is not callee]
        if frames and frames != [self.owner(source).frame]:
            raise ValueError("only one callee may be inside a procedure, which must be the caller")
        return self._add(edge)

    def spawn(self, source: int, target: int, thread: Procedure) -> Edge:
        """Starts a thread that nothing waits for, and that outlives its creator."""
        self._require_own(thread)
        if thread.frame is not thread:
            raise ValueError(f"'{thread.name}' is inside a procedure, so it cannot be spawned")
        edge = Edge(source, target)
        edge.spawned = thread
        return self._add(edge)

    def owner(self, point: int) -> Procedure:
        if not 0 <= point < len(self.owners):
            raise ValueError(f"the graph has no point {point}")
        return self.owners[point]

    def _require_own(self, procedure: Procedure) -> None:
        if procedure.entry >= len(self.owners) or self.owners[procedure.entry] is not procedure:
            raise ValueError(f"'{procedure.name}' is a procedure of another graph")

    def _add(self, edge: Edge) -> Edge:
        if self.owner(edge.source) is not self.owner(edge.target):
            raise ValueError(f"points {edge.source} and {edge.target} are in different procedures")
        self.edges.append(edge)
        return edge
