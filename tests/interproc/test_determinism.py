"""Rows and digests are the same on every schedule, with workers that really take work."""

import json
import re
from pathlib import Path

import pytest

from bench.workloads import event_loop
from pikos.driver.analysis import analyse_module
from pikos.options import PRESETS, STATUSES, Options
from pikos_frontend.module import Module
from pikos_frontend.reader import read_program

PROGRAMS = Path(__file__).parents[1] / "semantics" / "programs"
SOURCES = sorted(
    path
    for folder in ("language", "cxx", "library", "soundness", "contexts", "threads")
    for path in (PROGRAMS / folder).glob("*.c*")
    if "// options:" not in path.read_text()
)
# The event loop costs seconds with each domain, and far more with polyhedra.
EVENT_LOOP_DOMAINS = ("dbm", "var-pack-dbm-congruence", "gauge-interval-congruence")
PAPER = {"preset": "paper", **PRESETS["paper"]}
MERGED = {"merge_contexts": "always"}
THREADS = """
#include <pthread.h>
static void *run(void *unused) { serve(); return 0; }
int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, run, 0);
  serve();
  return pthread_join(thread, 0);
}
"""


def analyse(text, scheduling=None, **options):
    """What must not depend on the schedule, and the number of tasks that were handed out."""
    options = Options(digest=True, **options)
    outcome = analyse_module(Module(text), options, frozenset(STATUSES), **(scheduling or {}))
    return (outcome.summary, outcome.checks, outcome.digest, outcome.notes), outcome.delegated_tasks


@pytest.fixture(scope="module")
def events(tmp_path_factory):
    source = tmp_path_factory.mktemp("events") / "events.c"
    source.write_text(event_loop(6, seed=3))
    return source


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: f"{path.parent.name}/{path.name}")
def test_handing_out_all_work_changes_nothing(source):
    text = read_program([source], ["-w"])
    expected, _ = analyse(text, solver="wto")
    assert analyse(text, memory="keep")[0] == expected
    assert analyse(text, {"eager": True}, jobs=3)[0] == expected
    assert analyse(text, reuse_calls="no")[0] == expected

    expected, _ = analyse(text, solver="wto", **MERGED)
    assert analyse(text, memory="keep", **MERGED)[0] == expected
    assert analyse(text, {"eager": True}, jobs=2, **MERGED)[0] == expected

    expected, _ = analyse(text, solver="wto", **PAPER, inline_depth=2)
    for options in ({"memory": "keep", "jobs": 2}, {"reuse_calls": "yes"}):
        assert analyse(text, {"eager": True}, **PAPER | options, inline_depth=2)[0] == expected


@pytest.mark.parametrize("inline_depth", [0, 2])
def test_the_preset_has_one_fixpoint(events, inline_depth):
    text = read_program([events])
    options = {**PAPER, "inline_depth": inline_depth}
    expected, _ = analyse(text, solver="wto", **options)
    for memory in ("optimal", "keep"):
        assert analyse(text, solver="wto", memory=memory, **options)[0] == expected
        for jobs in (1, 2, 3, 8):
            found, tasks = analyse(text, {"eager": True}, jobs=jobs, memory=memory, **options)
            assert found == expected
            assert (tasks > 0) == (jobs > 1)


@pytest.mark.parametrize("merging", ["auto", "always"])
def test_not_reusing_calls_changes_no_result(events, merging):
    text = read_program([events])
    expected, _ = analyse(text, merge_contexts=merging)
    assert analyse(text, merge_contexts=merging, reuse_calls="no")[0] == expected
    assert analyse(text, merge_contexts=merging, memory="keep")[0] == expected


@pytest.mark.parametrize("options", [{"proc": "intra"}, {"entry_points": ("f*",)}], ids=str)
def test_functions_that_start_on_their_own_are_tasks(tmp_path, options):
    """No function has a branch, so nothing else could be handed out."""
    source = tmp_path / "entries.c"
    source.write_text("".join(f"int f{n}(int x) {{ return {n} / x; }}\n" for n in range(6)))
    text = read_program([source])
    expected, _ = analyse(text, solver="wto", **options)
    found, tasks = analyse(text, {"eager": True}, jobs=2, **options)
    assert found == expected
    assert tasks > 0


