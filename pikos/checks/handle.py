"""A stream or descriptor that is used or closed after it was closed."""

from __future__ import annotations

from typing import Final

from pikos.checks.alarms import Inspector
from pikos.checks.kinds import HANDLE
from pikos_domains.memory.blocks import FREED, LIVE
from pikos_domains.scalar.resources import is_handle
from pikos_domains.scalar.values import Pointer

_CLOSED: Final = "use of {block}, which {has} been closed"
_CLOSED_AGAIN: Final = "close of {block}, which {has} been closed already"
UNKNOWN_HANDLE: Final = "cannot tell that {subject} is still open"


def check_open(inspector: Inspector, handle: Pointer, subject: str, closing: bool) -> None:
    may_succeed = handle.number is not None
    culprit = -1
    for name in handle.targets:
        block = inspector.block(name)
        if is_handle(name) and (block is None or block.freed != LIVE) and culprit < 0:
            culprit = name
        may_succeed |= not is_handle(name) or (block is not None and block.freed != FREED)
    if culprit >= 0:
        text = _CLOSED_AGAIN if closing else _CLOSED
        inspector.alarm(HANDLE, not may_succeed, text, subject, culprit)


def report_unknown(inspector: Inspector, subject: str) -> None:
    inspector.alarm(HANDLE, False, UNKNOWN_HANDLE, subject)
