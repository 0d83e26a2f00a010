"""What congruences prove, alone and beside bounds."""

from itertools import product

import pytest

from pikos_domains.numeric.catalogue import domain_named
from pikos_domains.numeric.congruences import Coset, any_congruences
from pikos_domains.numeric.linear import Range
from tests.domains.numeric.expressions import ends, total

X, Y = map(ord, "xy")
PRODUCTS = ["interval-congruence", "var-pack-dbm-congruence", "gauge-interval-congruence"]


def test_cosets_meet_and_divide_exactly():
    cosets = [Coset(modulus, residue) for modulus in range(7) for residue in range(-2, 4)]
    numbers = range(-35, 35)
    for left, right in product(cosets, cosets):
        both = left.meet(right)
        expected = [n for n in numbers if left.contains(n) and right.contains(n)]
        assert [n for n in numbers if both and both.contains(n)] == expected
    for coset, factor in product(cosets, [-6, -1, 1, 2, 3, 4]):
        solved = coset.divided(factor)
        expected = [n for n in numbers if coset.contains(n * factor)]
        assert [n for n in numbers if solved and solved.contains(n)] == expected


def test_a_join_of_constants_finds_the_stride():
    top = any_congruences()
    found = top.assign(X, total(3)).join(top.assign(X, total(15))).range_of(total(x=1))
    assert (found.modulus, found.residue) == (12, 3)


def test_equalities_are_solved():
    top = any_congruences()
    found = top.assume_equal(total(-1, x=3, y=-4)).range_of(total(x=1))
    assert (found.modulus, found.residue) == (4, 3)
    assert top.assume_equal(total(1, x=2, y=4)) is None
    assert ends(top.assume_equal(total(-12, x=4)), x=1) == (3, 3)


@pytest.mark.parametrize("name", PRODUCTS)
def test_bounds_and_congruences_reduce_each_other(name):
    value = domain_named(name).assign(X, total(1, y=4)).confine(X, Range(2, 20))
    assert ends(value, x=1) == (5, 17)
    assert value.assume(total(-8, x=1)).congruences.of(X).modulus == 0
    assert value.confine(X, Range(6, 8)) is None
    assert value.confine(X, Range(None, None, 2, 0)) is None


def test_a_difference_is_rounded_to_the_common_stride():
    value = domain_named("var-pack-dbm-congruence").relate([X, Y])
    for name in (X, Y):
        value = value.confine(name, Range(None, None, 4, 0))
    assert ends(value.assume(total(1, x=1, y=-1)), x=1, y=-1) == (None, -4)
