"""Ordering of pointers into different objects."""

from __future__ import annotations

from pikos.checks.alarms import Inspector
from pikos.checks.kinds import PCMP
from pikos_domains.memory.names import DEAD, age_of, common_name
from pikos_domains.scalar.values import Pointer


def check_comparable(
    inspector: Inspector, left: Pointer, right: Pointer, same_origin: bool, subject: str
) -> None:
    """With `same_origin`, both were computed from one pointer."""
    if (not left.targets and not left.wild) or (not right.targets and not right.wild):
        inspector.alarm(PCMP, True, "ordered comparison with a null pointer")
        return
    placed = inspector.settings.linker_symbols
    if same_origin or (
        not left.wild and not right.wild and placed.issuperset(left.targets + right.targets)
    ):
        return
    if left.number is None and right.number is None and len(left.targets) == 1:
        name = left.targets[0]
        if left.targets == right.targets and age_of(name) != DEAD:
            block = inspector.block(name)
            if block is None or not block.many:
                return
    common = {common_name(name) for name in left.targets} & set(map(common_name, right.targets))
    may_succeed = left.wild or right.wild or bool(common)
    may_succeed |= any(map(inspector.settings.has_unknown_extent, left.targets + right.targets))
    text = "{subject} {is} compared with a pointer into another object"
    inspector.alarm(PCMP, not may_succeed, text, subject)
