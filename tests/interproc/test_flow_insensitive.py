"""`--globals flow-insensitive`: the warrowing paper's programs, and faults that must be found.

Every solve here also runs the post-solution checker, which is part of the analysis.
"""

import json

import pytest

from pikos.cli.main import main
from pikos.driver.analysis import Analysis, entry_points
from pikos.fixpoint.deep_stack import run_with_deep_stack
from pikos.fixpoint.warrowing.catalogue import make_solver
from pikos.fixpoint.warrowing.checker import find_violations
from pikos.fixpoint.warrowing.engine import WarrowingEngine
from pikos.interproc.constraints.analysis import solve_constraints
from pikos.interproc.constraints.system import ProgramSystem
from pikos.interproc.constraints.unknowns import ENTRY, VARIABLE, holding, kind_of_unknown, unknown
from pikos.options import LOCAL_SOLVERS, Options
from pikos_domains.memory.contents import read
from pikos_frontend.module import Module
from pikos_frontend.reader import read_program
from tests.fixpoint.warrowing.test_engine import FIGURE_11
from tests.semantics.test_programs import WITH_FAULTS, broken_marks, name_of, rows_of

each_solver = pytest.mark.parametrize("solver", LOCAL_SOLVERS)

EXAMPLE_20 = """\
int g = 0;
void f(int b) {
  if (b) g = b + 1;
  else g = -b - 1;
}
int main() {
  f(1);
  f(2);
  return 0;
}
"""

EXAMPLE_24 = """\
int g = 0;
int main() {
  g = g + 1;
  return 0;
}
"""

FIGURE_8 = """\
int main() {
  int i = 0, j;
  while (i < 100) {
    j = 0;
    while (j < 10) {
      j = j + 1; // here
    }
    i = i + j;
  }
}
"""


PRELUDE = """\
#include <setjmp.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
extern int __ikos_nondet_int(void);
extern void __ikos_assert(int), unknown(void *), later(void (*)(void));
int table[4];
"""

MARKED = {
    "a branch refines no other read": """
int g;
void use(void) { table[g] = 1; } // ALARM boa
int main(void) {
  g = __ikos_nondet_int() ? 9 : 1;
  if (g < 4) table[g] = 0; // SAFE boa
  use();
}""",
    "a later write is seen too": """
int g = 1;
int get(void) { return g; }
int main(void) {
  __ikos_assert(get() == 1); // ALARM prover
  __ikos_assert(get() >= 1 && get() <= 2); // SAFE prover
  g = 2;
}""",
    "each field and array is narrowed": """
struct { int count, other; } s;
int cells[8];
void step(int i) { if (s.count < 3) s.count++; s.other = i; cells[i] = i; }
int main(void) {
  for (int i = 0; i < 4; i++) step(i);
  table[s.count] = table[s.other]; // SAFE boa
  table[cells[__ikos_nondet_int() & 7]] = 1; // SAFE boa
}""",
    "writes of single bytes combine": """
union { int whole; char bytes[4]; } u;
void high(void) { u.whole = 0x100; }
void low(void) { u.bytes[0] = 1; }
int main(void) {
  high();
  low();
  __ikos_assert(u.whole != 0x101); // ALARM prover
}""",
    "a terminator is lost": """
char text[4];
void first(void) { text[0] = text[1] = 'a'; }
void second(void) { text[2] = text[3] = 'b'; }
int main(void) {
  first();
  second();
  return strlen(text); // ALARM boa
}""",
    "pointers and the library write": """
int a = 1, b = 1, c = 1, kept = 1, *p = &a;
void write(void) { int zero = 0; *p = 0; memset(&b, 0, sizeof b); memcpy(&c, &zero, sizeof c); }
int main(void) {
  write();
  table[0] = 1 / kept; // SAFE dbz
  table[1] = 1 / a; // ALARM dbz
  table[2] = 1 / b; // ALARM dbz
  table[3] = 1 / c; // ALARM dbz
}""",
    "unknown code writes what has escaped": """
int inner = 1, kept = 1, called = 1, *outer = &inner, *slot;
void back(void) { called = 0; }
int main(void) {
  int local = 1;
  unknown(&outer);
  unknown(&slot);
  slot = &local;
  later(back);
  table[0] = 1 / kept; // SAFE dbz
  table[1] = 1 / inner; // ALARM dbz
  table[2] = 1 / local; // ALARM dbz
  table[3] = 1 / called; // ALARM dbz
}""",
    "a block ages while a global holds it": """
int *held;
int *fresh(int value) { int *p = malloc(sizeof *p); if (!p) exit(1); *p = value; return p; }
void hold(int *p) { held = p; }
int main(void) {
  for (int i = 0; i < 2; i++) {
    int *p = fresh(i);
    if (i == 0) hold(p);
  }
  return 1 / *held; // ALARM dbz
}""",
    "a second caller gets the holder too": """
int *held;
void hold(int *p) { held = p; }
void inner(int again) { int local = 1; if (again) hold(&local); hold(&local); }
int main(void) {
  inner(__ikos_nondet_int());
  return held ? *held : 0; // ALARM boa
}""",
    "a block is freed through a global": """
int *held;
void release(void) { free(held); }
int main(void) {
  int *p = held = malloc(sizeof *p);
  if (!p) return 0;
  *p = 1; // SAFE boa
  release();
  return *p; // ALARM boa
}""",
    "a recursion writes an outer local": """
int *held;
void (*again)(int);
void visit(int depth) {
  int local = 1, own = 1;
  if (depth == 0) { *held = own = 0; return; }
  held = &local;
  again(depth - 1);
  table[0] = 1 / own; // SAFE dbz
  table[1] = 1 / local; // ALARM dbz
}
int main(void) { again = visit; visit(1); }""",
    "a hidden local follows the ageing": """
int *fresh(void) { int *p = malloc(sizeof *p); if (!p) exit(1); *p = 1; return p; }
int *make(void) { return fresh(); }
int main(void) {
  int *both[2];
  for (int i = 0; i < 2; i++) both[i] = make();
  *both[0] = 0;
  *both[1] = 1;
  return 1 / *both[0]; // ALARM dbz
}""",
    "contexts run out in a recursion": """
int deepest;
void descend(int depth) { deepest = depth; if (depth < 100) descend(depth + 1); }
int main(void) {
  descend(0);
  __ikos_assert(deepest <= 100); // SAFE prover
  __ikos_assert(deepest != 100); // ALARM prover
}""",
    "an error names its context": """
int divide(int by) { return 10 / by; } // ERROR dbz
int main(void) { return __ikos_nondet_int() ? divide(2) : divide(0); }""",
    "handlers and jumps": """
int jumped = 1, signalled = 1, ended = 1;
jmp_buf back;
void leave(void) { jumped = 0; longjmp(back, 1); }
void handle(int signal) { signalled = 0; }
void finish(void) { table[0] = 1 / ended; } // ALARM dbz
int main(void) {
  atexit(finish);
  signal(SIGINT, handle);
  if (!setjmp(back)) leave();
  table[1] = 1 / jumped; // ALARM dbz
  table[2] = 1 / signalled; // ALARM dbz
  ended = 0;
}""",
}


