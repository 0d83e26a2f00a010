"""Sends pieces of a fixpoint to other processes, and their results back, as flat data.

A task's states are differences from the last memory sent to that peer, and a result's states are
differences from the task's own input, so the owner's new states share all else with its old ones.
Invariants that `--memory keep` holds do not travel: a task ends with its own checking phase.
"""

from __future__ import annotations

from contextlib import suppress
from typing import Any, final

from pikos.checks.events import pack_events, unpack_events
from pikos.checks.findings import (
    Findings,
    check_deferred,
    pack_alarm,
    unpack_alarm,
)
from pikos.fixpoint.parallel.host import Task
from pikos.interproc.context import CallingContext, Group, Merged
from pikos.interproc.decoded import Decoded, star_schedule
from pikos.interproc.flat_summaries import pack_call, unpack_call
from pikos.interproc.indirect_calls import indirect_call
from pikos.interproc.inliner import Inliner
from pikos.interproc.known_blocks import KnownBlocks
from pikos.interproc.problems import Body, IndirectCall, Problem, TaskCodec
from pikos.interproc.startup.roots import Roots
from pikos.interproc.table.rounds import Round
from pikos.runtime.limits import StoppedError
from pikos.semantics.machine import BlockResult, CallSite, Outcome, Request
from pikos_domains.memory.tree import Tree
from pikos_domains.numeric.domain import NumericDomain
from pikos_domains.relations.overwrites import Overwrites, unpack_overwrites
from pikos_domains.state import State
from pikos_domains.transport import pack_state, unpack_state
from pikos_frontend.ir import Function, Type


@final
class _Chain:
    """Packs or unpacks states, each against the one before."""

    def __init__(self, memory: Tree | None, top: NumericDomain | None = None) -> None:
        self.memory = memory
        self.top = top  # for unpacking relations

    def pack(self, state: State) -> object:
        data = pack_state(state, self.memory)
        self.memory = state.memory
        return data

    def unpack(self, data: object) -> State:
        state = unpack_state(data, self.memory, self.top)
        self.memory = state.memory
        return state


@final
class _Link:
    """What one end of a one-way connection knows that the other has."""

    def __init__(self, memory: Tree | None) -> None:
        self.chain = _Chain(memory)
        self.results: dict[int, Merged] = {}
        self.logged = 0  # results of the table


