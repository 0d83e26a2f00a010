"""Bitwise operations and shifts on intervals.

Within a progression of one sign, the bounds fix the high bits and the stride fixes the low ones.
The operations work on such pieces as signed Python integers, whose sign extends for ever, so
small numbers stay small at every width.
"""

from __future__ import annotations

from pikos_domains.scalar.arithmetic import add
from pikos_domains.scalar.intervals import (
    between,
    congruent,
    constant,
    contains,
    crosses_pole,
    defined,
    exclude,
    is_non_negative,
    is_top,
    join_piece,
    meet,
    restrict,
    same_sign_pieces,
    signed_pieces,
    top,
    unsigned_max,
    unsigned_min,
    unsigned_pieces,
    wrapped,
)
from pikos_domains.scalar.progressions import Progression, gcd, progression, round_down, round_up
from pikos_domains.scalar.values import Interval
from pikos_domains.scalar.widths import width_of


def _lowest_bit(n: int) -> int:
    return n & -n


def _pattern(a: Progression) -> tuple[int, int]:
    """The bits that are one in every member, and the bits that vary. `a` has one sign."""
    low, high, stride = a
    varying = ((1 << (low ^ high).bit_length()) - 1) & -_lowest_bit(stride)
    return low & ~varying, varying


def _matching(ones: int, varying: int, low: int, high: int) -> Progression:
    """The numbers of a pattern within bounds that hold at least one of them."""
    stride = _lowest_bit(varying)
    first = round_up(max(low, ones), ones, stride)
    return progression(first, round_down(min(high, ones | varying), ones, stride), stride)


def _complement(a: Progression) -> Progression:
    return ~a[1], ~a[0], a[2]


def _and_constant(a: Progression, mask: int) -> Progression:
    low, high, stride = a
    _, varying = _pattern(a)
    kept, cleared = varying & mask, varying & ~mask
    if cleared == 0:
        return low & mask, high & mask, stride
    if cleared < _lowest_bit(kept):  # rounding down, which is monotonic
        return progression(low & mask, high & mask, _lowest_bit(kept))
    return _and_patterns(a, (mask, mask, 0))


def _and_patterns(a: Progression, b: Progression) -> Progression:
    a_ones, a_varying = _pattern(a)
    b_ones, b_varying = _pattern(b)
    ones = a_ones & b_ones
    varying = (a_ones | a_varying) & (b_ones | b_varying) & ~ones
    if (a[0] < 0) != (b[0] < 0):
        return _matching(ones, varying, 0, max(a[1], b[1]))
    # x & y is x + y - (x | y), and for negative numbers x | y is at most -1.
    return _matching(ones, varying, a[0] + b[0] + 1 if a[0] < 0 else 0, min(a[1], b[1]))


def _and(a: Progression, b: Progression) -> Progression:
    if b[2] == 0:
        return _and_constant(a, b[0])
    if a[2] == 0:
        return _and_constant(b, a[0])
    return _and_patterns(a, b)


def _or(a: Progression, b: Progression) -> Progression:
    return _complement(_and(_complement(a), _complement(b)))


def _xor(a: Progression, b: Progression) -> Progression:
    if a[0] < 0:
        return _complement(_xor(_complement(a), b))
    if b[0] < 0:
        return _complement(_xor(a, _complement(b)))
    if a[2] == 0:
        a, b = b, a
    a_ones, a_varying = _pattern(a)
    if b[2] == 0 and b[0] & a_varying == 0:
        return a[0] ^ b[0], a[1] ^ b[0], a[2]
    if b[2] == 0 and b[0] & a_varying == a_varying:
        return a[1] ^ b[0], a[0] ^ b[0], a[2]
    b_ones, b_varying = _pattern(b)
    varying = a_varying | b_varying
    return _matching((a_ones ^ b_ones) & ~varying, varying, 0, a[1] + b[1])


def bit_and(a: Interval, b: Interval) -> Interval:
    if a.stride == 0 and b.stride != 0:
        a, b = b, a
    if b.stride == 0:
        mask = b.low
        if mask == -1:
            return defined(a)
        if a.stride == 0 or mask == 0:
            return constant(a.bits, a.low & mask)
        if is_top(a) and mask > 0:
            return between(a.bits, 0, mask, _lowest_bit(mask))
        if is_top(a) and mask == -_lowest_bit(mask):
            return congruent(a.bits, 0, mask)
    elif is_top(a) and is_top(b):
        return defined(a)
    if is_non_negative(a) and is_non_negative(b):
        return wrapped(a.bits, _and((a.low, a.high, a.stride), (b.low, b.high, b.stride)))
    right_pieces = same_sign_pieces(b)
    return _join_all(a.bits, [_and(x, y) for x in same_sign_pieces(a) for y in right_pieces])


def bit_or(a: Interval, b: Interval) -> Interval:
    if a.stride == 0 and b.stride != 0:
        a, b = b, a
    if b.stride == 0 and (a.stride == 0 or b.low == -1):
        return constant(a.bits, a.low | b.low)
    if (b.stride == 0 and b.low == 0) or (is_top(a) and contains(b, 0)):
        return defined(a)
    if is_top(a) and b.stride == 0:  # as unsigned, from the constant up to all ones
        high = -1 if b.low < 0 else width_of(a.bits).mask
        return between(a.bits, b.low, high, _lowest_bit(~b.low))
    if is_top(b) and contains(a, 0):
        return defined(b)
    if is_non_negative(a) and is_non_negative(b):
        return wrapped(a.bits, _or((a.low, a.high, a.stride), (b.low, b.high, b.stride)))
    right_pieces = same_sign_pieces(b)
    return _join_all(a.bits, [_or(x, y) for x in same_sign_pieces(a) for y in right_pieces])


