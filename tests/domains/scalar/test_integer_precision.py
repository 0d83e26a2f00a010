"""What the intervals must know about the things that C programs do."""

import pytest

from pikos_domains.scalar import arithmetic, bitwise, comparisons, intervals
from pikos_domains.scalar.intervals import between, constant, exclude, join, top, widen
from pikos_domains.scalar.values import Interval

MIN, MAX, UMAX = -(1 << 31), (1 << 31) - 1, (1 << 32) - 1
ANY = top(32)
NOT_ZERO = exclude(ANY, 0)


def i32(low, high=None, stride=1):
    return between(32, low, low if high is None else high, stride)


def shape(a):
    return a.low, a.high, a.stride


def test_join_crosses_the_pole_only_if_that_is_clearly_shorter():
    assert shape(join(i32(0, 5), i32(-3, -1))) == (-3, 5, 1)
    assert shape(join(i32(0, MAX), i32(MIN))) == (0, MAX + 1, 1)
    assert shape(join(i32(MIN // 2 - 9, MIN // 2), i32(MAX // 2))) == (MIN // 2 - 9, MAX // 2, 1)
    assert shape(join(i32(MIN, -1), i32(1, MAX))) == shape(NOT_ZERO) == (1, UMAX, 1)
    assert shape(join(i32(4, 28, 12), i32(40))) == (4, 40, 12)


def test_meet_and_clamps_respect_strides_and_the_pole():
    assert shape(intervals.meet(i32(0, 100, 4), i32(2, 200, 6))) == (8, 92, 12)
    assert shape(intervals.clamp_signed(NOT_ZERO, 0, 9)) == (1, 9, 1)
    assert shape(intervals.clamp_unsigned(i32(-5, 5), 0, 100)) == (0, 5, 1)
    assert shape(intervals.clamp_unsigned(ANY, 3, 1 << 40)) == (3, UMAX, 1)


def test_exclude_trims_an_end_or_opens_a_circle():
    assert shape(exclude(i32(0, 12, 4), 12)) == (0, 8, 4)
    assert shape(exclude(i32(0, 12, 4), 4)) == (0, 12, 4)
    assert shape(exclude(bitwise.bit_and(ANY, i32(-4)), 0)) == (4, UMAX - 3, 4)


def widening_steps(value, step, thresholds):
    shapes = []
    while (wider := widen(value, arithmetic.add(value, i32(step)), thresholds)) is not value:
        value = wider
        shapes.append(shape(value))
    return shapes


def test_counters_stop_at_thresholds_and_poles():
    assert widening_steps(i32(1), 1, [10]) == [(1, 10, 1), (1, MAX, 1), (1, UMAX, 1), shape(ANY)]
    assert widening_steps(i32(9), -1, [])[:3] == [(0, 9, 1), (-1, 9, 1), (MIN, 9, 1)]
    assert widening_steps(i32(0), 4, [10]) == [(0, 8, 4), (0, MAX - 3, 4), (MIN, MAX - 3, 4)]


def test_signed_arithmetic_drops_what_overflows():
    assert shape(arithmetic.add_signed(i32(0, MAX), i32(1))) == (1, MAX, 1)
    assert shape(arithmetic.multiply_signed(i32(0, MAX), i32(4))) == (0, MAX - 3, 4)
    assert arithmetic.multiply_signed(i32(-(1 << 20), 1 << 20, 1 << 21), i32(1 << 20)) is None


def test_division_and_remainder():
    assert shape(arithmetic.divide_signed(i32(0, 120, 24), i32(12))) == (0, 10, 2)
    assert shape(arithmetic.remainder_signed(ANY, i32(10))) == (-9, 9, 1)
    assert shape(arithmetic.remainder_signed(i32(0, MAX), i32(0, 10))) == (0, 9, 1)
    assert shape(arithmetic.remainder_unsigned(i32(1, 801, 8), i32(4))) == (1, 1, 0)


def test_offsets_keep_their_stride():
    field = constant(64, 4)
    assert shape(arithmetic.scale_and_add(field, i32(-1, 9), 12)) == (-8, 112, 12)
    assert shape(arithmetic.scale_and_add(field, ANY, 12)) == (4 + 12 * MIN, 4 + 12 * MAX, 12)
    anywhere = arithmetic.scale_and_add(field, top(64), 24)
    assert (anywhere.low % 8, anywhere.stride) == (4, 8)


def test_masks():
    assert shape(bitwise.bit_and(ANY, i32(7))) == (0, 7, 1)
    assert shape(bitwise.bit_and(i32(17, 100), i32(~15))) == (16, 96, 16)
    tagged = bitwise.bit_or(bitwise.bit_and(ANY, i32(~7)), i32(3))
    assert shape(bitwise.bit_and(tagged, i32(7))) == (3, 3, 0)
    assert bitwise.known_bits(tagged) == (4, 3)
    assert shape(bitwise.bit_and(ANY, i32(0, 99))) == (0, 99, 1)
    assert shape(bitwise.bit_or(ANY, i32(4))) == (4, UMAX, 1)
    assert shape(bitwise.bit_xor(i32(0, 9), i32(-1))) == (-10, -1, 1)
    assert shape(bitwise.bit_or(i32(16, 200), i32(0, 15))) == (16, 215, 1)
    assert shape(bitwise.bit_xor(i32(0, 255), i32(0, 255))) == (0, 255, 1)


def test_shifts():
    assert shape(bitwise.shift_left(i32(0, 9), i32(3))) == (0, 72, 8)
    assert shape(bitwise.shift_left(i32(1), i32(0, 31))) == (1, MAX + 1, 1)
    assert shape(bitwise.shift_right_logical(ANY, i32(24))) == (0, 255, 1)
    assert shape(bitwise.shift_right_signed(ANY, i32(31))) == (-1, 0, 1)


@pytest.mark.parametrize(
    "shift", [bitwise.shift_left, bitwise.shift_right_logical, bitwise.shift_right_signed]
)
@pytest.mark.parametrize("count", [i32(32), i32(-1, 3), i32(0, 32), NOT_ZERO])
def test_a_count_out_of_range_gives_any_value(shift, count):
    assert intervals.is_top(shift(i32(0), count))


def test_what_a_masked_test_says_of_its_source():
    assert shape(bitwise.before_and(i32(0, 100), 7, i32(3))) == (3, 99, 8)
    assert shape(bitwise.before_and(ANY, 1 << 31, i32(0))) == (0, MAX, 1)
    assert shape(bitwise.before_and(ANY, MIN, NOT_ZERO)) == (MIN, -1, 1)
    assert shape(bitwise.before_and(ANY, ~255, i32(0))) == (0, 255, 1)
    for mask in (1, 6, -16, MIN + 1):
        assert not intervals.contains(bitwise.before_and(ANY, mask, NOT_ZERO), 0)


def test_what_a_cast_says_of_its_source():
    assert shape(arithmetic.before_truncate(i32(0, 255), between(8, -2, -1))) == (254, 255, 1)
    assert shape(arithmetic.before_truncate(i32(-128, 127), between(8, -2, 5))) == (-2, 5, 1)
    assert shape(arithmetic.before_zero_extend(top(8), i32(200, 900))) == (-56, -1, 1)
    assert shape(arithmetic.before_sign_extend(top(8), NOT_ZERO)) == (1, 255, 1)
    assert shape(arithmetic.before_sign_extend(exclude(top(8), 0), i32(-5, 5))) == (-5, 5, 1)


def test_comparisons():
    assert comparisons.compare(comparisons.EQ, i32(0, 100, 2), i32(1, 99, 2)) is intervals.FALSE
    assert shape(comparisons.assume(comparisons.ULT, ANY, i32(10))) == (0, 9, 1)
    assert shape(comparisons.assume(comparisons.ULT, i32(-5, 5), ANY)) == (-5, 5, 1)
    assert shape(comparisons.assume(comparisons.EQ, NOT_ZERO, i32(-5, 5))) == (-5, 5, 1)


def test_an_operation_that_changes_nothing_returns_its_argument():
    a = i32(1000, 2000)
    assert arithmetic.add(a, i32(0)) is a
    assert arithmetic.multiply_signed(a, i32(1)) is a
    assert bitwise.bit_and(a, i32(-1)) is a
    assert join(a, i32(1000, 2000)) is a
    assert comparisons.assume(comparisons.SLT, a, i32(3000)) is a


def test_a_copy_of_top_is_top():
    assert intervals.is_top(Interval(64, *shape(top(64)), 0))


def test_describe():
    assert intervals.describe(i32(10), True) == "10"
    assert intervals.describe(i32(-1, 9), True) == "between -1 and 9"
    assert intervals.describe(i32(-1), False) == str(UMAX)
    assert intervals.describe(top(20000), False).startswith("between 0 and 0xfff")
