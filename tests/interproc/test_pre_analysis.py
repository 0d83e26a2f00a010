"""What the points-to analysis adds where calls are not followed, and what it must not hide."""

import gc
import re
import subprocess
import sys

import pytest

import pikos
from pikos.driver.preparation import make_program
from pikos.fixpoint.entailment.graph import Node
from pikos.options import Options
from pikos.pointsto.activations import Activation
from pikos.pointsto.nodes import Graph
from pikos.runtime.collector import collector_paused
from pikos_frontend.module import Module
from pikos_frontend.reader import read_program

HEADER = """#include <stdlib.h>
#include <signal.h>
#include <unistd.h>
void __ikos_assert(int), keep(void *), poke(void);
#define HEAVY for (volatile int i = 0; i < 2; i++) { X(X(X(X(X(X(X(i ^= i / 7 + 1;))))))) }
#define X(code) code code
"""
EFFECTS = """
static int limit = 10, count, hidden, reached, by_handler;
int optind = 1;
static void bump(void) { count++; }
static void (*volatile action)(void) = bump;
static void handle(int number) { by_handler = 1; }
int reads(int *p) { HEAVY return *p + limit + count; }
void writes(int *p) { HEAVY *p = 1; }
void acts(void) { HEAVY action(); }
void leaks(void) { HEAVY poke(); }
void frees(int *p) { HEAVY free(p); }
void stops(void) { HEAVY exit(1); }
void installs(void) { HEAVY signal(SIGINT, handle); }
void parses(int n, char **v) { HEAVY getopt(n, v, "a"); }
int seven(void) { HEAVY return 7; }
int *allocates(void) { HEAVY int *p = malloc(4); if (!p) stops(); return p; }
int main(int n, char **v) {
    int local = 5, other = 6, *block = allocates();
    *block = 3; // SAFE nullity
    keep(&hidden);
    count = hidden = 0;
    reads(&local);
    __ikos_assert(count == 0); // SAFE prover
    __ikos_assert(local == 5); // SAFE prover
    __ikos_assert(limit == 10); // SAFE prover
    __ikos_assert(seven() == 7); // SAFE prover
    writes(&other);
    __ikos_assert(other == 6); // ALARM prover
    acts();
    __ikos_assert(count == 0); // ALARM prover
    hidden = 0;
    leaks();
    __ikos_assert(hidden == 0); // ALARM prover
    optind = 1;
    parses(n, v);
    __ikos_assert(optind == 1); // ALARM prover
    installs();
    by_handler = 0;
    seven();
    __ikos_assert(by_handler == 0); // ALARM prover
    int *own = malloc(4);
    if (!own) stops();
    *own = 1; // SAFE nullity
    frees(own);
    return *own; // ALARM boa
}
"""
POINTERS = """
static int ran, spared;
static void good(void) { ran = 1; }
static void other(void) { spared = 1; }
static void (*chosen)(void) = good;
void (*unused)(void) = other;
static int table[4];
void fills(int *cells, int at) {
    HEAVY
    cells[at] = 1; // SAFE boa
    chosen(); // SAFE fca
}
void chooses(void) { HEAVY chosen = good; }
int main(void) {
    chooses();
    fills(table, 3);
    __ikos_assert(ran == 0); // ALARM prover
}
"""
MERGED = {"merge_contexts": "always", "merge_steps": 1}


def check(tmp_path, source, **options):
    path = tmp_path / "program.c"
    path.write_text(HEADER + source)
    result = pikos.analyze(path, jobs=1, compiler_flags=["-w"], **options)
    for line, text in enumerate((HEADER + source).splitlines(), 1):
        if mark := re.search(r"// (SAFE|ALARM) (\w+)", text):
            found = {
                row.status for row in result.checks if (row.line, row.check) == (line, mark[2])
            }
            assert found == {"safe"} if mark[1] == "SAFE" else found & {"warning", "error"}, text
    return result


def test_a_call_under_intra_changes_only_what_it_may(tmp_path):
    check(tmp_path, EFFECTS, proc="intra")


def test_a_merged_call_changes_only_what_it_may(tmp_path):
    result = check(tmp_path, EFFECTS, **MERGED)
    assert any("merged the calling contexts" in note for note in result.notes)


def test_a_merged_function_gets_the_arguments_and_callees_of_real_calls(tmp_path):
    result = check(tmp_path, POINTERS, **MERGED)
    assert any("fills" in note for note in result.notes)


def test_intra_still_allows_any_arguments_and_any_client(tmp_path):
    source = """
    int setting = 1;
    static int one(int x) { return x; }
    int main(void) {
        __ikos_assert(setting == 1); // ALARM prover
        return one(1);
    }
    static void set(int *p) { *p = 1; }
    __attribute__((used)) static void never_called(int flag) {
        int x = 0;
        if (flag) set(&x);
        __ikos_assert(x == 0); // ALARM prover
    }"""
    check(tmp_path, source, proc="intra")


def test_a_pointer_that_went_through_an_escaped_cell_names_only_what_was_stored(tmp_path):
    source = """
    static int ran;
    static void good(void) { ran = 1; }
    static void (*volatile chosen)(void) = good;
    int main(void) {
        keep(good);
        ran = 0;
        chosen(); // ALARM fca
        __ikos_assert(ran == 0); // ALARM prover
        __ikos_assert(ran <= 1); // SAFE prover
    }"""
    result = check(tmp_path, source)
    assert not any("may point to unknown code" in row.message for row in result.checks)


@pytest.mark.parametrize(("proc", "imported"), [("inter", False), ("intra", True)])
def test_only_the_programs_that_need_it_pay(tmp_path, proc, imported):
    path = tmp_path / "plain.ll"
    path.write_text("define i32 @main() { ret i32 0 }")
    script = (
        f"import pikos, sys; pikos.analyze({str(path)!r}, proc={proc!r}, jobs=1);"
        "print('pikos.pointsto.analysis' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-P", "-c", script], capture_output=True, text=True)
    assert done.stdout.strip() == str(imported)


@pytest.mark.parametrize("proc", ["inter", "intra"])
def test_its_graph_is_freed_without_the_cycle_collector(tmp_path, proc):
    path = tmp_path / "effects.c"
    path.write_text(HEADER + EFFECTS)
    program = make_program(Module(read_program([path])), Options(proc=proc))
    gc.collect()
    with collector_paused():
        assert program.pre_analysis() is not None
        kinds = (Graph, Activation, Node)
        assert not any(isinstance(each, kinds) for each in gc.get_objects())
