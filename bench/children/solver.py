"""One solver's invariants and counts, for `bench.warrowing`."""

from typing import Any

from bench.children.harness import serve
from pikos.driver.analysis import Analysis, solve_analysis
from pikos.driver.census import Census
from pikos.driver.verdicts import Verdicts
from pikos.fixpoint.engine import Engine
from pikos.fixpoint.equations import Equations
from pikos.fixpoint.schedule import Schedule
from pikos.interproc.problems import Body
from pikos.options import Options
from pikos_domains.memory.packing import pack
from pikos_frontend.module import Module


class _Restarting(Engine):
    """Makes inner loops restart on every entry, or in no function that resumes them."""

    def __init__(self, engine: Engine, always: bool) -> None:
        super().__init__()
        self.engine = engine
        self.always = always

    def solve(self, schedule: Schedule, equations: Equations[Any, Any], start: Any) -> None:
        if isinstance(equations, Body) and equations.warm_start is not None:
            if self.always:
                equations.warm_start = None
            else:
                equations.warm_start.most_restarts = 0
        self.engine.solve(schedule, equations, start)


def measure(module: Module, options: Options, set_up: str) -> dict[str, Any]:
    """A set-up is a solver, `+` if globals are flow-insensitive, and `:variant` if it has one."""
    solver, _, variant = set_up.partition(":")
    # The later stages follow only `wto` and `wpo`, and would drop the points that they recorded.
    options = options._replace(solver=solver.rstrip("+"), jobs=1, precision=0)
    if solver.endswith("+"):
        options = options._replace(globals="flow-insensitive")
    if variant == "widen":
        options = options._replace(narrowing_iterations=0)
    analysis = Analysis(module, options)
    inliner = analysis.inliner
    engine = inliner.bodies.sequential
    if variant in ("restart", "resume"):
        inliner.bodies.sequential = _Restarting(engine, variant == "restart")
    census = Census(inliner)
    findings, notes = solve_analysis(analysis, inliner.bodies.sequential)
    points = census.take_from(findings)
    counts = Verdicts(analysis.program, analysis.check_sites, findings, frozenset()).counts
    return {
        "evaluations": engine.evaluations,
        "blocks_run": census.blocks_run(),
        "alarms": counts["warning"] + counts["error"],
        "coarsened": bool(notes),
        "points": {point: [pack(value) for value in values] for point, values in points.items()},
    }


if __name__ == "__main__":
    serve(measure)
