"""Decides, in the same way on every schedule, when an analysis costs too much and must be coarser.

Exact inlining runs in several processes with a memo each, so it cannot count the steps that it
takes. It counts those of distinct calls, and those that it would take without the memo. Both are
pure functions of the program, and no process ever counts more than the whole. The later stages run
in one process, and count the steps that they take. A step takes about half a microsecond.
"""

from __future__ import annotations

from typing import Final, final

from pikos.runtime.limits import StoppedError, Supervisor
from pikos.semantics.program import Program

_LEAST_STEPS: Final = 14_000_000
_STEPS_PER_LINE: Final = 60
_MOST_REUSE: Final = 200  # how many times the budget the memo may save
_USUAL_PASSES: Final = 8  # over a threaded program, at most
_NEVER: Final = 1 << 61
_FINGERPRINT_BITS: Final = 30
_FINGERPRINTS: Final = (1 << _FINGERPRINT_BITS) - 35


class OverBudgetError(Exception):
    pass


STOPS: Final = (StoppedError, MemoryError, OverBudgetError)  # what may cut a stage short


@final
class Stage:
    """One attempt at the whole analysis."""

    def __init__(
        self, budget: int, merges: bool, detaches_after: int, follows_light_calls: bool
    ) -> None:
        self.budget = budget
        self.merges = merges
        self.detaches_after = detaches_after  # this many steps, costly calls are not followed
        self.follows_light_calls = follows_light_calls
        self.has_coarse_threads = False


def unbounded() -> Stage:
    return Stage(_NEVER, False, _NEVER, True)


def stages(program: Program) -> list[Stage]:
    """From the finest to the coarsest, which has no budget."""
    options = program.options
    if options.merge_contexts == "never" or options.proc == "intra":
        return [unbounded()]
    steps = min(options.merge_steps or _NEVER, _NEVER)
    lines = sum([function.line_count for function in program.module.functions if function.defined])
    budget = max(_LEAST_STEPS, _STEPS_PER_LINE * lines)
    if program.has_relations:  # loops take more rounds, and fewer calls are alike
        budget += budget // 2
    exact = Stage(budget, False, _NEVER, True)
    # Past `steps` the work at hand may still finish. If its states are too large, start afresh.
    spare = max(steps // 4, exact.budget // 2)
    coarser = [
        Stage(steps + spare, True, steps, True),
        Stage(spare, True, 0, True),
        Stage(_NEVER, True, 0, False),
    ]
    if program.has_threads:  # each pass costs as much again, and a coarse one is the only one
        for stage in coarser:
            stage.has_coarse_threads = True
        for_a_pass = steps if steps == _NEVER else steps // _USUAL_PASSES
        coarser.insert(0, Stage(for_a_pass, True, _NEVER, True))
    return coarser if options.merge_contexts == "always" else [exact, *coarser]


@final
class Meter:
    def __init__(self, stage: Stage, supervisor: Supervisor | None = None) -> None:
        self.supervisor = supervisor
        self.is_stopped = False
        self.ran_over = False  # that is why it is stopped
        self.budget = self._allowance = self._granted = stage.budget
        self._doubtful = stage.budget // 2
        self.limit = stage.budget if stage.merges else min(_MOST_REUSE * stage.budget, _NEVER)
        self.steps = 0
        self.distinct_steps = 0
        self._calls: set[int] = set()
        self._unreported: list[int] = []
        self._due = 0  # the steps at which to look at the limit and the supervisor again

    def add(self, steps: int) -> None:
        self.steps += steps
        if self.steps > self._due:
            self._attend()

    def add_elsewhere(self, steps: int) -> None:
        """Steps of another process, whose result is worth keeping even after a stop."""
        self.steps += steps
        self._require_budget()

    def remove(self, steps: int) -> None:
        """Steps that were taken for another process."""
        self.steps -= steps
        self._due -= steps

    def _attend(self) -> None:
        supervisor = self.supervisor
        if (supervisor is not None and supervisor.poll()) or self.is_stopped:
            raise StoppedError
        self._require_budget()
        self._due = self.limit
        if supervisor is not None:
            self._due = min(self.limit, self.steps + supervisor.steps_per_poll)

    def _require_budget(self) -> None:
        if self.steps > self.limit and self.is_bounded():
            raise OverBudgetError

    def stop(self, ran_over: bool) -> None:
        """From now on, every `add` raises."""
        if not self.is_stopped:
            self.is_stopped = True
            self.ran_over = ran_over
        self._due = -_NEVER

    def renew(self) -> None:
        """For another pass, which may cost no more than the first could. The counts stay."""
        if self.is_bounded():
            self._granted += self._allowance // 2
            self.limit = _MOST_REUSE * self._granted
            self.budget = min(self._granted, self.distinct_steps + self._allowance)
            self._doubtful = (self.distinct_steps + self.budget) // 2

    def is_bounded(self) -> bool:
        return self.budget < _NEVER

    def is_doubtful(self) -> bool:
        """Whether running over is likely. It steers the schedule only.

        Inlining that explodes shows first in what the memo saves, so that count warns earlier.
        """
        return self.steps > self.limit // 4 or self.distinct_steps > self._doubtful

    def note_call(self, fingerprint: int, own_steps: int) -> None:
        """Calls that look alike count once, which loses no determinism."""
        self.note_calls([(own_steps << _FINGERPRINT_BITS) | fingerprint % _FINGERPRINTS])

    def note_calls(self, calls: list[int]) -> None:
        for call in calls:
            if call not in self._calls:
                self._calls.add(call)
                self._unreported.append(call)
                self.distinct_steps += call >> _FINGERPRINT_BITS
        if self.distinct_steps > self.budget:
            raise OverBudgetError

    def report_calls(self) -> list[int]:
        """Those that are new. They go with every task's result, and so all reach the root."""
        calls = self._unreported
        self._unreported = []
        return calls