@final
class MarshalCodec(TaskCodec):
    def __init__(self, decoded: Decoded) -> None:
        self.decoded = decoded
        self.inherited: Tree | None = None  # a memory that all processes have from the start
        self.inherited_results = 0  # and how many results of the table they have
        self._sent: dict[int, _Link] = {}
        self._received: dict[int, _Link] = {}
        self._known: dict[int, KnownBlocks] = {}  # for rounds

    def forget_peers(self) -> None:
        self.inherited = None
        self.inherited_results = 0
        self._sent = {}
        self._received = {}
        self._known = {}

    def _known_to(self, peer: int) -> KnownBlocks:
        if peer not in self._known:
            self._known[peer] = KnownBlocks(self.decoded.program.numeric)
        return self._known[peer]

    def pack_task(self, problem: Problem, inputs: list[State], peer: int) -> object:
        link = self._sent.setdefault(peer, _Link(self.inherited))
        context = problem.context
        function = -1 if context.code is None else context.code.function.index
        group = None if context.group is None else _pack_group(context.group, link)
        call = _pack_indirect_call(problem) if isinstance(problem, IndirectCall) else None
        roots = None
        if isinstance(problem, Roots):
            roots = [function.index for function in problem.functions], problem.are_detached
        entries = (problem.numbers, problem.steps, peer) if isinstance(problem, Round) else None
        inliner = context.call_handler
        assert isinstance(inliner, Inliner)
        results = inliner.merged_calls.results
        news = results.pack_since(max(link.logged, self.inherited_results))
        link.logged = len(results.log)
        if entries is None:
            states = [link.chain.pack(state) for state in inputs]
        else:
            bases = [None, *[state.memory for state in inputs]]
            known = self._known_to(peer)
            states = [known.pack_state(state, bases[at]) for at, state in enumerate(inputs)]
        place = function, context.sites, context.depth, context.blocked
        return place, group, call, roots, entries, news, states

    def unpack_task(self, inliner: Inliner, data: Any, peer: int) -> Task:
        link = self._received.setdefault(peer, _Link(self.inherited))
        (function, sites, depth, blocked), group, call, roots, entries, news, states = data
        inliner.merged_calls.results.catch_up(news, inliner.program.numeric)
        code = None if function < 0 else inliner.decoded.code_of(inliner.graph.numbers[function])
        context = CallingContext(inliner, inliner.program, code, sites, depth, blocked)
        context.group = (
            None if group is None else _unpack_group(group, link, inliner.program.numeric)
        )
        if entries is not None:
            return self._unpack_round(inliner, entries, states, peer)
        link.chain.top = inliner.program.numeric
        inputs = [link.chain.unpack(state) for state in states]
        if call is not None:
            return (
                inliner.decoded.star(len(call[0])),
                _unpack_indirect_call(inliner, context, call),
                inputs,
            )
        if roots is not None:
            problem = Roots(inliner, [_function(context, index) for index in roots[0]], roots[1])
            return inliner.decoded.star(len(problem.functions)), problem, inputs
        assert code is not None
        return code.schedule, Body(context, self, code, None), inputs

    def _unpack_round(self, inliner: Inliner, entries: Any, states: list[Any], owner: int) -> Task:
        round = Round(inliner, entries[0], entries[1])
        round.peers = (owner, entries[2])
        inputs: list[State] = []
        for data in states:
            inputs.append(
                self._known_to(owner).unpack_state(data, inputs[-1].memory if inputs else None)
            )
        return star_schedule(len(round.numbers)), round, inputs

    def _pack_round(self, round: Round, inputs: list[State]) -> object:
        owner, own = round.peers
        return own, round.pack_summaries(inputs, self._known_to(owner))

    def pack_result(
        self, problem: Problem, inputs: list[State], outputs: list[State], held: list[BlockResult]
    ) -> object:
        chain = _Chain(inputs[0].memory if inputs else None)
        context = problem.context
        if context.program.keeps_invariants and not context.cut:
            seen: set[Findings] = set()
            with suppress(StoppedError):  # the owner still needs its answer
                for findings in [
                    callee for block_result in held for callee in block_result.callees
                ]:
                    check_deferred(findings, seen)
        return (
            [chain.pack(state) for state in outputs],
            [self._pack_block_result(block_result, chain) for block_result in held],
            list(context.footprint.touched),
            list(context.footprint.written),
            context.footprint.overwrites.pack(),
            (context.called, context.cycle),
            context.cut,
            (context.steps, context.own_steps, context.samples, context.reads),
            self._pack_round(problem, inputs) if isinstance(problem, Round) else None,
            problem.taken if isinstance(problem, Body) else None,
            None if context.detached is None else context.detached.report(),
        )

    def unpack_result(
        self, problem: Problem, inputs: list[State], data: object
    ) -> tuple[list[State], list[BlockResult]]:
        chain = _Chain(inputs[0].memory if inputs else None, problem.context.program.numeric)
        fields: Any = data
        outputs, held, touched, written, overwrites, (called, cycle), cut = fields[:7]
        (steps, own_steps, samples, reads), summaries, taken, detached = fields[7:]
        context = problem.context
        context.cut += cut
        context.footprint.touched.update(touched)
        context.footprint.written.update(written)
        context.footprint.overwrites.absorb(unpack_overwrites(overwrites))
        context.called |= called
        context.cycle |= cycle
        context.take_over(steps, own_steps)
        context.note_samples(samples or ())
        context.call_handler.meter.count(samples or ())
        for key, count in (reads or {}).items():
            context.note_read(key, count)
        if isinstance(problem, Round):
            problem.unpack_summaries(summaries[1], inputs, self._known_to(summaries[0]))
        elif isinstance(problem, Body):
            problem.taken.update(taken)
        if context.detached is not None:
            context.detached.absorb(detached)
        states = [chain.unpack(state) for state in outputs]
        return states, [_unpack_block_result(self.decoded, context, each, chain) for each in held]

    def _pack_block_result(self, block_result: BlockResult, chain: _Chain) -> object:
        base = chain.memory
        exits = [
            (exit.how, chain.pack(exit.state.with_registers([exit.value])))
            for exit in block_result.exits
        ]
        requests = [
            (request.function.index, request.site, chain.pack(request.state))
            for request in block_result.requests
        ]
        return (
            [pack_alarm(alarm) for alarm in block_result.alarms],
            pack_events(block_result.events),
            block_result.spans,
            block_result.sites,
            [pack_call(callee, base, self.decoded) for callee in block_result.callees],
            exits,
            requests,
            block_result.cycle,
            None if block_result.pre is None else chain.pack(block_result.pre),
            (block_result.open_from, block_result.guesses),
        )


