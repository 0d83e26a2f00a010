"""The lattice of strided wrapped intervals.

An interval is an arc of the number circle, so it serves signed and unsigned code alike. The arc
"crosses the pole" if it runs from the signed maximum on to the signed minimum.

Each set has one representation. Only two kinds could have several: a full circle starts as near
the signed minimum as it can, and a pair takes the way round that `join` prefers.

Functions that build a value leave `undefined` at 0. The lattice operations and refinements carry
it: `join` and `widen` unite the masks, and the others keep that of their first argument.
"""

from __future__ import annotations

from typing import Final

from pikos_domains.scalar.progressions import (
    Progression,
    clip,
    cut,
    gcd,
    hull,
    intersect,
    progression,
    round_down,
    round_up,
)
from pikos_domains.scalar.values import Interval
from pikos_domains.scalar.widths import FIRST_CACHED, LAST_CACHED, Width, width_of

# A stride that shrinks while widening could take one iteration for each of its prime factors.
# If it is still longer than the first number, only what it shares with the second is kept.
_LONGEST_SHRINKING_STRIDE: Final = 4096
_KEPT_ALIGNMENT: Final = 16


def top(bits: int) -> Interval:
    return width_of(bits).top


def smallest_signed(bits: int) -> int:
    return width_of(bits).smallest


def largest_signed(bits: int) -> int:
    return width_of(bits).largest


def constant(bits: int, n: int) -> Interval:
    width = width_of(bits)
    n = width.signed(n)
    if not FIRST_CACHED <= n <= LAST_CACHED:
        return Interval(bits, n, n, 0, 0)
    cached = width.constants[n - FIRST_CACHED]
    if cached is None:
        cached = Interval(bits, n, n, 0, 0)
        width.constants[n - FIRST_CACHED] = cached
    return cached


TRUE: Final = constant(1, -1)
FALSE: Final = constant(1, 0)
MAYBE: Final = top(1)


def between(bits: int, low: int, high: int, stride: int = 1) -> Interval:
    """The mathematical integers `low, low + stride, ...` up to `high`, wrapped to `bits`."""
    if stride > 1:
        high -= (high - low) % stride
    else:
        stride = 1
    if low == high:
        return constant(bits, low)
    width = width_of(bits)
    if stride == 1 and width.holds(low, high):
        whole = low == width.smallest and high == width.largest
        return width.top if whole else Interval(bits, low, high, 1, 0)
    span = high - low
    if low >= width.quick_low and high <= width.quick_high and span <= width.quick_high:
        return Interval(bits, low, high, stride, 0)
    return _wrap(width, low, span, stride)


def wrapped(bits: int, numbers: Progression) -> Interval:
    return between(bits, numbers[0], numbers[1], numbers[2])


def _wrap(width: Width, low: int, span: int, stride: int) -> Interval:
    if span >= width.mask:
        step = width.signed(stride)  # it may be shorter modulo the circle, or backwards
        reach = span // stride * step
        if step == 0 or abs(reach) >= width.modulus:
            return congruent(width.bits, low, stride)
        low, span, stride = low + min(reach, 0), abs(reach), abs(step)
    if span + stride == width.modulus:
        return congruent(width.bits, low, stride)
    low = width.signed(low)
    if span == stride:
        other_way = width.modulus - span
        if low + span > width.largest:
            turn_round = not _clearly_shorter(span, other_way)
        else:
            turn_round = _clearly_shorter(other_way, span)
        if turn_round:
            low, span, stride = width.signed(low + span), other_way, other_way
    return Interval(width.bits, low, low + span, stride, 0)


def congruent(bits: int, member: int, stride: int) -> Interval:
    """`member` plus any multiple of `stride`, wrapped: a full circle, or else a constant."""
    width = width_of(bits)
    power = stride & -stride
    if power == 0 or (power > width.quick_high and power >= width.modulus):
        return constant(bits, member)
    residue = member & (power - 1)
    circle = width.multiples.get(power) if residue == 0 else None
    if circle is None:
        low = width.smallest + residue
        circle = Interval(bits, low, low + width.modulus - power, power, 0)
        if residue == 0:
            width.multiples[power] = circle
    return circle


def _clearly_shorter(span: int, other: int) -> bool:
    return 3 * span < 2 * other


def is_top(a: Interval) -> bool:
    if a.stride != 1:
        return False
    width = width_of(a.bits)
    return a.low == width.smallest and a.high == width.largest


