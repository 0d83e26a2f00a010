"""Integer comparisons on intervals: their outcome, and what an outcome says of an operand."""

from __future__ import annotations

from typing import Final

from pikos_domains.scalar.intervals import (
    FALSE,
    MAYBE,
    TRUE,
    clamp_signed,
    clamp_unsigned,
    contains,
    exclude,
    has_fewer_members,
    is_non_negative,
    is_top,
    meet,
    restrict,
    signed_max,
    signed_min,
    unsigned_max,
    unsigned_min,
)
from pikos_domains.scalar.values import Interval

EQ: Final = 0
NE: Final = 1
SLT: Final = 2
SLE: Final = 3
SGT: Final = 4
SGE: Final = 5
ULT: Final = 6
ULE: Final = 7
UGT: Final = 8
UGE: Final = 9

PREDICATES: Final[dict[str, int]] = {
    "eq": EQ,
    "ne": NE,
    "slt": SLT,
    "sle": SLE,
    "sgt": SGT,
    "sge": SGE,
    "ult": ULT,
    "ule": ULE,
    "ugt": UGT,
    "uge": UGE,
}

_NEGATED: Final = [NE, EQ, SGE, SGT, SLE, SLT, UGE, UGT, ULE, ULT]
_SWAPPED: Final = [EQ, NE, SGT, SGE, SLT, SLE, UGT, UGE, ULT, ULE]


def negated(predicate: int) -> int:
    return _NEGATED[predicate]


def swapped(predicate: int) -> int:
    """The predicate that says the same with the operands exchanged."""
    return _SWAPPED[predicate]


def _is_strict(predicate: int) -> bool:
    return predicate in (SLT, SGT, ULT, UGT)


def _is_greater(predicate: int) -> bool:
    return predicate in (SGT, SGE, UGT, UGE)


def compare(predicate: int, a: Interval, b: Interval) -> Interval:
    if predicate in (EQ, NE):
        if not _overlap(a, b):
            return FALSE if predicate == EQ else TRUE
        if a.stride == 0 and b.stride == 0:
            return TRUE if predicate == EQ else FALSE
        return MAYBE
    if _is_greater(predicate):
        a, b = b, a
    if predicate < ULT:
        a_low, a_high, b_low, b_high = signed_min(a), signed_max(a), signed_min(b), signed_max(b)
    else:
        a_low, a_high = unsigned_min(a), unsigned_max(a)
        b_low, b_high = unsigned_min(b), unsigned_max(b)
    if _is_strict(predicate):
        return TRUE if a_high < b_low else FALSE if a_low >= b_high else MAYBE
    return TRUE if a_high <= b_low else FALSE if a_low > b_high else MAYBE


def _overlap(a: Interval, b: Interval) -> bool:
    if is_top(a) or is_top(b):
        return True
    if b.stride == 0:
        return contains(a, b.low)
    if a.stride == 0:
        return contains(b, a.low)
    return meet(a, b) is not None


def assume(predicate: int, a: Interval, b: Interval) -> Interval | None:
    """The part of `a` for which `a predicate b` can hold. It keeps the mask of `a`."""
    if predicate == EQ:
        return restrict(a, b)
    if predicate == NE:
        return exclude(a, b.low) if b.stride == 0 else a
    gap = 1 if _is_strict(predicate) else 0
    if predicate in (SLT, SLE):
        part = clamp_signed(a, signed_min(a), signed_max(b) - gap)
    elif predicate in (SGT, SGE):
        part = clamp_signed(a, signed_min(b) + gap, signed_max(a))
    elif predicate in (ULT, ULE):
        part = clamp_unsigned(a, 0, unsigned_max(b) - gap)
    else:
        part = clamp_unsigned(a, unsigned_min(b) + gap, unsigned_max(a))
    if part is None or part is a or is_non_negative(a) or is_top(a):
        return part
    # Cutting -1 out of -5..5 leaves an unsigned range of nearly everything.
    return a if has_fewer_members(a, part) else part
