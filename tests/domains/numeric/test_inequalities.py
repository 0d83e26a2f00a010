"""What is special to the domain of inequalities. `test_properties` has the laws of all domains."""

import random

import pytest

from pikos_domains.numeric.inequalities.domain import any_inequalities
from pikos_domains.numeric.linear import linear
from tests.domains.numeric.expressions import value_at

SIZE = 14


@pytest.mark.parametrize("seed", range(2))
def test_forgetting_most_of_a_dense_system_ends_and_is_sound(seed):
    """Unless rows are pruned between the variables, their number is doubly exponential."""
    chance = random.Random(seed)
    points = [[chance.randint(-9, 9) for _ in range(SIZE)] for _ in range(20)]
    rows = [{0: 1, 1: -1}]
    for _ in range(4 * SIZE):
        rows.append({name: chance.choice((-1, 1)) for name in chance.sample(range(SIZE), 3)})
    domain = any_inequalities()
    for row in rows:
        most = max(value_at(linear(row, 0), point) for point in points)
        domain = domain.assume(linear(row, -most))
    difference = linear(rows[0], 0)
    left = domain.forget(list(range(2, SIZE)))
    assert left.range_of(difference).high == max(value_at(difference, point) for point in points)
    for constraint in left.constraints():
        assert {name for name, _ in constraint.linear.terms} <= {0, 1}
        assert all(value_at(constraint.linear, point) <= 0 for point in points)
