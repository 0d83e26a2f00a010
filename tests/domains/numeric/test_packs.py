"""How packs form and dissolve, and that a cap on their size loses no point."""

import random

import pytest

from pikos_domains.numeric.catalogue import domain_named
from pikos_domains.numeric.linear import Linear, Range, linear, variable
from pikos_domains.numeric.octagons import any_octagon
from pikos_domains.numeric.packs import Packed, any_packed_zones
from pikos_domains.numeric.zones import any_zone
from tests.domains.numeric.expressions import value_at


def packs_of(value):
    return sorted(set(value.partition.members.values()))


def gap(value, first, second):
    found = value.range_of(variable(first).minus(variable(second)))
    return found.low, found.high


def constants(*numbers):
    value = any_packed_zones()
    for name, number in enumerate(numbers):
        value = value.assign(name, Linear((), number))
    return value


def test_packs_follow_what_is_related():
    value = any_packed_zones().assign(1, variable(0)).assign(3, variable(2))
    assert packs_of(value) == [(0, 1), (2, 3)]
    value = value.assume(linear({1: 1, 2: -1}, 0))
    assert packs_of(value) == [(0, 1, 2, 3)]
    value = value.assign(1, Linear((), 4)).forget([2])
    assert packs_of(value) == [(0, 3)]
    assert gap(value, 0, 3) == (None, 0)
    assert packs_of(value.forget([0])) == []


def test_a_join_relates_only_inside_a_pack():
    joined = constants(0, 0, 0).join(constants(1, 1, 1).relate([0, 1]))
    assert gap(joined, 0, 1) == (0, 0)
    assert gap(joined, 0, 2) == (-1, 1)


def test_a_join_unites_overlapping_packs():
    joined = constants(0, 0, 0).relate([0, 1]).join(constants(1, 1, 1).relate([1, 2]))
    assert gap(joined, 0, 2) == (0, 0)


def test_a_full_pack_uses_the_bounds_of_other_variables():
    value = Packed(any_zone(), 2).assign(1, variable(0)).confine(2, Range(1, 3))
    value = value.assign(1, linear({1: 1, 2: 1}, 0))
    assert gap(value, 1, 0) == (1, 3)
    value = value.assume(linear({1: 1, 2: -1}, 0))
    assert packs_of(value) == [(0, 1)]
    assert value.range_of(variable(0)).high == 2


def test_untouched_packs_are_shared():
    value = any_packed_zones().assign(1, variable(0)).assign(3, variable(2))
    joined = value.join(value.assign(3, variable(3).shifted(1)))
    assert joined.partition.values[0] is value.partition.values[0]


def test_a_join_covers_bounds_that_the_inner_domain_cannot_hold():
    top = Packed(domain_named("congruence"), 4)
    small = top.confine(0, Range(0, 5)).confine(1, Range(0, 5))
    large = top.assign(0, Linear((), 9)).assign(1, Linear((), 9)).relate([0, 1])
    assert small.join(large).range_of(variable(0)).contains(9)


def random_step(rng, value, points, earlier):
    name = rng.randrange(6)
    terms = {rng.randrange(6): rng.choice((1, 1, -1, -1, 2, -3)) for _ in range(rng.randrange(4))}
    expression = linear(terms, rng.randint(-3, 3))
    other, others = rng.choice(earlier)
    kind = rng.randrange(9)
    if kind < 2:
        moved = {(*at[:name], value_at(expression, at), *at[name + 1 :]) for at in points}
        return value.assign(name, expression), moved
    if kind == 2:
        return value.assume(expression), {at for at in points if value_at(expression, at) <= 0}
    if kind == 3:
        kept = {at for at in points if value_at(expression, at) == 0}
        return value.assume_equal(expression), kept
    if kind == 4:
        return value.forget([name]), {(*at[:name], 99, *at[name + 1 :]) for at in points}
    if kind == 5:
        return value.relate(rng.sample(range(6), 3)), points
    if kind == 6:
        return value.narrow(other), points & others
    merged = value.join(other) if kind == 7 else value.widen(other)
    assert merged.includes(value) and merged.includes(other)
    return merged, points | others


@pytest.mark.parametrize("most", [1, 2, 3, 6])
@pytest.mark.parametrize("inner", [any_zone, any_octagon])
def test_random_programs_lose_no_point(inner, most):
    rng, top = random.Random(most), Packed(inner(), most)
    for _ in range(25):
        value = top
        for name in range(6):
            value = value.confine(name, Range(-2, 2))
        earlier = [(value, {tuple(rng.randint(-2, 2) for _ in range(6)) for _ in range(40)})]
        for _ in range(25):
            value, points = earlier[-1]
            packed, seed = value.pack(), rng.random()
            result, points = random_step(random.Random(seed), value, points, earlier)
            assert value.pack() == packed
            if not points:
                continue
            twin, _ = random_step(random.Random(seed), top.unpack(packed), set(), earlier)
            assert twin.pack() == result.pack()
            assert all(len(names) <= most for names in packs_of(result))
            for constraint in result.constraints():
                found = {value_at(constraint.linear, point) for point in points}
                assert found == {0} if constraint.is_equality else max(found) <= 0
            earlier.append((result, points))
