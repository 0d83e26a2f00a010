"""What holds on every run, in the terms of the IR, for an analysis that does not follow a call."""

from __future__ import annotations

from typing import Final, final

from pikos.fixpoint.entailment.guided import Guided
from pikos.pointsto.activations import Footprint
from pikos.pointsto.analysis import Roots, solve_from
from pikos.pointsto.footprints import Footprints
from pikos.pointsto.nodes import Graph
from pikos.pointsto.objects import HEAP, LOCAL, SYMBOL, Context
from pikos.pointsto.values import NOTHING, Value, bits_in, join
from pikos.pointsto.world import World
from pikos_frontend import ir

# Evaluations. maradns, with 80,000 lines of IR, takes 350,000.
_MOST_STEPS: Final = 1_000_000
_MOST_STEPS_FOR_CALLS: Final = 400_000  # inlining asks only for the targets of some calls
_WORK_PER_STEP: Final = 10


class _TooCostlyError(Exception):
    pass


@final
class CallFacts:
    """What a call may do. Its masks are of the objects that `Facts.objects_of_*` give."""

    def __init__(self, footprint: Footprint, returns: bool, result: Value) -> None:
        self.writes = footprint.writes
        self.frees = footprint.frees
        self.returns = returns
        self.result = result


@final
class Facts:
    """It keeps nothing of the graph, which is many times as large."""

    def __init__(self, graph: Graph, is_concurrent: bool) -> None:
        self.sites = graph.sites
        self._objects = graph.world.objects
        self._called_back = graph.outside.site.callbacks
        footprints = Footprints(graph).whole
        self._background = Footprint()
        if is_concurrent:
            for activation in graph.activations:
                for number in activation.callbacks:
                    self._background.absorb(footprints[number])
        self._background.writes |= graph.shared
        self._by_context: dict[int, dict[Context, CallFacts]] = {}  # of each function
        for (index, context), node in graph.functions.items():
            footprint = footprints[node.activation.number]
            facts = CallFacts(footprint, node.exit is not None, node.result)
            self._by_context.setdefault(index, {})[context] = facts
        self._written = 0
        for footprint in footprints:
            self._written |= footprint.writes
        self._variables: dict[int, int] = {}
        self._sites: dict[int, int] = {}
        for number, found in enumerate(self._objects.all):
            variable = self._objects.variable(number)
            if variable is not None:
                self._variables[variable.index] = 1 << number
            elif found.kind in (LOCAL, HEAP) and found.is_all_of_site:
                self._sites[found.index] = self._sites.get(found.index, 0) | 1 << number
        self._known_calls: dict[tuple[int, int], CallFacts | None] = {}

    def objects_of_variable(self, variable: ir.Global) -> int:
        """Zero for one that no run uses."""
        return self._variables.get(variable.index, 0)

    def objects_of_site(self, site: int) -> int:
        """Zero if the blocks that it allocates are not known."""
        return self._sites.get(site, 0)

    def is_never_written(self, variable: ir.Global) -> bool:
        return not self.objects_of_variable(variable) & self._written

    def symbols_in(self, value: Value) -> list[ir.Symbol] | None:
        """The symbols that it may point into, unless it may point elsewhere too."""
        objects = self._objects
        symbols: list[ir.Symbol] = []
        for number in bits_in(value.targets):
            variable = objects.variable(number)
            if objects.all[number].kind != SYMBOL or (variable and variable.thread_local):
                return None
            symbols.append(objects.module.symbols[objects.all[number].index])
        return symbols

    def callees(self, site: int) -> tuple[list[ir.Function], bool]:
        """All that a call may reach, or none if that is not known, and whether it may go astray."""
        call = self.sites.get(site)
        if call is None or call.is_wild:
            return [], True
        symbols = [self._objects.module.symbols[index] for index in sorted(call.callees)]
        return [symbol for symbol in symbols if isinstance(symbol, ir.Function)], call.is_stray

    def call_facts(self, function: ir.Function, site: int) -> CallFacts | None:
        key = (function.index, site)
        if key not in self._known_calls:
            self._known_calls[key] = self._call_facts(function, site)
        return self._known_calls[key]

    def _call_facts(self, function: ir.Function, site: int) -> CallFacts | None:
        by_context = self._by_context.get(function.index)
        if by_context is None:
            return None
        contexts = list(by_context)
        call = self.sites.get(site)
        if call is not None and call.is_direct and function.index in call.callees:
            contexts = [context for context in contexts if context[-1:] in ((), (site,))]
            contexts = [context for context in contexts if context] or contexts
        footprint = Footprint()
        footprint.absorb(self._background)
        returns, result = False, NOTHING
        for facts in [by_context[context] for context in contexts]:
            footprint.writes |= facts.writes
            footprint.frees |= facts.frees
            returns, result = returns or facts.returns, join(result, facts.result)
        return CallFacts(footprint, returns, result)

    def is_called_back(self, function: ir.Function) -> bool:
        """Whether unknown code may call it."""
        return function.index in self._called_back


def find_facts(world: World, roots: Roots, is_concurrent: bool) -> Facts | None:
    """None if they cost too much. That is counted in steps, so every process agrees."""
    solver = Guided()
    most = _MOST_STEPS if roots.is_open else _MOST_STEPS_FOR_CALLS

    def watch() -> None:
        if solver.evaluations + world.objects.work // _WORK_PER_STEP > most:
            raise _TooCostlyError

    solver.watch = watch
    graph = Graph(world, solver, None, False)
    try:
        solve_from(graph, roots)
        return Facts(graph, is_concurrent)
    except _TooCostlyError:
        return None
    finally:
        graph.release()
