"""What other threads may add while a point is active (section 6).

A value that another thread's step adds can always be the last thing that happens, so nothing that
any thread removes matters here, and all these systems only join.
"""

from __future__ import annotations

from collections.abc import Mapping
from itertools import accumulate

from pikos.forkjoin.graph import Edge, FlowGraph
from pikos.forkjoin.reachability import Reachability
from pikos.forkjoin.transfer import D, Lattice, Transfer
from pikos.forkjoin.worklist import Flow


def interference(
    graph: FlowGraph,
    reach: Reachability,
    lattice: Lattice[D],
    steps: Mapping[Edge, Transfer[D]],
    at_end: D,
) -> list[D]:
    """By point. `at_end` counts as added by the end of the main procedure."""
    if any(edge.spawned is not None for edge in reach.begun):
        return _with_spawns(graph, reach, lattice, steps, at_end)
    # As in the paper: all the points of a procedure have the same.
    number = {procedure: index for index, procedure in enumerate(graph.procedures)}
    inside = Flow(lattice, len(number))
    for edge in reach.begun:
        caller = number[graph.owners[edge.source]]
        if edge.is_basic:
            inside.seed(caller, steps[edge].add)
        for callee in edge.callees:
            inside.link(number[callee], caller)
    added = inside.solve()
    beside = Flow(lattice, len(number))
    for edge in reach.begun:
        if edge.callees:
            siblings = _others(lattice, [added[number[callee]] for callee in edge.callees])
            for callee, value in zip(edge.callees, siblings, strict=True):
                beside.seed(number[callee], value)
                beside.link(number[graph.owners[edge.source]], number[callee])
    values = beside.solve()
    return [values[number[owner]] for owner in graph.owners]


def _others(lattice: Lattice[D], values: list[D]) -> list[D]:
    """For each value, the join of the rest."""
    before = accumulate(values[:-1], lattice.join, initial=lattice.bottom)
    after = list(accumulate(values[:0:-1], lattice.join, initial=lattice.bottom))
    return list(map(lattice.join, before, reversed(after)))


def _with_spawns(
    graph: FlowGraph,
    reach: Reachability,
    lattice: Lattice[D],
    steps: Mapping[Edge, Transfer[D]],
    at_end: D,
) -> list[D]:
    """A spawned thread runs beside all that follows its start, and nothing that precedes it."""
    size = len(graph.owners)
    flow = Flow(lattice, size)
    for edge in reach.begun:
        if edge.is_basic:
            flow.seed(edge.source, steps[edge].add)
        for procedure in edge.started:
            flow.link(procedure.entry, edge.source)
    for edge in reach.crossed:
        flow.link(edge.target, edge.source)
    ahead = flow.solve()  # from a point on, before its procedure returns

    flow = Flow(lattice, size)
    for point, value in enumerate(ahead):
        flow.seed(point, value)
    flow.seed(graph.main.exit, at_end)
    for edge in reach.crossed:
        for point in (edge.source, *edge.returns):
            flow.link(edge.target, point)
    after = flow.solve()  # the same, in its callers too

    flow = Flow(lattice, size)
    for edge in reach.crossed:
        if edge.spawned is not None:
            flow.seed(edge.target, ahead[edge.spawned.entry])
        for point in (edge.source, *edge.returns):
            flow.link(point, edge.target)
    left = flow.solve()  # by the threads spawned since the entry of the point's procedure

    flow = Flow(lattice, size)
    for point, value in enumerate(left):
        flow.seed(point, value)
    for edge in reach.crossed:
        flow.link(edge.source, edge.target)
    for edge in reach.begun:
        for procedure in edge.started:
            flow.link(edge.source, procedure.entry)
        if edge.spawned is not None:
            flow.seed(edge.spawned.entry, after[edge.target])
        elif len(edge.callees) > 1:
            siblings = _others(lattice, [ahead[callee.entry] for callee in edge.callees])
            for callee, value in zip(edge.callees, siblings, strict=True):
                flow.seed(callee.entry, value)
    return flow.solve()
