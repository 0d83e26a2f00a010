"""One pass over the whole program under a plan, or several if it has threads."""

from __future__ import annotations

from typing import Final, final

from pikos.checks.findings import Findings, without_errors
from pikos.interproc.budget import STOPS, UNBOUNDED
from pikos.interproc.inliner import Inliner
from pikos.interproc.results import Results
from pikos.interproc.startup.entry_points import analyse_roots
from pikos.interproc.summary import Summary
from pikos.interproc.table.solver import Table
from pikos.interproc.threads.passes import analyse_in_passes, provisional
from pikos.runtime.limits import StoppedError
from pikos_frontend.ir import Function

THREAD_PASSES: Final = 4  # that the interference mostly takes to settle


@final
class Pass:
    """`Inliner.begin` has set the plan. If it is cut short, it adds to `Stopping.settled`."""

    def __init__(self, inliner: Inliner, functions: list[Function], is_refined: bool) -> None:
        self.inliner = inliner
        self.functions = functions
        self.is_refined = is_refined  # it starts from the results of an earlier pass
        self.table: Table | None = None
        self._budget = inliner.meter.budget
        if is_refined and inliner.program.has_threads and self._budget < UNBOUNDED:
            inliner.meter.budget //= THREAD_PASSES  # or the others would not fit

    def run(self) -> Findings:
        inliner, stopping = self.inliner, self.inliner.stopping
        check_sites = inliner.decoded.check_sites
        latest: list[Findings] = []
        is_coarse = inliner.plan.has_coarse_threads
        try:
            return analyse_in_passes(check_sites, is_coarse, self._once, self._again, latest)
        except STOPS as error:
            if not inliner.halts_for(error):
                raise
        if self.table is not None:
            latest.append(without_errors(self.table.findings(), self.inliner.decoded.check_sites))
        stopping.settled[:] = [provisional(check_sites, each) for each in stopping.settled + latest]
        raise StoppedError

    def _once(self) -> Findings:
        if not self.inliner.plan.uses_table:
            return self._roots().findings
        self.table = Table(self.inliner, self._roots, not self.is_refined)
        self.table.solve()
        return self.table.findings()

    def _roots(self) -> Summary:
        return analyse_roots(self.inliner, self.functions)

    def _again(self) -> None:
        """The workers must learn what the threads have done."""
        self.inliner.meter.budget = self._budget
        self.inliner.merged_calls.results = self.guesses(True)
        self.inliner.bodies.engine.restart()

    def solved(self) -> Table:
        assert self.table is not None
        return self.table

    def guesses(self, is_same_plan: bool) -> Results:
        if self.table is None:
            return Results()
        return self.table.guesses(is_same_plan or not self.inliner.program.has_threads)
