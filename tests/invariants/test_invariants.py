"""`pikos invariants`."""

import json

import pytest

from bench.workloads import event_loop
from pikos.cli.main import main
from pikos.invariants.points import invariants_at
from pikos.options import Options, Probes
from pikos_frontend.module import Module
from pikos_frontend.reader import read_program

PROGRAM = """\
#include <stdlib.h>
extern int __ikos_nondet_int(void);
struct vector { int *data; int length, capacity; };
int sent, acked;
static int fill(struct vector *w, int n) {
  char *bytes = malloc(n);
  if (!bytes) exit(1);
  unsigned big = -1; double half = 0.5; int later; short a[3] = {1, 2, 3};
  for (int i = 0; i < n; i++) {
    bytes[i] = w->length; // body
    sent++, acked++;
    if (i == 3) later = 2;
  }
  int before = sent++;
  return n + 1; // last
}
int main(void) {
  int n = __ikos_nondet_int();
  if (n < 1 || n > 1000) return 0;
  struct vector v = {0, __ikos_nondet_int(), __ikos_nondet_int()};
  if (v.length < 0 || v.length > v.capacity) return 1;
  volatile int port = 0;
  fill(&v, n); // call
  for (int k = 0, n = 0; k < 3; k++, n += 2)
    sent = k; // unrolled
  if (n < 0)
    n = 7; // dead
  return 0;
}
"""

OPTIMISED = """
define i32 @main(i32 %argc) !dbg !3 {
entry:
    #dbg_value(i32 5, !5, !DIExpression(), !8)
    #dbg_value(i32 6, !6, !DIExpression(), !8)
  %low = and i32 %argc, 7, !dbg !8
    #dbg_value(i32 %low, !7, !DIExpression(), !8)
  %small = icmp slt i32 %low, 3, !dbg !8
  br i1 %small, label %then, label %done, !dbg !8
then:
    #dbg_value(i32 %low, !6, !DIExpression(DW_OP_plus_uconst, 1, DW_OP_stack_value), !8)
  br label %done
done:
  ret i32 %low, !dbg !9
}
!llvm.dbg.cu = !{!0}
!llvm.module.flags = !{!2}
!0 = distinct !DICompileUnit(language: DW_LANG_C11, file: !1, emissionKind: FullDebug)
!1 = !DIFile(filename: "o.c", directory: "/")
!2 = !{i32 2, !"Debug Info Version", i32 3}
!3 = distinct !DISubprogram(name: "main", file: !1, line: 1, type: !10,
                            spFlags: DISPFlagDefinition, unit: !0)
!4 = !DIBasicType(name: "int", size: 32, encoding: DW_ATE_signed)
!5 = !DILocalVariable(name: "kept", scope: !3, file: !1, line: 2, type: !4)
!6 = !DILocalVariable(name: "lost", scope: !3, file: !1, line: 2, type: !4)
!7 = !DILocalVariable(name: "low\\1B", scope: !3, file: !1, line: 2, type: !4)
!8 = !DILocation(line: 3, scope: !3)
!9 = !DILocation(line: 4, scope: !3)
!10 = !DISubroutineType(types: !{!4})
"""

BARE = """
define i32 @main() {
entry:
  br label %loop
loop:
  %i = phi i32 [ 0, %entry ], [ %next, %loop ]
  %next = add i32 %i, 1
  %again = icmp slt i32 %next, 100
  br i1 %again, label %loop, label %done
done:
  ret i32 %next
}
"""


@pytest.fixture
def run(tmp_path, capsys):
    def run(source, *arguments, name="p.c"):
        (tmp_path / name).write_text(source)
        status = main(["invariants", str(tmp_path / name), "-j1", "-w", *map(str, arguments)])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def points(run):
    def points(*arguments, **keywords):
        status, out, err = run(*arguments, "-f=json", **keywords)
        assert status == 0, err
        return json.loads(out)["points"]

    return points


def facts(context):
    values = {f"{each['name']} {each['value']}" for each in context["variables"]}
    return values | set(context["relations"])


def only(points):
    (point,) = points
    (context,) = point["contexts"]
    return facts(context)


def line_of(mark):
    return PROGRAM[: PROGRAM.index(f"// {mark}")].count("\n") + 1


def test_values_and_relations_before_a_line(points):
    assert only(points(PROGRAM, "--line", f"p.c:{line_of('body')}", "-d", "dbm")) >= {
        "w = &v",
        "w->data = null",
        "bytes = the block allocated at p.c:6 (1 to 1000 bytes)",
        "big = 4294967295",
        "half = 0.5",
        "later = 2, may be uninitialised",
        "a[*] in [1, 3]",
        "i in [0, 999]",
        "i < n",
        "size(bytes) == n",
        "i == acked",
        "w->length <= w->capacity",
    }


def test_a_dead_copy_of_a_cell_keeps_its_relation(points):
    found = only(points(PROGRAM, "--line", line_of("last"), "-d", "dbm"))
    assert {"n == before", "sent == n + 1"} <= found
    assert not any(fact.startswith("i ") for fact in found)


