"""What zones must find. Octagons and packed zones must find it too."""

import pytest

from pikos_domains.numeric.catalogue import domain_named
from pikos_domains.numeric.linear import Range, linear
from tests.domains.numeric.expressions import span

A, B, C = 3, 8, 2**65


@pytest.fixture(params=["dbm", "octagon", "var-pack-dbm"])
def top(request):
    return domain_named(request.param)


def form(constant=0, a=0, b=0, c=0):
    return linear({A: a, B: b, C: c}, constant)


def box(top, a=(None, None), b=(None, None)):
    return top.confine(A, Range(*a)).confine(B, Range(*b)).relate([A, B])


def test_join_relates_constants(top):
    joined = box(top, (0, 0), (0, 0)).join(box(top, (1, 1), (1, 1)))
    assert span(joined, form(a=1, b=-1)) == (0, 0)


def test_a_stable_relation_survives_where_bounds_only_imply_it(top):
    old, new = box(top, (0, 0), (0, None)), box(top, (1, 1), (1, None))
    for merged in (old.join(new), old.widen(new)):
        assert span(merged, form(a=1, b=-1)) == (None, 0)
    assert span(old.widen(new), form(a=1)) == (0, None)


def test_a_common_factor_is_divided_out(top):
    value = top.assume(form(1, a=4, b=-4))
    assert span(value, form(a=1, b=-1)) == (None, -1)
    assert span(value, form(4, a=4, b=-4)) == (None, 0)
    assert top.assume_equal(form(1, a=4, b=-4)) is None


def test_a_sum_is_tied_to_each_operand(top):
    value = box(top, (0, 5), (1, 2)).assign(C, form(a=1, b=1))
    assert span(value, form(c=1, a=-1)) == (1, 2)
    assert span(value, form(c=1, b=-1)) == (0, 5)


def test_a_difference_uses_its_bound(top):
    value = box(top, (0, 9)).assume(form(a=1, b=-1)).assign(C, form(b=1, a=-1))
    assert span(value, form(c=1)) == (0, None)
    assert span(value, form(c=1, b=-1)) == (-9, 0)


def test_a_multiple_is_above_its_operand(top):
    assert span(box(top, (0, None)).assign(C, form(a=3)), form(c=1, a=-1)) == (0, None)


def test_a_step_of_unknown_size_keeps_relations(top):
    value = box(top, b=(1, 2)).assign(C, form(a=1)).assign(A, form(a=1, b=1))
    assert span(value, form(a=1, c=-1)) == (1, 2)


def test_every_pairing_is_tried(top):
    value = box(top, (0, 100), (0, 3)).assume(form(a=1, c=-1)).assume(form(b=1, c=-1))
    assert span(value, form(a=1, b=1, c=-1))[1] == 3


def test_a_long_constraint_bounds_pairs(top):
    value = box(top, b=(2, 3)).assume(form(a=1, b=1, c=-1))
    assert span(value, form(a=1, c=-1)) == (None, -2)


def test_no_change_returns_the_value(top):
    value = box(top, (0, 5)).assume(form(a=1, b=-1))
    assert value.assume(form(-1, a=1, b=-1)) is value
    assert value.confine(A, Range(-1, 5)) is value
    assert value.forget([C]) is value
    assert value.join(value.confine(A, Range(1, 2))) is value


def test_opposite_bounds_are_one_equality(top):
    found = top.assign(B, form(2, a=1)).confine(A, Range(0, None)).constraints()
    assert [(at.linear.terms, at.linear.constant, at.is_equality) for at in found] == [
        (((A, -1),), 0, False),
        (((B, -1),), 2, False),
        (((A, 1), (B, -1)), 2, True),
    ]


@pytest.mark.parametrize("ceiling", [None, 2**31])
def test_widening_ends_although_closure_restores_bounds(top, ceiling):
    close = box(top, (0, ceiling), (0, ceiling))
    close = close.assume(form(-1, a=1, b=-1)).assume(form(-1, a=-1, b=1))
    value = close.confine(A, Range(0, 1))
    for high in range(2, 14):
        # The lower of the two bounds grows, and the other then implies a new one.
        grown = close.confine(A, Range(0, high)).confine(B, Range(0, high))
        value = value.widen(grown).confine(A, Range(0, ceiling)).confine(B, Range(0, ceiling))
        value = top.unpack(value.pack())
        if high == 2:
            assert span(value, form(a=1)) == (0, 3)
    assert value.includes(close)
