"""A call graph as text, JSON or DOT, and def-use chains as text or JSON."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator
from itertools import groupby
from typing import Final

from pikos.pointsto.call_graph import CALLBACK, DIRECT, ESCAPED, INDIRECT, CallGraph, Place
from pikos.pointsto.chains import Chain, Definition
from pikos.report.printable import printable

_LINE_STYLES: Final = {DIRECT: "solid", INDIRECT: "dashed", CALLBACK: "dotted", ESCAPED: "dotted"}


def _labels(graph: CallGraph) -> dict[str, str]:
    """Source names, with the linker's where several functions share one."""
    uses = Counter(function.source_name for function in graph.functions)
    return {
        name: source_name
        if uses[source_name] == 1 or source_name == name
        else f"{source_name} [{name}]"
        for name, source_name, *_ in graph.functions
    }


def _where(place: Place) -> str:
    return ":".join(str(part) for part in place if part is not None)


def as_text(graph: CallGraph, encoding: str) -> Iterator[str]:
    return (printable(line, encoding) + "\n" for line in _graph_lines(graph))


def _graph_lines(graph: CallGraph) -> Iterator[str]:
    labels = _labels(graph)
    calls = {name: list(own) for name, own in groupby(graph.calls, lambda call: call.caller)}
    for function in graph.functions:
        if function.reachable and function.kind != "external":
            where = _where(function.place)
            yield labels[function.name] + (f" ({where})" if where else "")
            own = calls.get(function.name, [])
            for (callee, kind), alike in groupby(own, lambda call: (call.callee, call.kind)):
                places = ", ".join(filter(None, (_where(call.place) for call in alike)))
                how = "" if kind == DIRECT else f" ({kind})"
                yield f"  -> {labels[callee]}{how}" + (f" at {places}" if places else "")
    unreached = [labels[function.name] for function in graph.functions if not function.reachable]
    if unreached:
        yield "never called: " + ", ".join(unreached)


def chains_as_text(graph: CallGraph, chains: list[Chain], encoding: str) -> Iterator[str]:
    labels = _labels(graph)
    for chain in chains:
        where = _where(chain.place)
        value = "" if chain.value is None else f", always {chain.value}"
        read = f"'{labels[chain.function]}' reads {' or '.join(chain.variables)}{value}"
        lines = [f"{where}: {read}" if where else read]
        lines += [f"  <- {_definition(each, labels)}" for each in chain.definitions]
        yield from (printable(line, encoding) + "\n" for line in lines)


def _definition(definition: Definition, labels: dict[str, str]) -> str:
    if definition.function is None:
        return (
            "its initialiser" if definition.kind == "initialiser" else "any write of escaped memory"
        )
    what = "a parameter of" if definition.kind == "parameter" else "a write in"
    where = _where(definition.place)
    return f"{what} '{labels[definition.function]}'" + (f" at {where}" if where else "")


def as_json(graph: CallGraph, chains: list[Chain] | None) -> Iterator[str]:
    document = {
        "format": 1,
        "entry_points": graph.entry_points,
        "functions": [_flat(function._asdict()) for function in graph.functions],
        "calls": [_flat(call._asdict()) for call in graph.calls],
    }
    if chains is not None:
        document["uses"] = [
            _flat(chain._asdict())
            | {"definitions": [_flat(each._asdict()) for each in chain.definitions]}
            for chain in chains
        ]
    yield json.dumps(document, indent=2) + "\n"


def _flat(fields: dict[str, object]) -> dict[str, object]:
    place = fields.pop("place")
    assert isinstance(place, Place)
    return fields | place._asdict()


def as_dot(graph: CallGraph, encoding: str) -> Iterator[str]:
    """Nodes are numbered, so a name is only ever a quoted label."""
    labels = _labels(graph)
    numbers = {function.name: at for at, function in enumerate(graph.functions)}
    yield "digraph calls {\n  node [shape=box];\n"
    for function in graph.functions:
        label = printable(labels[function.name], encoding)
        label = label.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
        style = "" if function.kind == "defined" else ", shape=ellipse"
        style += "" if function.reachable else ", color=gray, fontcolor=gray"
        yield f'  f{numbers[function.name]} [label="{label}"{style}];\n'
    for caller, callee, kind in dict.fromkeys(call[:3] for call in graph.calls):
        yield f"  f{numbers[caller]} -> f{numbers[callee]} [style={_LINE_STYLES[kind]}];\n"
    yield "}\n"
