"""Double and invalid free, use after free and use after return."""

from __future__ import annotations

from typing import Final

from pikos.checks.alarms import Inspector
from pikos.checks.kinds import DFA
from pikos_domains.memory.blocks import FREED, LIVE, PRIVATE, Block
from pikos_domains.memory.names import DEAD, HEAP, age_of, context_of, kind_of
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.resources import (
    LEASE,
    MEMORY,
    SYMBOLIC,
    is_handle,
    is_storage,
    resource_of,
)
from pikos_domains.scalar.values import Pointer

_AFTER_FREE: Final = "use of {block}, which {has} been freed"
_AFTER_CHANGE: Final = "use of {block}, whose owner {has} been changed or destroyed"
UNKNOWN_ORIGIN: Final = "cannot tell that {subject} came from an allocation"
_OWNED: Final = "a smart pointer may own {block}"
_NOT_ALLOCATED: Final = "free of {block}, which does not come from 'malloc'"
_AFTER_RETURN: Final = "use of {block}, whose lifetime {has} ended"

# In a program that has several, the context in a heap block's name tells its family of allocators.
ANY_FAMILY: Final = -1
MALLOC: Final = 0
NEW: Final = 1
NEW_ARRAY: Final = 2
FAMILIES: Final = 4  # a power of two, so that contexts may wrap
_MISMATCHES: Final = [
    f"{{block}} comes from '{allocator}', so it needs '{deallocator}'"
    for allocator, deallocator in (("malloc", "free"), ("new", "delete"), ("new[]", "delete[]"))
]


def use_after_end(name: int) -> str:
    if is_handle(name):
        return "use of {block}, which {has} been closed"
    if is_storage(name):
        return _AFTER_CHANGE
    return _AFTER_FREE if kind_of(name) == HEAP else _AFTER_RETURN


def is_use_after_end(text: str) -> bool:
    return text.startswith("use of {block}, ")


def is_of_lifetime(text: str) -> bool:
    return is_use_after_end(text) or "been freed" in text or "been closed" in text


def report_use(inspector: Inspector, certain: bool, text: str, subject: str, name: int) -> None:
    inspector.alarm(DFA, certain, text, subject, name)


def _may_be_owned(inspector: Inspector, block: Block) -> bool:
    """A merged call may have given one that has escaped to a smart pointer."""
    return block.is_owned or (inspector.settings.adopts and block.exposure != PRIVATE)


def check_free(inspector: Inspector, pointer: Pointer, subject: str, family: int) -> None:
    may_succeed = pointers.may_be_null(pointer)
    text = ""
    culprit = -1
    at_start = intervals.contains(pointer.offset, 0)
    for name in pointer.targets:
        problem = ""
        block = inspector.block(name)
        if kind_of(name) != HEAP:
            problem = "free of {block}, which is not on the heap"
        elif resource_of(name) == LEASE:
            continue
        elif resource_of(name) == SYMBOLIC and age_of(name) != DEAD:
            text, may_succeed = text or UNKNOWN_ORIGIN, True
            continue
        elif resource_of(name) not in (MEMORY, SYMBOLIC):
            text, culprit = text or _NOT_ALLOCATED, culprit if text else name
            continue
        elif age_of(name) == DEAD or (block is not None and block.freed != LIVE):
            problem = "free of {block}, which {has} been freed already"
        elif block is not None and (pointer.offset.stride != 0 or not at_start):
            problem = "{subject} {is} inside {block}, not at its start"
        elif block is not None and _may_be_owned(inspector, block):
            problem = _OWNED
        if kind_of(name) == HEAP and block is not None and block.freed != FREED:
            own_family = context_of(name) % FAMILIES
            if family in (ANY_FAMILY, own_family):
                may_succeed = may_succeed or at_start
            else:
                problem = _MISMATCHES[own_family]
        if problem and not text:
            text, culprit = problem, name
    number = pointer.number
    if number is not None and (number.low != 0 or number.high != 0):
        may_succeed = may_succeed or (pointer.wild and number.stride != 0)
        text = text or UNKNOWN_ORIGIN
    if text:
        inspector.alarm(DFA, not may_succeed, text, subject, culprit)
