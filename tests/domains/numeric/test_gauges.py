"""What gauges prove of loops."""

import pytest

from pikos_domains.numeric.catalogue import domain_named
from pikos_domains.numeric.linear import Range
from tests.domains.numeric.expressions import ends, total

OUTER, INNER = 1, 2


@pytest.fixture(params=["gauge", "gauge-interval-congruence"])
def top(request):
    return domain_named(request.param)


def given(value, **constants):
    for name, number in constants.items():
        value = value.assign(ord(name), total(number))
    return value


def stepped(value, **steps):
    for name, step in steps.items():
        value = value.assign(ord(name), total(step, **{name: 1}))
    return value


def loop(entry, counter, body, confined=lambda value: value, **known_steps):
    """The invariant at the head. Steps that are known beforehand accelerate it."""
    head = entry = entry.start_counter(counter)
    if known_steps:
        once = stepped(head, **known_steps).advance_counter(counter)
        head = confined(head.widen(head.join(once)))
    for _ in range(8):
        grown = confined(entry.join(body(head).advance_counter(counter)))
        if head.includes(grown):
            return head
        head = confined(head.widen(head.join(grown)))
    raise AssertionError("no fixpoint")


@pytest.mark.parametrize("known", [{}, {"i": 1, "j": 3}])
def test_a_guard_on_one_variable_bounds_another(top, known):
    head = loop(given(top, i=0, j=0), OUTER, lambda value: stepped(value, i=1, j=3), **known)
    inside = head.assume(total(-19, i=1))
    assert ends(inside, j=1) == (0, 57)
    assert ends(inside, j=1, i=-3) == (0, 0)
    relations = [each.linear.terms for each in inside.constraints() if each.is_equality]
    assert total(j=1, i=-3).terms in relations


def test_constant_bounds_leave_linear_ones_alone(top):
    def body(value):
        return stepped(value.assume(total(1, i=-1)), i=-1, p=4)

    def confined(value):
        return value.confine(ord("i"), Range(0, 10)).confine(ord("p"), Range(0, 2**31))

    head = loop(given(top, i=10, p=0), OUTER, body, confined, i=-1, p=4)
    assert ends(head, p=1, i=4) == (40, 40)
    assert ends(head.assume(total(i=1)).forget([OUTER]), p=1) == (40, 40)


@pytest.mark.parametrize("known", [{}, {"i": 1}])
def test_a_variable_that_sometimes_grows_stays_below_the_counter(top, known):
    def body(value):
        value = stepped(value, i=1, x=1)
        return value.join(given(value, x=0))

    head = loop(given(top, i=0, x=0), OUTER, body, **known)
    assert ends(head.assume(total(-1000, i=1)), x=1) == (0, 1000)


def test_nested_loops(top):
    def inner(value):
        def body(value):
            return stepped(value.assume(total(-9, j=1)), j=1, p=1)

        def confined(value):
            return value.confine(ord("j"), Range(0, 10))

        return loop(given(value, j=0), INNER, body, confined, j=1, p=1)

    def outer(value):
        return stepped(inner(value).assume(total(10, j=-1)).forget([INNER, ord("j")]), i=1)

    head = loop(given(top, i=0, p=0), OUTER, outer)
    inside = inner(head.assume(total(-4, i=1))).assume(total(-9, j=1))
    assert ends(inside, p=1) == (0, 49)
    assert ends(inside, p=1, i=-10, j=-1) == (0, 0)
    # An early exit meets a path that never entered the inner loop.
    assert ends(inside.join(head), p=1, i=-10) == (0, 9)


def test_a_limit_on_a_sum_of_counters_reaches_its_multiples(top):
    def body(value):
        return stepped(value, i=1, j=3)

    head = loop(loop(given(top, i=0, j=0), OUTER, body), INNER, body)
    assert ends(head.assume(total(-19, i=1)), j=1) == (0, 57)


def test_a_relation_outlives_its_counter(top):
    head = loop(given(top, i=0, s=5), OUTER, lambda value: stepped(value, i=1, s=2))
    after = head.forget([OUTER])
    assert ends(after, s=1, i=-2) == (5, 5)
    assert ends(stepped(after, i=1), s=1, i=-2) == (3, 3)
