"""A region's round trip: the task that leaves its owner, and the result that comes back.

Messages are tuples that `marshal` takes. Only the values on edges that cross the region's border
travel, each once however many edges carry it, and the held values on the way back.
"""

from __future__ import annotations

import marshal
from time import perf_counter
from typing import Any, Final

from pikos.fixpoint.counters import CounterSolve
from pikos.fixpoint.parallel.host import Host
from pikos.fixpoint.parallel.regions import Region
from pikos.fixpoint.policy import Policy

# Every message is (kind, sender, ticket, body).
TASK: Final = 0
RESULT: Final = 1
FAILURE: Final = 2
NO_TASK: Final = 3  # frees a peer that was claimed for a task that could not be packed

_BOTTOM: Final = -1


class SentTask:
    """The owner's side. The inputs stay on their edges, so a lost task can simply run again."""

    def __init__(self, solve: CounterSolve[Any, Any], region: Region) -> None:
        self.solve = solve
        self.region = region
        self.inputs: list[Any] = []
        self.overhead = 0.0  # seconds spent on packing and unpacking, at both ends

    def encode(self, sender: int, ticket: int, peer: int) -> bytes:
        began = perf_counter()
        store = self.solve.store
        places = _gather(store.edges, self.region.entering_edges, self.inputs)
        data: Any = store.equations.pack_task(self.inputs, peer)
        message = marshal.dumps((TASK, sender, ticket, (self.region.starts, places, data)))
        self.overhead += perf_counter() - began
        return message

    def complete(self, body: Any) -> None:
        """Leave the solve as if the region had run here."""
        began = perf_counter()
        places, holders, data, times, overhead = body
        solve = self.solve
        store = solve.store
        plan = solve.plan
        region = self.region
        outputs, held = store.equations.unpack_result(self.inputs, data)
        for index, node in enumerate(region.nodes):
            store.forget(node)
            solve.costs.seconds[node] = times[index]
        _scatter(store.edges, region.leaving_edges, places, outputs)
        for index, node in enumerate(holders):
            store.held[node] = held[index]
        self.overhead += perf_counter() - began + overhead

        if not store.keep:
            readers = solve.schedule.nesting.lifted_targets
            for edge in region.entering_edges:
                if plan.free_on_read[edge] or readers[edge] in region.members:
                    store.edges[edge] = None
        if solve.checks_early:
            for node in holders:
                if plan.check_at[node] in region.members:
                    store.check(node)
        for element in region.elements:
            solve.join_ahead(element, region.members)
            for successor in plan.successors[element]:
                if successor not in region.members and solve.count_down(successor):
                    solve.ready.append(successor)


class ReceivedTask:
    """The receiver's side: a solve of its own, confined to the region."""

    def __init__(
        self, body: Any, sender: int, host: Host, policy: Policy, keep: bool, path_based: bool
    ) -> None:
        began = perf_counter()
        starts, places, data = body
        schedule, equations, inputs = host.unpack_task(data, sender)
        self.inputs = inputs
        self.region = Region(schedule, starts, path_based)
        self.solve: CounterSolve[Any, Any] = CounterSolve(schedule, equations, policy, keep)
        self.solve.begin_part(starts, self.region.elements)
        _scatter(self.solve.store.edges, self.region.entering_edges, places, inputs)
        self.overhead = perf_counter() - began

    def encode_result(self, sender: int, ticket: int) -> bytes:
        began = perf_counter()
        store = self.solve.store
        outputs: list[Any] = []
        places = _gather(store.edges, self.region.leaving_edges, outputs)
        holders = [node for node in self.region.nodes if store.held[node] is not None]
        held = [store.held[node] for node in holders]
        data: Any = store.equations.pack_result(self.inputs, outputs, held)
        times = [self.solve.costs.seconds[node] for node in self.region.nodes]
        overhead = self.overhead + perf_counter() - began
        return marshal.dumps((RESULT, sender, ticket, (places, holders, data, times, overhead)))


def encode_failure(sender: int, ticket: int, failure: Exception) -> bytes:
    import pickle
    import traceback

    try:
        pickled = pickle.dumps(failure)
    except Exception:
        pickled = b""
    text = "".join(traceback.format_exception(failure))
    return marshal.dumps((FAILURE, sender, ticket, (pickled, repr(failure), text)))


def decode_failure(sender: int, body: Any) -> Exception:
    import pickle

    pickled, summary, text = body
    failure: Exception
    try:
        failure = pickle.loads(pickled)
    except Exception:
        failure = RuntimeError(summary)
    failure.add_note(f"Raised in process {sender} of the parallel engine:\n{text}")
    return failure


def _gather(values: list[Any], edges: list[int], distinct: list[Any]) -> list[int]:
    """Add the edges' values to `distinct`, and give each edge's place there."""
    place_of: dict[int, int] = {}
    places: list[int] = []
    for edge in edges:
        value = values[edge]
        place = _BOTTOM if value is None else place_of.setdefault(id(value), len(distinct))
        if place == len(distinct):
            distinct.append(value)
        places.append(place)
    return places


def _scatter(values: list[Any], edges: list[int], places: list[int], distinct: list[Any]) -> None:
    for index in range(len(edges)):
        if places[index] != _BOTTOM:
            values[edges[index]] = distinct[places[index]]
