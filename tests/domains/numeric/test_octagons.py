"""Octagons by example, and the matrix that they share with zones against sets of points."""

import itertools
import random

import pytest

from pikos_domains.numeric.linear import Range, linear
from pikos_domains.numeric.octagons import any_octagon
from pikos_domains.numeric.zones import any_zone
from tests.domains.numeric.expressions import span

NAMES = (0, 1, 5, 2**70)
X, Y, Z = NAMES[:3]


def form(constant=0, x=0, y=0, z=0):
    return linear({X: x, Y: y, Z: z}, constant)


def test_negation_is_exact():
    value = any_octagon().assign(X, form(7, y=-1))
    assert span(value, form(x=1, y=1)) == (7, 7)
    assert span(value.assign(X, form(x=-1)), form(x=1, y=-1)) == (-7, -7)


def test_join_finds_a_constant_sum():
    first = any_octagon().assign(X, form(0)).assign(Y, form(10))
    second = any_octagon().assign(X, form(1)).assign(Y, form(9))
    for merged in (first.join(second), first.widen(second)):
        assert span(merged, form(x=1, y=1)) == (10, 10)


def test_closure_rounds_to_integers():
    value = any_octagon().assume(form(-3, x=1, y=1)).assume(form(x=1, y=-1))
    assert span(value, form(x=1)) == (None, 1)
    assert any_octagon().assume_equal(form(x=1, y=-1)).assume_equal(form(-1, x=1, y=1)) is None


def templates(any_signs):
    found = [linear({name: sign}, 0) for name in NAMES for sign in (1, -1)]
    for first, second in itertools.combinations(NAMES, 2):
        for a, b in itertools.product((1, -1), repeat=2):
            if any_signs or a != b:
                found.append(linear({first: a, second: b}, 0))
    return found


def evaluate(expression, point):
    return expression.constant + sum(k * point[NAMES.index(at)] for at, k in expression.terms)


def assigned(points, name, expression):
    at = NAMES.index(name)
    return {(*point[:at], evaluate(expression, point), *point[at + 1 :]) for point in points}


def best(top, shapes, points):
    for shape in shapes:
        top = top.assume(shape.shifted(-max(evaluate(shape, point) for point in points)))
    return top


def check_best(top, shapes, value, points):
    for shape in shapes:
        assert value.range_of(shape).high == max(evaluate(shape, point) for point in points)
    assert value.pack() == best(top, shapes, points).pack()


def random_exact_value(rng, top, shapes):
    value, points = top, set(itertools.product(range(-2, 3), repeat=len(NAMES)))
    for name in NAMES:
        value = value.confine(name, Range(-2, 2))
    for _ in range(rng.randrange(10)):
        before, packed = value, value.pack()
        shape = rng.choice(shapes).shifted(rng.randint(-2, 2))
        if rng.random() < 0.25 and len(shape.terms) == 1:
            name = rng.choice(NAMES)
            if shape.terms[0][1] == 1 or top.any_signs:
                value, points = value.assign(name, shape), assigned(points, name, shape)
        else:
            shape = shape.times(rng.randint(1, 3)).shifted(rng.randint(-1, 1))
            kept = {point for point in points if evaluate(shape, point) <= 0}
            met = value.assume(shape)
            assert (met is None) == (not kept)
            assert (met is value) == (kept == points)
            if kept:
                value, points = met, kept
        assert before.pack() == packed
    return value, points


@pytest.mark.parametrize("top", [any_zone(), any_octagon()], ids=["zone", "octagon"])
def test_operations_give_the_best_value_in_its_one_form(top):
    rng, shapes = random.Random(1), templates(top.any_signs)
    for _ in range(40):
        first, points = random_exact_value(rng, top, shapes)
        second, others = random_exact_value(rng, top, shapes)
        check_best(top, shapes, first, points)
        check_best(top, shapes, first.join(second), points | others)
        assert first.includes(second) == (others <= points)
        if points & others:
            check_best(top, shapes, first.narrow(second), points & others)
        widened = first.widen(second)
        for shape in shapes:
            limit = first.range_of(shape).high
            if second.range_of(shape).high <= limit:
                assert widened.range_of(shape).high == limit
        assert widened.includes(first) and widened.includes(second)
        rebuilt = top
        for constraint in first.constraints():
            add = rebuilt.assume_equal if constraint.is_equality else rebuilt.assume
            rebuilt = add(constraint.linear)
        assert rebuilt.pack() == first.pack() == top.unpack(first.pack()).pack()


@pytest.mark.parametrize("top", [any_zone(), any_octagon()], ids=["zone", "octagon"])
def test_general_expressions_lose_no_point(top):
    rng, shapes = random.Random(2), templates(top.any_signs)
    for _ in range(60):
        value, points = random_exact_value(rng, top, shapes)
        expression = linear({name: rng.randint(-3, 3) for name in NAMES}, rng.randint(-4, 4))
        results = {point: evaluate(expression, point) for point in points}
        found = value.range_of(expression)
        assert all(found.contains(number) for number in results.values())
        name = rng.choice(NAMES)
        for result, kept in (
            (value.assign(name, expression), assigned(points, name, expression)),
            (value.assume(expression), {at for at in points if results[at] <= 0}),
            (value.assume_equal(expression), {at for at in points if results[at] == 0}),
        ):
            assert not kept or result.includes(best(top, shapes, kept))
