"""A float that is converted to an integer type which cannot hold it."""

from __future__ import annotations

from pikos.checks.alarms import Inspector
from pikos.checks.kinds import FCONV
from pikos_domains.scalar.values import Real


def check_fits(inspector: Inspector, value: Real, bits: int, signed: bool, subject: str) -> None:
    """The fraction is dropped first, so -0.5 fits an unsigned type."""
    least = -(1 << (bits - 1)) if signed else 0
    most = least + (1 << bits) - 1
    is_nan = value.low > value.high
    if not value.nan and _is_above(value.low, least - 1) and _is_above(-value.high, -most - 1):
        return
    is_outside = not _is_above(value.high, least - 1) or not _is_above(-value.low, -most - 1)
    text = "{subject} {is} out of range: the integer type holds values {range}"
    inspector.alarm(FCONV, is_nan or is_outside, text, subject, -1, (least, most))


def _is_above(value: float, bound: int) -> bool:
    """Exactly: the bound need not be a float."""
    if abs(value) == float("inf"):
        return value > 0
    whole = int(value)
    return whole > bound or (whole == bound and value > float(whole))
