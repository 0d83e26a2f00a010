"""The execution trees and process trees that reach a point with a bounded value (section 8).

The paper's ‖ nodes are left out: a call's node has one child for each callee.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from functools import reduce
from itertools import product
from typing import Any, Final, NamedTuple

from pikos.forkjoin.graph import Edge, FlowGraph, Procedure
from pikos.forkjoin.regular import INCLUDES, Constraint, Tree, TreeSet
from pikos.forkjoin.transfer import BITS, Lattice, Transfer

EMPTY: Final = Tree("#")  # a procedure that has done nothing
FOCUS: Final = Tree("•")  # the same, on the way to the point that is asked about

# The families of variables, each with a point or a procedure.
_DONE: Final = "T"
_OWN: Final = "R0"
_REACHING: Final = "R"
_BESIDE: Final = "A"
_GOAL: Final = "goal"

_Variable = tuple[str, Any]
_Rule = tuple[_Variable, Hashable, tuple[_Variable, ...]]
_Refined = tuple[_Variable, Transfer[Any]]  # those of its trees that have this effect


class Entered(NamedTuple):
    """The symbol of a call that has begun and not returned."""

    edge: Edge


def complete_trees(graph: FlowGraph, procedure: Procedure) -> TreeSet:
    """The execution trees of the procedure from its entry to its exit."""
    rules = _same_level(graph, _DONE, EMPTY)
    return TreeSet((Constraint(*rule) for rule in rules), (_DONE, procedure.exit))


def execution_trees(
    graph: FlowGraph,
    point: int,
    lattice: Lattice[Any] = BITS,
    transfer: Callable[[Edge], Transfer[Any]] | None = None,
    start: Any = None,
    bound: Any = None,
) -> TreeSet:
    """The partial execution trees that reach the point.

    With a forward analysis over a finite lattice of hashable elements, only those of which every
    interleaving takes `start` (by default the bottom) to at most `bound` (by default the top).
    """
    return TreeSet(_refined(graph, point, lattice, transfer, start, bound), _GOAL)


def process_trees(
    graph: FlowGraph,
    point: int,
    lattice: Lattice[Any] = BITS,
    transfer: Callable[[Edge], Transfer[Any]] | None = None,
    start: Any = None,
    bound: Any = None,
) -> TreeSet:
    """What remains of `execution_trees` without their past: the open calls and active points."""
    constraints = []
    for each in _refined(graph, point, lattice, transfer, start, bound):
        variable: Any = each.variable
        if isinstance(each.symbol, Entered):
            constraints.append(Constraint(variable, each.symbol.edge, each.arguments[1:]))
        elif variable == _GOAL or each.symbol is INCLUDES:
            constraints.append(each)
        elif variable[0][0] == _OWN:
            constraints.append(Constraint(variable, FOCUS.symbol, ()))
        else:
            constraints.append(Constraint(variable, variable[0][1], ()))
    return TreeSet(constraints, _GOAL)


def _same_level(graph: FlowGraph, family: str, leaf: Tree) -> Iterator[_Rule]:
    for procedure in graph.procedures:
        yield (family, procedure.entry), leaf.symbol, ()
    for edge in graph.edges:
        if edge.spawned is not None:
            raise ValueError("a graph that spawns threads has no execution trees")
        callees = [(_DONE, point) for point in edge.returns]
        yield (family, edge.target), edge, ((family, edge.source), *callees)


def _reaching(graph: FlowGraph, point: int) -> Iterator[_Rule]:
    """The paper's constraints (1) to (17), for one point."""
    yield from _same_level(graph, _DONE, EMPTY)
    yield from _same_level(graph, _OWN, FOCUS)
    yield (_REACHING, graph.owner(point)), INCLUDES, ((_OWN, point),)
    for other, owner in enumerate(graph.owners):
        yield (_BESIDE, owner), INCLUDES, ((_DONE, other),)
    for edge in graph.edges:
        caller = graph.owners[edge.source]
        beside = [(_BESIDE, callee) for callee in edge.callees]
        if beside:
            yield (_BESIDE, caller), Entered(edge), ((_DONE, edge.source), *beside)
        for place, callee in enumerate(edge.callees):
            branches = (*beside[:place], (_REACHING, callee), *beside[place + 1 :])
            yield (_REACHING, caller), Entered(edge), ((_OWN, edge.source), *branches)


def _refined(
    graph: FlowGraph,
    point: int,
    lattice: Lattice[Any],
    transfer: Callable[[Edge], Transfer[Any]] | None,
    start: Any,
    bound: Any,
) -> list[Constraint]:
    """The product with the automaton that evaluates effects, for the variables that have trees."""
    users: dict[_Variable, list[tuple[_Rule, int]]] = {}
    constraints: list[Constraint] = []
    known: dict[_Refined, None] = {}
    pending: list[_Refined] = []

    def derive(rule: _Rule, effects: tuple[Transfer[Any], ...]) -> None:
        variable, symbol, arguments = rule
        effect = effects[0] if effects else lattice.identity
        if len(effects) > 1:
            effect = lattice.compose(effect, reduce(lattice.interleave, effects[1:]))
        elif isinstance(symbol, Edge) and transfer is not None:
            effect = lattice.compose(effect, transfer(symbol))
        refined = (variable, effect)
        constraints.append(Constraint(refined, symbol, tuple(zip(arguments, effects, strict=True))))
        if refined not in known:
            known[refined] = None
            pending.append(refined)

    for rule in _reaching(graph, point):
        if not rule[2]:
            derive(rule, ())
        for place, argument in enumerate(rule[2]):
            users.setdefault(argument, []).append((rule, place))
    settled: dict[_Variable, list[Transfer[Any]]] = {}
    while pending:
        variable, effect = pending.pop()
        settled.setdefault(variable, []).append(effect)
        for rule, place in users.get(variable, ()):
            choices = [settled.get(argument, []) for argument in rule[2]]
            choices[place] = [effect]
            for effects in product(*choices):
                derive(rule, effects)

    start = lattice.bottom if start is None else start
    bound = lattice.top if bound is None else bound
    root = (_REACHING, graph.main)
    for effect in settled.get(root, ()):
        if lattice.join(lattice.apply(effect, start), bound) == bound:
            constraints.append(Constraint(_GOAL, INCLUDES, ((root, effect),)))
    return constraints
