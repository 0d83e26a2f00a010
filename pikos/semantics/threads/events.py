"""The kinds of thread events, with the numbers and the payload of each."""

from __future__ import annotations

import marshal
from typing import Any, Final

from pikos.checks.alarms import Inspector
from pikos.checks.events import Event
from pikos_domains.transport import WITHOUT_REFERENCES

# Of the thread that is the event's name.
START: Final = 0  # whether its creator has started it before
END: Final = 1  # with its result
# Of a block.
USED: Final = 2  # by some thread other than `main`
WRITE: Final = 3  # the start, the end, and whether it went through a foreign name; with the bytes
PUBLISH: Final = 4  # with the whole block
FREE: Final = 5  # whether it went through a foreign name
PLURAL: Final = 6  # its name stands for several blocks
VOLATILE: Final = 7
SPREAD: Final = 8  # its address may reach more than the one thread that is started with it
LEAVE: Final = 9  # the start and the end of what an ending thread wrote; with the bytes, or None
ACCESS: Final = 10  # the lowest and highest offset, the stride, the size and the flags
# Of a function, or of nothing.
ESCAPE: Final = 11
BLIND_JOIN: Final = 12
# Of a block, in any program: a write that the facts of `pointsto/mod_ref.py` do not cover.
UNFORESEEN: Final = 13


def as_payload(data: Any) -> bytes:
    return marshal.dumps(data, WITHOUT_REFERENCES)


def record(
    space: Inspector,
    kind: int,
    name: int,
    thread_ids: tuple[int, ...] = (),
    numbers: tuple[int, ...] = (),
    locks: tuple[int, ...] = (),
    payload: bytes = b"",
) -> None:
    space.events.append(Event(space.site, kind, name, numbers, thread_ids, locks, payload))
