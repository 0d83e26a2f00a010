from itertools import product

from pikos_domains.memory import lattice
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.values import Undefined

BLOCK = pointers.to_block(8, 3, 4)
NULL = pointers.null(8)


def number(n):
    return intervals.constant(64, n)


def test_only_zero_becomes_a_tame_pointer():
    assert pointers.equal(lattice.join(BLOCK, number(0)), pointers.join(BLOCK, NULL))
    assert not lattice.join(BLOCK, number(0)).wild
    assert lattice.join(BLOCK, number(4096)).wild


def test_shifting_there_and_back_restores_null():
    nullable = pointers.join(BLOCK, NULL)
    moved = pointers.shift(nullable, number(8))
    assert not pointers.may_be_null(moved)
    assert not moved.wild
    assert pointers.equal(pointers.shift(moved, number(-8)), nullable)


def test_a_narrow_number_wraps_when_shifted():
    last = pointers.from_number(intervals.constant(32, -1))
    assert pointers.is_null(pointers.shift(last, number(1)))


def test_without_null():
    assert pointers.without_null(NULL) is None
    assert pointers.without_null(BLOCK) is BLOCK
    assert pointers.equal(pointers.without_null(pointers.join(NULL, BLOCK)), BLOCK)
    assert not pointers.may_be_null(pointers.without_null(pointers.any_pointer(8)))


def test_hardware_addresses_keep_their_range_and_widen_to_nonzero():
    low, high = pointers.from_number(number(0x1000)), pointers.from_number(number(0x1004))
    joined = pointers.join(low, high)
    assert intervals.equal(joined.number, intervals.between(64, 0x1000, 0x1004, 4))
    widened = pointers.widen(low, high, [])
    assert not pointers.may_be_null(widened)
    assert pointers.equal(pointers.narrow(widened, joined), joined)


def test_union_of_every_pair_of_small_sets():
    sets = [tuple(n for n in range(4) if bits >> n & 1) for bits in range(16)]
    for a, b in product(sets, sets):
        assert pointers.union(a, b) == tuple(sorted({*a, *b}))
        assert (pointers.union(a, b) is a) == (set(b) <= set(a))


def test_an_address_is_any_integer_but_zero_only_if_it_may_be_null():
    assert not intervals.contains(lattice.as_integer(BLOCK, 64), 0)
    assert intervals.is_top(lattice.as_integer(pointers.join(BLOCK, NULL), 64))
    assert intervals.is_top(lattice.as_integer(pointers.scrambled(4, (3,)), 32))


def test_retarget():
    assert lattice.retarget(BLOCK, 3, (1, 3)).targets == (1, 3)
    assert lattice.retarget(BLOCK, 3, (3,)) is BLOCK
    assert lattice.retarget(BLOCK, 4, (1,)) is BLOCK
    assert pointers.is_null(lattice.retarget(pointers.join(BLOCK, NULL), 3, ()))


def test_joining_with_uninitialised_only_adds_a_mask():
    joined = lattice.join(Undefined(8), BLOCK)
    assert joined.undefined == -1
    assert pointers.equal(lattice.defined(joined), BLOCK)
