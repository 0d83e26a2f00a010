"""What each level proves, and what overrides it."""

import pytest

import pikos
from pikos_frontend.reader import start_reading
from tests.runtime.stopping import NEVER, StopAt, analyse

SOURCE = """#include <assert.h>
#include <stdlib.h>
int main(int argc, char **argv) {
  char *bytes = malloc(argc), *maybe = argc > 3 ? bytes : 0;
  if (!bytes) return 1;
  bytes[argc - 1] = 0;
  if (argc > 3) *maybe = 1;
  unsigned small = 0, large = 0;
  for (int i = 0; i < 100; i++) small ^= i * 7;
  assert(small == 28);
  for (int i = 0; i < 1200000; i++) large += i % 3;
  assert(large == 1200000);
  return 10 / (argc - 2);
}
"""
LENGTH, TWICE, SHORT, LONG, FAULT = 6, 7, 10, 12, 13


@pytest.fixture
def program(tmp_path):
    small = 0
    for i in range(100):
        small ^= i * 7
    (tmp_path / "a.c").write_text(SOURCE.replace("== 28", f"== {small}"))
    return tmp_path / "a.c"


def alarms(program, **options):
    return {row.line for row in pikos.analyze(program, statuses="error,warning", **options).checks}


@pytest.mark.parametrize(
    ("options", "left"),
    [
        ({"precision": 0}, {LENGTH, TWICE, SHORT, LONG}),
        ({}, {LONG}),
        ({"domain": "interval"}, {LENGTH, LONG}),
        ({"unroll": 50}, {SHORT, LONG}),
        ({"unroll": 100}, {LONG}),
        ({"partitioning": "no"}, {TWICE, LONG}),
        ({"preset": "paper"}, {LENGTH, TWICE, SHORT, LONG}),
        ({"preset": "paper", "precision": 1}, {SHORT, LONG}),
    ],
)
def test_a_level_proves_what_no_option_forbids(program, options, left):
    assert alarms(program, **options) == {*left, FAULT}


def test_the_highest_level_executes_a_long_loop(tmp_path):
    source = "int main(void) { unsigned n = 0; for (int i = 0; i < 600000; i++) n += i % 3;\n"
    (tmp_path / "a.c").write_text(source + "return 10 / (n - 599999); }")
    assert alarms(tmp_path / "a.c", precision=1) == {2}
    assert alarms(tmp_path / "a.c", precision=3) == set()


@pytest.mark.parametrize("options", [{"jobs": 2}, {"memory": "keep"}, {"reuse_calls": "no"}])
def test_resources_change_no_row(program, options):
    assert pikos.analyze(program, **options).checks == pikos.analyze(program, jobs=1).checks


def test_a_stop_in_a_stage_leaves_the_whole_result_before_it(program):
    text, counting = start_reading([str(program)], []).finish(), StopAt(NEVER)
    coarse = analyse(text, counting)
    stopped = analyse(text, StopAt(counting.polls + 5), precision=1)
    assert not stopped.complete
    assert stopped.checks == tuple(row._replace(group=None, trace=()) for row in coarse.checks)


@pytest.mark.parametrize("level", [-1, 4, "2", True])
def test_a_level_that_does_not_exist_is_refused(program, level):
    with pytest.raises(ValueError, match="precision: expected an integer from 0 to 3"):
        pikos.analyze(program, precision=level)
