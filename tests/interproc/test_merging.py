"""Programs whose inlining explodes finish, with their faults found and the merging reported."""

import pytest

import pikos
from pikos.driver.analysis import analyse_module
from pikos.options import STATUSES, Options
from pikos.result import AFTER_MERGING
from pikos_frontend.module import Module
from pikos_frontend.reader import read_program


def tower(depth, calls):
    """Each level calls the one below twice, so the lowest has 2 ** depth different inputs."""
    levels = "".join(
        f"static void level_{n}(int x) {{ {calls.format(below=f'level_{n - 1}')} }}\n"
        for n in range(1, depth + 1)
    )
    return (
        "extern int __ikos_nondet_int(void);\n"
        "int cells[1000], small[4];\n"
        "static void level_0(int x) { small[x & 3] = 1;\n"
        "  cells[x] = 1; }\n"
        f"{levels}int main(void) {{ level_{depth}(0); }}\n"
    )


IN_TURN = "{below}(2 * x); {below}(2 * x + 1);"
EITHER = "if (__ikos_nondet_int()) {below}(2 * x); else {below}(2 * x + 1);"


def write(tmp_path, text):
    source = tmp_path / "program.c"
    source.write_text(text)
    return source


def alarm_lines(result):
    return {row.line for row in result.checks if row.status in ("warning", "error")}


@pytest.mark.parametrize("calls", [IN_TURN, EITHER])
def test_an_exponential_call_tree_is_merged_alike_on_every_schedule(tmp_path, calls):
    text = read_program([write(tmp_path, tower(30, calls))])
    outcomes = [
        analyse_module(
            Module(text),
            Options(analyses=frozenset({"boa"}), digest=True, merge_steps=600_000, **options),
            frozenset(STATUSES),
        )
        for options in ({"solver": "wto"}, {"jobs": 2, "memory": "keep"})
    ]
    assert outcomes[0][:4] == outcomes[1][:4]
    assert alarm_lines(outcomes[0]) == {4}
    assert "--merge-contexts=never" in outcomes[0].notes[0]


@pytest.mark.parametrize("merging", ["auto", "never", "always"])
def test_a_small_call_tree_is_merged_only_on_request(tmp_path, merging):
    source = write(tmp_path, tower(9, IN_TURN))
    result = pikos.analyze(source, analyses="boa", merge_contexts=merging, jobs=1)
    assert alarm_lines(result) == set()
    assert bool(result.notes) == (merging == "always")


def test_a_costly_corner_leaves_the_rest_exact_and_marks_what_follows_it(tmp_path):
    rest = """
static int kept[4];
static void set(int *array, int at) { array[at] = 1; }
int main(void) {
  int two[2], nine[9], *p = &kept[3];
  if (__ikos_nondet_int()) kept[4] = 0;
  set(two, 1), set(nine, 8);
  level_30(0);
  set(two, 1), set(nine, 8), set(p, 0);
  if (__ikos_nondet_int()) kept[5] = 0;
}"""
    text = tower(30, IN_TURN).partition("int main")[0] + rest
    result = pikos.analyze(write(tmp_path, text), analyses="boa", merge_steps=600_000, jobs=1)
    alarms = [row for row in result.checks if row.status in ("warning", "error")]
    found = [(row.function, row.status, row.message.endswith(AFTER_MERGING)) for row in alarms]
    assert found == [
        ("level_0", "warning", True),
        ("main", "error", False),
        ("main", "warning", True),
    ]
    assert alarms[0].call_chain[0].function == "main" and len(alarms[0].call_chain) == 31


def test_equal_calls_need_no_merging(tmp_path):
    source = write(tmp_path, tower(40, "{below}(x); {below}(x);"))
    result = pikos.analyze(source, analyses="boa", jobs=1)
    assert (alarm_lines(result), result.notes) == (set(), ())


def test_no_number_of_calls_overruns_an_absent_budget(tmp_path):
    source = write(tmp_path, tower(70, "{below}(x); {below}(x);"))
    result = pikos.analyze(source, analyses="boa", merge_contexts="never", jobs=1)
    assert (alarm_lines(result), result.notes) == (set(), ())


def test_equal_calls_that_lead_back_to_their_caller_are_memoised(tmp_path):
    """Each is void until the recursion is known, and there are 2 ** 40 of them."""
    text = tower(40, EITHER.replace("2 * x + 1", "x").replace("2 * x", "x"))
    text = text.replace("small[4];", "small[4]; void (*again)(int);")
    text = text.replace("cells[x] = 1;", "cells[x] = 1; if (__ikos_nondet_int()) again(1000);")
    text = text.replace("main(void) {", "main(void) { again = level_40;")
    result = pikos.analyze(write(tmp_path, text), analyses="boa", merge_contexts="never", jobs=1)
    assert (alarm_lines(result), result.notes) == ({4}, ())


@pytest.mark.parametrize("call", ["library(table);", "table[any() & 15]();"])
def test_callbacks_that_lead_to_each_other_are_not_tried_in_every_order(tmp_path, call):
    lines = [
        "#define any __ikos_nondet_int",
        "int any(void), small[4], library(const void *); static void (*const table[16])(void);",
        *[f"static void f{n}(void) {{ if (any()) {call} small[{n % 5}] = 1; }}" for n in range(16)],
        f"static void (*const table[16])(void) = {{ {', '.join(f'f{n}' for n in range(16))} }};",
        f"int main(void) {{ {call} }}",
    ]
    source = write(tmp_path, "\n".join(lines))
    result = pikos.analyze(source, analyses="boa", merge_contexts="never", jobs=1)
    assert alarm_lines(result) == {7, 12, 17}


def test_a_deep_nest_of_loops_on_memory_keeps_its_bounds(tmp_path):
    depth = 16
    loops = "".join(f"for (at[{n}] = 0; at[{n}] < 4; at[{n}]++)\n" for n in range(depth))
    body = f"{{ four[at[0]] = four[at[{depth - 1}]];\nthree[at[1]] = 1; }}"
    text = f"int at[{depth}], four[4], three[3];\nint main(void) {{\n{loops}{body}\n}}\n"
    result = pikos.analyze(write(tmp_path, text), analyses="boa", merge_contexts="never", jobs=1)
    assert alarm_lines(result) == {depth + 4}
