"""Cutting scalars into bytes and putting them together. The only module that knows byte order."""

from __future__ import annotations

from contextvars import ContextVar
from typing import Final

from pikos_domains.scalar import intervals, pointers, scalars
from pikos_domains.scalar.progressions import gcd
from pikos_domains.scalar.values import Interval, Pointer, Undefined, Value

UNDEFINED_BYTE: Final = Undefined(1)
ZERO_BYTE: Final = intervals.constant(8, 0)
ANY_BYTE: Final = intervals.top(8)

# Each analysis runs in a context of its own, which its forked workers inherit.
_IS_BIG_ENDIAN: Final = ContextVar("is_big_endian", default=False)


def set_big_endian(big_endian: bool) -> None:
    """Choose the byte order of the running analysis, before it reads any memory."""
    _IS_BIG_ENDIAN.set(big_endian)


def _bits_below(whole: int, offset: int, size: int) -> int:
    return 8 * (whole - offset - size if _IS_BIG_ENDIAN.get() else offset)


def cut(value: Value, offset: int, size: int) -> Value:
    """`size` bytes of a scalar."""
    if size == value.size:
        return value
    if isinstance(value, Undefined):
        return Undefined(size)
    bits = 8 * size
    shift = _bits_below(value.size, offset, size)
    mask = scalars.canonical_mask(value.undefined >> shift, bits)
    if isinstance(value, Pointer) and value.targets:
        return pointers.with_undefined(pointers.scrambled(size, value.targets), mask)
    whole = scalars.to_integer(value)
    if intervals.is_top(whole):
        return intervals.with_undefined(intervals.top(bits), mask)
    stride = whole.stride >> shift
    if stride << shift != whole.stride:
        stride = 1
    piece = intervals.between(bits, whole.low >> shift, whole.high >> shift, stride)
    return intervals.with_undefined(piece, mask)


def splat(byte: Value, size: int) -> Value:
    """The scalar that `size` bytes make up, each of which is some `byte`."""
    if isinstance(byte, Undefined):
        return Undefined(size)
    if isinstance(byte, Interval) and (byte.undefined == 0 or byte.undefined == -1):
        if byte.stride == 0 and byte.low == 0:
            return intervals.with_undefined(intervals.constant(8 * size, 0), byte.undefined)
        if intervals.is_top(byte):
            return intervals.with_undefined(intervals.top(8 * size), byte.undefined)
    return concatenate([byte] * size, size)


def concatenate(pieces: list[Value], size: int) -> Value:
    """The scalar that `pieces`, in the order of their addresses, make up."""
    if len(pieces) == 1:
        return pieces[0]
    targets: tuple[int, ...] = ()
    any_initialised = False
    offset = low = high = stride = mask = 0
    for piece in pieces:
        shift = _bits_below(size, offset, piece.size)
        offset += piece.size
        if not isinstance(piece, Undefined):
            any_initialised = True
        if isinstance(piece, Pointer):
            targets = pointers.union(targets, piece.targets)
        number = scalars.to_integer(piece)
        if piece.undefined != 0:
            mask |= (piece.undefined & ((1 << number.bits) - 1)) << shift
        least, most, step = number.low, number.high, number.stride
        # Only the most significant piece may wrap round, since the whole wraps with it.
        if shift + number.bits < 8 * size and not intervals.is_non_negative(number):
            least, most = intervals.unsigned_min(number), intervals.unsigned_max(number)
            if len(intervals.unsigned_pieces(number)) > 1:
                step = gcd(step, 1 << number.bits)
        low += least << shift
        high += most << shift
        stride = gcd(stride, step << shift)
    if not any_initialised:
        return Undefined(size)
    mask = scalars.canonical_mask(mask, 8 * size)
    if targets:
        return pointers.with_undefined(pointers.scrambled(size, targets), mask)
    return intervals.with_undefined(intervals.between(8 * size, low, high, stride), mask)
