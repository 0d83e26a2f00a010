import os
from concurrent.futures import Future
from pathlib import Path

import pytest

import pikos
from pikos.batch import digests
from pikos.batch.errors import BatchError
from pikos.batch.programs import find_programs
from pikos.batch.runner import Runner, Settings
from pikos.batch.store import Store
from pikos.cli.output import write_file
from pikos.options import ALARMS, Options
from pikos.result import Result, Row, Stats, Summary

RESULT = Result(True, Summary(1, 0, 0, 0), (), None, (), Stats(False, 1, 0.0, 0.0, 0, 0))


@pytest.fixture(autouse=True)
def in_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def make(*names):
    for name in names:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(name)


class Instant:
    """Stands in for a cluster, and notes how many programs it held at once."""

    slots = 3

    def __init__(self, result):
        self.result = result
        self.held = []
        self.most_held = 0

    def submit(self, parcel):
        self.held.append(Future())
        self.most_held = max(self.most_held, len(self.held))
        return self.held[-1]

    def check(self):
        if self.held:
            self.held.pop().set_result(self.result)


def run(*inputs, out="out", cluster=None):
    programs = find_programs(list(inputs), [])
    store = Store(out, programs, write_file)
    settings = Settings(Options(), [], ALARMS, ALARMS, lambda result: result, jobs=2)
    runner = Runner(programs, settings, store, cluster or Instant(RESULT), lambda entry: None)
    try:
        runner.run()
    finally:
        store.close()
    return runner.entries


def names(*inputs, **keywords):
    return [entry.result for entry in run(*inputs, **keywords)]


def reused(*inputs, **keywords):
    return [entry.reused for entry in run(*inputs, **keywords)]


def test_names_differ_in_more_than_case_and_fit_the_file_system():
    long = "n" * 251
    make("p/X.bc", "p/x.bc", "p/x.ll", "p/x.bc.json/y.bc", f"p/{long}1.bc", f"p/{long}2.bc")
    make("p/summary")
    found = names("p", "p/summary")
    assert len({name.lower() for name in found} - {"summary.json"}) == len(os.listdir("p"))
    assert all(Path("out", name).is_file() for name in found)
    assert names("p", "p/summary") == found


def test_runs_on_different_folders_keep_each_others_results():
    make("a/x.bc", "b/x.bc")
    assert (names("a"), names("b")) == (["x.bc.json"], ["x.bc~2.json"])
    assert reused("b", "a") == [True, True]


def test_foreign_files_and_links_are_left_alone():
    make("p/a.bc", "p/b.bc", "p/d/c.bc", "out/a.bc.json", "theirs/b")
    os.symlink("../theirs/b", "out/b.bc.json")
    os.symlink("../theirs", "out/d")
    assert names("p") == ["a.bc~2.json", "b.bc~2.json", "c.bc.json"]
    assert Path("out/a.bc.json").read_text() == "out/a.bc.json"
    assert [path.read_text() for path in Path("theirs").iterdir()] == ["theirs/b"]


def test_a_result_that_has_become_an_input_is_not_overwritten():
    make("a.bc")
    run("a.bc")
    os.symlink("out/a.bc.json", "b.bc")
    assert names("a.bc", "b.bc") == ["a.bc~2.json", "b.bc.json"]


def test_results_survive_a_move_of_the_programs():
    make("old/a.bc")
    run("old")
    os.rename("old", "new")
    assert [(entry.result, entry.reused) for entry in run("new")] == [("a.bc.json", True)]


def test_another_version_reuses_nothing(monkeypatch):
    make("a.bc")
    run("a.bc")
    monkeypatch.setattr(pikos, "__version__", "99")
    monkeypatch.setattr(digests, "build", digests.build.__wrapped__)
    assert reused("a.bc") == [False]


def test_an_incomplete_result_is_not_reused():
    make("a.bc")
    run("a.bc", cluster=Instant(RESULT._replace(complete=False)))
    assert (reused("a.bc"), reused("a.bc")) == ([False], [True])


def test_bitcode_is_analysed_again_when_the_source_of_a_finding_changes():
    make("a.bc", "a.c")
    row = Row("dbz", "error", "a.c", 1, 1, "main", "division by zero", (), os.getcwd())
    run("a.bc", cluster=Instant(RESULT._replace(checks=(row,))))
    assert reused("a.bc") == [True]
    Path("a.c").write_text("// pikos: ignore")
    assert reused("a.bc") == [False]


def test_a_damaged_journal_keeps_its_whole_lines_and_names_nothing_outside():
    make("a.bc", "b.bc", "victim")
    run("a.bc")
    with open("out/journal.jsonl", "ab") as journal:
        journal.write(b'[1]\n\xff\n{"result": "../victim", "program": "../b.bc"}\n{"result": "b')
    assert reused("a.bc", "b.bc") == [True, False]
    assert reused("a.bc", "b.bc") == [True, True]
    assert Path("victim").read_text() == "victim"


def test_few_programs_are_under_way_at_once():
    make(*(f"p/{number}.bc" for number in range(60)))
    cluster = Instant(RESULT)
    assert all(names("p", cluster=cluster))
    assert 1 <= cluster.most_held <= 2 + 2 * cluster.slots


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "latin-1"])
def test_a_list_is_read_as_editors_save_it(encoding):
    make("lists/é a.bc", "here.bc", "lists/more/b.ll")
    text = "é a.bc\r\n# a comment\r\n\r\nhere.bc\r\nmore\r\n./é a.bc\r\n"
    Path("lists/all.txt").write_bytes(text.encode(encoding))
    found = [program.path for program in find_programs(["lists/all.txt"], [])]
    assert found == ["here.bc", "lists/more/b.ll", "lists/é a.bc"]


def test_a_binary_file_is_not_a_list():
    Path("a.bc").write_bytes(b"BC\xc0\xde\0\0\0\0")
    with pytest.raises(BatchError, match="not a list"):
        find_programs([], ["a.bc"])


def test_a_cycle_of_links_ends():
    make("p/a.bc")
    os.symlink("..", "p/up")
    assert [program.name for program in find_programs(["p"], [])] == ["a.bc"]
