"""The solvers as engines: on an awkward toy analysis, and on C."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pikos
from pikos.cli.main import main
from pikos.driver.analysis import Analysis, solve_analysis
from pikos.fixpoint.deep_stack import run_with_deep_stack
from pikos.fixpoint.engine import Engine
from pikos.fixpoint.equations import Equations, Step
from pikos.fixpoint.policy import Policy
from pikos.fixpoint.schedule import Schedule
from pikos.fixpoint.warrowing.catalogue import SOLVERS
from pikos.fixpoint.warrowing.checker import NotAPostSolutionError, require_post_solution
from pikos.fixpoint.warrowing.engine import GraphSystem, WarrowingEngine
from pikos.options import Options
from pikos_frontend.module import Module
from pikos_frontend.reader import start_reading
from tests.fixpoint.toy import START, Toy, ToyHost, concrete_states
from tests.order.graphs import successor_lists
from tests.semantics.test_programs import PROGRAMS, broken_marks, name_of, rows_of

OFFERED = ["srr", "sw", "slr1", "slr2", "slr3", "slr4"]
SOUNDNESS = sorted(PROGRAMS.glob("soundness/*.c"))

FIGURE_8 = """int main(void) {
  int i = 0, j;
  while (i < 100) {
    j = 0;
    while (j < 10) {
      j = j + 1; // here
    }
    i = i + j;
  }
  return 0;
}
"""
FIGURE_11 = """int main(void) {
  int i = 0, j;
  while (1) {
    i = i + 1;
    j = 0;
    while (j < 10) {
      j = j + 1; // here
    }
    if (i > 9) i = 0;
  }
}
"""


class Watched(Equations):
    """Notes the input from which each node's findings come."""

    def __init__(self, equations):
        self.equations = equations
        self.inputs = {}

    def transfer(self, node, pre):
        step = self.equations.transfer(node, pre)
        return Step(step.outputs, (pre, step.held))

    def check(self, node, held):
        self.inputs[node] = held[0]
        if held[1] is not None:
            self.equations.check(node, held[1])

    def join(self, left, right):
        return self.equations.join(left, right)

    def includes(self, larger, smaller):
        return self.equations.includes(larger, smaller)

    def anticipate(self, head, entry):
        return self.equations.anticipate(head, entry)

    def widen(self, head, old, new, count):
        return self.equations.widen(head, old, new, count)

    def narrow(self, head, old, new):
        return self.equations.narrow(head, old, new)


class Checked(Engine):
    """After any engine, runs every node again and requires a post-solution."""

    def __init__(self, engine):
        super().__init__()
        self.engine = engine
        self.solves = 0

    def solve(self, schedule, equations, start):
        watched = Watched(equations)
        self.engine.solve(schedule, watched, start)
        values = {node: watched.inputs.get(node) for node in schedule.order}
        require_post_solution(GraphSystem(schedule, equations, start, Policy(0, 1, 0)), values)
        self.solves += 1


@settings(max_examples=100)
@given(
    successor_lists(),
    st.integers(0, 10_000),
    st.builds(Policy, st.integers(0, 2), st.integers(1, 3), st.integers(0, 3)),
)
def test_every_concrete_state_is_covered(successors, seed, policy):
    reached = concrete_states(successors, seed)
    for solver in sorted(set(SOLVERS) - {"rld"}):
        toy = Toy(ToyHost(), successors, seed)
        WarrowingEngine(solver, policy).solve(Schedule(successors), toy, START)
        assert all(toy.checked[node][0] <= n <= toy.checked[node][1] for node, n in reached)


def test_the_checker_catches_an_engine_that_stops_early():
    class Hasty(Engine):
        def solve(self, schedule, equations, start):
            equations.check(0, equations.transfer(0, start).held)

    successors = [[1], []]
    with pytest.raises(NotAPostSolutionError, match="1 is None"):
        Checked(Hasty()).solve(Schedule(successors), Toy(ToyHost(), successors, 1), START)


