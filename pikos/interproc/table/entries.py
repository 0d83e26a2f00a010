"""Analyses one entry of the table on its joined input. That is a pure function, like any call."""

from __future__ import annotations

from pikos.checks.findings import ALL_SITES, NO_SITE, Finding, Findings, check_deferred, flatten
from pikos.interproc.budget import STOPS
from pikos.interproc.context import CallingContext
from pikos.interproc.contributions import of_calls
from pikos.interproc.inliner import Inliner
from pikos.interproc.memo import key_of
from pikos.interproc.recursion.shelving import Shelf
from pikos.interproc.results import Exit
from pikos.interproc.summarising import record_inputs
from pikos.interproc.summary import Summary
from pikos.interproc.table.localisation import add_names_of_kind
from pikos.interproc.table.observing import Observer
from pikos.semantics.code import Code
from pikos.semantics.library import leaks
from pikos.semantics.library.callbacks import call_escaped, callbacks_of_unknown_code
from pikos.semantics.machine import Machine
from pikos.semantics.relational.handover import Fact
from pikos.semantics.relational.joined import facts_of
from pikos_domains.memory.names import STACK, index_of
from pikos_domains.memory.tree import Tree
from pikos_domains.state import NOTHING_DEMOTED, State


def facts_on_entry(inliner: Inliner, number: int, given: State) -> tuple[Fact, ...]:
    if given.relations is None:
        return ()
    return facts_of(given, inliner.decoded.code_of(number).locals)


def active_functions(inliner: Inliner, number: int, memory: Tree | None) -> int:
    """Those with locals in this memory. Inlining one would take their names, so it is merged."""
    names: list[int] = []
    add_names_of_kind(memory, STACK, names)
    active = 1 << number if number < len(inliner.graph.functions) else 0
    for name in names:
        owner = inliner.program.module.function_at(index_of(name))
        active |= 1 << inliner.graph.numbers[owner.index]
    return active


def analyse_entry(inliner: Inliner, number: int, given: State) -> Summary:
    """The summary has a `result` in place of effects."""
    active = active_functions(inliner, number, given.memory)
    facts = facts_on_entry(inliner, number, given)
    key = key_of(~inliner.context_key(number, (), False, 0), given.registers, facts)
    summary = inliner.recall(key, given.registers, ((), facts), given.memory, active)
    if summary is not None:
        return summary
    is_function = number != inliner.plan.unknown_code
    code = inliner.decoded.code_of(number) if is_function else None
    context = CallingContext(inliner, inliner.program, code, (), inliner.depth_limit, active)
    context.facts = facts
    context.called = 1 << number
    machine = Machine(context, State([], given.memory, NOTHING_DEMOTED))
    began = inliner.meter.steps
    try:
        if code is None:
            summary = _analyse_callbacks(inliner, context, machine, given)
        else:
            summary = _analyse_function(inliner, context, machine, code, given)
    except STOPS:
        if context.settled is not None:
            inliner.stopping.settled.append(_as_merged(context.settled))
        raise
    record_inputs(summary, context, given)
    inliner.remember(key, summary, context, active, began)
    return summary


def _analyse_function(
    inliner: Inliner, context: CallingContext, machine: Machine, code: Code, given: State
) -> Summary:
    machine.site = code.function.first_site
    arguments = given.registers.copy()
    Shelf(machine, code, arguments)  # the locals of an outer activation
    splits = inliner.program.options.partitioning == "return"
    activation = inliner.bodies.analyse(context, arguments, machine.memory, splits)
    findings = _flat(inliner, activation.findings([]))
    observer = Observer(machine, given, findings.events)
    effects = inliner.merged_calls.effects.of([code.function])
    exits: dict[int, Exit] = {}
    for key, state in activation.exits.items():
        exits[key] = observer.exit(state, effects, code.locals)
    findings.events = findings.events + machine.events
    if observer.unreleased:
        lost = [Finding(leaks.alarm_for(name), ()) for name in sorted(observer.unreleased)]
        findings.own = findings.own + lost
    summary = Summary([], findings, context.footprint.overwrites)
    summary.result = observer.result(exits)
    return summary


def _analyse_callbacks(
    inliner: Inliner, context: CallingContext, machine: Machine, given: State
) -> Summary:
    machine.site = NO_SITE
    call_escaped(machine, callbacks_of_unknown_code(machine))
    calls = machine.block_result
    digest = b"".join([callee.digest for callee in calls.callees])
    findings = Findings((), [], calls.sites, calls.callees, digest)
    findings.contributions = of_calls(calls.sites, calls.callees)
    findings = _flat(inliner, findings)
    states = [machine.state(), *[outcome.state for outcome in machine.outcomes]]
    observer = Observer(machine, given, findings.events)
    for state in states:
        observer.note_deeds(state)
    findings.events = findings.events + machine.events
    summary = Summary([], findings, context.footprint.overwrites)
    summary.result = observer.result(None)
    return summary


def _flat(inliner: Inliner, findings: Findings) -> Findings:
    if inliner.program.keeps_invariants:
        check_deferred(findings, set())
    check_sites = inliner.decoded.check_sites
    flat = flatten(_as_merged(findings), check_sites)
    for finding in flat.own:
        is_callers = finding.alarm.is_requirement() or check_sites.is_in_library(finding.alarm.site)
        if is_callers and not finding.alarm.is_printout():
            finding.alarm = finding.alarm.as_warning()
            finding.alarm.stays = True
    return flat


def _as_merged(findings: Findings) -> Findings:
    findings = findings.copy()
    findings.merged = ALL_SITES
    return findings
