"""Analyses a callee that is not in the memo: alone, or with its recursion."""

from __future__ import annotations

from pikos.interproc.bodies import Bodies
from pikos.interproc.context import CallingContext, Group
from pikos.interproc.recursion.groups import GroupSolver
from pikos.interproc.summarising import overwrite_all_written, summarise
from pikos.interproc.summary import Summary
from pikos_domains.state import State


def analyse_callee(bodies: Bodies, context: CallingContext, entry: State, splits: bool) -> Summary:
    """The registers of `entry` are the arguments."""
    graph, options, plan = bodies.decoded.graph, bodies.options, context.call_handler.plan
    assert context.code is not None
    number = graph.numbers[context.code.function.index]
    bit = 1 << number
    outer = context.blocked & ~bit
    members = recursive = 0
    if context.detached is None and not plan.merges(number):
        members = recursive = graph.cycles[number] & ~outer
    if options.inline_depth and context.depth > options.inline_depth:
        members = ((1 << len(graph.functions)) - 1) & ~outer
        recursive = graph.recursive & members
    context.called = bit
    if not members:
        activation = bodies.analyse(context, entry.registers, entry.memory, splits)
        members = recursive = activation.cycle and activation.cycle | bit
        if not members or members & outer:
            summary = summarise(activation, activation.findings([]), context, entry)
            summary.cycle = members
            return summary
    solver = GroupSolver(bodies, context, Group(members, recursive, {}), entry)
    root = solver.solve()
    context.footprint.touched.update(solver.footprint.touched)
    context.footprint.written = root.context.footprint.written
    if solver.cycle:
        root.exits = {}
    findings = root.findings([]) if solver.cycle else solver.findings()
    if context.program.has_relations:
        overwrite_all_written(context.footprint)
    summary = summarise(root, findings, context, entry)
    summary.cycle = solver.cycle
    return summary