@pytest.mark.parametrize("inline_depth", [0, 1])
@pytest.mark.parametrize(
    ("scheduling", "options"),
    [
        ({}, {"jobs": 2}),
        ({}, {"jobs": 5, "memory": "keep"}),
        ({"path_based": False}, {"jobs": 2}),
        ({"start_method": "spawn"}, {"jobs": 2}),
    ],
)
def test_workers_reach_the_sequential_fixpoint(events, scheduling, options, inline_depth):
    text = read_program([events])
    expected, _ = analyse(text, solver="wto", inline_depth=inline_depth)
    found, tasks = analyse(
        text, {"eager": True, **scheduling}, inline_depth=inline_depth, **options
    )
    assert found == expected
    assert tasks > 0


@pytest.fixture(scope="module")
def threaded(tmp_path_factory):
    """A thread and `main` run the event loop, so every pass has work to hand out."""
    source = tmp_path_factory.mktemp("threaded") / "events.c"
    loop = event_loop(2, seed=3).replace("int main(void)", "int alone(void)")
    source.write_text(loop + THREADS)
    return read_program([source], ["-w"])


@pytest.mark.parametrize(
    ("scheduling", "options"),
    [({}, {"jobs": 4, "memory": "keep"}), ({"start_method": "spawn"}, {"jobs": 2})],
)
def test_workers_know_what_the_threads_have_recorded(threaded, scheduling, options):
    expected, _ = analyse(threaded, solver="wto")
    found, tasks = analyse(threaded, {"eager": True, **scheduling}, **options)
    assert found == expected
    assert tasks > 0
    assert any(row.check == "race" and row.status == "warning" for row in found[1])


@pytest.mark.parametrize("scheduling", [{}, {"start_method": "spawn"}], ids=str)
def test_the_rounds_of_the_table_are_tasks(threaded, scheduling):
    expected, _ = analyse(threaded, solver="wto", **MERGED)
    found, tasks = analyse(threaded, {"eager": True, **scheduling}, jobs=2, **MERGED)
    assert found == expected
    assert tasks > 0 and "merged" in found[3][-1]


@pytest.fixture(scope="module")
def related(tmp_path_factory):
    """Each program with the entry points that it names."""
    events = tmp_path_factory.mktemp("related") / "events.c"
    events.write_text(event_loop(2, seed=3))
    programs = {}
    for source in [*sorted(PROGRAMS.glob("relations/*.c")), events]:
        named = re.search(r"^// options:.* -e (\S+)", source.read_text(), re.M)
        entry_points = tuple(named[1].split(",")) if named else ("main",)
        programs[source.name] = read_program([source], ["-w"]), entry_points
    return programs


def test_relations_are_the_same_on_every_schedule(related, domain):
    delegated = 0
    for name, (text, entry_points) in related.items():
        if name == "events.c" and domain not in EVENT_LOOP_DOMAINS:
            continue
        options = {"domain": domain, "entry_points": entry_points}
        expected, _ = analyse(text, solver="wto", **options)
        assert analyse(text, memory="keep", **options)[0] == expected, name
        found, tasks = analyse(text, {"eager": True}, jobs=3, **options)
        assert found == expected, name
        delegated += tasks
    assert delegated > 0


def test_the_digest_tells_invariants_apart(events):
    text = read_program([events])
    assert analyse(text)[0][2] != analyse(text, narrowing_iterations=0, widening_delay=0)[0][2]


@pytest.mark.parametrize("merging", ["auto", "always"])
def test_the_hash_seed_changes_nothing(run_pikos, events, merging):
    def result(seed, *flags):
        flags = ("-f=json", "--digest", "--status-filter=*", f"--merge-contexts={merging}", *flags)
        report = json.loads(run_pikos(events, *flags, env={"PYTHONHASHSEED": seed}).stdout)
        del report["stats"]
        return report

    assert result("1", "--solver=wto") == result("2", "-j2")
