"""Solves that nothing waits for yet. They fill the time in which a process would be idle."""

from __future__ import annotations

from pikos.fixpoint.counters import CounterSolve
from pikos.fixpoint.engine import SpareWork
from pikos.fixpoint.parallel.sharing import ActiveSolve
from pikos.fixpoint.policy import Policy


class SpareSolves:
    def __init__(self, policy: Policy, keep: bool) -> None:
        self.policy = policy
        self.keep = keep
        self.source: SpareWork | None = None
        self.begun: list[ActiveSolve] = []

    def with_ready_work(self) -> ActiveSolve | None:
        """One that has begun, or else a new one."""
        for active in self.begun:
            if active.can_run():
                return active
        work = None if self.source is None else self.source()
        if work is None:
            return None
        schedule, equations, start = work
        solve = CounterSolve(schedule, equations, self.policy, self.keep)
        solve.begin(start)
        self.begun.append(ActiveSolve(solve))
        return self.begun[-1]
