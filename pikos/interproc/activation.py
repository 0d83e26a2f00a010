"""Analyses one function's body on one input."""

from __future__ import annotations

from hashlib import blake2b
from typing import final

from pikos.checks.alarms import Alarm, Inspector
from pikos.checks.events import Event
from pikos.checks.findings import Finding, Findings, Unchecked, without_errors
from pikos.fixpoint.engine import Engine
from pikos.interproc.budget import STOPS, OverBudgetError
from pikos.interproc.certainty import (
    as_spans,
    doubtful_sites,
    faulty_nodes,
    merge_alarms,
    merged_spans,
)
from pikos.interproc.checking_phase import KeptInvariants
from pikos.interproc.context import CallingContext
from pikos.interproc.contributions import of_calls
from pikos.interproc.partial_results import PartialResults
from pikos.interproc.problems import DIGEST_SIZE, Body, TaskCodec
from pikos.interproc.results import PARTITIONS
from pikos.runtime.limits import StoppedError
from pikos.semantics import binding
from pikos.semantics.code import Code
from pikos.semantics.machine import RETURN, Outcome, Request
from pikos.semantics.relational.entry import on_entry
from pikos_domains.memory.tree import Tree, find
from pikos_domains.scalar import intervals
from pikos_domains.scalar.values import Interval, Pointer, Value
from pikos_domains.state import NOTHING_DEMOTED, State, join_states, state_includes


@final
class Activation:
    def __init__(self, context: CallingContext, code: Code) -> None:
        self.context = context
        self.code = code
        self.exits: dict[int, State] = {}  # by `exit_key`; the register is the result
        self.requests: list[Request] = []
        self.cycle = context.cycle
        self.reached: list[int] = []
        self.own: list[Finding] = []
        self.events: list[Event] = []
        self.unchecked: Unchecked | None = None
        self.calls: list[tuple[int, Findings]] = []
        self.digest = b""
        self.merged: tuple[int, ...] = ()  # as in `Findings`
        self.doubtful: tuple[int, ...] = ()
        self.has_errors = False  # that are not doubtful, even if its checks are deferred

    def findings(self, more_calls: list[tuple[int, Findings]]) -> Findings:
        calls = self.calls + more_calls
        sites: list[int] = []
        callees: list[Findings] = []
        for index in _order_by_site(calls):
            site, callee = calls[index]
            if not callees or callees[-1] is not callee or sites[-1] != site:
                sites.append(site)
                callees.append(callee)
        digest = self.digest
        if digest:
            digest += b"".join([callee.digest for _, callee in calls])
            digest = blake2b(digest, digest_size=DIGEST_SIZE).digest()
        reached = self.context.call_handler.hash_consing.reached(self.reached)
        findings = Findings(reached, self.own, sites, callees, digest)
        findings.unchecked = self.unchecked
        findings.contributions = of_calls(sites, callees)
        findings.merged, findings.doubtful = self.merged, self.doubtful
        findings.has_errors = self.has_errors or any(callee.has_errors for _, callee in more_calls)
        if self.events:
            hash_consing = self.context.call_handler.hash_consing
            findings.events = [hash_consing.event(event) for event in self.events]
        return findings


def _order_by_site(calls: list[tuple[int, Findings]]) -> list[int]:
    count = len(calls)
    keys = [calls[index][0] * count + index for index in range(count)]
    keys.sort()
    return [key % count for key in keys]


def how_of(key: int) -> int:
    return key // PARTITIONS


def exit_key(outcome: Outcome, splits: bool) -> int:
    """Keeps apart the results that programs use as codes: small constants, signs, null."""
    partition = 0
    value = outcome.value
    if splits and outcome.how == RETURN:
        if isinstance(value, Interval):
            if value.stride == 0 and -1 <= value.low <= 2:
                partition = value.low + 2
            elif intervals.signed_max(value) < 0:
                partition = 5
            elif not intervals.contains(value, 0):
                partition = 6
        elif isinstance(value, Pointer):
            partition = 1 if value.number is None else 0 if value.targets or value.wild else 2
    return outcome.how * PARTITIONS + partition