def is_circle(a: Interval) -> bool:
    """Whether `a` goes all the way round, so that it is a congruence without bounds."""
    return a.low < 0 and a.high - a.low + a.stride == width_of(a.bits).modulus


def crosses_pole(a: Interval) -> bool:
    width = width_of(a.bits)
    return a.high > width.quick_high and a.high > width.largest


def is_non_negative(a: Interval) -> bool:
    """Whether `low` and `high` are the bounds of `a` both as signed and as unsigned."""
    return a.low >= 0 and not crosses_pole(a)


def signed_min(a: Interval) -> int:
    if not crosses_pole(a):
        return a.low
    width = width_of(a.bits)
    if a.stride == 1:
        return width.smallest
    return round_up(width.half, a.low, a.stride) - width.modulus


def signed_max(a: Interval) -> int:
    if not crosses_pole(a):
        return a.high
    return round_down(width_of(a.bits).largest, a.low, a.stride)


def unsigned_min(a: Interval) -> int:
    width = width_of(a.bits)
    if a.low < 0:
        return a.low + width.modulus if a.high < 0 else round_up(0, a.low, a.stride)
    if a.high <= width.quick_high or a.high <= width.mask:
        return a.low
    return round_up(width.modulus, a.low, a.stride) - width.modulus


def unsigned_max(a: Interval) -> int:
    width = width_of(a.bits)
    if a.low >= 0 and (a.high <= width.quick_high or a.high <= width.mask):
        return a.high
    if a.high < 0:
        return a.high + width.modulus
    if a.stride == 1:
        return width.mask
    return round_down(width.mask, a.low + width.modulus if a.low < 0 else a.low, a.stride)


def signed_pieces(a: Interval) -> list[Progression]:
    """The members as signed numbers: one or two progressions, ascending."""
    if not crosses_pole(a):
        return [(a.low, a.high, a.stride)]
    width = width_of(a.bits)
    return cut((a.low, a.high, a.stride), width.smallest, width.modulus)


def unsigned_pieces(a: Interval) -> list[Progression]:
    """The members as unsigned numbers: one or two progressions, ascending."""
    if is_non_negative(a):
        return [(a.low, a.high, a.stride)]
    return cut((a.low, a.high, a.stride), 0, width_of(a.bits).modulus)


def same_sign_pieces(a: Interval) -> list[Progression]:
    """The members as signed numbers, in progressions that are all negative or all not."""
    pieces: list[Progression] = []
    for low, high, stride in signed_pieces(a):
        if low < 0 <= high:
            first = round_up(0, low, stride)
            pieces.append(progression(low, first - stride, stride))
            low = first
        pieces.append(progression(low, high, stride))
    return pieces


def contains(a: Interval, n: int) -> bool:
    """Whether `a` holds `n` modulo `2 ** bits`."""
    if not a.low <= n <= a.high:
        width = width_of(a.bits)
        n = width.signed(n)
        if n < a.low:
            if not crosses_pole(a):
                return False
            n += width.modulus
        if n > a.high:
            return False
    return a.stride <= 1 or (n - a.low) % a.stride == 0


def with_undefined(a: Interval, mask: int) -> Interval:
    if a.undefined == mask:
        return a
    return Interval(a.bits, a.low, a.high, a.stride, mask)


def defined(a: Interval) -> Interval:
    return with_undefined(a, 0)


def _same_members(a: Interval, b: Interval) -> bool:
    return a.stride == b.stride and a.low == b.low and a.high == b.high


def equal(a: Interval, b: Interval) -> bool:
    return a is b or (a.bits == b.bits and a.undefined == b.undefined and _same_members(a, b))


def refined(a: Interval, part: Interval) -> Interval:
    """`part` with the mask of `a`, and `a` itself if they have the same members."""
    return a if _same_members(a, part) else with_undefined(part, a.undefined)


def includes(larger: Interval, smaller: Interval) -> bool:
    if larger is smaller:
        return True
    return smaller.undefined & ~larger.undefined == 0 and covers(larger, smaller)


def covers(larger: Interval, smaller: Interval) -> bool:
    """Inclusion of the members alone, whatever is undefined."""
    if is_top(larger):
        return True
    if larger.low <= smaller.low and smaller.high <= larger.high:
        return _in_step(larger, smaller.low, smaller.stride)
    if not crosses_pole(larger) and not crosses_pole(smaller):
        return False
    whole = (smaller.low, smaller.high, smaller.stride)
    for low, high, stride in cut(whole, larger.low, width_of(larger.bits).modulus):
        if high > larger.high or not _in_step(larger, low, stride):
            return False
    return True


