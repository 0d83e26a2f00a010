"""Runs the analysis of one module: sets up the engine, solves, and collects the rows."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import closing, nullcontext, suppress
from functools import partial
from typing import Any

from pikos.checks.findings import (
    Findings,
    observations_in,
    side_by_side,
)
from pikos.driver.handlers import handler_notes, require_handlers
from pikos.driver.notes import coarsening_notes
from pikos.driver.outcome import Outcome
from pikos.driver.precision import refined
from pikos.driver.preparation import make_program
from pikos.driver.verdicts import Verdicts
from pikos.fixpoint.deep_stack import run_with_deep_stack
from pikos.fixpoint.engine import Engine
from pikos.fixpoint.parallel.engine import ParallelEngine
from pikos.fixpoint.parallel.host import Host, Task
from pikos.fixpoint.policy import Policy
from pikos.fixpoint.sequential import SequentialEngine
from pikos.interproc.decoded import Decoded
from pikos.interproc.inliner import Inliner
from pikos.interproc.plan import Plan
from pikos.interproc.results import Results
from pikos.interproc.storage.opening import cached_store, shared_store
from pikos.interproc.table.refinement import Refinement
from pikos.interproc.task_codec import MarshalCodec
from pikos.options import WTO_SOLVERS, Options
from pikos.result import Summary
from pikos.runtime.collector import collector_paused
from pikos.runtime.limits import (
    ANALYSING,
    OUT_OF_MEMORY,
    PREPARING,
    REPORTING,
    StoppedError,
    Supervisor,
)
from pikos.semantics.entry_points import entry_functions
from pikos_frontend.ir import Function
from pikos_frontend.module import Module


class Analysis(Host):
    """One process's part in the analysis."""

    def __init__(self, module: Module, options: Options) -> None:
        self.program = make_program(module, options)
        decoded = Decoded(self.program)
        self.check_sites = decoded.check_sites
        self.codec = MarshalCodec(decoded)
        self.inliner = Inliner(decoded, _sequential_engine(options), self.codec)
        self.refinement = Refinement(self.inliner)

    def unpack_task(self, data: object, peer: int) -> Task:
        return self.codec.unpack_task(self.inliner, data, peer)

    def reuses_work(self) -> bool:
        return self.inliner.reuses_calls

    def before_fork(self) -> None:
        self.inliner.store = self.inliner.store or shared_store(self.inliner.decoded)
        self.codec.inherited = self.inliner.bodies.latest_memory
        self.codec.inherited_results = len(self.inliner.merged_calls.results.log)

    def attach(self, engine: Engine) -> None:
        self.inliner.bodies.engine = engine
        self.inliner.stopping.is_worker = True

    def recipe(self) -> tuple[Callable[..., Host], tuple[Any, ...]]:
        options, numeric = self.program.options, self.program.numeric
        if numeric is not None and not isinstance(options.domain, str):
            options = options._replace(domain=numeric)  # its wrapper knows how to pickle it
        sharing = self.program.sharing
        interferences = None if sharing is None or sharing.is_coarse else sharing.interferences
        inliner = self.inliner
        plan = inliner.plan.merged, inliner.plan.has_coarse_threads, inliner.meter.budget
        return _rebuild, (self.program.module.text, options, interferences, plan)

    def forget_peers(self) -> None:
        self.codec.forget_peers()


def _rebuild(
    text: str, options: Options, interferences: list[Any] | None, plan: tuple[int, bool, int]
) -> Host:
    analysis = Analysis(Module(text), options)
    inliner, sharing = analysis.inliner, analysis.program.sharing
    inliner.begin(Plan(len(inliner.graph.functions), plan[0], plan[1]), plan[2], Results())
    if sharing is not None:
        sharing.forget(interferences is None)
        for events_of_pass in interferences or []:
            sharing.learn(events_of_pass)
    return analysis


def _policy(options: Options) -> Policy:
    # The default delay is part of the first widening, which treats loop counters apart.
    delay = 0 if options.widening_delay == 1 else options.widening_delay
    return Policy(delay, options.widening_period, options.narrowing_iterations)


def _sequential_engine(options: Options) -> Engine:
    if options.solver in WTO_SOLVERS:
        return SequentialEngine(_policy(options), options.memory == "keep")
    from pikos.fixpoint.warrowing.engine import WarrowingEngine

    return WarrowingEngine(options.solver, _policy(options))


def make_engine(options: Options, host: Host, **scheduling: Any) -> Engine:
    if options.solver != "wpo":
        return _sequential_engine(options)
    keep = options.memory == "keep"
    return ParallelEngine(_policy(options), keep, options.jobs, host, **scheduling)


def entry_points(analysis: Analysis) -> list[Function]:
    functions, program = analysis.inliner.graph.functions, analysis.program
    if program.options.proc == "intra":
        return functions
    require_handlers(program)
    entries = entry_functions(program.options, functions, program.module)
    handlers = program.handlers.functions.values()
    entries = [function for function in entries if function not in handlers] or entries
    return entries[:1] if program.options.library else entries  # one root calls them all


def analyse_module(
    module: Module,
    options: Options,
    statuses: frozenset[str],
    supervisor: Supervisor | None = None,
    keep: Callable[[Outcome], None] | None = None,
    **scheduling: Any,
) -> Outcome:
    """`keep` gets the result of each pass that is not the last.

    `scheduling` goes to the parallel engine, and cannot change the result.
    """
    run = _Run(module, options, statuses, supervisor or Supervisor(options))
    run.keep = keep
    # Only a user's domain may leave the cycle collector any work.
    with collector_paused() if isinstance(options.domain, str) else nullcontext():
        try:
            return run_with_deep_stack(lambda: run.outcome(scheduling), run.attend)
        except StoppedError:  # an interrupt crossed with the end of the run
            return run_with_deep_stack(run.what_is_settled)


