"""Operations on the bounds of a `Range`. Only `rounded` looks at its modulus."""

from __future__ import annotations

from pikos_domains.numeric.linear import Range


def span(below: int | None, above: int | None) -> Range:
    """Where `-x <= below` and `x <= above`."""
    return Range(None if below is None else -below, above)


def grown(old: Range, new: Range, is_widening: bool) -> Range:
    """The hull of both. Widening drops each bound that has to move."""
    low, high = old.low, old.high
    if low is not None and (new.low is None or new.low < low):
        low = None if is_widening else new.low
    if high is not None and (new.high is None or new.high > high):
        high = None if is_widening else new.high
    return Range(low, high)


def lesser(left: int | None, right: int | None) -> int | None:
    """The better of two upper bounds."""
    return right if left is None else left if right is None else min(left, right)


def greater(left: int | None, right: int | None) -> int | None:
    """The better of two lower bounds."""
    return right if left is None else left if right is None else max(left, right)


def covers(outer: Range, inner: Range) -> bool:
    return (outer.low is None or (inner.low is not None and outer.low <= inner.low)) and (
        outer.high is None or (inner.high is not None and inner.high <= outer.high)
    )


def is_single(values: Range) -> bool:
    return values.low is not None and values.low == values.high


def is_empty(values: Range) -> bool:
    return values.low is not None and values.high is not None and values.low > values.high


def rounded(values: Range) -> Range:
    """The same set, with bounds that are members."""
    low, high, modulus, residue = values.low, values.high, values.modulus, values.residue
    if modulus == 1:
        return values
    low = None if low is None else low + (residue - low) % modulus
    high = None if high is None else high - (high - residue) % modulus
    return Range(low, high, modulus, residue)


def solutions(factor: int, most: int) -> Range:
    """Where `factor * x <= most`."""
    return Range(None, most // factor) if factor > 0 else Range(-(most // -factor), None)