def _in_step(a: Interval, start: int, stride: int) -> bool:
    """Whether a progression that lies within the bounds of `a` meets only its members."""
    return a.stride <= 1 or (stride % a.stride == 0 and (start - a.low) % a.stride == 0)


def join(a: Interval, b: Interval) -> Interval:
    if a is b:
        return a
    return with_undefined(_join_members(a, b), a.undefined | b.undefined)


def _join_members(a: Interval, b: Interval) -> Interval:
    if covers(a, b):
        return a
    if covers(b, a):
        return b
    if b.low < a.low:
        a, b = b, a
    width = width_of(a.bits)
    common = gcd(a.stride, b.stride)
    # The result starts where one of the two does: at `a`, or at `b` and round the pole to `a`.
    high = max(a.high, b.high)
    stride = 1 if common == 1 else gcd(common, b.low - a.low)
    span = high - a.low
    direct = between(a.bits, a.low, high, stride)
    if span <= width.quick_high or span <= width.half:
        return direct
    other_high = max(b.high, a.high + width.modulus)
    other_span = other_high - b.low
    if other_span >= width.modulus:
        return direct
    if span + stride >= width.modulus and (span >= width.modulus or is_circle(direct)):
        go_round = True
    elif high > width.largest:
        go_round = other_span < span
    else:
        go_round = _clearly_shorter(other_span, span)
    if not go_round:
        return direct
    return between(a.bits, b.low, other_high, gcd(common, a.low + width.modulus - b.low))


def join_piece(so_far: Interval | None, piece: Interval) -> Interval:
    """One step in joining the results of several cases."""
    return piece if so_far is None else join(so_far, piece)


def meet(a: Interval, b: Interval) -> Interval | None:
    """The common members. If they are no interval, the result keeps within `a`."""
    if covers(b, a):
        return a
    if covers(a, b):
        return with_undefined(b, a.undefined)
    within_a = _common_along(a, b)
    if within_a is None:
        return None
    if crosses_pole(b) or crosses_pole(a):
        within_b = _common_along(b, a)
        if within_b is not None and covers(within_a, within_b):
            return refined(a, within_b)
    return refined(a, within_a)


def restrict(a: Interval, b: Interval) -> Interval | None:
    """As `meet`, but the result leaves `a` where that makes it smaller.

    "Not zero" and -5..5 have no interval in common, and -5..5 is by far the better answer.
    """
    within_a = meet(a, b)
    if within_a is None or not (crosses_pole(a) or crosses_pole(b)):
        return within_a
    within_b = _common_along(b, a)
    if within_b is not None and has_fewer_members(within_b, within_a):
        return with_undefined(within_b, a.undefined)
    return within_a


def has_fewer_members(a: Interval, b: Interval) -> bool:
    return (a.high - a.low) // max(a.stride, 1) < (b.high - b.low) // max(b.stride, 1)


def _common_along(a: Interval, b: Interval) -> Interval | None:
    """The stretch of the arc `a` from the first common member to the last."""
    whole = (a.low, a.high, a.stride)
    if crosses_pole(a) or crosses_pole(b):
        pieces = cut((b.low, b.high, b.stride), a.low, width_of(a.bits).modulus)
        return _common_with_pieces(a.bits, whole, pieces)
    part = intersect(whole, (b.low, b.high, b.stride))
    return None if part is None else wrapped(a.bits, part)


def _common_with_pieces(bits: int, a: Progression, pieces: list[Progression]) -> Interval | None:
    common: Progression | None = None
    for piece in pieces:
        part = intersect(piece, a)
        if part is not None:
            common = part if common is None else hull(common, part)
    return None if common is None else wrapped(bits, common)


def narrow(old: Interval, new: Interval) -> Interval:
    common = meet(old, new)
    return old if common is None else common


