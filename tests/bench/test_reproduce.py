import csv
import json

import pytest

from bench.commands import main
from bench.reproduce.lab import Lab
from bench.reproduce.ledger import Ledger
from bench.reproduce.programs import found_in

pytest.importorskip("matplotlib")

LOOP = "int a[99]; int main(void) { for (int i = 0; i < 99; i++) a[i] = i; return 0; }"
HOSTILE = "=<b>$^$"


def rows_of(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def test_every_experiment_reaches_the_page_and_resumes(tmp_path, monkeypatch, capsys):
    folder, out = tmp_path / "in", tmp_path / "out"
    folder.mkdir()
    (folder / f"{HOSTILE}.c").write_text(LOOP)
    (folder / "broken.c").write_text("int main( {")
    monkeypatch.setattr("bench.reproduce.command._QUICK_SECONDS", 10**6)
    arguments = ["reproduce", "--quick", "--time-limit=600", f"--out={out}", str(folder)]
    assert main(arguments) == 0

    page = (out / "index.html").read_text(encoding="utf-8")
    assert HOSTILE not in page and "=&lt;b&gt;$^$" in page
    plots = {file.stem for file in (out / "plots").iterdir()}
    assert plots >= {"rq1-scatter", "simulated", "ordering", "t1-timeline", "entailment"}
    assert all(f"plots/{name}.png" in page for name in plots)
    _, (name, *digests, _) = rows_of(out / "tables" / "rq0-digests.csv")
    assert name == f"'{HOSTILE}.c" and len(set(digests)) == 1
    assert [row[0] for row in rows_of(out / "tables" / "left-out.csv")[1:]] == ["broken.c"]

    runs = (out / "runs.jsonl").read_text()
    capsys.readouterr()
    assert main([*arguments, "--only=speedup"]) == 0
    assert (out / "runs.jsonl").read_text() == runs and not capsys.readouterr().err


def test_results_that_differ_fail_the_command(tmp_path, monkeypatch, capsys):
    (tmp_path / "a.ll").write_text("")
    monkeypatch.setattr(
        Lab, "_measure", lambda lab, program, set_up: {"result": set_up.flags, "delegated_tasks": 0}
    )
    assert main(["reproduce", "--only=determinism", f"--out={tmp_path}/out", str(tmp_path)]) == 1
    assert "not on a.ll" in capsys.readouterr().err


def test_quick_stops_at_its_deadline_and_says_what_is_missing(tmp_path, monkeypatch):
    (tmp_path / "a.ll").write_text("")
    monkeypatch.setattr("bench.reproduce.command._QUICK_SECONDS", 0)
    assert main(["reproduce", "--quick", f"--out={tmp_path}/out", str(tmp_path)]) == 0
    assert "--quick had no time left" in (tmp_path / "out" / "index.html").read_text()
    assert not (tmp_path / "out" / "runs.jsonl").read_text()


def test_a_task_stands_for_its_source(tmp_path):
    folder, output = tmp_path / "in", tmp_path / "out" / "programs"
    folder.mkdir()
    output.mkdir(parents=True)
    (folder / "task.i").write_text('_Static_assert(sizeof(long) == 4, "");' + LOOP)
    (folder / "task.c").write_text("#error the task names the other one")
    (folder / "task.yml").write_text("input_files: 'task.i'\noptions:\n  data_model: ILP32\n")
    (folder / "lost.yml").write_text("input_files: [gone.c]")
    (folder / "other.yml").write_text("- [")
    programs, unusable = found_in([folder], output, float("inf"))
    assert [program.name for program in programs] == ["task.yml"]
    assert [name for name, _ in unusable] == ["lost.yml"]


def test_foreign_files_are_not_overwritten(tmp_path, capsys):
    (tmp_path / "index.html").write_text("mine")
    assert main(["reproduce", f"--out={tmp_path}"]) == 1
    assert "choose another --out" in capsys.readouterr().err
    assert (tmp_path / "index.html").read_text() == "mine"


def test_a_ledger_survives_a_cut_line(tmp_path):
    path = tmp_path / "runs.jsonl"
    path.write_text(json.dumps({"run": "a", "figures": 1}) + '\n{"run": "b", "fig')
    Ledger(path).record("c", 3)
    assert [Ledger(path).find(run) for run in "abc"] == [1, None, 3]
