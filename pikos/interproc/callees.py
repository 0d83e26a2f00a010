"""Analyses a callee that is not in the memo: alone, with its recursion, or on a merged input."""

from __future__ import annotations

from pikos.interproc.bodies import Bodies
from pikos.interproc.context import (
    CallingContext,
    Group,
)
from pikos.interproc.merging.context_table import ContextTable, MergedContext
from pikos.interproc.merging.groups import GroupSolver
from pikos.interproc.merging.merger import Merger
from pikos.interproc.summarising import overwrite_all_written, summarise
from pikos.interproc.summary import Summary
from pikos.interproc.warm_start import WarmStart
from pikos.options import PAPER
from pikos_domains.state import NOTHING_DEMOTED, State


def analyse_callee(
    bodies: Bodies,
    context: CallingContext,
    entry: State,
    splits: bool,
    merged: MergedContext | None,
) -> Summary:
    """The registers of `entry` are the arguments."""
    graph, options = bodies.decoded.graph, bodies.options
    assert context.code is not None
    number = graph.numbers[context.code.function.index]
    bit = 1 << number
    outer = context.blocked & ~bit
    members = recursive = 0 if options.preset == PAPER else graph.cycles[number] & ~outer
    if options.inline_depth and context.depth > options.inline_depth:
        members = ((1 << len(graph.functions)) - 1) & ~outer
        recursive = graph.recursive & members
    context.called = bit
    solver = None if merged is None else merged.solver
    if not members and solver is None:
        activation = bodies.analyse(context, entry.registers, entry.memory, splits)
        members = recursive = activation.cycle and activation.cycle | bit
        if not members or members & outer:
            findings = activation.findings([])
            summary = summarise(activation, findings, context, entry, merged is not None)
            summary.cycle = members
            return summary
        solver = None if merged is None else merged.solver
    if solver is None:
        solver = GroupSolver(bodies, context, Group(members, recursive, {}), entry)
    else:
        solver.restart(context, entry)
    if merged is not None:
        merged.solver = solver
    return _solve_group(context, solver, entry, merged is not None)


def _solve_group(
    context: CallingContext, solver: GroupSolver, entry: State, merges: bool
) -> Summary:
    root = solver.solve()
    context.called |= solver.called
    context.footprint.touched.update(solver.footprint.touched)
    context.footprint.written = root.context.footprint.written
    if solver.cycle:
        root.exits = {}
    findings = root.findings([]) if solver.cycle else solver.findings()
    if context.program.has_relations:
        overwrite_all_written(context.footprint)
    summary = summarise(root, findings, context, entry, merges)
    summary.cycle = solver.cycle
    return summary


def analyse_merged(
    bodies: Bodies,
    merger: Merger,
    table: ContextTable,
    context: CallingContext,
    entry: State,
    splits: bool,
) -> Summary:
    """The result of an earlier call whose input includes this one, or else of their join."""
    code = context.code
    assert code is not None
    number = bodies.decoded.graph.numbers[code.function.index]
    outer = context.blocked & ~(1 << number)
    merged = table.context_for(entry.registers)
    summary = merged.summary
    if summary is not None:
        merger.merged.add(number)
        applies = summary.sites == context.sites and not summary.called & outer
        if applies and merged.covers(entry.registers, entry.memory):
            return summary
        if not applies:
            merged.solver = None
    context.warm_start = merged.warm_start = merged.warm_start or WarmStart(code.schedule)
    arguments = merged.merged_arguments(entry.registers, code.call_thresholds)
    joined = State(arguments, merged.merged_memory(entry.memory), NOTHING_DEMOTED)
    summary = analyse_callee(bodies, context, joined, splits, merged)
    table.note_analysis(summary.steps, merger.meter.steps)
    if not summary.called & outer:
        merged.replace(summary, joined.memory)
    else:
        merged.solver = None
    return summary
