"""What holds on every run, in the terms of the IR, for an analysis that does not follow a call."""

from __future__ import annotations

from typing import Final, final

from pikos.fixpoint.entailment.guided import Guided
from pikos.pointsto.activations import Footprint
from pikos.pointsto.analysis import Roots, solve
from pikos.pointsto.footprints import Footprints
from pikos.pointsto.nodes import FunctionNode, Graph
from pikos.pointsto.objects import HEAP, LOCAL, SYMBOL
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
    def __init__(self, graph: Graph, is_concurrent: bool) -> None:
        self.graph = graph
        self._footprints = Footprints(graph)
        self._background = Footprint()
        if is_concurrent:
            for activation in graph.activations:
                for number in activation.callbacks:
                    self._background.absorb(self._footprints.whole[number])
        self._background.writes |= graph.shared
        self._nodes: dict[int, list[FunctionNode]] = {}
        for node in graph.functions.values():
            self._nodes.setdefault(node.activation.function.index, []).append(node)
        self._written = 0
        for footprint in self._footprints.whole:
            self._written |= footprint.writes
        self._variables: dict[int, int] = {}
        self._sites: dict[int, int] = {}
        for number, found in enumerate(graph.world.objects.all):
            variable = graph.world.objects.variable(number)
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
        objects = self.graph.world.objects
        symbols: list[ir.Symbol] = []
        for number in bits_in(value.targets):
            variable = objects.variable(number)
            if objects.all[number].kind != SYMBOL or (variable and variable.thread_local):
                return None
            symbols.append(objects.module.symbols[objects.all[number].index])
        return symbols

    def callees(self, site: int) -> tuple[list[ir.Function], bool]:
        """All that a call may reach, or none if that is not known, and whether it may go astray."""
        call = self.graph.sites.get(site)
        if call is None or call.is_wild:
            return [], True
        symbols = [self.graph.world.module.symbols[index] for index in sorted(call.callees)]
        return [symbol for symbol in symbols if isinstance(symbol, ir.Function)], call.is_stray

    def call_facts(self, function: ir.Function, site: int) -> CallFacts | None:
        key = (function.index, site)
        if key not in self._known_calls:
            self._known_calls[key] = self._call_facts(function, site)
        return self._known_calls[key]

    def _call_facts(self, function: ir.Function, site: int) -> CallFacts | None:
        nodes = self._nodes.get(function.index)
        if nodes is None:
            return None
        call = self.graph.sites.get(site)
        if call is not None and call.is_direct and function.index in call.callees:
            nodes = [node for node in nodes if node.activation.context[-1:] in ((), (site,))]
            nodes = [node for node in nodes if node.activation.context] or nodes
        footprint = Footprint()
        footprint.absorb(self._background)
        result = NOTHING
        for node in nodes:
            footprint.absorb(self._footprints.whole[node.activation.number])
            result = join(result, node.result)
        return CallFacts(footprint, any(node.exit is not None for node in nodes), result)

    def is_called_back(self, function: ir.Function) -> bool:
        """Whether unknown code may call it."""
        return function.index in self.graph.outside.site.callbacks


def find_facts(world: World, roots: Roots, is_concurrent: bool) -> Facts | None:
    """None if they cost too much. That is counted in steps, so every process agrees."""
    solver = Guided()
    most = _MOST_STEPS if roots.is_open else _MOST_STEPS_FOR_CALLS

    def watch() -> None:
        if solver.evaluations + world.objects.work // _WORK_PER_STEP > most:
            raise _TooCostlyError

    solver.watch = watch
    try:
        return Facts(solve(world, roots, solver), is_concurrent)
    except _TooCostlyError:
        return None
