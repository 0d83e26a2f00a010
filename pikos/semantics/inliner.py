"""Context-sensitive analysis by dynamic inlining, with memoised calls."""

from __future__ import annotations

from typing import Final, final

from pikos.checks.findings import NO_SITE, Findings
from pikos.fixpoint.engine import Engine
from pikos.fixpoint.schedule import Schedule
from pikos.semantics import binding
from pikos.semantics.activation import Activation, analyse_body, how_of
from pikos.semantics.call_graph import CallGraph
from pikos.semantics.code import Code
from pikos.semantics.coercion import adapt
from pikos.semantics.decode.decoder import decode
from pikos.semantics.groups import GroupSolver, Runner, call_member, take_written
from pikos.semantics.machine import RETURN, Machine, Signature
from pikos.semantics.memo import Memo, key_of
from pikos.semantics.problems import Courier, Fan
from pikos.semantics.program import Program
from pikos.semantics.scope import Group, Linker, Scope, hash_sites
from pikos.semantics.summary import Effect, Summary
from pikos_domains.blocks import Block
from pikos_domains.names import old_name
from pikos_domains.state import NOTHING_AGED, State
from pikos_domains.tree import Tree, find
from pikos_domains.values import Value
from pikos_domains.workspace import Footprint
from pikos_frontend.ir import Function

_NAMING_SITES: Final = 3  # the longest call string in the name of a heap block


@final
class Inliner(Linker):
    def __init__(self, program: Program, engine: Engine, courier: Courier) -> None:
        self.program = program
        self.graph = CallGraph(program)
        self.engine = engine
        self.courier = courier
        self.memo = Memo()
        self.depth_limit = program.options.inline_depth
        self._codes: dict[int, Code] = {}
        self._fans: dict[int, Schedule] = {}

    def release(self) -> None:
        """Free the caches, so that the report can use their memory."""
        self.memo = Memo()
        self._codes = {}

    def code_of(self, number: int) -> Code:
        code = self._codes.get(number)
        if code is None:
            function = self.graph.functions[number]
            code = decode(self.graph, function, self.program.module.body(function))
            self._codes[number] = code
        return code

    def call_defined(
        self,
        scope: Scope,
        machine: Machine,
        function: Function,
        arguments: list[Value],
        signature: Signature,
    ) -> Value | None:
        number = self.graph.numbers[function.index]
        code = self.code_of(number)
        bound = binding.bind(machine, code, arguments, signature)
        if bound is None:
            return None
        bit = 1 << number
        scope.called |= bit
        if scope.blocked & bit:
            group = scope.group
            if group is None or not group.members & bit or scope.code is None:
                machine.trace.cycle |= bit
            else:
                caller = self.graph.numbers[scope.code.function.index]
                recursive = group.recursive >> caller & 1 != 0
                call_member(scope, machine, group, code, number, bound, signature, recursive)
            return None
        sites: tuple[int, ...] = ()
        if self.graph.names_blocks_by_caller(number) and machine.site != NO_SITE:
            sites = (*scope.sites[1 - _NAMING_SITES :], machine.site)
        depth = min(scope.depth + 1, self.depth_limit + 1) if self.depth_limit else 0
        context = ((hash_sites(sites) * len(self.graph.functions) + number) << 1) | signature.splits
        key = key_of(context * (self.depth_limit + 2) + depth, bound)
        summary = self.memo.find(key, bound, sites, machine.memory, scope.blocked)
        if summary is None:
            inner = Scope(self, self.program, code, sites, depth, scope.blocked | bit)
            summary = self._analyse(inner, number, bound, machine.memory, signature.splits)
            if not summary.called & scope.blocked:
                self.memo.add(key, summary)
        scope.called |= summary.called
        return _apply(summary, machine, signature)

    def _analyse(
        self, scope: Scope, number: int, arguments: list[Value], memory: Tree | None, splits: bool
    ) -> Summary:
        code = self.code_of(number)
        bit = 1 << number
        outer = scope.blocked & ~bit
        members = recursive = self.graph.cycles[number] & ~outer
        if self.depth_limit and scope.depth > self.depth_limit:
            members = ((1 << len(self.graph.functions)) - 1) & ~outer
            recursive = self.graph.recursive & members
        called = bit
        footprint = scope.footprint
        if not members:
            activation = analyse_body(
                self.engine, self.courier, scope, code, arguments, memory, splits
            )
            called |= scope.called
            members = recursive = activation.cycle and activation.cycle | bit
            if not members or members & outer:
                summary = _summarise(activation, activation.findings([]), footprint, memory)
                return _with_context(summary, scope, arguments, called, members)
        entry = State(arguments, memory, NOTHING_AGED)
        solver = GroupSolver(_Runner(self), self.graph, scope, Group(members, recursive, {}), entry)
        root = solver.solve()
        called |= solver.called
        footprint.touched.update(solver.footprint.touched)
        footprint.written = root.scope.footprint.written
        if solver.cycle:
            root.exits = {}
        written = frozenset(footprint.written)
        for key, state in root.exits.items():
            kept = take_written(memory, written, state.memory)
            root.exits[key] = State(state.registers, kept, state.aged)
        findings = root.findings([]) if solver.cycle else solver.findings()
        summary = _summarise(root, findings, footprint, memory)
        return _with_context(summary, scope, arguments, called, solver.cycle)

    def call_any(
        self,
        scope: Scope,
        machine: Machine,
        callees: list[Function],
        arguments: list[Value],
        signature: Signature,
    ) -> Value | None:
        inner = Scope(self, self.program, scope.code, scope.sites, scope.depth, scope.blocked)
        inner.group = scope.group
        inner.footprint = machine.footprint
        fan = self.fan(inner, callees, signature, machine.site)
        if len(callees) not in self._fans:
            leaves: list[list[int]] = [[] for _ in callees]
            self._fans[len(callees)] = Schedule([list(range(1, len(callees) + 1)), *leaves])
        self.engine.solve(
            self._fans[len(callees)], fan, State(arguments, machine.memory, NOTHING_AGED)
        )
        scope.called |= inner.called
        before = State(machine.registers, machine.memory, machine.aged)
        for trace in fan.final_traces():
            for alarm in trace.alarms:
                machine.alarm(
                    alarm.check, False, alarm.text, alarm.subject, alarm.block, alarm.facts
                )
            machine.trace.sites.extend(trace.sites)
            machine.trace.callees.extend(trace.callees)
            machine.trace.requests.extend(trace.requests)
            machine.trace.cycle |= trace.cycle
            for outcome in trace.exits:
                machine.restore(before)
                machine.memory = outcome.state.memory
                machine.follow_ageing(outcome.state.aged)
                machine.leave(outcome.how, outcome.value)
        return None

    def fan(self, scope: Scope, callees: list[Function], signature: Signature, site: int) -> Fan:
        weights = [self.graph.weight(callee) for callee in callees]
        return Fan(scope, self.courier, callees, weights, signature, site)


