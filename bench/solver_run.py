"""One run for `bench.warrowing`: solver_run.py RESULT SET-UP INPUT [OPTION...].

It is a script that imports nothing of `bench`, so that it measures the installed build.
"""

import gc
import marshal
import sys
from pathlib import Path
from typing import Any

from pikos.analysis import Analysis, solve_analysis
from pikos.cli.analysis_options import add_analysis_options, options_from, with_lists_attached
from pikos.cli.arguments import Parser
from pikos.cli.exit_status import CommandError
from pikos.fixpoint.deep_stack import run_with_deep_stack
from pikos.fixpoint.engine import Engine
from pikos.fixpoint.equations import Equations
from pikos.fixpoint.schedule import Schedule
from pikos.options import OptionError, Options
from pikos.semantics.census import Census
from pikos.semantics.problems import Body
from pikos.semantics.verdicts import Verdicts
from pikos_domains.packing import pack
from pikos_frontend.errors import InputError
from pikos_frontend.module import Module
from pikos_frontend.reader import start_reading


class _Restarting(Engine):
    """Makes inner loops restart on every entry, or in no function that resumes them."""

    def __init__(self, engine: Engine, always: bool) -> None:
        super().__init__()
        self.engine = engine
        self.always = always

    def solve(self, schedule: Schedule, equations: Equations[Any, Any], start: Any) -> None:
        if isinstance(equations, Body) and equations.resumption is not None:
            if self.always:
                equations.resumption = None
            else:
                equations.resumption.most_restarts = 0
        self.engine.solve(schedule, equations, start)


def measure(path: str, options: Options, set_up: str) -> dict[str, Any]:
    """A set-up is a solver, `+` if globals are flow-insensitive, and `:variant` if it has one."""
    solver, _, variant = set_up.partition(":")
    options = options._replace(solver=solver.rstrip("+"), jobs=1)
    if solver.endswith("+"):
        options = options._replace(globals="flow-insensitive")
    if variant == "widen":
        options = options._replace(narrowing_iterations=0)
    analysis = Analysis(Module(start_reading([path], []).finish()), options)
    inliner = analysis.inliner
    engine = inliner.sequential
    if variant in ("restart", "resume"):
        inliner.sequential = _Restarting(engine, variant == "restart")
    census = Census(inliner)
    findings, notes = solve_analysis(analysis, inliner.sequential)
    points = census.take_from(findings)
    counts = Verdicts(analysis.program, analysis.outlines, findings, frozenset()).counts
    return {
        "evaluations": engine.evaluations,
        "blocks_run": census.blocks_run(),
        "alarms": counts["warning"] + counts["error"],
        "coarsened": bool(notes),
        "points": {point: [pack(value) for value in values] for point, values in points.items()},
    }


def main(result: str, set_up: str, *arguments: str) -> None:
    gc.disable()
    parser = Parser("solver_run.py", "RESULT SET-UP INPUT [OPTION...]", "")
    add_analysis_options(parser)
    parsed = parser.parse(with_lists_attached(list(arguments)))
    options = options_from(parsed)
    figures = run_with_deep_stack(lambda: measure(parsed.inputs[0], options, set_up))
    Path(result).write_bytes(marshal.dumps(figures))


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except (CommandError, InputError, OptionError) as error:
        sys.exit(str(error))