def analyse_body(
    engine: Engine,
    codec: TaskCodec,
    context: CallingContext,
    code: Code,
    arguments: list[Value],
    memory: Tree | None,
    splits: bool,
) -> Activation:
    program = context.program
    space = Inspector(State([], memory, NOTHING_DEMOTED), context.footprint, program)
    space.site = code.function.first_site
    binding.enter(space, code, arguments, program.pointer_size)
    body = Body(context, codec, code, memory)
    if program.numeric is not None:
        space.relations = on_entry(space, program.numeric, code, arguments, context.facts)
    try:
        engine.solve(code.schedule, body, space.state())
    except OverBudgetError:
        if not context.call_handler.meter.is_stopped:
            raise
        context.settled = _settled(context, code, body, False)  # a worker was not told of the stop
        raise StoppedError from None
    except STOPS as error:
        if context.call_handler.halts_for(error):
            context.settled = _settled(context, code, body, False)
        raise
    if context.cut:
        context.settled = _settled(context, code, body, True)
        raise StoppedError
    activation = Activation(context, code)
    block_results = body.final_results()
    joined: dict[int, State] = {}
    keeps_exits = program.keeps_paths and context.group is None  # a group needs lasting keys
    alarms: list[Alarm] = []
    for block_result in block_results:
        for index in range(1, len(block_result.spans), 2):
            activation.reached.append(block_result.spans[index])
        for index in range(len(block_result.sites)):
            activation.calls.append((block_result.sites[index], block_result.callees[index]))
        alarms.extend(block_result.alarms)
        activation.events.extend(block_result.events)
        activation.requests.extend(block_result.requests)
        activation.cycle |= block_result.cycle
        for outcome in block_result.exits:
            key = exit_key(outcome, splits)
            if keeps_exits:
                key = outcome.how * PARTITIONS + [how_of(at) for at in joined].count(outcome.how)
            state = outcome.state.with_registers([outcome.value])
            joined[key] = join_states(joined[key], state) if key in joined else state
    for key in sorted(joined):
        space.restore(joined[key])
        binding.leave(space, code, memory)
        space.demoted = _visible(space.demoted, memory)
        after = space.state()
        if not (keeps_exits and _is_covered(activation.exits, key, after)):
            activation.exits[key] = after
    alarms.extend(space.alarms)
    activation.events.extend(space.events)
    if program.keeps_invariants:
        activation.unchecked = KeptInvariants(context, code, block_results, space.alarms)
    # A run that may be stopped would never get to its checking phase.
    if alarms and (
        activation.unchecked is None or context.call_handler.meter.supervisor is not None
    ):
        activation.own = merge_alarms(
            context.call_handler.hash_consing, code, alarms, block_results, activation.reached
        )
    _weigh_errors(activation, body)
    if body.wants_digest:
        digests = [body.digests[node] for node in sorted(body.digests)]
        activation.digest = code.function.name.encode("utf-8", "replace") + b"".join(digests)
    return activation


def _is_covered(exits: dict[int, State], key: int, state: State) -> bool:
    """Exits may have differed only in the locals."""
    return any(how_of(at) == how_of(key) and state_includes(exits[at], state) for at in exits)


def _weigh_errors(activation: Activation, body: Body) -> None:
    context, code = activation.context, activation.code
    if context.reads is not None:
        activation.merged = merged_spans(code, body.block_results)
    faulty = faulty_nodes(body.block_results)
    if faulty:
        doubtful = doubtful_sites(context, code, body, faulty)
        activation.doubtful = as_spans([(site, site) for site in doubtful])
        activation.has_errors = len(doubtful) < len(faulty)


def _settled(context: CallingContext, code: Code, body: Body, has_ended: bool) -> Findings:
    """What a body that was cut short has found. Only a fault that stays certain is an error."""
    partial = PartialResults(code, body.block_results, context.cut, has_ended)
    activation = Activation(context, code)
    open_sites = partial.open_sites
    alarms: list[Alarm] = []
    for block_result in partial.block_results:
        activation.reached.extend(block_result.spans[1::2])
        alarms.extend(
            [at.as_warning() if at.site in open_sites else at for at in block_result.alarms]
        )
        for index in range(len(block_result.sites)):
            site, callee = block_result.sites[index], block_result.callees[index]
            if site in open_sites:
                callee = without_errors(callee, context.call_handler.decoded.check_sites)
            activation.calls.append((site, callee))
    reached = [*activation.reached, *open_sites]
    activation.own = merge_alarms(
        context.call_handler.hash_consing, code, alarms, partial.block_results, reached
    )
    _weigh_errors(activation, body)
    findings = activation.findings([])
    if context.cycle or context.reads:
        return without_errors(findings, context.call_handler.decoded.check_sites)
    return findings


def _visible(demoted: dict[int, int], at_entry: Tree | None) -> dict[int, int]:
    """The callers can only point to blocks that existed before the call."""
    if not demoted:
        return NOTHING_DEMOTED
    kept = {name: demoted[name] for name in sorted(demoted) if find(at_entry, name) is not None}
    return kept or NOTHING_DEMOTED
