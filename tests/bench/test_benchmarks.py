import json
import os
import shlex
import sqlite3
from contextlib import closing

import pytest

from bench.alarms import agreement, read_ikos, read_pikos
from bench.commands import main
from bench.workloads import SCALABLE, event_loop, write_bitcode

# Stands in for IKOS: it knows only its own checks, crashes with two threads, and copies a database.
IKOS = """#!/bin/sh
for argument; do
    case $argument in
        -a=*fconv* | -a=*handle* | -a=*race*) exit 2 ;;
        -j2) exit 11 ;;
        --output-db=*) cp {database} "${{argument#*=}}" ;;
    esac
done
"""


def write_database(path, file, rows):
    with closing(sqlite3.connect(path)) as database, database:
        database.executescript("""
            CREATE TABLE files (id, path);
            CREATE TABLE statements (id, file_id, line);
            CREATE TABLE checks (statement_id, checker, status);
        """)
        database.execute("INSERT INTO files VALUES (0, ?)", [file])
        for index, (line, check, status) in enumerate(rows):
            database.execute("INSERT INTO statements VALUES (?, 0, ?)", [index, line])
            database.execute("INSERT INTO checks VALUES (?, ?, ?)", [index, check, status])
    return path


@pytest.fixture
def figures(tmp_path):
    def run(*arguments):
        saved = tmp_path / "figures.json"
        assert main([*map(str, arguments), "--runs=1", f"--json={saved}"]) == 0
        return json.loads(saved.read_text())["figures"]

    return run


def test_alarms_are_compared_on_the_lines_that_both_reach(tmp_path):
    ours = [(1, "boa", "safe"), (2, "dbz", "error"), (3, "boa", "warning"), (None, "boa", "error")]
    rows = [{"file": "a.c", "line": n, "check": check, "status": said} for n, check, said in ours]
    (tmp_path / "report").write_text(json.dumps({"checks": rows}))
    theirs = [
        (1, 0, 1),
        (1, 0, 2),
        (1, 2, 1),
        (2, 1, 3),
        (2, 1, 1),
        (3, 0, 3),
        (4, 0, 0),
        (5, 0, 1),
    ]
    ikos = read_ikos(write_database(tmp_path / "db", "/src/a.c", theirs))
    assert ikos.alarm_share() == 3 / 4
    assert agreement(read_pikos(tmp_path / "report"), ikos) == (
        2, 1, 2, {"any": 1, "dbz": 1}, {"any": 2, "boa": 1, "nullity": 1, "dbz": 1},
    )  # fmt: skip


def test_the_event_loop_depends_on_its_arguments_alone():
    assert event_loop(5, seed=1) == event_loop(5, seed=1) != event_loop(5, seed=2)
    assert event_loop(5, seed=1).count("case ") == 5


def test_compare_falls_back_to_one_thread(figures, tmp_path, examples, monkeypatch):
    write_bitcode((examples / "overflow.c").read_text(), tmp_path / "overflow.c")
    database = write_database(tmp_path / "db", "/src/overflow.c", [(6, 0, 1), (7, 0, 2)])
    (tmp_path / "ikos").write_text(IKOS.format(database=shlex.quote(str(database))))
    (tmp_path / "ikos").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    found = figures("compare", tmp_path)["overflow"]
    assert found["ikos_jobs"] == 1
    assert found["agreement"]["pikos_alarms"] == {"any": 1, "boa": 1}
    assert found["agreement"]["ikos_alarms"] == {"any": 2, "boa": 2}


def test_compare_needs_bitcode(tmp_path, capsys):
    assert main(["compare", str(tmp_path)]) == 1
    assert "no .bc" in capsys.readouterr().err


def test_speedup(figures):
    (timings,) = figures("speedup", "--size=2").values()
    assert len(timings["wto"]) == len(timings["wpo"]) == 1


def test_startup(figures):
    assert set(figures("startup")) == {"pikos_seconds", "baseline_seconds"}


def test_scaling(figures):
    found = figures("scaling", "--size=4")
    assert set(found) == set(SCALABLE)
    assert all(sizes["40"][0]["outcome"] == "done" for sizes in found.values())


def test_a_warm_cache_is_timed_after_an_edit_of_a_leaf_that_runs(tmp_path, figures):
    source = """
    int idle(int n) { return n + 3; }
    int leaf(int n) { return n + 2; }
    int inner(int n) { return leaf(n) + 1; }
    int main(int argc, char **argv) { return inner(argc & 7); }
    """
    (found,) = figures("cache", write_bitcode(source, tmp_path / "leaf.c")).values()
    assert found["edited"] == "leaf"
    assert found["ratio"] == found["warm"] / found["cold"]


def test_a_simulation_stays_within_the_critical_path(tmp_path, figures):
    program = write_bitcode(event_loop(12, seed=1), tmp_path / "events.c")
    (found,) = figures("simulate", program).values()
    assert 0 < found["speedups"]["8"] <= min(8, found["bound"]) + 1e-6


def test_each_level_of_precision_is_measured(tmp_path, figures):
    source = "int main() { int n = 0; for (int i = 0; i < 99; i++) n += i; return 1 / (n - 7); }"
    program = write_bitcode(source, tmp_path / "sum.c")
    (levels,) = figures("precision", program, "--levels", 0, 1).values()
    assert [levels[level]["alarms"] for level in "01"] == [1, 0]
