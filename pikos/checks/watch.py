"""Writes to the memory named by `__ikos_watch_mem`."""

from __future__ import annotations

from pikos.checks.alarms import Inspector
from pikos.checks.kinds import WATCH
from pikos_domains.escape import note_holder
from pikos_domains.memory.contents import read, write
from pikos_domains.memory.names import WATCHED
from pikos_domains.scalar import pointers
from pikos_domains.scalar.intervals import between, join, signed_max, signed_min
from pikos_domains.scalar.values import Pointer


def _watched(inspector: Inspector) -> Pointer | None:
    block = inspector.block(WATCHED)
    value = None if block is None else read(block.contents, 0, 8)
    return value if isinstance(value, Pointer) and value.targets else None


def watch(inspector: Inspector, pointer: Pointer, size: int) -> None:
    """The watched bytes are kept as one pointer that may address each of them."""
    block = inspector.block(WATCHED)
    if block is None or size <= 0:
        return
    targets = pointer.targets
    offsets = between(64, signed_min(pointer.offset), signed_max(pointer.offset) + size - 1)
    before = _watched(inspector)
    if before is not None:
        targets = pointers.union(before.targets, targets)
        offsets = join(before.offset, offsets)
    if targets:
        span = Pointer(8, targets, offsets, None, False, 0)
        inspector.put(WATCHED, block.with_contents(write(block.contents, 0, span)))
        note_holder(inspector, WATCHED, targets)


def check_write(inspector: Inspector, pointer: Pointer, size: int) -> None:
    watched = _watched(inspector)
    if watched is None or size == 0:
        return
    overlaps = signed_min(pointer.offset) <= signed_max(watched.offset) and (
        signed_max(pointer.offset) + size > signed_min(watched.offset)
    )
    for name in watched.targets:
        if pointer.wild or (overlaps and name in pointer.targets):
            inspector.alarm(WATCH, False, "write to watched memory in {block}", "", name)
            return
