"""The call graph that a pass has resolved, as plain data."""

from __future__ import annotations

from typing import Final, NamedTuple

from pikos.pointsto.activations import Site
from pikos.pointsto.nodes import UNKNOWN_CODE, Graph
from pikos_frontend import ir
from pikos_frontend.module import Module

DIRECT: Final = "direct"
INDIRECT: Final = "indirect"
CALLBACK: Final = "callback"
ESCAPED: Final = "escaped"  # through a pointer of unknown origin, to a function that has escaped


class Place(NamedTuple):
    file: str | None
    line: int | None
    column: int | None


NO_PLACE: Final = Place(None, None, None)


class Vertex(NamedTuple):
    name: str  # the linker's, which is unique
    source_name: str
    kind: str  # defined, external or unknown
    reachable: bool
    place: Place


class Edge(NamedTuple):
    caller: str
    callee: str
    kind: str
    place: Place


class CallGraph(NamedTuple):
    entry_points: list[str]
    functions: list[Vertex]
    calls: list[Edge]


def place_of(location: ir.Location | None) -> Place:
    if location is None:
        return NO_PLACE
    return Place(location.file, location.line, location.column or None)


def place_at(module: Module, debug: int) -> Place:
    return place_of(module.location(debug))


def order_of(place: Place) -> tuple[str, int, int]:
    return place.file or "", place.line or 0, place.column or 0


def call_graph(graph: Graph, entry_points: list[ir.Function]) -> CallGraph:
    module = graph.world.module
    unknown = UNKNOWN_CODE.name
    while unknown in module.by_name:
        unknown += "'"
    names = {function.index: function.name for function in module.functions}
    names[UNKNOWN_CODE.index] = unknown
    escaped = sorted(graph.outside.site.callbacks)
    edges = {Edge(unknown, names[callee], CALLBACK, NO_PLACE) for callee in escaped}
    for site in graph.sites.values():
        place = place_at(module, site.debug)
        caller = names[site.caller.index]
        for callee, kind in _targets(site, escaped):
            if not names[callee].startswith("llvm."):
                edges.add(Edge(caller, names[callee], kind, place))
    reached = {names[each.function.index] for each in graph.activations[1:]}
    reached.update([edge.callee for edge in edges], [edge.caller for edge in edges])
    vertices = [
        _vertex(module, function, function.name in reached)
        for function in module.functions
        if function.defined or function.name in reached
    ]
    if unknown in reached:
        vertices.append(Vertex(unknown, unknown, "unknown", True, NO_PLACE))
    return CallGraph(
        [function.name for function in entry_points],
        sorted(vertices, key=lambda vertex: vertex.name),
        sorted(edges, key=lambda edge: (edge.caller, edge.callee, edge.kind, order_of(edge.place))),
    )


def _targets(site: Site, escaped: list[int]) -> list[tuple[int, str]]:
    targets = [(callee, DIRECT if site.is_direct else INDIRECT) for callee in site.callees]
    targets += [(callee, CALLBACK) for callee in site.callbacks]
    if site.is_wild:
        targets.append((UNKNOWN_CODE.index, INDIRECT))
        targets += [(callee, ESCAPED) for callee in escaped if callee not in site.callees]
    elif site.runs_unknown_code and escaped:
        targets.append((UNKNOWN_CODE.index, CALLBACK))
    return targets


def _vertex(module: Module, function: ir.Function, reachable: bool) -> Vertex:
    kind = "defined" if function.defined else "external"
    place = place_of(module.function_location(function)) if function.defined else NO_PLACE
    return Vertex(function.name, module.source_name(function), kind, reachable, place)