def bit_xor(a: Interval, b: Interval) -> Interval:
    if a.stride == 0:
        if b.stride == 0:
            return constant(a.bits, a.low ^ b.low)
        a, b = b, a
    if is_top(a) or (b.stride == 0 and b.low == 0):
        return defined(a)
    if is_top(b):
        return defined(b)
    if b.stride == 0 and b.low == -1:
        return between(a.bits, ~a.high, ~a.low, a.stride)
    if is_non_negative(a) and is_non_negative(b):
        return wrapped(a.bits, _xor((a.low, a.high, a.stride), (b.low, b.high, b.stride)))
    right_pieces = same_sign_pieces(b)
    return _join_all(a.bits, [_xor(x, y) for x in same_sign_pieces(a) for y in right_pieces])


def _join_all(bits: int, pieces: list[Progression]) -> Interval:
    result = wrapped(bits, pieces[0])
    for index in range(1, len(pieces)):
        result = join_piece(result, wrapped(bits, pieces[index]))
    return result


def _is_valid_count(count: Interval, bits: int) -> bool:
    return count.low >= 0 and count.high < bits


def shift_left(a: Interval, b: Interval) -> Interval:
    if not _is_valid_count(b, a.bits):
        return top(a.bits)
    if b.high == 0:
        return defined(a)
    if is_top(a):
        return congruent(a.bits, 0, 1 << b.low)
    stride = a.stride if b.stride == 0 else gcd(a.low, a.stride)
    low = a.low << (b.high if a.low < 0 else b.low)
    high = a.high << (b.low if a.high < 0 else b.high)
    return between(a.bits, low, high, stride << b.low)


def shift_right_logical(a: Interval, b: Interval) -> Interval:
    if not _is_valid_count(b, a.bits):
        return top(a.bits)
    if b.high == 0:
        return defined(a)
    if is_non_negative(a):
        return wrapped(a.bits, _shift_right((a.low, a.high, a.stride), b))
    if is_top(a):
        return between(a.bits, 0, width_of(a.bits).mask >> b.low)
    return _join_all(a.bits, [_shift_right(piece, b) for piece in unsigned_pieces(a)])


def shift_right_signed(a: Interval, b: Interval) -> Interval:
    if not _is_valid_count(b, a.bits):
        return top(a.bits)
    if b.high == 0:
        return defined(a)
    if not crosses_pole(a):
        return wrapped(a.bits, _shift_right((a.low, a.high, a.stride), b))
    return _join_all(a.bits, [_shift_right(piece, b) for piece in signed_pieces(a)])


def _shift_right(a: Progression, count: Interval) -> Progression:
    low, high, stride = a
    exact = count.stride == 0 and (stride >> count.low) << count.low == stride
    return progression(
        low >> (count.low if low < 0 else count.high),
        high >> (count.high if high < 0 else count.low),
        stride >> count.low if exact else 1,
    )


def known_bits(a: Interval) -> tuple[int, int]:
    """The unsigned masks of the bits that are certainly zero, and certainly one."""
    if is_top(a):
        return 0, 0
    zeros = ones = width_of(a.bits).mask
    for piece in same_sign_pieces(a):
        piece_ones, varying = _pattern(piece)
        zeros &= ~(piece_ones | varying)
        ones &= piece_ones
    return zeros, ones


def before_and(source: Interval, mask: int, result: Interval) -> Interval | None:
    """The part of `source` for which `source & mask` can be in `result`."""
    bits = source.bits
    masked = meet(bit_and(source, constant(bits, mask)), result)
    if masked is None:
        return None
    # A number is the sum of its bits inside the mask and those outside.
    outside = width_of(bits).unsigned(~mask)
    part = restrict(source, add(masked, between(bits, 0, outside, _lowest_bit(outside))))
    return part if part is None or contains(result, 0) else exclude(part, 0)


def count_ones(a: Interval) -> Interval:
    zeros, ones = known_bits(a)
    fewest = max(ones.bit_count(), 0 if contains(a, 0) else 1)
    return between(a.bits, fewest, a.bits - zeros.bit_count())


def leading_zeros(a: Interval) -> Interval:
    """That of zero is the width."""
    longest, shortest = unsigned_max(a).bit_length(), unsigned_min(a).bit_length()
    return between(a.bits, a.bits - longest, a.bits - shortest)


def trailing_zeros(a: Interval) -> Interval:
    """That of zero is the width."""
    zeros, ones = known_bits(a)
    fewest = _lowest_bit(~zeros).bit_length() - 1
    if contains(a, 0):
        return between(a.bits, fewest, a.bits)
    latest_one = _lowest_bit(ones) if ones != 0 else unsigned_max(a)
    return between(a.bits, fewest, latest_one.bit_length() - 1)


def swap_bytes(a: Interval) -> Interval:
    if a.bits % 8 != 0:
        return top(a.bits)
    zeros, ones = known_bits(a)
    low = _reverse_bytes(ones, a.size)
    varying = _reverse_bytes(width_of(a.bits).mask & ~(zeros | ones), a.size)
    return between(a.bits, low, low | varying, _lowest_bit(varying))


def _reverse_bytes(n: int, size: int) -> int:
    return int.from_bytes(n.to_bytes(size, "little"), "big")