def flags(solver):
    return ["--solver", solver, "--globals", "flow-insensitive"]


@pytest.fixture
def source(tmp_path):
    def write(text):
        path = tmp_path / "program.c"
        path.write_text(text)
        return path

    return write


def analysis_of(path, solver):
    module = Module(read_program([str(path)]))
    return Analysis(module, Options(solver=solver, globals="flow-insensitive"))


def solved(analysis):
    return run_with_deep_stack(lambda: solve_constraints(analysis.inliner, entry_points(analysis)))


def range_of(variable, analysis):
    name = analysis.program.name_of(analysis.program.module.by_name[variable])
    value = read(solved(analysis).variables[0, name].contents, 0, 4)
    return value.low, value.high


def invariants(capsys, path, *options):
    lines = path.read_text().splitlines()
    line = next(number for number, text in enumerate(lines, 1) if text.endswith("// here"))
    assert main(["invariants", str(path), "--line", str(line), "-f", "json", *options]) == 0
    (point,) = json.loads(capsys.readouterr().out)["points"]
    return [
        {variable["name"]: variable["value"] for variable in context["variables"]}
        for context in point["contexts"]
    ]


@each_solver
def test_examples_20_and_22_bound_the_global(source, solver):
    assert range_of("g", analysis_of(source(EXAMPLE_20), solver)) == (0, 3)


@each_solver
def test_example_24_ends(source, solver):
    assert range_of("g", analysis_of(source(EXAMPLE_24), solver)) == (0, 2**31 - 1)


@pytest.mark.parametrize("solver", ["slr3", "slr4"])
def test_figure_8(source, solver, capsys):
    (seen,) = invariants(capsys, source(FIGURE_8), *flags(solver), "--unroll=0")
    assert seen["i"] == "in [0, 90] step 10"  # within the paper's [0, 99]


def test_figure_11(source, capsys):
    (seen,) = invariants(capsys, source(FIGURE_11), *flags("slr4"), "--unroll=0")
    assert seen["i"] == "in [1, 10]"


def test_invariants_show_each_context_and_one_value_of_a_global(source, capsys):
    path = source(EXAMPLE_20.replace("b + 1;", "b + 1; // here"))
    assert invariants(capsys, path, *flags("slr3")) == [
        {"b": "= 1", "g": "in [0, 3]"},
        {"b": "= 2", "g": "in [0, 3]"},
    ]