def test_fields_and_volatiles(points):
    found = only(points(PROGRAM, "--line", line_of("call"), "-d", "dbm"))
    assert {"v.length <= v.capacity", "port in [-2147483648, 2147483647]"} <= found


def test_unrolled_iterations_are_joined_and_inner_names_hide_outer_ones(points):
    found = only(points(PROGRAM, "--line", line_of("unrolled")))
    assert {"k in [0, 2]", "n in [0, 4] step 2"} <= found
    assert "n in [1, 1000]" not in found


def test_a_function(points):
    entry, head, end = points(PROGRAM, "--function", "fill", "-d", "dbm")
    assert [each["kind"] for each in (entry, head, end)] == ["entry", "loop head", "exit"]
    assert not any(fact.startswith("bytes") for fact in only([entry]))
    assert "i <= n" in only([head])
    assert "return == n + 1" in only([end])
    (chain,) = entry["contexts"][0]["call_chains"]
    assert [(call["function"], call["line"]) for call in chain] == [("main", line_of("call"))]


def test_an_unreachable_line(run):
    assert "unreachable" in run(PROGRAM, "--line", line_of("dead"))[1]


def test_a_shared_call_counts_in_each_of_its_contexts(points):
    source = "void f(int x) {}\nint main() {\nf(1);\nfor (int i = 1; i < 3; i++) f(i);\nf(1);\n}"
    contexts = points(source, "--function", "f")[0]["contexts"]
    lines = [[chain[0]["line"] for chain in each["call_chains"]] for each in contexts]
    assert list(zip(lines, map(facts, contexts), strict=True)) == [
        ([3, 5], {"x = 1"}),
        ([4], {"x in [1, 2]"}),
    ]


def test_further_contexts_are_joined(points):
    source = "void f(int x) {}\nint main() {" + "".join(f"f({n});" for n in range(12)) + "}"
    *listed, rest = points(source, "--function", "f")[0]["contexts"]
    assert [facts(each) for each in listed] == [{f"x = {n}"} for n in range(8)]
    assert (rest["others"], facts(rest)) == (True, {"x in [8, 11]"})


def test_recursion_covers_the_deeper_calls(points):
    source = "void f(int x) { if (x < 5) f(x + 1); }\nint main() { f(0); }"
    contexts = points(source, "--function", "f")[0]["contexts"]
    assert [facts(each) for each in contexts] == [{"x = 0"}, {"x in [1, 5]"}]


def test_a_second_return_of_setjmp(points):
    source = """#include <setjmp.h>
    jmp_buf back; int tries;
    int main() { setjmp(back);
      if (tries == 0) { tries = 1; longjmp(back, 1); } }"""
    assert "tries in [0, 1]" in only(points(source, "--line", 4, "-d", "dbm"))


def test_inlined_calls_are_noted(run):
    source = """
    __attribute__((always_inline)) int twice(int x) { return 2 * x; }
    int main() { return twice(4); }"""
    assert "inlined calls of 'twice'" in run(source, "--function", "twice")[1]
    assert "x = 4" in run(source, "--line", 2)[1]


def test_optimised_code(points, run):
    found = only(points(OPTIMISED, "--line", 4, name="o.ll"))
    assert {"kept = 5", "lost is optimised out"} < found
    assert "low\\x1b in [0, 7]" in run(OPTIMISED, "--line", 4, name="o.ll")[1]


def test_ir_names_without_debug_information(points):
    _, head, end = points(BARE, "--function", "main", name="bare.ll")
    assert (head["block"], only([head])) == ("loop", {"%i in [0, 99]"})
    assert only([end]) == {"return = 100"}


@pytest.mark.parametrize(
    ("source", "arguments", "message"),
    [
        (PROGRAM, [], "either --function or --line"),
        (PROGRAM, ["--function=fill", "--line=6"], "either --function or --line"),
        (PROGRAM, ["--function=fil"], "does not define 'fil'; it defines fill"),
        (PROGRAM, ["--line=3"], "the nearest that has is p.c:6"),
        (PROGRAM, ["--line=q.c:6"], "from 'q.c'; try p.c"),
        (PROGRAM, ["--line=p.c:0"], "expected LINE or FILE:LINE"),
        (BARE, ["--line=3"], "no debug information"),
    ],
    ids=lambda each: each if each not in (PROGRAM, BARE) and isinstance(each, str) else "",
)
def test_bad_requests(run, source, arguments, message):
    status, out, err = run(source, *arguments, name="p.ll" if source is BARE else "p.c")
    assert (status, out) == (2, "")
    assert message in err


@pytest.mark.parametrize(("domain", "start"), [("interval", "spawn"), ("var-pack-dbm", "fork")])
def test_workers_change_nothing(tmp_path, domain, start):
    (tmp_path / "events.c").write_text(event_loop(4, seed=3))
    module = Module(read_program([tmp_path / "events.c"]))
    probes = Probes(tuple(each.index for each in module.functions if each.defined))
    expected = invariants_at(module, Options(domain=domain, solver="wto"), probes)
    options = Options(domain=domain, jobs=2)
    assert invariants_at(module, options, probes, eager=True, start_method=start) == expected
    assert any(point.contexts for point in expected.points)
