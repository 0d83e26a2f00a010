"""A call through a pointer with several targets. Each is a node, and so can be a task."""

from __future__ import annotations

from pikos.interproc.bodies import Bodies
from pikos.interproc.context import (
    CallingContext,
)
from pikos.interproc.problems import IndirectCall
from pikos.runtime.limits import StoppedError
from pikos.semantics.machine import CallSite, Machine
from pikos_domains.lifetimes import follow_demotion
from pikos_domains.scalar.values import Value
from pikos_domains.state import NOTHING_DEMOTED, State
from pikos_frontend.ir import Function


def indirect_call(
    bodies: Bodies, context: CallingContext, callees: list[Function], call_site: CallSite, site: int
) -> IndirectCall:
    weights = [bodies.decoded.graph.weight(callee) for callee in callees]
    return IndirectCall(context, bodies.codec, callees, weights, call_site, site)


def call_each(
    bodies: Bodies,
    context: CallingContext,
    machine: Machine,
    callees: list[Function],
    arguments: list[Value],
    call_site: CallSite,
) -> None:
    """Leaves every outcome in `machine.outcomes`."""
    handler, code = context.call_handler, context.code
    inner = CallingContext(
        handler, context.program, code, context.sites, context.depth, context.blocked
    )
    inner.group = context.group
    inner.footprint = machine.footprint
    problem = indirect_call(bodies, inner, callees, call_site, machine.site)
    start = State(arguments, machine.memory, NOTHING_DEMOTED)
    # Beside a table, the callees that are still inlined are cheap.
    engine = bodies.sequential if handler.plan.uses_table else bodies.engine
    engine.solve(bodies.decoded.star(len(callees)), problem, start)
    own = machine.block_result
    if inner.cut:
        for result in problem.final_results():
            if not result.cycle:
                own.sites.extend(result.sites)
                own.callees.extend(result.callees)
        raise StoppedError
    context.cycle |= inner.cycle
    context.absorb(inner)
    before = machine.state()
    for result in problem.final_results():
        for alarm in result.alarms:
            machine.alarm(alarm.check, False, alarm.text, alarm.subject, alarm.block, alarm.facts)
        own.events.extend(result.events)
        own.sites.extend(result.sites)
        own.callees.extend(result.callees)
        own.requests.extend(result.requests)
        own.guesses += result.guesses
        own.cycle |= result.cycle
        for outcome in result.exits:
            machine.restore(before)
            machine.memory = outcome.state.memory
            machine.forget_cells(None)
            follow_demotion(machine, outcome.state.demoted)
            machine.leave(outcome.how, outcome.value)
