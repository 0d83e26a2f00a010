"""What many runs of nodes have found, in memory that does not grow with their number."""

from __future__ import annotations

from typing import Final, final

from pikos.checks.alarms import Alarm
from pikos.checks.events import Event, PackedEvent
from pikos.checks.findings import NO_SITE, Findings, Reach, flatten
from pikos.semantics.machine import BlockResult, Request

_MOST_CALLS: Final = 256


@final
class Tally:
    """Its alarms are all warnings: a stage only takes alarms back."""

    def __init__(self, reach: Reach) -> None:
        self.reach = reach
        self.reached: set[int] = set()
        self.alarms: dict[int, Alarm] = {}
        self.events: dict[tuple[int, PackedEvent], Event] = {}
        self.calls: dict[tuple[int, Findings], None] = {}  # with their sites, in order
        self.requests: list[Request] = []
        self.cycle = 0

    def add_run(self, result: BlockResult) -> None:
        for index in range(1, len(result.spans), 2):
            self.reached.add(result.spans[index])
        for alarm in result.alarms:
            if alarm.key() not in self.alarms:
                self.alarms[alarm.key()] = alarm.as_warning()
        for event in result.events:
            self.events.setdefault((event.site, event.packed()), event)
        for index in range(len(result.callees)):
            self.calls[result.sites[index], result.callees[index]] = None
        if result.requests:
            self.requests += result.requests
        self.cycle |= result.cycle
        self._compact()

    def add(self, other: Tally) -> None:
        self.reached.update(other.reached)
        self.alarms.update(other.alarms)
        self.events.update(other.events)
        self.calls.update(other.calls)
        self.requests += other.requests
        self.cycle |= other.cycle
        self._compact()

    def _compact(self) -> None:
        if len(self.calls) > _MOST_CALLS:
            calls = Findings(
                (), [], [at[0] for at in self.calls], [at[1] for at in self.calls], b""
            )
            self.calls = {(NO_SITE, flatten(calls, self.reach)): None}

    def as_result(self) -> BlockResult:
        result = BlockResult(list(self.alarms.values()), list(self.events.values()))
        for site in sorted(self.reached):
            result.spans += (site, site)
        result.sites, result.callees = [at[0] for at in self.calls], [at[1] for at in self.calls]
        result.requests, result.cycle = self.requests, self.cycle
        return result
