"""`--narrowing-strategy`: `meet` takes every gain, and `narrow` only undoes widening."""

import pytest

import pikos
from pikos_domains.scalar import intervals

LARGEST = 2**31 - 1
# `sum` is widened to the end of its type. `last` gets its bound from the widened `sum`, by a join.
SOURCE = """int any(), wide[128], joined[32]; int next(int x) { return x < 127 ? x + 1 : 0; }
int main(void) {
  int sum = 0, last = 0;
  while (any()) {
    last = sum >> 2;
    sum = next(sum);
  }
  wide[sum] = 0;
  return joined[last];
}"""


@pytest.mark.parametrize(
    ("old", "new", "thresholds", "expected"),
    [
        ((0, LARGEST), (0, 9), [], (0, 9)),
        ((-LARGEST - 1, 50), (3, 9), [], (3, 50)),
        ((1, 50), (3, 9), [], (1, 50)),
        ((1, 50), (3, 9), [50], (1, 9)),
        ((5, 2**32 - 1), (7, 2**31 + 9), [], (5, 2**31 + 9)),
    ],
)
def test_only_widened_bounds_move(old, new, thresholds, expected):
    found = intervals.narrow_widened(*(intervals.between(32, *at) for at in (old, new)), thresholds)
    assert intervals.equal(found, intervals.between(32, *expected))


@pytest.mark.parametrize(
    ("settings", "warned"),
    [
        ({"narrowing_iterations": 0}, {8, 9}),
        ({"narrowing_strategy": "narrow"}, {9}),
        ({"narrowing_strategy": "meet"}, set()),
        ({}, set()),
    ],
)
def test_the_strategies_differ(tmp_path, settings, warned):
    (tmp_path / "a.c").write_text(SOURCE)
    settings = {"narrowing_iterations": 3, **settings}
    result = pikos.analyze(tmp_path / "a.c", analyses="boa", statuses="warning", **settings)
    assert {row.line for row in result.checks} == warned
