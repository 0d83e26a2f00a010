"""The papers' own analysis: plain inlining, and the baseline that keeps every invariant."""

import gc

import pytest

import pikos
from pikos.driver.analysis import Analysis, analyse_module, make_engine, solve_analysis
from pikos.driver.validation import validated
from pikos.options import STATUSES, with_preset
from pikos.runtime.limits import Supervisor
from pikos.semantics.machine import Invariants
from pikos_frontend.module import Module
from pikos_frontend.reader import read_program

RECURSION = """
int any(void), cells[4], at;
static void descend(int n) { if (n > 0) descend(n - 1); else if (any()) at = LAST; }
static int other[4], kept = 3;
int main(void) {
  descend(5);
  other[kept] = 0;
  return cells[at & 7];
}"""
DEEP = """
int cells[4];
static void third(int *p, int n) { cells[n & MASK] = 0;
  *p = 9; }
static void second(int *p, int n) { third(p, n); }
static void first(int *p, int n) { second(p, n); }
int main(int argc) {
  int at = 0;
  first(&at, argc);
  return cells[at];
}"""
# 2 ** 7 calling contexts of `f0`, all with the same input.
DOUBLING = (
    "int any(void), sink; static void f0(void) { if (any()) sink = 0; }"
    + "".join(f"static void f{n}(void) {{ f{n - 1}(); f{n - 1}(); }}" for n in range(1, 8))
    + "int main(void) { f7(); return 1 / any(); }"
)


def statuses(tmp_path, text, *flags, **options):
    source = tmp_path / "a.c"
    source.write_text(text)
    result = pikos.analyze(source, analyses="boa", compiler_flags=["-w", *flags], **options)
    found = {}
    for row in result.checks:
        found.setdefault(row.line, set()).add(row.status)
    return {line: "safe" if each == {"safe"} else "alarm" for line, each in found.items()}, result


def test_a_recursive_call_may_do_anything_to_what_it_can_name(tmp_path):
    found, result = statuses(tmp_path, RECURSION, "-DLAST=4", preset="paper")
    assert (found[7], found[8]) == ("safe", "alarm")
    assert result.notes[0].startswith("analysed 1 function (descend) on any input")


@pytest.mark.parametrize(("mask", "status"), [(3, "safe"), (4, "alarm")])
@pytest.mark.parametrize("depth", [0, 1, 2])
def test_a_function_beyond_the_depth_is_checked_all_the_same(tmp_path, depth, mask, status):
    found, result = statuses(tmp_path, DEEP, f"-DMASK={mask}", preset="paper", inline_depth=depth)
    assert (found[3], found[10]) == (status, "alarm")
    assert bool(result.notes) == (depth > 0)


@pytest.mark.parametrize("threads", ["", "void start(void) { pthread_create(0, 0, 0, 0); }"])
def test_functions_that_are_analysed_alone_still_free(tmp_path, threads):
    text = f"""#include <pthread.h>
    #include <stdlib.h>
    void drop(int *p) {{ free(p); }}
    int use(void) {{ int *p = malloc(4); if (!p) return 0; drop(p);
      return *p; }}
    {threads}"""
    found, _ = statuses(tmp_path, text, preset="paper", proc="intra")
    assert found[5] == "alarm"


@pytest.mark.parametrize("option", [{"preset": "papers"}, {"reuse_calls": "maybe"}], ids=str)
def test_an_unknown_value_is_refused(option):
    with pytest.raises(ValueError, match=f"{next(iter(option))}: .* is unknown; choose from"):
        pikos.analyze("a.c", **option)


class Watcher(Supervisor):
    """Sees every step of the analysis."""

    def __init__(self, options, inliner):
        super().__init__(options)
        self.steps_per_poll = 0
        self.inliner = inliner
        self.entries = 0  # of `f0`
        self.depth = 0
        self.kept = None  # when `main` gets to its end

    def poll(self):
        depth = len(self.inliner.bodies.stack)
        self.entries += self.depth < depth == 9
        if depth == 1 and self.depth > 1:
            self.kept = sum(isinstance(each, Invariants) for each in gc.get_objects())
        self.depth = depth
        return False


@pytest.fixture(scope="module")
def watch(tmp_path_factory):
    source = tmp_path_factory.mktemp("doubling") / "a.c"
    source.write_text(DOUBLING)
    text = read_program([source], ["-w"])

    def watch(**given):
        gc.collect()
        options = validated(with_preset({"solver": "wto", **given}))
        analysis = Analysis(Module(text), options)
        watcher = analysis.inliner.stopping.supervisor = Watcher(options, analysis.inliner)
        findings, _ = solve_analysis(analysis, make_engine(options, analysis))
        return watcher, findings

    return watch


def test_every_call_is_analysed_afresh(watch):
    assert watch()[0].entries == 1
    assert watch(reuse_calls="no")[0].entries == 2**7
    assert watch(preset="paper")[0].entries == 2**7


def test_keep_holds_every_context_until_the_checks_and_no_longer(watch):
    assert watch(preset="paper")[0].kept == 0
    watcher, findings = watch(preset="paper", memory="keep")
    assert watcher.kept >= 3 * 2**7  # `f0` has three nodes
    assert findings.callees
    assert not any(isinstance(each, Invariants) for each in gc.get_objects())


def test_idle_processes_take_cut_off_functions_before_the_entry_point_ends(tmp_path):
    """They are found one by one, in another order than that of their symbols."""
    lines = ["int cells[4], sink;"]
    for n in range(6):
        lines.append(f"void leaf{n}(int i) {{ cells[i & {n}] = 0; }}")
        lines.append(f"void cut{n}(int i) {{ leaf{n}(i); }} void call{n}(int i) {{ cut{n}(i); }}")
    calls = "".join(f"call{n}(argc); sink = 1 / argc;" for n in reversed(range(6)))
    (tmp_path / "a.c").write_text("\n".join([*lines, f"int main(int argc) {{ {calls} }}"]))
    text = read_program([tmp_path / "a.c"], ["-w"])

    def outcome(memory, jobs, **scheduling):
        given = {"preset": "paper", "inline_depth": 1, "digest": True, "memory": memory}
        options = validated(with_preset({**given, "jobs": jobs}))
        return analyse_module(Module(text), options, frozenset(STATUSES), **scheduling)

    alone = outcome("optimal", 1)
    alarms = {row.function for row in alone.checks if (row.check, row.status) == ("boa", "warning")}
    assert alarms == {"leaf4", "leaf5"}
    for memory, jobs in [("optimal", 2), ("keep", 2), ("optimal", 4)]:
        shared = outcome(memory, jobs, eager=True)
        assert shared.delegated_tasks > 0
        assert shared[:4] == alone[:4]
