"""Records the task graph of one analysis in one process, and replays it on several."""

from time import perf_counter
from typing import Any

from bench.children.harness import serve
from bench.replay import TaskGraph, makespans
from pikos.driver.analysis import Analysis, make_engine, solve_analysis
from pikos.fixpoint.counters import CounterSolve
from pikos.fixpoint.engine import Engine, SpareWork
from pikos.fixpoint.equations import Equations
from pikos.fixpoint.parallel.engine import ParallelEngine
from pikos.fixpoint.schedule import Schedule
from pikos.options import Options
from pikos_frontend.module import Module

_LEAST_SHARED_SECONDS = 3e-4  # a shorter solve counts as part of the node that started it


class Recorder(Engine):
    """A task is one run of an element, up to or from a nested solve. Recording is not timed."""

    def __init__(self, analysis: Analysis) -> None:
        super().__init__()
        engine = make_engine(analysis.program.options, analysis)
        assert isinstance(engine, ParallelEngine)
        self.graph = TaskGraph()
        self._policy = engine.policy
        self._current = self.graph.add([])
        self._total = 0.0
        self._source: SpareWork | None = None
        self._spare: list[tuple[int, Any]] = []  # each solve, with the task that made it known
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
                if self._source is not None and (work := self._source()) is not None:
                    self._spare.append((self._current, work))
            self._since = perf_counter()

    def offer_spare_work(self, source: SpareWork | None) -> None:
        self._source, self._spare = source, []

    def finish_spare_work(self) -> None:
        self.pause()
        ends = [self._current]
        while self._spare:
            enabler, work = self._spare.pop(0)
            self._current = self.graph.add([enabler])
            self._since = perf_counter()
            self.solve(*work)
            ends.append(self._current)
        self._current = self.graph.add(ends)
        self._since = perf_counter()

    def _run(self, solve: CounterSolve[Any, Any], element: int, enablers: list[int]) -> None:
        self._current = self.graph.add(enablers)
        self._since = perf_counter()
        try:
            solve.execute(element)
        finally:
            self.pause()


def measure(module: Module, options: Options, variant: str) -> dict[str, Any]:
    """The variant lists the seconds that a send takes, and then the numbers of processes."""
    send_seconds, *counts = variant.split(",")
    analysis = Analysis(module, options._replace(solver="wpo", jobs=1))
    recorder = Recorder(analysis)
    solve_analysis(analysis, recorder)
    recorder.pause()
    graph = recorder.graph
    work = sum(graph.seconds)
    spans = makespans(graph, list(map(int, counts)), float(send_seconds))
    return {
        "tasks": len(graph.seconds),
        "work_seconds": work,
        "bound": work / graph.critical_path(),
        "speedups": {str(count): work / span for count, span in spans.items()},
    }


if __name__ == "__main__":
    serve(measure)
