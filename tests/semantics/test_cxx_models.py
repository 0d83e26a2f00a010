"""The models of the C++ library: each case has correct uses, and then its planted faults."""

import re
import shutil
from pathlib import Path

import pytest

import pikos

FILES = sorted((Path(__file__).parent / "cxx").glob("*.cpp"))
OWN_BUFFER = """
#include <ostream>
#include <vector>
struct Quiet : std::streambuf { int overflow(int each) override { return each; } };
int first(const std::vector<int> &values) { return values.front(); }
"""
MAIN = """
#include <vector>
int first(const std::vector<int> &values);
int main() { return first({}); }
"""
SIZES = """
#include <deque>
#include <functional>
#include <list>
#include <map>
#include <memory>
#include <string>
#include <unordered_set>
#include <vector>
#include <ikos/analyzer/intrinsic.h>
using namespace std;
int main() {
  __ikos_print_values("", sizeof(string), sizeof(vector<int>), sizeof(vector<bool>),
    sizeof(deque<int>), sizeof(list<int>), sizeof(map<int, int>), sizeof(unordered_set<int>),
    sizeof(unique_ptr<int>), sizeof(shared_ptr<int>), sizeof(function<void()>));
}
"""


def planted(path):
    return {at for at, line in enumerate(path.read_text().splitlines(), 1) if "// ALARM" in line}


def alarms(path, **options):
    result = pikos.analyze(path, entry_points="case_*", statuses="error,warning", **options)
    assert not [note for note in result.notes if "real headers" in note]
    assert {Path(row.file).name for row in result.checks} == {path.name}
    return {row.line for row in result.checks}


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_only_the_planted_faults_have_alarms(path):
    assert alarms(path, jobs=1, precision=2) == planted(path)


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.stem)
def test_merged_calls_hide_no_fault(path):
    assert alarms(path, jobs=1, precision=0, merge_steps=1) >= planted(path)


def test_the_embedded_compiler_has_the_same_models(monkeypatch):
    monkeypatch.setattr(
        shutil, "which", lambda name, path=None, real=shutil.which: path and real(name, path=path)
    )
    monkeypatch.delenv("PIKOS_CLANG", raising=False)
    path = FILES[0]
    assert alarms(path, jobs=1) == planted(path)


def test_one_source_that_needs_the_real_headers_gives_them_to_all(tmp_path):
    paths = [tmp_path / "quiet.cpp", tmp_path / "main.cpp"]
    paths[0].write_text(OWN_BUFFER)
    paths[1].write_text(MAIN)
    result = pikos.analyze(paths, statuses="error,warning", jobs=1)
    assert any("quiet.cpp' does not compile with the models" in note for note in result.notes)
    assert [(row.function, row.status) for row in result.checks] == [("first", "error")]


def test_containers_have_their_real_sizes(tmp_path):
    def sizes(text):
        (tmp_path / "sizes.cpp").write_text(text)
        result = pikos.analyze(tmp_path / "sizes.cpp", analyses="dbg", jobs=1)
        (row,) = result.checks
        return re.findall(r"is (\d+)", row.message), any(
            "real headers" in at for at in result.notes
        )

    modelled, real = sizes(SIZES), sizes(OWN_BUFFER + SIZES)
    assert (modelled[1], real[1]) == (False, True)
    assert modelled[0] == real[0] != []


def test_the_size_of_an_iterator_gets_a_note(tmp_path):
    path = tmp_path / "size.cpp"
    path.write_text("#include <vector>\nint main() { return sizeof(std::vector<int>().begin()); }")
    assert any("sizeof an iterator" in note for note in pikos.analyze(path, jobs=1).notes)