def test_the_solution_has_each_point_of_each_context(source):
    analysis = analysis_of(source(EXAMPLE_20), "slr3")
    solution = solved(analysis)
    names = [function.name for function in analysis.inliner.graph.functions]
    contexts = {(names[key[0]], key[2]) for _, key, _ in solution.points}
    assert contexts == {("main", ()), ("f", ((1,),)), ("f", ((2,),))}
    assert sum(state is None for state in solution.points.values()) == 2  # the `else`
    assert solution.evaluations >= solution.unknowns > len(solution.points)


@each_solver
def test_the_checker_accepts_the_solution_and_nothing_less(source, solver):
    analysis = analysis_of(source(EXAMPLE_20), solver)
    engine = analysis.inliner.bodies.sequential
    assert isinstance(engine, WarrowingEngine)
    system = ProgramSystem(analysis.inliner, entry_points(analysis), engine.policy, True)
    analysis.program.unknowns = system.variables
    running = make_solver(solver, system)
    run_with_deep_stack(lambda: running.solve(system.roots()))
    values = running.values()
    assert find_violations(system, values) == []
    ((name, initial),) = system.variables.initial.items()
    assert find_violations(system, {**values, unknown(VARIABLE, name): holding(name, initial)})
    for entry in [x for x in values if kind_of_unknown(x) == ENTRY]:
        assert find_violations(system, {**values, entry: None})


@pytest.mark.parametrize("number", range(len(MARKED)), ids=list(MARKED))
def test_globals_and_calls(number, source, tmp_path):
    path = source(PRELUDE + list(MARKED.values())[number])
    report = tmp_path / "report.json"
    assert broken_marks(path, rows_of(path, report, *flags(LOCAL_SOLVERS[number % 4]))) == []
    merged = rows_of(path, report, *flags("slr3"), "--merge-contexts=always", "--unroll=0")
    assert broken_marks(path, merged, only_faults=True) == []


@pytest.mark.parametrize("number", range(len(WITH_FAULTS)), ids=map(name_of, WITH_FAULTS))
def test_no_fault_is_missed(number, tmp_path):
    path = WITH_FAULTS[number]
    rows = rows_of(path, tmp_path / "report.json", *flags(LOCAL_SOLVERS[number % 4]))
    assert broken_marks(path, rows, only_faults=True) == []


def test_relations_hold_for_locals_but_not_for_globals(source, tmp_path):
    text = """
int g;
void set(void) { g = 7; }
int main(void) {
  int n = __ikos_nondet_int(), i = 0, j = 0;
  for (; i < n; i++) j++;
  __ikos_assert(i == j); // SAFE prover
  g = n;
  set();
  __ikos_assert(g == n); // ALARM prover
}"""
    path = source(PRELUDE + text)
    rows = rows_of(path, tmp_path / "report.json", *flags("slr3"), "-d", "dbm")
    assert broken_marks(path, rows) == []


def test_entry_points_do_not_share_their_globals(source, tmp_path):
    text = """
int g = 1;
void clear(void) { g = 0; }
int divide(void) { return 1 / g; } // SAFE dbz"""
    path = source(PRELUDE + text)
    rows = rows_of(path, tmp_path / "report.json", *flags("slr3"), "--entry-points=clear,divide")
    assert broken_marks(path, rows) == []


@pytest.mark.parametrize(
    ("steps", "note"), [(0, None), (2500, "one context"), (10, "analysed flow-sensitively")]
)
def test_a_costly_system_is_made_coarser_with_a_note(steps, note, source, tmp_path):
    branches = "".join(f"if (__ikos_nondet_int()) table[{at}] = n;" for at in range(4))
    calls = "".join(f"work({n});" for n in range(8))
    path = source(
        f"{PRELUDE}int g = 1;\nvoid work(int n) {{ {branches} g = n; }}\n"
        f"int main(void) {{ {calls} work(0); return 1 / g; }} // ALARM dbz\n"
    )
    report = tmp_path / "report.json"
    rows = rows_of(path, report, *flags("slr3"), f"--merge-steps={steps}")
    assert broken_marks(path, rows) == []
    notes = json.loads(report.read_text()).get("notes", [])
    assert note in notes[0] if note else not notes


def test_the_result_is_the_same_in_every_process(source, run_pikos):
    path = source(PRELUDE + MARKED["a recursion writes an outer local"])
    arguments = [path, "-w", "-f", "json", "--digest", "--status-filter=*", *flags("slr4")]
    results = [
        json.loads(run_pikos(*arguments, f"-j{jobs}", env={"PYTHONHASHSEED": str(jobs)}).stdout)
        for jobs in (1, 2)
    ]
    for result in results:
        del result["stats"]
    assert results[0] == results[1] and results[0]["digest"]
