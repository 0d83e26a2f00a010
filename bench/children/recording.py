"""Records the task graph of one analysis in one process, and replays it on several."""

import marshal
from time import perf_counter
from typing import Any

from bench.children.harness import serve
from bench.replay import TaskGraph, makespans
from pikos.analysis import Analysis, make_engine, solve_analysis
from pikos.checks.findings import pack_findings, unpack_findings
from pikos.fixpoint.counters import CounterSolve
from pikos.fixpoint.engine import Engine
from pikos.fixpoint.equations import Equations
from pikos.fixpoint.parallel import ParallelEngine
from pikos.fixpoint.schedule import Schedule
from pikos.options import Options
from pikos.semantics.problems import Problem
from pikos_domains.state import State
from pikos_domains.transport import pack_state, unpack_state
from pikos_domains.tree import Tree
from pikos_frontend.module import Module

_LEAST_SHARED_SECONDS = 1e-3  # a shorter solve counts as part of the node that started it


class Recorder(Engine):
    """A task is one run of an element, up to or from a nested solve. Recording is not timed."""

    def __init__(self, analysis: Analysis) -> None:
        super().__init__()
        engine = make_engine(analysis.program.options, analysis)
        assert isinstance(engine, ParallelEngine)
        self.graph = TaskGraph()
        self._analysis = analysis
        self._policy = engine.policy
        self._current = self.graph.add([])
        self._total = 0.0
        self._last_sent: Tree | None = None
        self._since = perf_counter()

    def pause(self) -> None:
        seconds = perf_counter() - self._since
        self.graph.seconds[self._current] += seconds
        self._total += seconds

    def solve(self, schedule: Schedule, equations: Equations[Any, Any], start: Any) -> None:
        solve = CounterSolve(schedule, equations, self._policy, False)
        solve.begin(start)
        self.pause()
        caller, first, before = self._current, len(self.graph.seconds), self._total
        enablers: dict[int, list[int]] = {}
        ends: list[int] = []
        try:
            while solve.ready:
                element = solve.ready.pop()
                self._run(solve, element, enablers.pop(element, [caller]))
                ends.append(self._current)
                head = solve.plan.head_of[element]  # an exit that repeats its loop runs the head
                for successor in solve.plan.successors[head if head in solve.loops else element]:
                    enablers.setdefault(successor, []).append(self._current)
        finally:
            if self._total - before < _LEAST_SHARED_SECONDS:
                self.graph.truncate(first)
                self.graph.seconds[caller] += self._total - before
                self._current = caller
            else:
                inner = {at for tasks in self.graph.predecessors[first:] for at in tasks}
                self._current = self.graph.add(sorted({*ends, self._current} - inner))
            self._since = perf_counter()

    def _run(self, solve: CounterSolve[Any, Any], element: int, enablers: list[int]) -> None:
        schedule, store = solve.schedule, solve.store
        node = solve.plan.head_of[element]
        inputs = [store.edges[edge] for edge in schedule.forward_edges[node]]
        task = self._current = self.graph.add(enablers)
        before = self._total
        self._since = perf_counter()
        try:
            solve.execute(element)
        finally:
            self.pause()
        if self._total - before >= _LEAST_SHARED_SECONDS:
            self.graph.transfer[task] = self._round_trip(solve, node, inputs)

    def _round_trip(self, solve: CounterSolve[Any, Any], node: int, inputs: list[Any]) -> float:
        """The seconds to pack and unpack the node's states and findings, as a real task does."""
        store, first_edge = solve.store, solve.schedule.nesting.first_edge
        assert isinstance(store.equations, Problem)
        trace = store.held[node] or store.equations.traces.get(node)
        began = perf_counter()
        for state in filter(None, inputs):
            self._last_sent = self._send(state, self._last_sent)
        for state in filter(None, store.edges[first_edge[node] : first_edge[node + 1]]):
            self._send(state, self._last_sent)
        for findings in trace.callees if trace else []:
            unpack_findings(_copied(pack_findings(findings, self._analysis.outlines)))
        return perf_counter() - began

    def _send(self, state: State, known: Tree | None) -> Tree | None:
        unpack_state(_copied(pack_state(state, known)), known, self._analysis.program.numeric)
        return state.memory


def _copied(data: Any) -> Any:
    return marshal.loads(marshal.dumps(data))


def measure(module: Module, options: Options, process_counts: str) -> dict[str, Any]:
    analysis = Analysis(module, options._replace(solver="wpo", jobs=1))
    recorder = Recorder(analysis)
    solve_analysis(analysis, recorder)
    recorder.pause()
    graph = recorder.graph
    work = sum(graph.seconds)
    spans = makespans(graph, [int(count) for count in process_counts.split(",")])
    return {
        "tasks": len(graph.seconds),
        "work_seconds": work,
        "bound": work / graph.critical_path(),
        "speedups": {str(count): work / span for count, span in spans.items()},
    }


if __name__ == "__main__":
    serve(measure)
