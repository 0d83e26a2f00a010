"""What one thread does that the others must know. `semantics.threads.events` has the kinds."""

from __future__ import annotations

import marshal
from typing import Any, final

from mypy_extensions import mypyc_attr

# All of an event but its place, as plain data. The order of these is the order of events.
PackedEvent = tuple[int, int, int, int, tuple[int, ...], tuple[int, ...], tuple[int, ...], bytes]


@final
@mypyc_attr(acyclic=True)
class Event:
    """Like an alarm, it counts only if the input of its block turns out to be final."""

    def __init__(
        self,
        site: int,
        kind: int,
        name: int,
        numbers: tuple[int, ...],
        thread_ids: tuple[int, ...],
        locks: tuple[int, ...],
        payload: bytes,
    ) -> None:
        self.site = site
        self.kind = kind
        self.name = name  # of a block, a thread or a function
        self.numbers = numbers
        self.thread_ids = thread_ids
        self.locks = locks
        self.payload = payload
        self.chain: tuple[int, ...] = ()  # the call sites that lead to it, once flattened

    def data(self) -> Any:
        return marshal.loads(self.payload)

    def packed(self) -> PackedEvent:
        numbers, ids = self.numbers, self.thread_ids
        return self.name, self.kind, len(numbers), len(ids), numbers, ids, self.locks, self.payload


def unpack_event(data: PackedEvent, site: int = 0, chain: tuple[int, ...] = ()) -> Event:
    name, kind, _, _, numbers, thread_ids, locks, payload = data
    event = Event(site, kind, name, numbers, thread_ids, locks, payload)
    event.chain = chain
    return event


def pack_events(events: list[Event]) -> object:
    return [(event.packed(), event.site, event.chain) for event in events]


def unpack_events(data: Any) -> list[Event]:
    return [unpack_event(packed, site, chain) for packed, site, chain in data]
