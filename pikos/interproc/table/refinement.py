"""Spends the budget on precision: from a pass that merges much to one that merges little.

Every pass that ends is a sound result for the whole program, and gives the next its guesses. One
that runs over its share of the budget is dropped, but the calls that it finished stay in the memo.
"""

from __future__ import annotations

from typing import Final, final

from pikos.checks.findings import Findings
from pikos.interproc.budget import UNBOUNDED, OverBudgetError
from pikos.interproc.inliner import Inliner
from pikos.interproc.plan import Plan
from pikos.interproc.results import Results
from pikos.interproc.table.passes import THREAD_PASSES, Pass
from pikos.interproc.table.planner import CHEAP_STEPS, Planner, first_plan
from pikos.options import PAPER, Options
from pikos_frontend.ir import Function

_SMALL: Final = 24  # a program that takes less than this part of the budget needs no plan
_MOST_REUSE: Final = 100  # how many times its budget the memo may save the exact plan
_GROWTH: Final = 4  # between the predicted costs of two passes


@final
class Refinement:
    def __init__(self, inliner: Inliner) -> None:
        self.inliner = inliner
        self.merged: set[int] = set()  # by the latest pass that has ended
        self.has_coarse_threads = False
        self.exact_steps: int | None = None  # that it took, if it has merged nothing
        self._functions: list[Function] = []
        self._exact = inliner.plan

    def run(self, functions: list[Function]) -> Findings:
        self._functions = functions
        options, stopping = self.inliner.program.options, self.inliner.stopping
        budget = min(options.merge_steps or UNBOUNDED, UNBOUNDED)
        if options.merge_contexts == "never" or options.proc == "intra":
            self._inline_everything()
        elif options.merge_contexts == "always":
            first = self._first_pass(False)
            self._pass(Planner(first.solved()).least(), budget, first.guesses(False))
        elif budget == UNBOUNDED:
            self._inline_everything()
        elif self._pass(self._exact, budget // _SMALL) is None:
            self._refine(self._first_pass(budget >= CHEAP_STEPS), budget)
        assert stopping.whole is not None
        return stopping.whole

    def _inline_everything(self) -> None:
        """A run that a limit may stop first gets a whole result, except in the papers' setting."""
        options, supervisor = self.inliner.program.options, self.inliner.stopping.supervisor
        may_stop = supervisor is not None and supervisor.has_limits
        if may_stop and options.preset != PAPER and options.proc == "inter":
            if self._pass(self._exact, Options().merge_steps // _SMALL) is not None:
                return
            self._first_pass(True)
        self._pass(self._exact, UNBOUNDED)

    def _first_pass(self, inlines_cheap: bool) -> Pass:
        first = self._pass(first_plan(self.inliner.decoded, inlines_cheap), UNBOUNDED)
        assert first is not None
        return first

    def _refine(self, latest: Pass, budget: int) -> None:
        """Half of the budget is for the exact plan, and half for those that merge."""
        planner = Planner(latest.solved())
        left, first = budget // 2, self.inliner.meter.distinct_steps
        # Callbacks of unknown code run in every order, on ever new inputs.
        most = budget // _SMALL if planner.has_callbacks else budget * _MOST_REUSE
        if planner.exact_steps <= most and self._pass(self._exact, left + first) is not None:
            return
        passes = THREAD_PASSES if self.inliner.program.has_threads else 1
        target, reached = budget // (2 * _GROWTH * passes), -1
        left += min(first, budget)
        if first * passes > left:
            return
        while True:
            plan, predicted = planner.within(target)
            if predicted == reached:
                return
            finer = self._pass(plan, left, latest.guesses(False))
            if finer is None:
                target, left = predicted // (_GROWTH * _GROWTH), left // 2
            else:
                spent = self.inliner.meter.distinct_steps + 1
                latest, left = finer, left - spent
                target = predicted * left // (_GROWTH * spent)
            if latest.is_refined and target < _GROWTH * predicted:
                return
            reached = predicted

    def _pass(self, plan: Plan, budget: int, guesses: Results | None = None) -> Pass | None:
        """None if it runs over the budget."""
        inliner = self.inliner
        inliner.stopping.before_more()
        inliner.begin(plan, budget, guesses or Results())
        run = Pass(inliner, self._functions, guesses is not None)
        try:
            inliner.stopping.whole = run.run()
        except OverBudgetError:
            return None
        self.merged = set() if run.table is None else {key[0] for key in run.table.called()}
        self.exact_steps = None if plan.uses_table else inliner.meter.distinct_steps
        self.has_coarse_threads = plan.uses_table and plan.has_coarse_threads
        return run
