"""A run that is stopped at any step reports only what the complete run reports too."""

import multiprocessing
from itertools import pairwise
from pathlib import Path

import pytest

from bench.workloads import event_loop
from pikos.options import ALARMS
from pikos.runtime.limits import StoppedError
from pikos_frontend.reader import read_program
from tests.runtime.conftest import DEPTH
from tests.runtime.stopping import NEVER, StopAt, analyse, places, require_part_of, stop_everywhere

PROGRAMS = Path(__file__).parents[1] / "semantics" / "programs"
TRAPS = (
    "first_round", "unrolled", "partitions", "assertion", "callback", "through_pointer",
    "recursion", "widened", "last_iteration", "other_partition",
)  # fmt: skip
SETTINGS = [
    {},
    {"solver": "wto"},
    {"memory": "keep"},
    {"solver": "wto", "memory": "keep"},
    *({"solver": solver} for solver in ("srr", "sw", "slr1", "slr2", "slr3", "slr4")),
    {"domain": "dbm"},
]
EARLY_BUGS = """
extern int any(void);
int table[4], sink;
static void slow(int n) { for (int i = 0; i < n; i++) for (int j = 0; j < n; j++) sink = any(); }
static void inner(void) { table[any()] = 1; slow(any()); slow(any() & 7); slow(any() & 63); }
static void overflow(int at) { table[at] = 0; }
void earlier(void) { overflow(5); }
int main(void) {
  for (int n = any(); n > 0; n--) sink = 100 / any();
  if (any()) overflow(4);
  inner();
  return table[0];
}
"""
THREAD_AVERTS = """
#include <pthread.h>
extern int any(void);
int by, sink, table[4];
static void *set(void *unused) { by = 1; return 0; }
int main(void) {
  pthread_t thread;
  table[any()] = 0;
  pthread_create(&thread, 0, set, 0);
  if (any()) sink = 100 / by;
  while (any()) sink = any();
  return 0;
}
"""


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    def read(source):
        path = tmp_path_factory.mktemp("settled") / "program.c"
        path.write_text(source)
        return read_program([path], ["-w"])

    return read


@pytest.fixture(scope="module")
def traps():
    return read_program([Path(__file__).with_name("traps.c")], ["-w"])


@pytest.fixture(scope="module")
def early(read):
    return read(EARLY_BUGS)


def alarms(outcome):
    return {(row.function, row.check, row.status) for row in outcome.checks}


EARLY = {("main", "dbz", "warning"), ("overflow", "boa", "error"), ("inner", "boa", "warning")}


@pytest.mark.parametrize("entry", TRAPS)
def test_no_step_claims_an_error_too_soon(traps, entry):
    _, parts = stop_everywhere(traps, 40, entry_points=(entry,))
    assert not any(part.complete for part in parts)


@pytest.mark.parametrize("settings", SETTINGS[1:], ids=str)
def test_nor_does_any_engine(traps, settings):
    _, parts = stop_everywhere(traps, 8, entry_points=TRAPS, **settings)
    assert parts[-1].summary.error > 0


@pytest.mark.parametrize(
    "name", ["language/long_jumps.c", "language/process_lifetime.c", "language/signal_handlers.c"]
)
def test_nor_do_jumps_and_handlers(name):
    stop_everywhere(read_program([PROGRAMS / name], ["-w"]), 12)


@pytest.mark.parametrize("fault", [None, MemoryError, StoppedError])
@pytest.mark.parametrize("settings", SETTINGS, ids=str)
def test_the_bugs_before_the_slow_part_are_reported(early, settings, fault):
    counting = StopAt(NEVER)
    full = analyse(early, counting, **settings)
    part = analyse(early, StopAt(counting.polls - 12, fault), **settings)
    require_part_of(full, part)
    assert alarms(part) >= EARLY
    cause = "ran out of memory" if fault else "reached the test's limit"
    assert part.notes[0].startswith(f"{cause} while ")
    chains = [row.call_chain for row in part.checks if row.status == "error"]
    assert [[call.function for call in chain] for chain in chains] == [["main"]]


