"""Runs an analysis on a program, and words its facts by source line."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import Any, Final, NamedTuple

from pikos import forkjoin
from pikos.dataflow.builder import Builder
from pikos.dataflow.code import Access, Birth, Code, Place, Thread
from pikos.dataflow.constants import constant_in
from pikos.dataflow.program import Program
from pikos.dataflow.variables import Variable
from pikos.order.components import strong_components
from pikos_frontend import ir
from pikos_frontend.module import Module

REACHING: Final = "reaching-definitions"
LIVE: Final = "live-variables"
AVAILABLE: Final = "available-expressions"
CONSTANTS: Final = "copy-constants"
ANALYSES: Final = (REACHING, LIVE, AVAILABLE, CONSTANTS)

INITIAL: Final = "initial"
INDIRECT: Final = "indirect"
UNPLACED: Final = "unplaced"

Definitions = tuple[Place | str, ...]


class Line(NamedTuple):
    """What holds whenever control arrives at a place."""

    place: Place
    facts: dict[str, Any] | None  # `Definitions`, a constant or True; None if no run gets here


class Dataflow:
    def __init__(self, module: Module, analysis: str, entries: list[ir.Function]) -> None:
        self.analysis = analysis
        self._module = module
        self._program = program = Program(module, entries)
        self._built = built = Builder(program)
        self._codes = {code.frame.function: code for code in program.codes if code.frame}
        self._definitions: dict[int, Definitions] = {}
        graph, variables = built.graph, program.variables
        local = [each for each in variables.all if each.is_private]
        self._facts: forkjoin.Facts[Any]
        if analysis == REACHING:
            self._facts = forkjoin.reaching_definitions(graph, local=local)
        elif analysis == LIVE:
            self._facts = forkjoin.live_variables(graph, local=local)
        elif analysis == AVAILABLE:
            self._facts = forkjoin.available_expressions(graph, local=local)
        else:
            initial = {
                variable: constant_in(module, variable, module.initialiser(symbol))
                for symbol, variable in variables.globals.items()
                if isinstance(symbol, ir.Global) and symbol.defined
            }
            self._facts = forkjoin.copy_constants(graph, local=local, initial=initial)
        self._named = _named_globals(program.codes)
        self._expressions: dict[Any, dict[forkjoin.Expression, None]] = {}
        for edge in graph.edges if analysis == AVAILABLE else []:
            for each in edge.label.computes if edge.label else ():
                for variable in each.variables:
                    self._expressions.setdefault(variable, {})[each] = None

    @property
    def threads(self) -> list[Thread]:
        """Those that some run may start."""
        found = [
            thread
            for code in self._program.codes
            for node, thread in code.threads
            if self._facts.at(*self._built.points[code].get(node, ()), about=()) is not None
        ]
        return sorted(found, key=lambda thread: _order(thread.place or UNPLACED))

    @property
    def notes(self) -> list[str]:
        notes = []
        if any(self._module.function_location(function) is None for function in self._codes):
            notes.append(
                "some code has no debug information, so it is shown by basic block; use -g"
            )
        if any(code.frame and code.frame.unhoused for code in self._codes.values()):
            notes.append(
                "the facts are those of the optimised code, which lacks some of the source's "
                "reads and writes; use -O0"
            )
        if self.analysis == REACHING and not self._built.names_indirect_writes:
            notes.append(f"'{INDIRECT}' stands for all the writes through pointers")
        return notes

    def is_reached(self, function: ir.Function) -> bool:
        code = self._codes.get(function)
        return code is not None and self._facts.at(*self._built.points[code][0], about=()) == {}

    def lines(self, function: ir.Function, all_variables: bool = False) -> Iterator[Line]:
        """Unless `all_variables`, of the globals only those that it or its callees name."""
        if not self.is_reached(function):
            return
        code = self._codes[function]
        assert code.frame is not None
        shown: Collection[Variable] = self._named[code]
        if all_variables:
            shown = [each for each in self._program.variables.all if not each.is_private]
        names = self._names(function, [*code.frame.locals, *shown])
        copies = self._built.points[code]
        places = list(code.lines)
        if self._module.function_location(function) is not None:
            places.sort(key=_order)
        for place in places:
            points = [point for node in code.lines[place] for point in copies.get(node, ())]
            facts = self._facts.at(*points, about=names)
            if facts is not None and self.analysis == REACHING:
                facts = self._worded_definitions(facts, function, place)
            yield Line(place, None if facts is None else {names[at]: facts[at] for at in facts})

    def _names(self, function: ir.Function, variables: list[Variable]) -> dict[Any, str]:
        """The subjects to show, in the order of their names."""
        names: dict[Any, str] = {}
        own = {each.name for each in variables if each.owner is function}
        for each in variables:
            if each.owner is None:
                names[each] = f"::{each.name}" if each.name in own else each.name
            elif each.name:
                scope = self._module.source_name(each.owner) + "::"
                names[each] = each.name if each.owner is function else scope + each.name
        if self.analysis == AVAILABLE:
            names = {
                expression: _text_of(expression)
                for variable in names
                for expression in self._expressions.get(variable, ())
                if all(
                    each in names and each.owner in (None, function)
                    for each in expression.variables
                )
            }
        return dict(sorted(names.items(), key=lambda item: item[1]))

    def _worded_definitions(
        self, facts: dict[Variable, Any], function: ir.Function, place: Place
    ) -> dict[Variable, Definitions]:
        worded = {}
        for variable, edges in facts.items():
            # `Facts` keeps each tuple, and hashing a long one on every line would be slow.
            definitions = self._definitions.get(id(edges))
            if definitions is None:
                definitions = tuple(sorted(set(map(self._definition, edges)), key=_order))
                self._definitions[id(edges)] = definitions
            is_undeclared = variable.owner is function and variable.line >= (place.line or 1)
            if not (is_undeclared and definitions == (INITIAL,)):
                worded[variable] = definitions
        return worded

    def _definition(self, edge: forkjoin.Edge | str) -> Place | str:
        if isinstance(edge, str):
            return INITIAL if edge == forkjoin.INITIAL else INDIRECT
        step = self._built.steps[edge]
        if isinstance(step, Birth):
            return INITIAL
        return step.place or (UNPLACED if isinstance(step, Access) else INDIRECT)


def _text_of(expression: forkjoin.Expression) -> str:
    assert isinstance(expression.name, tuple)
    return str(expression.name[0])


def _order(place: Place | str) -> tuple[int, str, int, str]:
    if isinstance(place, str):
        return (0 if place == INITIAL else 2), place, 0, ""
    return 1, place.file or place.function, place.line or len(place.block or ""), place.block or ""


def _named_globals(codes: list[Code]) -> dict[Code, frozenset[Variable]]:
    """For each procedure, with all that it calls or starts."""
    numbers = {code: number for number, code in enumerate(codes)}
    callees = [[numbers[callee] for callee in dict.fromkeys(code.callees())] for code in codes]
    named: dict[Code, frozenset[Variable]] = {}
    for component in strong_components(callees):
        found: set[Variable] = set()
        for number in component:
            frame = codes[number].frame
            found.update(frame.named if frame else ())
            found.update(*(named.get(codes[callee], ()) for callee in callees[number]))
        named.update(dict.fromkeys([codes[number] for number in component], frozenset(found)))
    return named
