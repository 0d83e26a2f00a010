"""Signed (`sio`) and unsigned (`uio`) integer overflow."""

from __future__ import annotations

from typing import Final

from pikos.checks.alarms import Inspector
from pikos.checks.kinds import SIO, UIO
from pikos_domains.scalar import arithmetic
from pikos_domains.scalar.intervals import (
    clamp_unsigned,
    signed_max,
    signed_min,
    unsigned_max,
    unsigned_min,
)
from pikos_domains.scalar.values import Interval

_OPERATIONS: Final = {
    arithmetic.ADD: "addition",
    arithmetic.SUBTRACT: "subtraction",
    arithmetic.MULTIPLY: "multiplication",
    arithmetic.DIVIDE: "division",
    arithmetic.SHIFT_LEFT: "shift",
}
_OPERANDS: Final = " {overflows}: {subject} is {range} and the other operand is {other}"
_SIGNED: Final = {code: f"signed {name}{_OPERANDS}" for code, name in _OPERATIONS.items()}
_UNSIGNED: Final = {code: f"unsigned {name}{_OPERANDS}" for code, name in _OPERATIONS.items()}


def check_signed(
    inspector: Inspector, operator: int, left: Interval, right: Interval, subject: str
) -> bool:
    """Whether it may overflow."""
    verdict = arithmetic.overflows(operator, True, left, right)
    if verdict == arithmetic.NEVER:
        return False
    if operator == arithmetic.SHIFT_LEFT:  # the other counts are a matter for `shc`
        right = clamp_unsigned(right, 0, right.bits - 1) or right
    facts = (signed_min(left), signed_max(left), signed_min(right), signed_max(right))
    inspector.alarm(SIO, verdict == arithmetic.ALWAYS, _SIGNED[operator], subject, -1, facts)
    return True


def check_unsigned(
    inspector: Inspector, operator: int, left: Interval, right: Interval, subject: str
) -> None:
    verdict = arithmetic.overflows(operator, False, left, right)
    if verdict != arithmetic.NEVER:
        facts = (unsigned_min(left), unsigned_max(left), unsigned_min(right), unsigned_max(right))
        inspector.alarm(UIO, verdict == arithmetic.ALWAYS, _UNSIGNED[operator], subject, -1, facts)


def check_absolute(inspector: Inspector, number: Interval, subject: str, is_used: bool) -> None:
    """Unless it `is_used`, the optimiser may have computed it just in case."""
    low, high = signed_min(number), signed_max(number)
    if low == -(1 << (number.bits - 1)):
        text = "absolute value {overflows}: {subject} is {range}"
        inspector.alarm(SIO, is_used and low == high, text, subject, -1, (low, high))