@pytest.mark.parametrize("source", SOUNDNESS, ids=name_of)
def test_every_solver_raises_the_alarms(source, tmp_path):
    for solver in OFFERED:
        rows = rows_of(source, tmp_path / "report.json", "--solver", solver)
        assert broken_marks(source, rows) == [], solver


@pytest.mark.parametrize(
    "options",
    [
        "--solver=slr4 --merge-contexts=always --unroll=0",
        "--solver=slr3 -d dbm --unroll=0 --narrowing-iterations=3",
        "--solver=sw --widening-delay=3 --widening-period=2 --inline-depth=1",
    ],
)
def test_other_settings_miss_no_fault(options, tmp_path):
    for source in SOUNDNESS:
        rows = rows_of(source, tmp_path / "report.json", *options.split())
        assert broken_marks(source, rows, only_faults=True) == [], source.name


@pytest.mark.parametrize("domain", ["interval", "dbm"])
def test_the_invariants_of_programs_are_post_solutions(domain, tmp_path):
    (tmp_path / "8.c").write_text(FIGURE_8)
    (tmp_path / "11.c").write_text(FIGURE_11)
    for source in [tmp_path / "8.c", tmp_path / "11.c", *SOUNDNESS[::3]]:
        text = start_reading([str(source)], ["-w"]).finish()
        for solver in [*OFFERED, "two-phase"]:
            analysis = Analysis(Module(text), Options(solver=solver, domain=domain, unroll=0))
            engine = analysis.inliner.bodies.sequential = Checked(
                analysis.inliner.bodies.sequential
            )
            run_with_deep_stack(lambda: solve_analysis(analysis, engine))  # noqa: B023
            assert engine.solves > 0


def range_of_i(text, solver, tmp_path, capsys):
    (tmp_path / "a.c").write_text(text)
    line = text[: text.index("// here")].count("\n") + 1
    options = [f"--line={line}", f"--solver={solver}", "--unroll=0"]
    assert main(["invariants", str(tmp_path / "a.c"), *options]) == 0
    found = re.search(r"\bi in \[(-?\d+), (\d+)\]", capsys.readouterr().out)
    return int(found[1]), int(found[2])


@pytest.mark.parametrize("solver", ["slr3", "slr4", "wto"])
def test_figure_8(solver, tmp_path, capsys):
    """The paper has 0 to 99. Strides show that `i` is a multiple of 10."""
    assert range_of_i(FIGURE_8, solver, tmp_path, capsys) == (0, 90)


def test_figure_8_is_lost_while_inner_heads_keep_widening(tmp_path, capsys):
    assert range_of_i(FIGURE_8, "slr2", tmp_path, capsys)[1] > 99


@pytest.mark.parametrize("solver", ["slr4", "wto"])
def test_figure_11(solver, tmp_path, capsys):
    assert range_of_i(FIGURE_11, solver, tmp_path, capsys) == (1, 10)


def test_these_solvers_use_one_process(examples):
    result = pikos.analyze(examples / "overflow.c", solver="slr3", jobs=2)
    assert result.stats.jobs == 1
    assert result.checks == pikos.analyze(examples / "overflow.c").checks


@pytest.mark.parametrize("solver", ["wpo", "wto", "srr", "sw"])
def test_flow_insensitive_globals_need_a_local_solver(solver, capsys):
    assert main(["a.c", "--globals=flow-insensitive", "--solver", solver]) == 2
    assert "--globals: 'flow-insensitive' needs one of the solvers slr1" in capsys.readouterr().err


def test_the_globals_option_reaches_the_analysis(tmp_path):
    text = "int g; void set(void) { g = 1; } int main(void) { set(); return 1 / g; }"
    (tmp_path / "a.c").write_text(text)
    for mode, warnings in (("flow-sensitive", 0), ("flow-insensitive", 1)):
        result = pikos.analyze(tmp_path / "a.c", solver="slr3", globals=mode, analyses="dbz")
        assert result.summary.warning == warnings