def test_a_later_stop_loses_nothing(early):
    _, parts = stop_everywhere(early, 40)
    found = [alarms(part) for part in parts]
    assert all(before <= after for before, after in pairwise(found))


@pytest.mark.parametrize(
    "settings", [{}, {"solver": "slr3", "globals": "flow-insensitive"}], ids=str
)
def test_an_earlier_entry_point_is_reported(early, settings):
    _, parts = stop_everywhere(early, 10, entry_points=("earlier", "main"), **settings)
    assert ("overflow", "boa", "error") in alarms(parts[len(parts) // 2])


def test_functions_that_are_analysed_alone(early):
    _, parts = stop_everywhere(early, 10, proc="intra")
    assert ("overflow", "boa", "warning") in alarms(parts[-1])


def test_an_early_pass_over_threads_claims_no_error(read):
    full, parts = stop_everywhere(read(THREAD_AVERTS), 100)
    assert ("main", "dbz", "warning") in alarms(full)
    assert all(("main", "boa", "warning") in alarms(part) for part in parts[3:])
    assert ("main", "dbz", "warning") in alarms(parts[-1])


def test_what_workers_have_settled_is_kept(read):
    source = event_loop(2, seed=3).replace("int main(void)", "int alone(void)")
    branches = "".join(f"case {n}: few[at & {8 << n} - 1] = 0; serve(); break;" for n in range(2))
    text = read(f"{source} int few[4]; int main(int at) {{ switch (at % 2) {{ {branches} }} }}")
    counting = StopAt(NEVER)
    full = analyse(text, counting)
    # Both processes are well into a branch when the second of them gets this far.
    part = analyse(text, StopWhenBothAreBusy(), {"eager": True}, jobs=2)
    require_part_of(full, part)
    assert not part.complete
    assert part.delegated_tasks > 0
    assert len([row for row in part.checks if (row.function, row.check) == ("main", "boa")]) == 2


class StopWhenBothAreBusy(StopAt):
    def __init__(self):
        super().__init__(NEVER)
        self.barrier = multiprocessing.Barrier(2)

    def poll(self):
        if not self.reason and "serve" in map(self.name_of, self.calls):
            self.barrier.wait(60)
            self.stop("reached the test's limit")
        return super().poll()


@pytest.mark.parametrize("scheduling", [{}, {"path_based": False}], ids=str)
def test_workers_claim_no_error_too_soon(traps, scheduling):
    stop_everywhere(traps, 10, {"eager": True, **scheduling}, jobs=3, entry_points=TRAPS)


def test_a_stop_after_the_first_pass_leaves_a_sound_result_for_the_whole_program(read):
    """`main` is one loop, so no part of the finer pass is settled before all of it is."""
    text = read(event_loop(6, seed=3))
    exact = analyse(text, merge_contexts="never")
    counting = StopAt(NEVER)
    full = analyse(text, counting, merge_steps=240_000)
    assert full.complete
    part = analyse(text, StopAt(counting.polls * 9 // 10), jobs=1, merge_steps=240_000)
    assert not part.complete and "The result is sound" in part.notes[0]
    assert sum(part.summary) >= sum(exact.summary) and part.summary.safe > exact.summary.safe // 2
    assert not places(exact, {"error"}) - places(part, ALARMS)
    assert not places(part, {"unreachable"}) - places(exact, {"unreachable"})
    assert analyse(text, merge_steps=240_000)[:4] == full[:4]


def test_a_run_that_never_merges_gets_a_whole_result_first(endless):
    class Watching(StopAt):
        deepest = 0
        descents = 0

        def poll(self):
            if len(self.calls) > DEPTH // 2 >= self.deepest:
                self.descents += 1
            self.deepest = (
                len(self.calls) if len(self.calls) < 3 else max(self.deepest, len(self.calls))
            )
            return super().poll()

    supervisor = Watching(1, is_counted=lambda each: each.descents == 2)
    part = analyse(endless.read_text(), supervisor, merge_contexts="never")
    assert not part.complete and part.summary.safe > DEPTH
    assert {("main", "boa", "error"), ("main", "dbz", "warning")} <= alarms(part)
