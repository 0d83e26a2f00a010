"""Use of uninitialised data."""

from __future__ import annotations

from pikos.checks.alarms import Inspector
from pikos.checks.kinds import UVA
from pikos_domains.memory import contents, lattice
from pikos_domains.memory.blocks import FREED
from pikos_domains.scalar.values import Pointer, Undefined, Value


def check_initialised(inspector: Inspector, value: Value, subject: str) -> Value:
    """The value as the analysis goes on with it."""
    if not value.undefined:
        return value
    inspector.alarm(UVA, isinstance(value, Undefined), "{subject} {is} uninitialised", subject)
    inspector.has_used_unset = True
    return lattice.defined(value)


def check_copied(inspector: Inspector, value: Value, subject: str) -> Value:
    """A copy may carry padding or unset bit-fields, so only wholly uninitialised data counts."""
    full = (1 << (8 * value.size)) - 1
    if value.undefined & full != full:
        return value
    return check_initialised(inspector, value, subject)


def report_short_argument(inspector: Inspector, subject: str) -> None:
    text = "{subject} is narrower than its conversion, which may read uninitialised bits"
    inspector.alarm(UVA, False, text, subject)


def check_buffer(inspector: Inspector, pointer: Pointer, size: int) -> None:
    """Records have padding and unused fields, so only a buffer with nothing in it counts."""
    offset = pointer.offset
    for name in pointer.targets if size and offset.stride == 0 else ():
        block = inspector.block(name)
        if block is not None and block.freed != FREED and 0 <= offset.low <= block.most - size:
            parts = contents.copy(block.contents, offset.low, size).parts
            if all(isinstance(part, Undefined) for part in parts):
                inspector.alarm(UVA, False, "the data in {block} {is} uninitialised", "", name)
