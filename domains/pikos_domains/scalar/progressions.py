"""Finite arithmetic progressions of mathematical integers: the straight pieces of an interval."""

from __future__ import annotations

# (low, high, stride), where the stride divides high - low and is 0 for a single number.
Progression = tuple[int, int, int]


def gcd(a: int, b: int) -> int:
    """As `math.gcd`, which compiled code could only reach by boxing both numbers."""
    if a == 1 or b == 1:
        return 1
    while b != 0:
        a, b = b, a % b
    return a if a >= 0 else -a


def round_up(n: int, origin: int, stride: int) -> int:
    """The first number from `n` on that is a whole number of strides from `origin`."""
    return n if stride <= 1 else n + (origin - n) % stride


def round_down(n: int, origin: int, stride: int) -> int:
    return n if stride <= 1 else n - (n - origin) % stride


def progression(low: int, high: int, stride: int) -> Progression:
    return low, high, 0 if low == high else stride


def negate(a: Progression) -> Progression:
    return -a[1], -a[0], a[2]


def scale(a: Progression, factor: int) -> Progression:
    if factor >= 0:
        return a[0] * factor, a[1] * factor, a[2] * factor
    return a[1] * factor, a[0] * factor, a[2] * -factor


def hull(a: Progression, b: Progression) -> Progression:
    return min(a[0], b[0]), max(a[1], b[1]), gcd(gcd(a[2], b[2]), a[0] - b[0])


def clip(a: Progression, low: int, high: int) -> Progression | None:
    first, last, stride = a
    if low > last or high < first:
        return None
    new_first = round_up(low, first, stride) if low > first else first
    new_last = round_down(high, first, stride) if high < last else last
    return progression(new_first, new_last, stride) if new_first <= new_last else None


def intersect(a: Progression, b: Progression) -> Progression | None:
    """The common members, by the Chinese remainder theorem."""
    a_low, a_high, a_stride = a
    b_low, b_high, b_stride = b
    if b_stride <= 1:
        return clip(a, b_low, b_high)
    if a_stride <= 1:
        return clip(b, a_low, a_high)
    common = gcd(a_stride, b_stride)
    if (b_low - a_low) % common != 0:
        return None
    period = b_stride // common
    inverse: int = pow(a_stride // common, -1, period)
    origin = a_low + (b_low - a_low) // common * inverse % period * a_stride
    stride = a_stride * period
    low = round_up(max(a_low, b_low), origin, stride)
    high = round_down(min(a_high, b_high), origin, stride)
    return progression(low, high, stride) if low <= high else None


def cut(a: Progression, start: int, modulus: int) -> list[Progression]:
    """`a`, which is shorter than `modulus`, wrapped into the turn that begins at `start`.

    There are one or two pieces, ascending.
    """
    low, high, stride = a
    shift = (low - start) // modulus * modulus
    low -= shift
    high -= shift
    end = start + modulus
    if high < end:
        return [(low, high, stride)]
    beyond = round_up(end, low, stride)
    return [
        progression(beyond - modulus, high - modulus, stride),
        progression(low, beyond - stride, stride),
    ]
