"""Def-use chains: for each read of a variable, the writes whose value it may see.

For memory they come from a pass in which values carry their writers. The frontend turns the other
locals into registers, so theirs are the reaching definitions of the unpromoted body.
"""

from __future__ import annotations

from typing import Final, NamedTuple

from pikos.pointsto import folding
from pikos.pointsto.activations import Use
from pikos.pointsto.call_graph import NO_PLACE, Place, order_of, place_at, place_of
from pikos.pointsto.memory import INITIALISER, UNKNOWN_WRITER
from pikos.pointsto.nodes import Graph
from pikos.pointsto.objects import HEAP, LOCAL, PASSED, Objects
from pikos.pointsto.reaching import reaching_stores
from pikos.pointsto.values import bits_in
from pikos.pointsto.world import FIRST_WRITER
from pikos_frontend import ir
from pikos_frontend.lift.lifter import lift_plainly
from pikos_frontend.module import Module

_WRITE: Final = "write"


class Definition(NamedTuple):
    kind: str  # write, parameter, initialiser or unknown
    function: str | None
    place: Place


class Chain(NamedTuple):
    function: str
    place: Place
    variables: list[str]
    definitions: list[Definition]
    value: int | None  # if it is always this integer


def def_use_chains(graph: Graph) -> list[Chain]:
    module = graph.world.module
    chains = [_in_memory(graph, graph.uses[site]) for site in sorted(graph.uses)]
    entered: dict[int, set[int]] = {}
    for activation in graph.activations[1:]:
        entered.setdefault(activation.function.index, set()).update(activation.entered)
    for function in module.functions:
        if function.index in entered:
            promoted = graph.world.plan(function).body
            chains.extend(_of_locals(module, function, promoted, entered[function.index]))
    chains = [chain for chain in chains if chain.variables]
    return sorted(chains, key=lambda chain: (order_of(chain.place), chain.function))


def _sorted(definitions: list[Definition]) -> list[Definition]:
    return sorted(set(definitions), key=lambda at: (at.kind, order_of(at.place), at.function or ""))


def _in_memory(graph: Graph, use: Use) -> Chain:
    module = graph.world.module
    writers = use.value.writers
    definitions: list[Definition] = []
    for bit, kind in ((INITIALISER, "initialiser"), (UNKNOWN_WRITER, "unknown")):
        if writers & bit:
            definitions.append(Definition(kind, None, NO_PLACE))
    for at in bits_in(writers >> FIRST_WRITER):
        function, debug = graph.world.writers[at]
        definitions.append(Definition(_WRITE, function.name, place_at(module, debug)))
    names = {_name(graph.world.objects, number) for number in bits_in(use.objects)}
    variables = sorted(names - {""})
    if not variables and writers & UNKNOWN_WRITER:
        variables = ["<unknown memory>"]
    value = None
    if use.bits and use.value.is_constant() and not use.value.number >> use.bits:
        value = folding.signed(use.value.number, use.bits) if use.bits > 1 else use.value.number
    place = place_at(module, use.debug)
    return Chain(use.function.name, place, variables, _sorted(definitions), value)


def _name(objects: Objects, number: int) -> str:
    """Empty for what the program cannot write."""
    found = objects.all[number]
    variable = objects.variable(number)
    if variable is not None:
        return "" if variable.constant else objects.module.source_name(variable)
    if found.kind == HEAP:
        place = place_at(objects.module, found.debug)
        return "<heap>" if place.file is None else f"<heap {place.file}:{place.line}>"
    if found.kind == LOCAL:
        return found.variable or "<temporary>"
    return "<argument>" if found.kind == PASSED else ""


def _of_locals(
    module: Module, function: ir.Function, promoted: ir.Body, entered: set[int]
) -> list[Chain]:
    body = lift_plainly(function, module._table, module._metadata)
    kept = {instruction.site for instruction in promoted.blocks[0].instructions}
    names: dict[ir.Operand, str] = {}
    for slot in body.blocks[0].instructions:
        if isinstance(slot, ir.Allocate) and slot.result is not None and slot.site not in kept:
            names[slot.result] = slot.variable
    chains: list[Chain] = []
    for read, stores in reaching_stores(body, list(names), entered):
        name = names[read.operands[0]]
        if name or read.debug < 0:
            seen = _sorted([_local(module, function, body, store) for store in stores])
            place = place_at(module, read.debug)
            chains.append(Chain(function.name, place, [name or "<temporary>"], seen, None))
    return chains


def _local(module: Module, function: ir.Function, body: ir.Body, store: ir.Store) -> Definition:
    if store.operands[1] in body.parameters:
        return Definition("parameter", function.name, place_of(module.function_location(function)))
    return Definition(_WRITE, function.name, place_at(module, store.debug))
