"""The lattice of all values that are not aggregates, and how one kind is read as another.

A value with a mask describes the bytes that agree with one of its members on every initialised bit.
Where kinds differ, pointers prevail over integers, and those over reals unless they are constant.
"""

from __future__ import annotations

import math

from pikos_domains.scalar import arithmetic, intervals, pointers, reals, resources
from pikos_domains.scalar.values import Interval, Pointer, Real, Undefined, Value


def canonical_mask(mask: int, bits: int) -> int:
    """The low `bits` of `mask`, or -1 if they are all set."""
    if mask == 0 or mask == -1:
        return mask
    every_bit = (1 << bits) - 1
    mask &= every_bit
    return -1 if mask == every_bit else mask


def with_undefined(value: Value, mask: int) -> Value:
    if value.undefined == mask:
        return value
    if isinstance(value, Pointer):
        return pointers.with_undefined(value, mask)
    if isinstance(value, Real):
        return reals.with_undefined(value, mask)
    if isinstance(value, Interval):
        return intervals.with_undefined(value, mask)
    return intervals.with_undefined(intervals.top(8 * value.size), mask)


def is_zero(value: Value) -> bool:
    """Whether every bit is certainly initialised and clear."""
    if value.undefined != 0:
        return False
    if isinstance(value, Interval):
        return value.stride == 0 and value.low == 0
    return isinstance(value, Pointer) and pointers.is_null(value)


def to_integer(value: Value) -> Interval:
    """The bytes of `value` as an integer of `8 * size` bits, with its mask."""
    bits = 8 * value.size
    if isinstance(value, Interval):
        if value.bits == bits:
            return value
        number = arithmetic.zero_extend(intervals.with_undefined(value, 0), bits)
    elif isinstance(value, Real):
        number = reals.to_bits(value)
    elif not isinstance(value, Pointer):
        number = intervals.top(bits)
    elif not value.targets and value.number is not None:
        number = value.number
    elif resources.may_be_descriptor(value):
        number = resources.descriptor_number(value)
    elif pointers.may_be_null(value):
        number = intervals.top(bits)
    else:
        number = intervals.between(bits, 1, (1 << bits) - 1, 1)
    return intervals.with_undefined(number, value.undefined)


def to_pointer(value: Value) -> Pointer:
    return value if isinstance(value, Pointer) else pointers.from_number(to_integer(value))


def to_real(value: Value) -> Real:
    if isinstance(value, Real):
        return value
    return reals.with_undefined(reals.from_bits(to_integer(value)), value.undefined)


def equal(a: Value, b: Value) -> bool:
    if isinstance(a, Interval):
        return isinstance(b, Interval) and intervals.equal(a, b)
    if isinstance(a, Pointer):
        return isinstance(b, Pointer) and pointers.equal(a, b)
    if isinstance(a, Real):
        return isinstance(b, Real) and a.size == b.size and reals.equal(a, b)
    return isinstance(b, Undefined) and a.size == b.size


def includes(larger: Value, smaller: Value) -> bool:
    if isinstance(smaller, Undefined):
        return larger.undefined == -1
    if isinstance(larger, Interval):
        if isinstance(smaller, Interval) and smaller.bits == larger.bits:
            return intervals.includes(larger, smaller)
        if isinstance(smaller, Pointer) and smaller.targets:
            return False
        return intervals.includes(to_integer(larger), to_integer(smaller))
    if isinstance(larger, Pointer):
        return pointers.includes(larger, to_pointer(smaller))
    if isinstance(larger, Real) and _suits_real(smaller):
        return reals.includes(larger, to_real(smaller))
    return False


def _suits_real(value: Value) -> bool:
    return isinstance(value, Real) or (isinstance(value, Interval) and value.stride == 0)


def join(a: Value, b: Value) -> Value:
    if isinstance(a, Interval) and isinstance(b, Interval) and a.bits == b.bits:
        number = intervals.join(a, b)
        return number if number.undefined <= 0 or number is a else _tidy(number)
    if isinstance(a, Pointer) and isinstance(b, Pointer):
        pointer = pointers.join(a, b)
        return pointer if pointer.undefined <= 0 or pointer is a else _tidy(pointer)
    return _merge(a, b, None)


def widen(old: Value, new: Value, thresholds: list[int]) -> Value:
    return _merge(old, new, thresholds)


def _merge(a: Value, b: Value, thresholds: list[int] | None) -> Value:
    """Join values of any kinds, or widen them if there are thresholds."""
    if includes(a, b):
        return a
    if isinstance(a, Undefined):
        return with_undefined(b, -1)
    if isinstance(b, Undefined):
        return with_undefined(a, -1)
    if isinstance(a, Pointer) or isinstance(b, Pointer):
        p, q = to_pointer(a), to_pointer(b)
        return _tidy(
            pointers.join(p, q) if thresholds is None else pointers.widen(p, q, thresholds)
        )
    if (isinstance(a, Real) or isinstance(b, Real)) and _suits_real(a) and _suits_real(b):
        x, y = to_real(a), to_real(b)
        return _tidy(reals.join(x, y) if thresholds is None else reals.widen(x, y))
    if isinstance(a, Interval) and isinstance(b, Interval) and a.bits == b.bits:
        m, n = a, b
    else:
        m, n = to_integer(a), to_integer(b)
    return _tidy(intervals.join(m, n) if thresholds is None else intervals.widen(m, n, thresholds))


def _tidy(value: Value) -> Value:
    """Two partial masks may add up to a full one, which is spelled -1."""
    if value.undefined <= 0:
        return value
    bits = value.bits if isinstance(value, Interval) else 8 * value.size
    return with_undefined(value, -1) if canonical_mask(value.undefined, bits) == -1 else value


def narrow_widened(old: Value, new: Value, thresholds: list[int]) -> Value:
    """As `narrow`, but a bound that widening cannot have set stays."""
    met = narrow(old, new)
    if isinstance(old, Interval) and isinstance(met, Interval):
        return intervals.narrow_widened(old, met, thresholds)
    if isinstance(old, Pointer) and isinstance(met, Pointer) and met.targets:
        offset = intervals.narrow_widened(old.offset, met.offset, thresholds)
        return pointers.with_offset(met, offset) if old.targets else old
    if isinstance(old, Real) and math.isfinite(old.low) and math.isfinite(old.high):
        return old
    return met


def narrow(old: Value, new: Value) -> Value:
    if isinstance(old, Pointer):
        return old if isinstance(new, Undefined) else pointers.narrow(old, to_pointer(new))
    # Bytes that are partly initialised may agree with different members of the two.
    if old.undefined & new.undefined != 0 and not includes(old, new):
        return old
    if isinstance(old, Interval) and isinstance(new, Interval) and old.bits == new.bits:
        return intervals.narrow(old, new)
    if isinstance(old, Real) and isinstance(new, Real):
        return reals.narrow(old, new)
    return old
