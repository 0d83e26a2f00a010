"""Stops an analysis at a chosen poll, and judges what it reports by the complete result."""

from collections import Counter

from pikos.driver.analysis import analyse_module
from pikos.options import ALARMS, STATUSES, Options
from pikos.runtime.limits import Supervisor
from pikos_frontend.module import Module

NEVER = 10**15


class StopAt(Supervisor):
    """It is polled whenever steps are counted. Each process counts its own polls."""

    def __init__(self, last_poll, fault=None, is_counted=lambda supervisor: True):
        super().__init__(Options(timeout=1e9))
        self.steps_per_poll = 0
        self.polls = 0
        self.last_poll = last_poll
        self.fault = fault
        self.is_counted = is_counted

    def poll(self):
        if self.is_counted(self):
            self.polls += 1
            if self.polls == self.last_poll and self.fault is not None:
                raise self.fault
            if self.polls == self.last_poll:
                self.stop("reached the test's limit")
        return super().poll()

    def is_stuck(self):
        return False


def analyse(text, supervisor=None, scheduling=None, **options):
    everything = frozenset(STATUSES)
    options = Options(**{"digest": True, "precision": 0, **options})
    return analyse_module(Module(text), options, everything, supervisor, **(scheduling or {}))


def places(outcome, statuses):
    rows = [row for row in outcome.checks if row.status in statuses]
    return Counter((row.check, row.file, row.line, row.column, row.function) for row in rows)


def require_part_of(full, part, has_threads=False):
    if part.complete:
        assert part[:4] == full[:4]
        return
    assert {row.status for row in part.checks} <= ALARMS
    assert (part.summary.safe, part.summary.unreachable, part.digest) == (0, 0, None)
    assert sum(part.summary) == len(part.checks)
    assert not places(part, {"error"}) - places(full, {"error"})
    # An early pass does not know yet what a joined thread leaves behind.
    assert has_threads or not places(part, ALARMS) - places(full, ALARMS)


def stop_everywhere(text, most_stops, scheduling=None, fault=None, **options):
    """The complete outcome and those of runs that stop at evenly spaced polls, all judged."""
    counting = StopAt(NEVER)
    full = analyse(text, counting, **{**options, "jobs": 1})
    assert full.complete
    parts = []
    for poll in reversed(range(counting.polls, 0, -(counting.polls // most_stops + 1))):
        parts.append(analyse(text, StopAt(poll, fault), scheduling, **options))
        require_part_of(full, parts[-1], "@pthread_create" in text)
    return full, parts