@final
class _Runner(Runner):
    def __init__(self, inliner: Inliner) -> None:
        self.inliner = inliner

    def code_of(self, number: int) -> Code:
        return self.inliner.code_of(number)

    def run(self, scope: Scope, state: State) -> Activation:
        inliner = self.inliner
        assert scope.code is not None
        splits = inliner.program.options.partitioning == "return"
        return analyse_body(
            inliner.engine,
            inliner.courier,
            scope,
            scope.code,
            state.registers,
            state.memory,
            splits,
        )


def _summarise(
    activation: Activation, findings: Findings, footprint: Footprint, memory: Tree | None
) -> Summary:
    for local in activation.code.locals:
        for name in (local, old_name(local)):
            if name in footprint.touched and find(memory, name) is None:
                footprint.touched.discard(name)
                footprint.written.discard(name)
    written = list(footprint.written)
    effects: list[Effect] = []
    for key, state in activation.exits.items():
        names: list[int] = []
        blocks: list[Block | None] = []
        for name in written:
            block = find(state.memory, name)
            if block is not find(memory, name):
                names.append(name)
                blocks.append(block)
        effects.append(Effect(how_of(key), state.registers[0], names, blocks, state.aged))
    summary = Summary(effects, findings)
    summary.written = written
    summary.touched = list(footprint.touched)
    summary.inputs = [find(memory, name) for name in summary.touched]
    return summary


def _with_context(
    summary: Summary, scope: Scope, arguments: list[Value], called: int, cycle: int
) -> Summary:
    summary.arguments = arguments
    summary.sites = scope.sites
    summary.called = called
    summary.cycle = cycle
    return summary


def _apply(summary: Summary, machine: Machine, signature: Signature) -> Value | None:
    machine.footprint.touched.update(summary.touched)
    machine.footprint.written.update(summary.written)
    trace = machine.trace
    trace.cycle |= summary.cycle
    trace.sites.append(machine.site)
    trace.callees.append(summary.findings)
    effects = summary.effects
    pointer_size = machine.program.pointer_size
    if len(effects) == 1 and effects[0].how == RETURN:
        effects[0].apply(machine)
        return adapt(machine, effects[0].value, signature.result, pointer_size)
    before = State(machine.registers, machine.memory, machine.aged)
    for effect in effects:
        machine.restore(before)
        effect.apply(machine)
        value = effect.value
        if effect.how == RETURN:
            value = adapt(machine, value, signature.result, pointer_size)
        machine.leave(effect.how, value)
    return None
