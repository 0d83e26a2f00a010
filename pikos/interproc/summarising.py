"""Turns the analysis of a body into the summary that its callers apply."""

from __future__ import annotations

from pikos.checks.findings import Findings
from pikos.interproc.activation import Activation, how_of
from pikos.interproc.context import CallingContext
from pikos.interproc.summary import Effect, Summary
from pikos.semantics.relational.handover import hand_back
from pikos_domains.memory.names import old_name
from pikos_domains.memory.tree import find
from pikos_domains.state import State


def summarise(
    activation: Activation, findings: Findings, context: CallingContext, entry: State
) -> Summary:
    memory = entry.memory
    footprint = context.footprint
    for local in activation.code.locals:
        for name in (local, old_name(local)):
            if name in footprint.touched and find(memory, name) is None:
                footprint.touched.discard(name)
                footprint.written.discard(name)
                footprint.overwrites.parts.pop(name, None)
    effects: list[Effect] = []
    for key, state in activation.exits.items():
        effect = Effect(how_of(key), state.registers[0], [], [], state.demoted)
        effect.handback = hand_back(activation.code.function, entry, state, footprint.overwrites)
        effects.append(effect)
        for name in footprint.written:
            block = find(state.memory, name)
            if block is not find(memory, name):
                effect.names.append(name)
                effect.blocks.append(block)
    summary = Summary(effects, findings, footprint.overwrites)
    record_inputs(summary, context, entry)
    return summary


def record_inputs(summary: Summary, context: CallingContext, entry: State) -> None:
    summary.arguments = entry.registers
    summary.facts = context.facts
    summary.written = list(context.footprint.written)
    summary.touched = list(context.footprint.touched)
    summary.inputs = [find(entry.memory, name) for name in summary.touched]
    summary.memory = None if summary.findings.contributions is None else entry.memory
    summary.sites = context.sites
    summary.called = context.called
    summary.steps = context.steps
