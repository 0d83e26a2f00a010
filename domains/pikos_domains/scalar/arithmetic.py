"""Integer arithmetic and casts on intervals.

Addition and multiplication commute with wrapping, so they work on an arc as it stands. The other
operations cut it into pieces on which they are monotonic, and join the results.
"""

from __future__ import annotations

from typing import Final

from pikos_domains.scalar.intervals import (
    between,
    clamp_signed,
    clamp_unsigned,
    congruent,
    contains,
    crosses_pole,
    defined,
    is_non_negative,
    is_top,
    join_piece,
    meet,
    refined,
    restrict,
    same_sign_pieces,
    signed_max,
    signed_min,
    signed_pieces,
    top,
    unsigned_max,
    unsigned_min,
    unsigned_pieces,
    wrapped,
)
from pikos_domains.scalar.progressions import (
    Progression,
    clip,
    cut,
    gcd,
    hull,
    intersect,
    negate,
    progression,
    round_down,
    scale,
)
from pikos_domains.scalar.values import Interval
from pikos_domains.scalar.widths import width_of

NEVER: Final = 0
SOMETIMES: Final = 1
ALWAYS: Final = 2

ADD: Final = 0
SUBTRACT: Final = 1
MULTIPLY: Final = 2
DIVIDE: Final = 3
SHIFT_LEFT: Final = 4

_OFFSET_BITS: Final = 64


def _arc(a: Interval) -> Progression:
    return a.low, a.high, a.stride


def _is_constant(a: Interval, n: int) -> bool:
    return a.stride == 0 and a.low == n


def add(a: Interval, b: Interval) -> Interval:
    if _is_constant(b, 0) or is_top(a):
        return defined(a)
    if is_top(b):
        return top(a.bits)
    return between(a.bits, a.low + b.low, a.high + b.high, gcd(a.stride, b.stride))


def subtract(a: Interval, b: Interval) -> Interval:
    if _is_constant(b, 0) or is_top(a):
        return defined(a)
    if is_top(b):
        return top(a.bits)
    return between(a.bits, a.low - b.high, a.high - b.low, gcd(a.stride, b.stride))


def multiply(a: Interval, b: Interval) -> Interval:
    if _is_constant(b, 1):
        return defined(a)
    if is_top(a):
        return congruent(a.bits, 0, _common_factor(b))
    if is_top(b):
        return congruent(a.bits, 0, _common_factor(a))
    return wrapped(a.bits, _product(_arc(a), _arc(b)))


def _common_factor(a: Interval) -> int:
    return gcd(a.low, a.stride)


def _product(a: Progression, b: Progression) -> Progression:
    a_low, a_high, a_stride = a
    b_low, b_high, b_stride = b
    if b_stride == 0:
        return scale(a, b_low)
    if a_stride == 0:
        return scale(b, a_low)
    stride = gcd(a_stride * gcd(b_low, b_stride), b_stride * a_low)
    if a_low >= 0 and b_low >= 0:
        return a_low * b_low, a_high * b_high, stride
    by_low, by_high = scale(a, b_low), scale(a, b_high)
    return min(by_low[0], by_high[0]), max(by_low[1], by_high[1]), stride


def _unwrapped(operator: int, a: Progression, b: Progression) -> Progression:
    if operator == ADD:
        return a[0] + b[0], a[1] + b[1], gcd(a[2], b[2])
    if operator == SUBTRACT:
        return a[0] - b[1], a[1] - b[0], gcd(a[2], b[2])
    return _product(a, b)


def add_signed(a: Interval, b: Interval) -> Interval | None:
    return defined(a) if _is_constant(b, 0) else _without_overflow(ADD, a, b)


def subtract_signed(a: Interval, b: Interval) -> Interval | None:
    return defined(a) if _is_constant(b, 0) else _without_overflow(SUBTRACT, a, b)


def multiply_signed(a: Interval, b: Interval) -> Interval | None:
    return defined(a) if _is_constant(b, 1) else _without_overflow(MULTIPLY, a, b)


def _without_overflow(operator: int, a: Interval, b: Interval) -> Interval | None:
    """The signed results that fit."""
    if is_top(a) and contains(b, 1 if operator == MULTIPLY else 0):
        return defined(a)
    width = width_of(a.bits)
    if is_top(a) and b.stride == 0:
        if operator != MULTIPLY:
            step = b.low if operator == ADD else -b.low
            if step > 0:
                return between(a.bits, width.smallest + step, width.largest)
            return between(a.bits, width.smallest, width.largest + step)
        if b.low > 0 and b.low & (b.low - 1) == 0:
            return congruent(a.bits, 0, b.low)
    if not crosses_pole(a) and not crosses_pole(b):
        whole = _unwrapped(operator, _arc(a), _arc(b))
        if width.holds(whole[0], whole[1]):
            return wrapped(a.bits, whole)
        # Products can overflow on both sides with nothing in between, unless one of them is 0.
        if operator != MULTIPLY or contains(a, 0) or contains(b, 0):
            part = clip(whole, width.smallest, width.largest)
            return None if part is None else wrapped(a.bits, part)
    result: Interval | None = None
    right_pieces = same_sign_pieces(b)
    for left in same_sign_pieces(a):
        for right in right_pieces:
            part = clip(_unwrapped(operator, left, right), width.smallest, width.largest)
            if part is not None:
                result = join_piece(result, wrapped(a.bits, part))
    return result