def stopped_early(supervisor: Supervisor) -> Outcome:
    return Outcome.of_nothing(supervisor.note())


class _Run:
    """Outlives a stop, wherever that arrives."""

    def __init__(
        self, module: Module, options: Options, statuses: frozenset[str], supervisor: Supervisor
    ) -> None:
        self.module = module
        self.options = options
        self.statuses = statuses
        self.supervisor = supervisor
        self.analysis: Analysis | None = None
        self.engine = Engine()
        self.notes: tuple[str, ...] = ()
        self.seconds = 0.0
        self.has_stopped = False
        self.keep: Callable[[Outcome], None] | None = None

    def attend(self) -> type[BaseException] | None:
        supervisor = self.supervisor
        is_stuck = supervisor.is_needed and not self.has_stopped and supervisor.is_stuck()
        return StoppedError if is_stuck else None

    def outcome(self, scheduling: dict[str, Any]) -> Outcome:
        try:
            return self._finish(scheduling)
        except (StoppedError, MemoryError):
            self.has_stopped = True
        return self.what_is_settled()  # on this stack, as there may be no memory for another

    def _finish(self, scheduling: dict[str, Any]) -> Outcome:
        options, supervisor, module = self.options, self.supervisor, self.module
        supervisor.phase = PREPARING
        analysis = self.analysis = Analysis(module, options)
        inliner = analysis.inliner
        inliner.stopping.supervisor = supervisor if supervisor.is_needed else None
        inliner.stopping.on_whole = self._hand_over if supervisor.has_limits else None
        supervisor.calls = inliner.bodies.stack
        supervisor.name_of = lambda index: module.source_name(module.symbols[index])
        self.engine = make_engine(options, analysis, **scheduling)
        supervisor.phase = ANALYSING
        started = time.perf_counter()
        try:
            findings, self.notes = solve_analysis(analysis, self.engine)
        finally:
            self.seconds = time.perf_counter() - started
        inliner.stopping.whole = findings
        inliner.release()
        supervisor.phase = REPORTING
        digest = findings.digest.hex() if options.digest else None
        seen = None if options.probes is None else observations_in(findings, {})
        outcome = self._outcome(analysis, findings, True, traces=True)
        return outcome._replace(digest=digest, observations=seen)

    def _hand_over(self, findings: Findings) -> None:
        if self.keep is not None and self.analysis is not None:
            outcome = self._outcome(self.analysis, findings, True)
            self.keep(outcome._replace(notes=coarsening_notes(self.analysis.refinement)))

    def what_is_settled(self) -> Outcome:
        self.supervisor.stop(OUT_OF_MEMORY)  # unless it has a reason already
        analysis = self.analysis
        if analysis is None:
            return stopped_early(self.supervisor)
        self.engine.close()
        inliner = analysis.inliner
        whole = inliner.stopping.whole
        coarsened = self.notes or coarsening_notes(analysis.refinement)
        inliner.release()
        if whole is not None:
            self.notes = (self.supervisor.note(True), *coarsened)
            with suppress(MemoryError):  # the alarms alone take far less
                return self._outcome(analysis, whole, True)._replace(complete=False)
        self.notes = (self.supervisor.note(), *coarsened)
        findings = whole or side_by_side(inliner.stopping.settled)
        return self._outcome(analysis, findings, False)._replace(complete=False)

    def _outcome(
        self, analysis: Analysis, findings: Findings, is_whole: bool, traces: bool = False
    ) -> Outcome:
        functions = analysis.inliner.graph.functions
        merged = {functions[at].index for at in analysis.refinement.merged if at < len(functions)}
        verdicts = Verdicts(
            analysis.program,
            analysis.check_sites,
            findings,
            self.statuses,
            is_whole,
            merged if traces and self.options.traces else None,
        )
        summary, rows = Summary(**verdicts.counts), tuple(verdicts.rows)
        tasks = self.engine.delegated_tasks
        return Outcome(summary, rows, None, self.notes, self.seconds, tasks)


def solve_analysis(analysis: Analysis, engine: Engine) -> tuple[Findings, tuple[str, ...]]:
    """The findings of the finest pass that keeps to the budget, and the notes on them."""
    inliner = analysis.inliner
    inliner.bodies.engine = engine
    functions = entry_points(analysis)
    if analysis.program.options.cache is not None:
        inliner.store = cached_store(inliner.decoded, inliner.merged_calls.effects)
    findings = None
    with closing(engine):
        if analysis.program.options.globals == "flow-insensitive":
            from pikos.interproc.constraints.analysis import solve_program

            findings = solve_program(inliner, functions)
        inliner.stopping.whole = findings or analysis.refinement.run(functions)
    notes = coarsening_notes(analysis.refinement) + handler_notes(inliner.graph, functions)
    return refined(analysis.refinement, functions, partial(_solve_again, analysis)), notes


def _solve_again(first: Analysis, options: Options) -> tuple[Findings, Refinement]:
    analysis = Analysis(first.program.module, options)
    analysis.inliner.stopping.supervisor = first.inliner.stopping.supervisor
    try:
        return solve_analysis(analysis, make_engine(options, analysis))[0], analysis.refinement
    finally:
        analysis.inliner.release()
