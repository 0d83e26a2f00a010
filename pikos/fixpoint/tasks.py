"""A region's round trip: the task that leaves its owner, and the result that comes back.

Messages are tuples that `marshal` takes. Only the values on edges that cross the region's border
travel, each once however many edges carry it, and the held values on the way back.
"""

from __future__ import annotations

import marshal
from time import perf_counter
from typing import Any, Final

from pikos.fixpoint.costs import UNMEASURED
from pikos.fixpoint.counters import CounterSolve
from pikos.fixpoint.host import Host
from pikos.fixpoint.policy import Policy
from pikos.fixpoint.regions import Region
from pikos.fixpoint.schedule import Schedule

# Every message is (kind, sender, ticket, body).
TASK: Final = 0
RESULT: Final = 1
FAILURE: Final = 2
NO_TASK: Final = 3  # frees a peer that was claimed for a task that could not be packed

_GRAPH_SLOTS: Final = 509
_BOTTOM: Final = -1


class Graphs:
    """The graphs exchanged with each peer, in a bounded table that both ends keep alike."""

    def __init__(self) -> None:
        self.sent: dict[tuple[int, int], Schedule] = {}
        self.received: dict[tuple[int, int], Schedule] = {}


class SentTask:
    """The owner's side. The inputs stay on their edges, so a lost task can simply run again."""

    def __init__(self, solve: CounterSolve[Any, Any], region: Region) -> None:
        self.solve = solve
        self.region = region
        self.entering = region.entering_edges(solve.schedule)
        self.inputs: list[Any] = []
        self.overhead = 0.0  # seconds spent on packing and unpacking, at both ends
        self.sent_at = perf_counter()
        self.estimate = 0.0  # of the seconds that the owner would take
        self.idle_before = 0.0  # the seconds that the owner had waited for others by then

    def encode(self, sender: int, ticket: int, peer: int, graphs: Graphs) -> bytes:
        began = perf_counter()
        store = self.solve.store
        schedule = store.schedule
        slot = id(schedule) % _GRAPH_SLOTS
        graph = None if graphs.sent.get((peer, slot)) is schedule else schedule.successors
        places = _gather(store.edges, self.entering, self.inputs)
        data: Any = store.equations.pack_task(self.inputs, peer)
        body = (slot, graph, self.region.starts, places, data)
        message = marshal.dumps((TASK, sender, ticket, body))
        graphs.sent[peer, slot] = schedule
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
            if times[index] != UNMEASURED:
                plan.costs.record(store.equations, node, times[index])
        _scatter(store.edges, region.leaving_edges(solve.schedule), places, outputs)
        for index, node in enumerate(holders):
            store.held[node] = held[index]
        self.overhead += perf_counter() - began + overhead

        if not store.keep:
            readers = solve.schedule.nesting.lifted_targets
            for edge in self.entering:
                if plan.free_on_read[edge] or readers[edge] in region.members:
                    store.edges[edge] = None
        if solve.checks_early:
            for node in holders:
                if plan.check_at[node] in region.members:
                    store.check(node)
        for element in region.elements:
            for successor in plan.successors[element]:
                if successor not in region.members:
                    solve.count_down(successor)


class ReceivedTask:
    """The receiver's side: a solve of its own, confined to the region."""

    def __init__(
        self,
        body: Any,
        sender: int,
        host: Host,
        graphs: Graphs,
        policy: Policy,
        keep: bool,
        path_based: bool,
    ) -> None:
        began = perf_counter()
        slot, graph, starts, places, data = body
        if graph is not None:
            graphs.received[sender, slot] = Schedule(graph)
        schedule = graphs.received[sender, slot]
        equations, inputs = host.unpack_task(data, sender)
        self.inputs = inputs
        self.region = Region(schedule, starts, path_based)
        self.solve: CounterSolve[Any, Any] = CounterSolve(schedule, equations, policy, keep)
        self.solve.begin_part(starts, self.region.elements)
        _scatter(self.solve.store.edges, self.region.entering_edges(schedule), places, inputs)
        self.overhead = perf_counter() - began

    def encode_result(self, sender: int, ticket: int) -> bytes:
        began = perf_counter()
        store = self.solve.store
        outputs: list[Any] = []
        places = _gather(store.edges, self.region.leaving_edges(store.schedule), outputs)
        holders = [node for node in self.region.nodes if store.held[node] is not None]
        held = [store.held[node] for node in holders]
        data: Any = store.equations.pack_result(self.inputs, outputs, held)
        times = [self.solve.plan.costs.measured[node] for node in self.region.nodes]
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