def divide_signed(a: Interval, b: Interval) -> Interval | None:
    return _divide(a, b, signed=True, remainder=False)


def divide_unsigned(a: Interval, b: Interval) -> Interval | None:
    return _divide(a, b, signed=False, remainder=False)


def remainder_signed(a: Interval, b: Interval) -> Interval | None:
    if is_top(a) and b.high > 0 and is_non_negative(b):
        return between(a.bits, 1 - b.high, b.high - 1)
    return _divide(a, b, signed=True, remainder=True)


def remainder_unsigned(a: Interval, b: Interval) -> Interval | None:
    if is_top(a) and b.high > 0 and is_non_negative(b):
        return between(a.bits, 0, b.high - 1)
    return _divide(a, b, signed=False, remainder=True)


def _divide(a: Interval, b: Interval, signed: bool, remainder: bool) -> Interval | None:
    if not remainder and (_is_constant(b, 1) or (is_top(a) and contains(b, 1))):
        return defined(a)
    if b.low > 0 and is_non_negative(b):
        if is_non_negative(a):
            return wrapped(a.bits, _divide_magnitudes(_arc(a), _arc(b), remainder))
        if is_top(a) and not remainder:
            width = width_of(a.bits)
            if signed:
                return between(a.bits, -(width.half // b.low), width.largest // b.low)
            return between(a.bits, 0, width.mask // b.low)
    result: Interval | None = None
    dividends = same_sign_pieces(a) if signed else unsigned_pieces(a)
    for low, high, stride in same_sign_pieces(b) if signed else unsigned_pieces(b):
        if high == 0:
            continue
        divisor = (-high, -low, stride) if low < 0 else progression(low or stride, high, stride)
        for dividend in dividends:
            negative = dividend[0] < 0
            part = _divide_magnitudes(
                negate(dividend) if negative else dividend, divisor, remainder
            )
            if not remainder and low < 0:
                negative = not negative
            result = join_piece(result, wrapped(a.bits, negate(part) if negative else part))
    return result


def _divide_magnitudes(dividend: Progression, divisor: Progression, remainder: bool) -> Progression:
    """The dividend is not negative, and the divisor is positive."""
    low, high, stride = dividend
    least, most, divisor_stride = divisor
    if not remainder:
        exact = divisor_stride == 0 and stride % least == 0
        return progression(low // most, high // least, stride // least if exact else 1)
    if high < least:
        return dividend
    if divisor_stride == 0 and low // least == high // least:
        return low % least, high % least, stride
    common = gcd(stride, gcd(least, divisor_stride))
    return progression(low % common, round_down(min(high, most - 1), low, common), common)


def overflows(operator: int, signed: bool, a: Interval, b: Interval) -> int:
    """Whether the mathematical result leaves the signed or the unsigned range.

    A shift multiplies by two to the power of the unsigned count, however large that is.
    """
    if operator == DIVIDE:
        if not (signed and contains(b, -1) and contains(a, width_of(a.bits).smallest)):
            return NEVER
        return ALWAYS if a.stride == 0 and b.stride == 0 else SOMETIMES
    if operator == SHIFT_LEFT:
        return _shift_overflows(signed, a, b)
    if is_top(a) and operator != MULTIPLY:
        return NEVER if _is_constant(b, 0) else SOMETIMES
    if is_top(a) and signed:
        return NEVER if b.low >= 0 and b.high <= 1 and is_non_negative(b) else SOMETIMES
    if not signed:
        low, high = _bounds(
            operator, unsigned_min(a), unsigned_max(a), unsigned_min(b), unsigned_max(b)
        )
        return _leaves_unsigned_range(a.bits, low, high)
    low, high = _bounds(operator, signed_min(a), signed_max(a), signed_min(b), signed_max(b))
    if width_of(a.bits).holds(low, high):
        return NEVER
    if contains(a, 0) and (operator != SUBTRACT or signed_max(b) >= 0):
        return SOMETIMES
    return ALWAYS if _without_overflow(operator, a, b) is None else SOMETIMES


def _bounds(operator: int, a_low: int, a_high: int, b_low: int, b_high: int) -> tuple[int, int]:
    low, high, _ = _unwrapped(
        operator, progression(a_low, a_high, 1), progression(b_low, b_high, 1)
    )
    return low, high


def _leaves_unsigned_range(bits: int, low: int, high: int) -> int:
    width = width_of(bits)
    if low >= 0 and (high <= width.quick_high or high <= width.mask):
        return NEVER
    return ALWAYS if high < 0 or low > width.mask else SOMETIMES


def _shift_overflows(signed: bool, a: Interval, count: Interval) -> int:
    least, most = min(unsigned_min(count), a.bits), min(unsigned_max(count), a.bits)
    if not signed:
        return _leaves_unsigned_range(a.bits, unsigned_min(a) << least, unsigned_max(a) << most)
    width = width_of(a.bits)
    if width.holds(signed_min(a) << most, signed_max(a) << most):
        return NEVER
    fitting = clamp_signed(a, -(width.half >> least), width.largest >> least)
    return ALWAYS if fitting is None else SOMETIMES


def minimum(a: Interval, b: Interval, signed: bool) -> Interval:
    if signed:
        low, high = min(signed_min(a), signed_min(b)), min(signed_max(a), signed_max(b))
    else:
        low, high = min(unsigned_min(a), unsigned_min(b)), min(unsigned_max(a), unsigned_max(b))
    return _either_within(a, b, low, high, signed)


def maximum(a: Interval, b: Interval, signed: bool) -> Interval:
    if signed:
        low, high = max(signed_min(a), signed_min(b)), max(signed_max(a), signed_max(b))
    else:
        low, high = max(unsigned_min(a), unsigned_min(b)), max(unsigned_max(a), unsigned_max(b))
    return _either_within(a, b, low, high, signed)


def _either_within(a: Interval, b: Interval, low: int, high: int, signed: bool) -> Interval:
    """The members of `a` and of `b` in `low..high`, where both bounds are such members."""
    left = clamp_signed(a, low, high) if signed else clamp_unsigned(a, low, high)
    right = clamp_signed(b, low, high) if signed else clamp_unsigned(b, low, high)
    both = left if right is None else join_piece(left, right)
    assert both is not None
    # The join may have taken the shorter way round, outside the bounds.
    within = clamp_signed(both, low, high) if signed else clamp_unsigned(both, low, high)
    assert within is not None
    return defined(within)


def absolute(a: Interval) -> Interval:
    """The signed minimum stays as it is."""
    if is_non_negative(a):
        return defined(a)
    magnitudes = [negate(piece) if piece[0] < 0 else piece for piece in same_sign_pieces(a)]
    return wrapped(a.bits, _hull_of(magnitudes))


def _hull_of(pieces: list[Progression]) -> Progression:
    whole = pieces[0]
    for index in range(1, len(pieces)):
        whole = hull(whole, pieces[index])
    return whole


def scale_and_add(offset: Interval, index: Interval, scale: int) -> Interval:
    """One step of an address computation: `offset + sign_extend(index) * scale` in 64 bits."""
    if scale == 0 or _is_constant(index, 0) or is_top(offset):
        return defined(offset)
    low, high, stride = index.low, index.high, index.stride
    if index.bits >= _OFFSET_BITS:
        if is_top(index):
            return congruent(_OFFSET_BITS, offset.low, gcd(offset.stride, scale))
    elif crosses_pole(index):
        low, high, stride = _hull_of(signed_pieces(index))
    if scale < 0:
        low, high, scale = -high, -low, -scale
    return between(
        _OFFSET_BITS,
        offset.low + low * scale,
        offset.high + high * scale,
        gcd(offset.stride, stride * scale),
    )


def truncate(a: Interval, bits: int) -> Interval:
    if bits == a.bits:
        return defined(a)
    return top(bits) if is_top(a) else between(bits, a.low, a.high, a.stride)


def zero_extend(a: Interval, bits: int) -> Interval:
    if bits == a.bits:
        return defined(a)
    if is_non_negative(a):
        return between(bits, a.low, a.high, a.stride)
    if a.stride <= 1:
        return between(bits, unsigned_min(a), unsigned_max(a))
    return wrapped(bits, _hull_of(unsigned_pieces(a)))


def sign_extend(a: Interval, bits: int) -> Interval:
    if bits == a.bits:
        return defined(a)
    if crosses_pole(a):
        return wrapped(bits, _hull_of(signed_pieces(a)))
    return between(bits, a.low, a.high, a.stride)


def before_truncate(source: Interval, result: Interval) -> Interval | None:
    """The part of `source` whose truncation can be in `result`."""
    if is_top(result):
        return source
    modulus = width_of(result.bits).modulus
    if source.high - source.low >= modulus:
        return meet(source, congruent(source.bits, result.low, gcd(result.stride, modulus)))
    # No two members have the same truncation.
    kept: Interval | None = None
    for piece in cut(_arc(result), source.low, modulus):
        part = intersect(_arc(source), piece)
        if part is not None:
            kept = join_piece(kept, wrapped(source.bits, part))
    return None if kept is None else refined(source, kept)


def before_zero_extend(source: Interval, result: Interval) -> Interval | None:
    return _before_extend(source, unsigned_pieces(result), 0, width_of(source.bits).mask)


def before_sign_extend(source: Interval, result: Interval) -> Interval | None:
    width = width_of(source.bits)
    return _before_extend(source, signed_pieces(result), width.smallest, width.largest)


def _before_extend(
    source: Interval, results: list[Progression], low: int, high: int
) -> Interval | None:
    """`low..high` are the numbers that the extension can give."""
    kept: Interval | None = None
    for piece in results:
        reachable = clip(piece, low, high)
        part = None if reachable is None else restrict(source, wrapped(source.bits, reachable))
        if part is not None:
            kept = join_piece(kept, part)
    return None if kept is None else restrict(source, kept)