def _function(context: CallingContext, index: int) -> Function:
    function = context.program.module.symbols[index]
    assert isinstance(function, Function)
    return function


def _unpack_block_result(
    decoded: Decoded, context: CallingContext, data: Any, chain: _Chain
) -> BlockResult:
    alarms, events, spans, sites, callees, exits, requests, cycle, pre, marks = data
    block_result = BlockResult([unpack_alarm(alarm) for alarm in alarms], unpack_events(events))
    block_result.spans = spans
    block_result.sites = sites
    block_result.callees = [unpack_call(callee, chain.memory, decoded) for callee in callees]
    for how, packed in exits:
        state = chain.unpack(packed)
        block_result.exits.append(Outcome(how, state.registers[0], state.with_registers([])))
    for index, site, packed in requests:
        block_result.requests.append(Request(_function(context, index), site, chain.unpack(packed)))
    block_result.cycle = cycle
    block_result.open_from, block_result.guesses = marks
    block_result.pre = None if pre is None else chain.unpack(pre)
    return block_result


def _pack_group(group: Group, link: _Link) -> object:
    news: list[object] = []
    for number, merged in group.results.items():
        before = link.results.get(number)
        if before is not merged:
            chain = _Chain(_first_memory(before))
            exits = [(key, chain.pack(state)) for key, state in merged.exits.items()]
            overwrites = (merged.overwrites or Overwrites()).pack()
            news.append((number, exits, merged.touched, merged.written, overwrites))
            link.results[number] = merged
    return group.members, group.recursive, list(group.results), news


def _unpack_group(data: Any, link: _Link, top: NumericDomain | None) -> Group:
    members, recursive, numbers, news = data
    for number, exits, touched, written, overwrites in news:
        chain = _Chain(_first_memory(link.results.get(number)), top)
        states = {key: chain.unpack(state) for key, state in exits}
        link.results[number] = Merged(states, touched, written)
        link.results[number].overwrites = unpack_overwrites(overwrites)
    return Group(members, recursive, {number: link.results[number] for number in numbers})


def _first_memory(merged: Merged | None) -> Tree | None:
    return next(iter(merged.exits.values())).memory if merged and merged.exits else None


def _pack_indirect_call(call: IndirectCall) -> object:
    call_site = call.call_site
    return (
        [callee.index for callee in call.callees],
        call.site,
        [(type.kind, type.bits, type.size) for type in [call_site.result, *call_site.arguments]],
        call_site.subjects,
        call_site.by_value,
        call_site.splits,
        call_site.may_unwind,
        call_site.forwards,
    )


def _unpack_indirect_call(inliner: Inliner, context: CallingContext, data: Any) -> IndirectCall:
    callees, site, shapes, subjects, by_value, splits, may_unwind, forwards = data
    types = [Type(kind, bits, size) for kind, bits, size in shapes]
    call_site = CallSite(types[0], types[1:])
    call_site.subjects = subjects
    call_site.by_value = by_value
    call_site.forwards = forwards
    call_site.splits = splits
    call_site.may_unwind = may_unwind
    return indirect_call(
        inliner.bodies, context, [_function(context, index) for index in callees], call_site, site
    )
