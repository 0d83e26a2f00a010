"""`--precision`: stages that analyse the program again with more, while alarms are left.

Each stage is sound by itself, so an alarm that one of them does not raise is false. A level runs
the stages of the level below first, and so has no more alarms.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, NamedTuple

from pikos.checks import kinds
from pikos.checks.findings import Findings, flatten
from pikos.driver.validation import numeric_domain
from pikos.fixpoint.policy import Policy
from pikos.fixpoint.sequential import SequentialEngine
from pikos.interproc.budget import UNBOUNDED, Meter, OverBudgetError
from pikos.interproc.decoded import Decoded
from pikos.interproc.inliner import Inliner
from pikos.interproc.paths.effort import Effort
from pikos.interproc.problems import TaskCodec
from pikos.interproc.results import Results
from pikos.interproc.table.passes import Pass
from pikos.interproc.table.refinement import Refinement
from pikos.options import WTO_SOLVERS, Options
from pikos.semantics.program import Program
from pikos_frontend.ir import Function

# These tell of the run or of an assumption, and more precision seldom changes them.
_NOT_WORTH_A_STAGE: Final = kinds.SOUND | kinds.RACE | kinds.DBG | kinds.WATCH
_LEFT_ALONE: Final = kinds.RACE | kinds.DBG


class Stage(NamedTuple):
    level: int
    steps: int  # its budget
    width: int = 0  # the states to keep apart; 0 for a stage that only inlines more
    trips: int = 0  # as in `Effort`
    has_relations: bool = False
    most_unsure: int = UNBOUNDED  # as in `Effort`

    def least_cost(self, plain_steps: int) -> int:
        """What it takes to finish with nothing kept apart."""
        return plain_steps * (12 if self.has_relations else 4)


STAGES: Final = (
    Stage(1, 2_000_000, 8, 1024),
    Stage(1, 2_000_000, 4, 0, True),
    Stage(2, 72_000_000),
    Stage(2, 20_000_000, 16, 4096),
    Stage(2, 30_000_000, 8, 0, True),
    Stage(3, 1_000_000_000, 4, 65536, False, 2_000_000),
    Stage(3, 50_000_000, 64, 65536),
    Stage(3, 80_000_000, 16, 64, True),
)

# Analyses the program under these options: the findings, and how they came about.
Solver = Callable[[Options], tuple[Findings, Refinement]]


def refined(base: Refinement, functions: list[Function], solve: Solver) -> Findings:
    """The findings of `base`, less the false alarms. `Stopping.whole` has the best so far."""
    inliner = base.inliner
    options, stopping = inliner.program.options, inliner.stopping
    assert stopping.whole is not None
    if options.solver not in WTO_SOLVERS or options.probes is not None:
        return stopping.whole
    plain_steps = base.exact_steps
    for stage in [stage for stage in STAGES if stage.level <= options.precision]:
        so_far = stopping.whole = flatten(stopping.whole, inliner.decoded.check_sites)
        alarms = [finding.alarm for finding in so_far.own]
        errors = {alarm.key() for alarm in alarms if alarm.certain}
        if all(alarm.check & _NOT_WORTH_A_STAGE or alarm.key() in errors for alarm in alarms):
            break
        found = None
        if not stage.width and plain_steps is None and _may_inline_more(options):
            stopping.before_more()
            found, finer = solve(options._replace(merge_steps=stage.steps, precision=0))
            plain_steps = finer.exact_steps
        elif stage.width and plain_steps is not None and _may_choose_iteration(options):
            found = _on_paths(inliner, functions, stage, plain_steps)
        if found is not None:
            found = flatten(found, inliner.decoded.check_sites)
            stopping.whole = _common(so_far, found, errors)
    return stopping.whole


def _may_choose_iteration(options: Options) -> bool:
    """A stage solves loops in its own way."""
    names = [name for name in Options._fields if name.startswith(("widening", "narrowing"))]
    return all(getattr(options, name) == getattr(Options(), name) for name in names)


def _may_inline_more(options: Options) -> bool:
    return options.merge_contexts == "auto" and "merge_steps" not in options.overridden


def _on_paths(
    base: Inliner, functions: list[Function], stage: Stage, plain_steps: int
) -> Findings | None:
    """None if it is not worth its budget, or runs over."""
    options = base.program.options
    has_own_domain = "domain" in options.overridden
    fuel = (stage.steps - stage.least_cost(plain_steps)) * 2 // 3
    if fuel <= 0 or (stage.has_relations and has_own_domain):
        return None
    base.stopping.before_more()
    options = options._replace(
        domain="inequalities" if stage.has_relations else options.domain,
        unroll=options.unroll if stage.has_relations else 0,
        memory="optimal",
        reuse_calls="yes",
        digest=False,
    )
    numeric = numeric_domain(options.domain)
    program = Program(base.program.module, options, numeric, base.program.pre_analysis)
    program.keeps_paths = True
    inliner = Inliner(Decoded(program), SequentialEngine(Policy(0, 1, 0), False), TaskCodec())
    inliner.begin(inliner.plan, stage.steps, Results())
    inliner.meter = Meter(stage.steps, base.stopping.supervisor, counts_all=True)
    width = stage.width if options.partitioning == "return" else 1
    effort = inliner.bodies.effort = Effort(inliner.meter, width, stage.trips, fuel)
    effort.most_unsure = stage.most_unsure
    if "unroll" in options.overridden:
        effort.most_trips = base.program.options.unroll and base.program.options.unroll + 1
    elif not stage.trips:
        effort.most_trips = 0
    try:
        return Pass(inliner, functions, False).run()
    except OverBudgetError:
        return None
    finally:
        inliner.release()


def _common(so_far: Findings, other: Findings, errors: set[int]) -> Findings:
    """Both are flat. The rows keep their first wording and their chain of calls.

    An alarm from a system header stays if `other` has it at a call where `so_far` does not.
    """
    raised = errors.union([finding.alarm.key() for finding in other.own])
    known = {finding.alarm.key() for finding in so_far.own}
    origins = {(at.alarm.origin, at.alarm.check) for at in other.own if at.alarm.key() not in known}
    own = [
        at
        for at in so_far.own
        if at.alarm.key() in raised
        or at.alarm.check & _LEFT_ALONE
        or (at.alarm.origin, at.alarm.check) in origins
    ]
    if len(own) == len(so_far.own):
        return so_far
    return Findings(other.reached, own, [], [], so_far.digest)
