"""Ranges of floating-point numbers.

Sizes 4 and 8 are IEEE single and double under round-to-nearest. A value of any other size is
always `any_real`. Rounding is monotonic, so an operation on the bounds, rounded as the program
rounds, gives the bounds of the result. Singles are computed as doubles and rounded again, which
for the basic operations equals rounding once.

A range that holds zero holds both zeros. NaN alone is the empty range from +inf down to -inf.
`undefined` is treated as for intervals.
"""

from __future__ import annotations

import math
import struct
from typing import Final

from pikos_domains.scalar import intervals
from pikos_domains.scalar.values import Interval, Real

_INFINITY: Final = math.inf
_SINGLE: Final = struct.Struct("<f")
_DOUBLE: Final = struct.Struct("<d")
_SINGLE_OVERFLOW: Final = float((1 << 128) - (1 << 103))  # halfway beyond the largest single
_DOUBLE_OVERFLOW: Final = (1 << 1024) - (1 << 970)
_DOUBLE_DIGITS: Final = 53
_ALL_WHOLE: Final = float(1 << 52)  # no double from here on has a fraction

_ANY_SINGLE: Final = Real(4, -_INFINITY, _INFINITY, True, 0)
_ANY_DOUBLE: Final = Real(8, -_INFINITY, _INFINITY, True, 0)

# A predicate is the set of outcomes it accepts, and this list is in the order of those sets.
_EQUAL: Final = 1
_GREATER: Final = 2
_LESS: Final = 4
_UNORDERED: Final = 8
_NAMES: Final = [
    *("false", "oeq", "ogt", "oge", "olt", "ole", "one", "ord"),
    *("uno", "ueq", "ugt", "uge", "ult", "ule", "une", "true"),
]
_ACCEPTED: Final = {name: outcomes for outcomes, name in enumerate(_NAMES)}


def _round(size: int, x: float) -> float:
    if size != 4 or x == 0.0:
        return x
    if abs(x) >= _SINGLE_OVERFLOW:
        return math.copysign(_INFINITY, x)
    single: float = _SINGLE.unpack(_SINGLE.pack(x))[0]
    return single


def _encode(size: int, x: float) -> int:
    return int.from_bytes((_SINGLE if size == 4 else _DOUBLE).pack(x), "little")


def _decode(size: int, pattern: int) -> float:
    x: float = (_SINGLE if size == 4 else _DOUBLE).unpack(pattern.to_bytes(size, "little"))[0]
    return x


def _next_up(size: int, x: float) -> float:
    if size != 4 or x == _INFINITY:
        return math.nextafter(x, _INFINITY)
    return _decode(4, _encode(4, abs(x)) + 1 if x >= 0.0 else _encode(4, x) - 1)


def _next_down(size: int, x: float) -> float:
    return -_next_up(size, -x)


def any_real(size: int) -> Real:
    if size == 8:
        return _ANY_DOUBLE
    return _ANY_SINGLE if size == 4 else Real(size, -_INFINITY, _INFINITY, True, 0)


def real_between(size: int, low: float, high: float, nan: bool) -> Real:
    """The bounds are rounded to `size`. If they are the wrong way round, only NaN is left."""
    if size not in (4, 8) or math.isnan(low) or math.isnan(high):
        return any_real(size)
    if low > high:
        return Real(size, _INFINITY, -_INFINITY, True, 0)
    if nan and low == -_INFINITY and high == _INFINITY:
        return any_real(size)
    # Adding zero turns -0.0 into 0.0.
    return Real(size, _round(size, low) + 0.0, _round(size, high) + 0.0, nan, 0)


def real_constant(size: int, x: float) -> Real:
    return _only_nan(size) if math.isnan(x) else real_between(size, x, x, False)


def _only_nan(size: int) -> Real:
    return real_between(size, _INFINITY, -_INFINITY, True)


def _is_only_nan(a: Real) -> bool:
    return a.low > a.high


def _has_zero(a: Real) -> bool:
    return a.low <= 0.0 <= a.high


def _has_infinity(a: Real) -> bool:
    return a.low == -_INFINITY or a.high == _INFINITY


def with_undefined(a: Real, mask: int) -> Real:
    return a if a.undefined == mask else Real(a.size, a.low, a.high, a.nan, mask)


def _updated(a: Real, low: float, high: float, nan: bool, undefined: int) -> Real:
    if low == a.low and high == a.high and nan == a.nan:
        return with_undefined(a, undefined)
    result = with_undefined(real_between(a.size, low, high, nan), undefined)
    return a if equal(a, result) else result


def equal(a: Real, b: Real) -> bool:
    return (
        a.low == b.low
        and a.high == b.high
        and a.nan == b.nan
        and a.size == b.size
        and a.undefined == b.undefined
    )


def includes(larger: Real, smaller: Real) -> bool:
    return (
        larger.low <= smaller.low
        and smaller.high <= larger.high
        and (larger.nan or not smaller.nan)
        and smaller.undefined & ~larger.undefined == 0
    )


def join(a: Real, b: Real) -> Real:
    low, high = min(a.low, b.low), max(a.high, b.high)
    return _updated(a, low, high, a.nan or b.nan, a.undefined | b.undefined)


