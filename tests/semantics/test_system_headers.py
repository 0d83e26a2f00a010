"""C++ is reported on the user's lines, under its qualified names."""

import subprocess
from pathlib import Path

import pytest

import pikos
from pikos.result import unqualified
from pikos_frontend.load.compiler import INCLUDE_DIRECTORY, find_compiler
from pikos_frontend.mangling import qualified_name
from tests.semantics.test_programs import broken_marks, rows_of

CONTAINERS = Path(__file__).parent / "containers.cpp"
QUALIFIED = """
#include <vector>
namespace shop { struct Cart { int first() { std::vector<int> items; return items.front(); } }; }
int main() { return shop::Cart().first(); }
"""
# Fails unless the containers act like sorted arrays, and the tree stays balanced.
TREES_AND_LISTS = """
#include <algorithm>
#include <cassert>
#include <cstdlib>
#include <list>
#include <set>
#include <vector>
static int black_height(const std::_Rb_tree_node_base *at) {
  if (!at) return 0;
  assert(black_height(at->_M_left) == black_height(at->_M_right));
  for (auto *child : {at->_M_left, at->_M_right})
    assert(!child || (child->_M_parent == at && (at->_M_color || child->_M_color)));
  return black_height(at->_M_left) + at->_M_color;
}
int main() {
  std::set<int> tree;
  std::vector<int> sorted;
  for (int round = 0; round < 5000; round++) {
    int key = std::rand() % (1 + round % 40);
    auto at = std::lower_bound(sorted.begin(), sorted.end(), key);
    if (tree.erase(key)) sorted.erase(at);
    else tree.insert(key), sorted.insert(at, key);
    assert(std::equal(tree.begin(), tree.end(), sorted.begin(), sorted.end()));
    assert(std::equal(tree.rbegin(), tree.rend(), sorted.rbegin(), sorted.rend()));
    black_height(tree.end()._M_node->_M_parent);
  }
  std::list<int> one = {3, 1}, other = {2}, none;
  one.splice(one.end(), other), one.reverse(), one.swap(none), none.push_front(4), none.sort();
  assert(one.empty() && other.empty() && none == std::list<int>({1, 2, 3, 4}));
}
"""


def with_real_headers(folder):
    path = folder / CONTAINERS.name
    own_buffer = "#include <streambuf>\nstruct Quiet : std::streambuf {} *quiet = new Quiet;\n"
    path.write_text(CONTAINERS.read_text() + own_buffer)
    return path


def test_preconditions_are_checked_at_each_call(tmp_path):
    path = with_real_headers(tmp_path)
    assert broken_marks(path, rows_of(path, tmp_path / "report.json")) == []


def test_the_alarm_of_a_merged_function_is_put_on_all_its_calls(tmp_path):
    path = with_real_headers(tmp_path)
    options = {"entry_points": "case_empty", "merge_contexts": "always", "statuses": "warning"}
    rows = pikos.analyze(path, jobs=1, **options).checks
    assert {Path(row.file).name for row in rows} == {path.name}
    assert len({row.line for row in rows if "may be empty" in row.message}) == 2


def test_no_row_is_in_a_system_header():
    rows = pikos.analyze(CONTAINERS, entry_points="case_*", statuses="*", jobs=1).checks
    assert {Path(row.file).name for row in rows if row.file} == {CONTAINERS.name}
    assert any("index 2 of 'values', which has 2 elements" in row.message for row in rows)


def test_names_are_qualified(tmp_path):
    path = tmp_path / "cart.cpp"
    path.write_text(QUALIFIED)
    (row,) = pikos.analyze(path, statuses="error,warning", jobs=1).checks
    assert (row.function, row.line) == ("shop::Cart::first", 3)
    assert row.message == "in 'front', 'items' is empty"
    assert unqualified(row.function) == "first"


@pytest.mark.parametrize(
    ("symbol", "name"),
    [
        ("_Z5checki", "check"),
        ("_ZN4shop4CartD1Ev", "shop::Cart::~Cart"),
        ("_ZNKSt6vectorISt4pairIiPKcESaIS3_EE4sizeEv", "std::vector::size"),
        ("_ZNSolsEi", "std::ostream::operator<<"),
        ("_ZSt4moveIRiEONSt16remove_referenceIT_E4typeEOS2_", "std::move"),
        ("_ZThn8_N1A1fEv", "_ZThn8_N1A1fEv"),
        ("main", "main"),
    ],
)
def test_a_symbol_gives_its_qualified_name(symbol, name):
    assert qualified_name(symbol) == name


def test_our_trees_and_lists_work_natively(tmp_path):
    compiler = find_compiler(22)
    if compiler.is_zig:
        pytest.skip("the embedded compiler has libc++")
    (tmp_path / "main.cpp").write_text(TREES_AND_LISTS)
    flags = ["-std=c++17", "-isystem", INCLUDE_DIRECTORY, "main.cpp", "-o", "main", "-lstdc++"]
    subprocess.run([compiler.program, *flags], cwd=tmp_path, check=True)
    assert subprocess.run([tmp_path / "main"], check=False).returncode == 0
