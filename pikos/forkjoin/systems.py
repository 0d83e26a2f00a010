"""The effect and reachability systems, forward and backward, global and local (sections 5 to 7).

The value at a point is what its own thread's path gives, joined with the point's interference.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Generic

from pikos.forkjoin.graph import Edge, FlowGraph, Procedure
from pikos.forkjoin.interference import interference
from pikos.forkjoin.reachability import Reachability
from pikos.forkjoin.transfer import D, Lattice, Transfer
from pikos.forkjoin.worklist import Flow, propagate


class Solution(Generic[D]):
    """Each query gives None where no run gets."""

    def __init__(self, system: _System[D], values: list[D], beside: list[D]) -> None:
        self._graph = system.graph
        self._lattice = system.lattice
        self._reached = system.reach.reached
        self._effects = system.effects
        self._values = values
        self._beside = beside

    def reaches(self, point: int) -> bool:
        self._graph.owner(point)
        return self._reached[point]

    def value(self, point: int) -> D | None:
        """The join over all interleavings that reach the point, or that follow it if backward."""
        if not self.reaches(point):
            return None
        return self._lattice.join(self._values[point], self._beside[point])

    def interference(self, point: int) -> D | None:
        """What the steps of other threads may add while the point is active."""
        return self._beside[point] if self.reaches(point) else None

    def effect(self, point: int) -> Transfer[D] | None:
        """Of the paths to the point from its procedure's entry. At the exit, the procedure's."""
        return self._effects[point] if self.reaches(point) else None


def solve(
    graph: FlowGraph,
    lattice: Lattice[D],
    transfer: Callable[[Edge], Transfer[D]],
    start: D,
    *,
    backward: bool = False,
) -> Solution[D]:
    """Analyses state that all procedures and threads share. `transfer` is asked of basic edges.

    `start` holds at the entry of the main procedure, or at its exit if `backward`.
    """
    reach = Reachability(graph)
    steps = {edge: transfer(edge) for edge in reach.begun if edge.is_basic}
    system = _System(graph, reach, lattice, steps, backward, is_local=False)
    values = system.values([(graph.main, start)])
    at_end = start if backward else lattice.bottom
    return Solution(system, values, interference(graph, reach, lattice, steps, at_end))


def solve_local(
    graph: FlowGraph,
    lattice: Lattice[D],
    transfer: Callable[[Edge], Transfer[D]],
    start: Callable[[Procedure], D],
    *,
    backward: bool = False,
) -> Solution[D]:
    """Analyses state of which each call has its own (section 7.3).

    `transfer` is asked of calls too, for what happens to the state as it bypasses them. `start`
    gives the state at the entry of a procedure, or at its exit if `backward`.
    """
    reach = Reachability(graph)
    steps = {edge: transfer(edge) for edge in reach.crossed}
    system = _System(graph, reach, lattice, steps, backward, is_local=True)
    frames = [each for each in graph.procedures if each.frame is each and reach.reached[each.entry]]
    values = system.values((frame, start(frame)) for frame in frames)
    return Solution(system, values, [lattice.bottom] * len(values))


class _System(Generic[D]):
    def __init__(
        self,
        graph: FlowGraph,
        reach: Reachability,
        lattice: Lattice[D],
        steps: Mapping[Edge, Transfer[D]],
        backward: bool,
        is_local: bool,
    ) -> None:
        self.graph = graph
        self.reach = reach
        self.lattice = lattice
        self.steps = steps
        self.backward = backward
        self.is_local = is_local
        self.effects = [Transfer(lattice.bottom, lattice.bottom)] * len(graph.owners)
        self._solve_effects()

    def _followed(self, points: Iterable[int]) -> Iterable[int]:
        """Those of callees that get the state."""
        if not self.is_local:
            return points
        owners = self.graph.owners
        return [point for point in points if owners[point].frame is not owners[point]]

    def _entries(self, edge: Edge) -> Iterable[int]:
        return self._followed([procedure.entry for procedure in edge.started])

    def _across(self, edge: Edge) -> Transfer[D]:
        function = self.steps.get(edge, self.lattice.identity)
        if edge.returns:
            for point in self._followed(edge.returns):
                function = self.lattice.interleave(function, self.effects[point])
        return function

    def _solve_effects(self) -> None:
        """A backward effect is composed in reverse, but also grows from the entry."""
        lattice, effects = self.lattice, self.effects
        for procedure in self.graph.procedures:
            effects[procedure.entry] = lattice.identity
        # A call with several callees is an unknown of its own, so each change costs one step.
        size = len(effects)
        readers: list[list[Edge]] = [[] for _ in effects]
        influenced: list[list[int]] = [[] for _ in effects]
        parallel: list[Edge] = []
        for edge in self.reach.crossed:
            returns = list(self._followed(edge.returns)) if edge.returns else []
            if len(returns) > 1:
                for point in (edge.source, *returns):
                    influenced[point].append(size + len(parallel))
                parallel.append(edge)
                readers.append([edge])
                influenced.append([edge.target])
            else:
                for point in (edge.source, *returns):
                    readers[point].append(edge)
                    influenced[point].append(edge.target)

        def push(unknown: int) -> list[int]:
            changed = [each for each in influenced[unknown] if each >= size] if parallel else []
            for edge in readers[unknown]:
                before, across = effects[edge.source], self._across(edge)
                if across == lattice.identity:
                    path = before
                elif self.backward:
                    path = lattice.compose(across, before)
                else:
                    path = lattice.compose(before, across)
                joined = lattice.either(effects[edge.target], path)
                if joined != effects[edge.target]:
                    effects[edge.target] = path if joined == path else joined
                    changed.append(edge.target)
            return changed

        propagate(influenced, push)

    def values(self, starts: Iterable[tuple[Procedure, D]]) -> list[D]:
        flow = Flow(self.lattice, len(self.effects))
        for procedure, value in starts:
            flow.seed(procedure.exit if self.backward else procedure.entry, value)
        if not self.backward:
            for edge in self.reach.crossed:
                flow.link(edge.source, edge.target, self._across(edge))
            for edge in self.reach.begun:
                for entry in self._entries(edge):
                    flow.link(edge.source, entry)
            return flow.solve()
        # The paper reverses the graph, which loses the runs that never end. So first come the
        # futures that stop anywhere before their procedure returns.
        unfinished = Flow(self.lattice, len(self.effects))
        for edge in self.reach.crossed:
            across = self._across(edge)
            unfinished.link(edge.target, edge.source, across)
            flow.link(edge.target, edge.source, across)
            for point in self._followed(edge.returns):
                flow.link(edge.target, point)
        for edge in self.reach.begun:
            for entry in self._entries(edge):
                unfinished.link(entry, edge.source)
        for point, value in enumerate(unfinished.solve()):
            flow.seed(point, value)
        return flow.solve()
