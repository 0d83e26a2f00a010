"""Analyses a callee that is not in the memo: alone, or with its recursion."""

from __future__ import annotations

from pikos.interproc.bodies import Bodies
from pikos.interproc.context import CallingContext, Group
from pikos.interproc.paths.effort import Effort
from pikos.interproc.recursion.groups import GroupSolver
from pikos.interproc.recursion.unfolding import may_decide
from pikos.interproc.summarising import summarise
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
    elif members and _unfolds(bodies, context, entry, members == graph.cycles[number]):
        context.unfolds, members = True, 0
    context.called = bit
    effort = bodies.effort or Effort(context.call_handler.meter, 1, 0, 0)
    if not members:
        effort.unfoldings += context.unfolds
        activation = bodies.analyse(context, entry.registers, entry.memory, splits)
        effort.unfoldings -= context.unfolds
        own = graph.cycles[number] if context.unfolds else 0
        members = recursive = activation.cycle and activation.cycle | bit | own
        if not members or members & outer:
            summary = summarise(activation, activation.findings([]), context, entry)
            summary.cycle = members
            return summary
    solver = GroupSolver(bodies, context, Group(members, recursive, {}), entry)
    effort.fixpoints += 1
    root = solver.solve()
    effort.fixpoints -= 1
    context.footprint.touched.update(solver.footprint.touched)
    context.footprint.written = root.context.footprint.written
    if solver.cycle:
        root.exits = {}
    findings = root.findings([]) if solver.cycle else solver.findings()
    if context.program.has_relations:
        context.footprint.overwrites.absorb(root.context.footprint.overwrites)
    summary = summarise(root, findings, context, entry)
    summary.cycle = solver.cycle
    return summary


def _unfolds(bodies: Bodies, context: CallingContext, entry: State, is_whole: bool) -> bool:
    effort = bodies.effort
    if effort is None or context.program.has_relations or not (is_whole and context.may_unfold):
        return False
    return effort.may_unfold() and may_decide(entry.registers)