def widen(old: Real, new: Real) -> Real:
    if _is_only_nan(old):
        return join(old, new)
    low = -_INFINITY if new.low < old.low else old.low
    high = _INFINITY if new.high > old.high else old.high
    return _updated(old, low, high, old.nan or new.nan, old.undefined | new.undefined)


def narrow(old: Real, new: Real) -> Real:
    low, high, nan = max(old.low, new.low), min(old.high, new.high), old.nan and new.nan
    return old if low > high and not nan else _updated(old, low, high, nan, old.undefined)


def negate(a: Real) -> Real:
    return _updated(a, -a.high, -a.low, a.nan, 0)


def absolute(a: Real) -> Real:
    return _updated(a, max(0.0, max(a.low, -a.high)), max(-a.low, a.high), a.nan, 0)


def add(a: Real, b: Real) -> Real:
    return _sum(a, b.low, b.high, b.nan)


def subtract(a: Real, b: Real) -> Real:
    return _sum(a, -b.high, -b.low, b.nan)


def _sum(a: Real, b_low: float, b_high: float, b_nan: bool) -> Real:
    if _is_only_nan(a) or b_low > b_high:
        return _only_nan(a.size)
    cancels = (a.low == -_INFINITY and b_high == _INFINITY) or (
        a.high == _INFINITY and b_low == -_INFINITY
    )
    low, high = a.low + b_low, a.high + b_high
    # A lower bound is NaN only if one operand is +inf alone, and then so is every other sum.
    return _updated(
        a,
        _INFINITY if math.isnan(low) else low,
        -_INFINITY if math.isnan(high) else high,
        a.nan or b_nan or cancels,
        0,
    )


def multiply(a: Real, b: Real) -> Real:
    return _product(a, b, False)


def multiply_add(a: Real, b: Real, c: Real) -> Real:
    """`a * b + c`, whether or not the product is rounded."""
    return add(_product(a, b, True), c)


def _product(a: Real, b: Real, outwards: bool) -> Real:
    """Rounded `outwards`, the bounds hold the exact products as well as the rounded ones."""
    if _is_only_nan(a) or _is_only_nan(b):
        return _only_nan(a.size)
    low, high = _INFINITY, -_INFINITY
    for corner in range(4):
        x, y = a.high if corner & 1 else a.low, b.high if corner & 2 else b.low
        product = x * y
        if math.isnan(product):
            infinite = b if x == 0.0 else a
            if infinite.low == infinite.high:
                continue
            product = 0.0  # zero times the finite numbers next to the infinity
        if outwards and not _is_exact_product(a.size, x, y):
            product = _round(a.size, product)
            low = min(low, _next_down(a.size, product))
            high = max(high, _next_up(a.size, product))
        else:
            low, high = min(low, product), max(high, product)
    invalid = (_has_zero(a) and _has_infinity(b)) or (_has_zero(b) and _has_infinity(a))
    return _updated(a, low, high, a.nan or b.nan or invalid, 0)


def _is_exact_product(size: int, x: float, y: float) -> bool:
    if x == 0.0 or y == 0.0 or math.isinf(x) or math.isinf(y):
        return True
    # The product of two singles always fits a double.
    if size == 4:
        return _round(4, x * y) == x * y
    return _round(4, x) == x and _round(4, y) == y


def divide(a: Real, b: Real) -> Real:
    if _is_only_nan(a) or _is_only_nan(b):
        return _only_nan(a.size)
    invalid = (_has_zero(a) and _has_zero(b)) or (_has_infinity(a) and _has_infinity(b))
    nan = a.nan or b.nan or invalid
    if _has_zero(b):
        if a.low != 0.0 or a.high != 0.0:
            return _updated(a, -_INFINITY, _INFINITY, nan, 0)
        return _only_nan(a.size) if b.low == b.high else _updated(a, 0.0, 0.0, nan, 0)
    low, high = _INFINITY, -_INFINITY
    for corner in range(4):
        quotient = (a.high if corner & 1 else a.low) / (b.high if corner & 2 else b.low)
        if math.isnan(quotient):
            if a.low == a.high:
                continue
            quotient = 0.0  # the finite numbers next to one infinity, over the other
        low, high = min(low, quotient), max(high, quotient)
    return _updated(a, low, high, nan, 0)


def remainder(a: Real, b: Real) -> Real:
    """As C's `fmod`: exact, with the sign of `a`."""
    if _is_only_nan(a) or _is_only_nan(b):
        return _only_nan(a.size)
    invalid = _has_infinity(a) or _has_zero(b)
    nan = a.nan or b.nan or invalid
    if a.low == a.high and b.low == b.high:
        if invalid:
            return _only_nan(a.size)
        exact = math.fmod(a.low, b.low)
        return _updated(a, exact, exact, nan, 0)
    divisor = absolute(b)
    if max(-a.low, a.high) < divisor.low:
        return _updated(a, a.low, a.high, nan, 0)
    low, high = max(min(a.low, 0.0), -divisor.high), min(max(a.high, 0.0), divisor.high)
    return _updated(a, low, high, nan, 0)


