"""Runs the analysis of one module: sets up the engine, solves, and collects the rows."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import closing, suppress
from typing import Any, NamedTuple

from pikos.checks.findings import (
    Findings,
    Observations,
    observations_in,
    pack_findings,
    unpack_findings,
)
from pikos.entry_points import functions_named
from pikos.fixpoint.deep_stack import run_with_deep_stack
from pikos.fixpoint.engine import Engine
from pikos.fixpoint.equations import Equations
from pikos.fixpoint.host import Host
from pikos.fixpoint.parallel import ParallelEngine
from pikos.fixpoint.policy import Policy
from pikos.fixpoint.sequential import SequentialEngine
from pikos.head_start import HeadStart
from pikos.notes import merging_notes
from pikos.options import WTO_SOLVERS, Options
from pikos.result import Row, Summary
from pikos.semantics.budget import OverBudgetError, Stage, stages
from pikos.semantics.courier import Packer
from pikos.semantics.inliner import Inliner
from pikos.semantics.library import models  # noqa: F401 (fills the table)
from pikos.semantics.program import Program
from pikos.semantics.startup import analyse_entry_points
from pikos.semantics.survey import Outlines
from pikos.semantics.verdicts import Verdicts
from pikos_frontend.ir import Function
from pikos_frontend.module import Module


class Outcome(NamedTuple):
    summary: Summary
    checks: tuple[Row, ...]
    digest: str | None
    notes: tuple[str, ...]
    fixpoint_seconds: float
    delegated_tasks: int
    observations: Observations | None = None  # of `Options.probes`


class Analysis(Host):
    """One process's part in the analysis."""

    def __init__(self, module: Module, options: Options) -> None:
        self.program = Program(module, options)
        self.outlines = Outlines(self.program)
        self.packer = Packer(self.outlines)
        self.inliner = Inliner(self.outlines, _sequential_engine(options), self.packer)

    def unpack_task(self, data: object, peer: int) -> tuple[Equations[Any, Any], list[Any]]:
        return self.packer.unpack_task(self.inliner, data, peer)

    def attach(self, engine: Engine) -> None:
        self.inliner.engine = engine

    def recipe(self) -> tuple[Callable[..., Host], tuple[Any, ...]]:
        options, numeric = self.program.options, self.program.numeric
        if numeric is not None and not isinstance(options.domain, str):
            options = options._replace(domain=numeric)  # its wrapper knows how to pickle it
        sharing = self.program.sharing
        lessons = None if sharing is None or sharing.is_coarse else sharing.lessons
        return _rebuild, (self.program.module.source_text(), options, lessons)

    def forget_peers(self) -> None:
        self.packer.forget_peers()


def _rebuild(text: str, options: Options, lessons: list[Any] | None) -> Host:
    analysis = Analysis(Module(text), options)
    sharing = analysis.program.sharing
    if sharing is not None:
        sharing.forget(lessons is None)
        for lesson in lessons or []:
            sharing.learn(lesson)
            analysis.inliner.meter.renew()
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
    return functions_named(program.options.entry_points, functions, program.module)


def analyse_module(
    module: Module, options: Options, statuses: frozenset[str], **scheduling: Any
) -> Outcome:
    """`scheduling` goes to the parallel engine, and cannot change the result."""
    return run_with_deep_stack(lambda: _analyse(module, options, statuses, scheduling))


def _analyse(
    module: Module, options: Options, statuses: frozenset[str], scheduling: dict[str, Any]
) -> Outcome:
    analysis = Analysis(module, options)
    engine = make_engine(options, analysis, **scheduling)
    started = time.perf_counter()
    findings, notes = solve_analysis(analysis, engine)
    seconds = time.perf_counter() - started
    analysis.inliner.release()
    verdicts = Verdicts(analysis.program, analysis.outlines, findings, statuses)
    digest = findings.digest.hex() if options.digest else None
    summary = Summary(**verdicts.counts)
    seen = None if options.probes is None else observations_in(findings, {})
    rows = tuple(verdicts.rows)
    return Outcome(summary, rows, digest, notes, seconds, engine.delegated_tasks, seen)


def solve_analysis(analysis: Analysis, engine: Engine) -> tuple[Findings, tuple[str, ...]]:
    """What the first stage that keeps to its budget finds, and the notes on it."""
    functions = entry_points(analysis)
    analysis.attach(engine)
    if analysis.program.options.globals == "flow-insensitive":
        from pikos.semantics.constraints.analysis import solve_program

        found = solve_program(analysis.inliner, functions)
        return found, (*analysis.program.notes, *merging_notes(analysis.inliner.merger))
    first, *coarser = stages(analysis.program)
    head_start = HeadStart(engine, lambda: _solve_coarsely(analysis.inliner, functions, coarser))
    analysis.inliner.on_doubt = head_start.start
    with closing(head_start):
        findings = None
        with closing(engine), suppress(OverBudgetError):
            analysis.inliner.begin(first)
            findings = analyse_entry_points(analysis.inliner, functions)
        if findings is None:
            packed, notes = head_start.result()
            findings = unpack_findings(packed)
        else:
            notes = merging_notes(analysis.inliner.merger)
    return findings, notes


def _solve_coarsely(
    inliner: Inliner, functions: list[Function], coarser: list[Stage]
) -> tuple[object, tuple[str, ...]]:
    """The packed findings and the notes of the first stage that ends. The last always does."""
    for stage in coarser:
        with suppress(OverBudgetError):
            inliner.begin(stage)
            findings = analyse_entry_points(inliner, functions)
            break
    return pack_findings(findings, inliner.outlines), merging_notes(inliner.merger)
