"""Decides which ready work of a solve is worth sending to an idle process."""

from __future__ import annotations

from typing import Any

from pikos.fixpoint.counters import CounterSolve
from pikos.fixpoint.parallel.regions import has_input, is_movable, work_behind
from pikos.order.nesting import NONE


class ActiveSolve:
    """A solve that has begun, and what sharing it involves."""

    def __init__(self, solve: CounterSolve[Any, Any]) -> None:
        self.solve = solve
        self.outstanding = 0  # tasks that have not come back
        self.failure: Exception | None = None  # met elsewhere; raised when the solve resumes
        self.running = NONE
        self.since = 0.0  # when it last began or ended an element

    def can_run(self) -> bool:
        return len(self.solve.ready) > 0 and self.failure is None


class Sharing:
    """`least` is always the seconds that a task must take to be worth its sending."""

    def __init__(self, jobs: int, path_based: bool) -> None:
        self.jobs = jobs
        self.path_based = path_based

    def has_work_to_spare(self, active: ActiveSolve, least: float, now: float) -> bool:
        """Nothing is gained by handing out the only work there is, and then waiting for it."""
        solve = active.solve
        kept = 0.0
        if active.running != NONE:
            if now - active.since >= least:
                return True
            kept = work_behind(solve, active.running, self.path_based, least)
        for index in range(len(solve.ready) - 1, 0, -1):
            if kept > least:
                break
            kept += self._work_of(solve, solve.ready[index], least - kept)
        return kept > least

    def task_size(self, active: ActiveSolve, least: float) -> int:
        """How many of the oldest ready elements to send. Tasks shrink as a wide branch runs out."""
        solve = active.solve
        most = max(1, len(solve.ready) // 2) if self.path_based else 1
        count = 0
        work = 0.0
        while count < most and is_movable(solve, solve.ready[count], self.path_based):
            if work <= least:
                work += self._work_of(solve, solve.ready[count], least - work)
            elif count >= most // self.jobs:
                break
            count += 1
        return count if work >= least and work > 0.0 else 0

    def has_task(self, active: ActiveSolve, least: float, now: float) -> bool:
        if not active.can_run():
            return False
        return (
            self.has_work_to_spare(active, least / 2.0, now) and self.task_size(active, least) > 0
        )

    def _work_of(self, solve: CounterSolve[Any, Any], element: int, enough: float) -> float:
        if element < solve.schedule.nesting.size and not has_input(solve, element):
            return 0.0
        return max(work_behind(solve, element, self.path_based, enough), 1e-9)