def square_root(a: Real) -> Real:
    if a.high < 0.0:
        return _only_nan(a.size)
    return _updated(a, math.sqrt(max(a.low, 0.0)), math.sqrt(a.high), a.nan or a.low < 0.0, 0)


def _floor(x: float) -> float:
    return x if abs(x) >= _ALL_WHOLE else float(math.floor(x))


def floor(a: Real) -> Real:
    return _updated(a, _floor(a.low), _floor(a.high), a.nan, 0)


def ceiling(a: Real) -> Real:
    return _updated(a, -_floor(-a.low), -_floor(-a.high), a.nan, 0)


def resize(a: Real, size: int) -> Real:
    return with_undefined(a, 0) if size == a.size else real_between(size, a.low, a.high, a.nan)


def from_integer(a: Interval, signed: bool, size: int) -> Real:
    low = intervals.signed_min(a) if signed else intervals.unsigned_min(a)
    high = intervals.signed_max(a) if signed else intervals.unsigned_max(a)
    return real_between(size, _to_double(low, size), _to_double(high, size), False)


def _to_double(n: int, size: int) -> float:
    """A double that rounds to `size` just as `n` does."""
    if n < 0:
        return -_to_double(-n, size)
    excess = n.bit_length() - _DOUBLE_DIGITS
    if excess <= 0:
        return float(n)
    if size == 4 and n & ((1 << excess) - 1) != 0:
        n = (n >> excess | 1) << excess  # rounding to odd cannot create a tie
    return _INFINITY if n >= _DOUBLE_OVERFLOW else float(n)


def to_integer(a: Real, bits: int, signed: bool) -> Interval:
    """Rounds towards zero. What may be NaN or out of range gives any value."""
    if a.nan or _has_infinity(a):
        return intervals.top(bits)
    low, high = int(a.low), int(a.high)
    smallest = intervals.smallest_signed(bits) if signed else 0
    largest = intervals.largest_signed(bits if signed else bits + 1)
    if low < smallest or high > largest:
        return intervals.top(bits)
    return intervals.between(bits, low, high)


def from_bits(a: Interval) -> Real:
    if a.bits not in (32, 64) or intervals.is_top(a):
        return any_real(a.size)
    first, last = intervals.unsigned_min(a), intervals.unsigned_max(a)
    x, y = _decode(a.size, first), _decode(a.size, last)
    if first == last:
        return real_constant(a.size, x)
    # Within one sign the patterns ascend with the magnitude, and the NaNs come last.
    if (first ^ last) >> (a.bits - 1) != 0 or math.isnan(y):
        return any_real(a.size)
    return real_between(a.size, min(x, y), max(x, y), False)


def to_bits(a: Real) -> Interval:
    bits = 8 * a.size
    if a.low == 0.0 and a.high == 0.0 and not a.nan:
        return intervals.congruent(bits, 0, intervals.smallest_signed(bits))
    if a.nan or _has_zero(a):
        return intervals.top(bits)
    x, y = _encode(a.size, a.low), _encode(a.size, a.high)
    return intervals.between(bits, min(x, y), max(x, y))


def negated(predicate: str) -> str:
    return _NAMES[_ACCEPTED[predicate] ^ (_EQUAL | _GREATER | _LESS | _UNORDERED)]


def swapped(predicate: str) -> str:
    """The predicate that says the same with the operands exchanged."""
    accepted = _ACCEPTED[predicate]
    if accepted & (_LESS | _GREATER) in (_LESS, _GREATER):
        accepted ^= _LESS | _GREATER
    return _NAMES[accepted]


def _outcomes(a: Real, b: Real) -> int:
    outcomes = _UNORDERED if a.nan or b.nan else 0
    if a.low < b.high:
        outcomes |= _LESS
    if a.high > b.low:
        outcomes |= _GREATER
    if max(a.low, b.low) <= min(a.high, b.high):
        outcomes |= _EQUAL
    return outcomes


def compare(predicate: str, a: Real, b: Real) -> Interval:
    accepted, possible = _ACCEPTED[predicate], _outcomes(a, b)
    if possible & accepted == 0:
        return intervals.FALSE
    return intervals.TRUE if possible & ~accepted == 0 else intervals.MAYBE


def assume(predicate: str, a: Real, b: Real) -> Real | None:
    """The part of `a` for which `a predicate b` can hold. It keeps the mask of `a`."""
    outcomes = _ACCEPTED[predicate] & _outcomes(a, b)
    if outcomes == 0:
        return None
    unordered = outcomes & _UNORDERED != 0
    if unordered and b.nan:
        return a
    low, high = _INFINITY, -_INFINITY
    if outcomes & _EQUAL:
        low, high = max(a.low, b.low), min(a.high, b.high)
    if outcomes & _LESS:
        low, high = a.low, max(high, min(a.high, _next_down(a.size, b.high)))
    if outcomes & _GREATER:
        low, high = min(low, max(a.low, _next_up(a.size, b.low))), a.high
    return _updated(a, low, high, unordered, a.undefined)
