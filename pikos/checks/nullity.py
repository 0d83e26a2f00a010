"""Null pointer dereference."""

from __future__ import annotations

from pikos.checks.alarms import Inspector
from pikos.checks.kinds import NULLITY
from pikos_domains.access import FIRST_ADDRESS, may_be_elsewhere
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.values import Pointer


def check_not_null(inspector: Inspector, pointer: Pointer, subject: str) -> Pointer | None:
    """The pointer on the runs that go on. The address of a field of null counts as null."""
    number = pointer.number
    if number is None:
        return pointer
    if not pointer.wild:
        inspector.alarm(NULLITY, not pointer.targets, "{subject} {is} null", subject)
        if not pointer.targets:
            return None
        return pointers.only_targets(pointer)
    has_zero = intervals.contains(number, 0)
    if not has_zero and may_be_elsewhere(pointer):
        return pointer
    for first, _ in inspector.settings.hardware:
        if first < FIRST_ADDRESS:
            return pointer
    if not has_zero and inspector.settings.is_bare_metal:  # registers may lie that low
        return pointer
    if not has_zero:  # the optimiser folds the address of a field of null to a small number
        inspector.alarm(NULLITY, not pointer.targets, "{subject} {is} null", subject)
        return pointer
    rest = pointers.without_null(pointer)
    inspector.alarm(NULLITY, rest is None, "{subject} {is} null", subject)
    return rest