def narrow_widened(old: Interval, new: Interval, thresholds: list[int]) -> Interval:
    """The standard narrowing: it moves only a bound at an end of the type or at a threshold."""
    met = narrow(old, new)
    width = width_of(old.bits)
    step = max(old.stride, 1)
    is_unsigned = crosses_pole(old)
    least, most = (0, width.mask) if is_unsigned else (width.smallest, width.largest)
    stops = [least, most, 0, *thresholds]
    low, high = _bounds(old, is_unsigned)
    met_low, met_high = _bounds(met, is_unsigned)
    if any(low - step < stop <= low for stop in stops):
        low = met_low
    if any(high <= stop < high + step for stop in stops):
        high = met_high
    kept = clamp_unsigned(old, low, high) if is_unsigned else clamp_signed(old, low, high)
    return kept if kept is not None and covers(old, kept) and covers(kept, met) else met


def _bounds(a: Interval, is_unsigned: bool) -> tuple[int, int]:
    return (unsigned_min(a), unsigned_max(a)) if is_unsigned else (signed_min(a), signed_max(a))


def clamp_signed(a: Interval, low: int, high: int) -> Interval | None:
    """The members whose signed value is in `low..high`. The bounds may be any integers."""
    if crosses_pole(a):
        return _clamp_pieces(a, signed_pieces(a), low, high)
    if low <= a.low and a.high <= high:
        return a
    part = clip((a.low, a.high, a.stride), low, high)
    if part is None:
        return None
    return with_undefined(wrapped(a.bits, part), a.undefined)


def clamp_unsigned(a: Interval, low: int, high: int) -> Interval | None:
    """The members whose unsigned value is in `low..high`. The bounds may be any integers."""
    if is_non_negative(a):
        return clamp_signed(a, low, high)
    if is_top(a):
        low, high = max(low, 0), min(high, width_of(a.bits).mask)
        return None if low > high else refined(a, between(a.bits, low, high))
    return _clamp_pieces(a, unsigned_pieces(a), low, high)


def _clamp_pieces(a: Interval, pieces: list[Progression], low: int, high: int) -> Interval | None:
    if low <= pieces[0][0] and pieces[-1][1] <= high:
        return a
    part = _common_with_pieces(a.bits, (low, high, 1), pieces)
    return None if part is None else refined(a, part)


def exclude(a: Interval, n: int) -> Interval | None:
    """`a` without `n`, if `n` is at an end or `a` is a full circle, which can open anywhere."""
    if not contains(a, n):
        return a
    if a.stride == 0:
        return None
    width = width_of(a.bits)
    n = width.signed(n)
    if n == a.low:
        rest = between(a.bits, n + a.stride, a.high, a.stride)
    elif n == width.signed(a.high):
        rest = between(a.bits, a.low, a.high - a.stride, a.stride)
    elif is_top(a) or is_circle(a):
        rest = between(a.bits, n + a.stride, n - a.stride + width.modulus, a.stride)
    else:
        return a
    return with_undefined(rest, a.undefined)


def widen(old: Interval, new: Interval, thresholds: list[int]) -> Interval:
    """The join, with each bound that grew moved on to the next threshold.

    `thresholds` are signed and ascending. -1, 0 and the signed extremes always count.
    """
    undefined = old.undefined | new.undefined
    if covers(old, new):
        return with_undefined(old, undefined)
    joined = _join_members(old, new)
    width = width_of(old.bits)
    low, high, stride = joined.low, joined.high, joined.stride
    if old.stride != 0 and stride != old.stride and stride > _LONGEST_SHRINKING_STRIDE:
        stride = gcd(stride, _KEPT_ALIGNMENT)
    if not contains(old, high):
        end = width.signed(high)
        high += _threshold_above(width, end, thresholds) - end
    if not contains(old, low):
        low = round_up(_threshold_below(width, low, thresholds), low, stride)
    return with_undefined(between(old.bits, low, high, stride), undefined)


def _threshold_above(width: Width, n: int, thresholds: list[int]) -> int:
    limit = width.largest if n > 0 else max(n, -1)
    for threshold in thresholds:
        if threshold >= n:
            return min(threshold, limit)
    return limit


def _threshold_below(width: Width, n: int, thresholds: list[int]) -> int:
    limit = width.smallest if n < -1 else min(n, 0)
    for threshold in reversed(thresholds):
        if threshold <= n:
            return max(threshold, limit)
    return limit


def describe(a: Interval, signed: bool) -> str:
    low = signed_min(a) if signed else unsigned_min(a)
    high = signed_max(a) if signed else unsigned_max(a)
    return _numeral(low) if low == high else f"between {_numeral(low)} and {_numeral(high)}"


def _numeral(n: int) -> str:
    # Python refuses to print very long numbers in decimal.
    return str(n) if n.bit_length() <= 1024 else hex(n)
