"""Makes equal findings one object: most contexts of a function find the same."""

from __future__ import annotations

from typing import Final, final

from pikos.checks.alarms import Alarm
from pikos.checks.events import Event
from pikos.checks.findings import Finding

_CAPACITY: Final = 50_000  # of each table, which then starts afresh


@final
class HashConsing:
    def __init__(self) -> None:
        self._findings: dict[int, Finding] = {}
        self._events: dict[int, Event] = {}
        self._reached: dict[tuple[int, ...], tuple[int, ...]] = {}

    def finding(self, alarm: Alarm) -> Finding:
        """Of the function's own, so with no chain."""
        key = alarm.key() ^ alarm.block ^ (hash(alarm.facts) >> 4) ^ (hash(alarm.subject) >> 4)
        known = self._findings.get(key)
        if known is not None and _equal(known.alarm, alarm):
            return known
        if len(self._findings) == _CAPACITY:
            self._findings.clear()
        finding = self._findings[key] = Finding(alarm, ())
        return finding

    def event(self, event: Event) -> Event:
        packed = event.packed()
        key = event.site ^ (hash(packed) >> 4)
        known = self._events.get(key)
        if known is not None and known.site == event.site and known.packed() == packed:
            return known
        if len(self._events) == _CAPACITY:
            self._events.clear()
        self._events[key] = event
        return event

    def reached(self, sites: list[int]) -> tuple[int, ...]:
        if len(self._reached) == _CAPACITY:
            self._reached.clear()
        fresh = tuple(sites)
        return self._reached.setdefault(fresh, fresh)


def _equal(left: Alarm, right: Alarm) -> bool:
    return (
        left.site == right.site
        and left.check == right.check
        and left.certain == right.certain
        and left.block == right.block
        and left.facts == right.facts
        and left.text == right.text
        and left.subject == right.subject
    )
