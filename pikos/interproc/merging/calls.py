"""A merged call contributes its input, forgets what it may change, and applies its result."""

from __future__ import annotations

from typing import Final, final

from pikos.checks.findings import nothing_found
from pikos.interproc.context import CallingContext
from pikos.interproc.contributions import Contribution, Joined
from pikos.interproc.decoded import Decoded
from pikos.interproc.merging.effects import Effects, EffectsIndex
from pikos.interproc.merging.havoc import Havoc
from pikos.interproc.merging.outcomes import after_deeds, before_deeds, overlay, take_contents
from pikos.interproc.plan import Key
from pikos.interproc.results import PARTITIONS, Result, Results
from pikos.interproc.summary import as_result
from pikos.semantics import binding
from pikos.semantics.coercion import NO_VALUE, any_value
from pikos.semantics.library.callbacks import callbacks_of_unknown_code, may_leave_abruptly
from pikos.semantics.library.libc.signals import has_jumping_handler, let_time_pass
from pikos.semantics.machine import LONG_JUMP, RETURN, CallSite, Machine
from pikos.semantics.relational.handover import Fact, facts_for
from pikos.semantics.relational.joined import handback_of, joinable_input
from pikos.semantics.threads import locks
from pikos.semantics.threads.thread_ids import thread_ids_of
from pikos_domains.memory import contents, lattice
from pikos_domains.scalar.values import Undefined, Value
from pikos_domains.state import NOTHING_DEMOTED, State
from pikos_frontend.ir import Function

STEPS_PER_CALL: Final = 60
_LOCKS_FOLLOW: Final = -2  # in a key, between the thread ids and the locks


@final
class MergedCalls:
    def __init__(self, decoded: Decoded) -> None:
        self.decoded = decoded
        self.graph = decoded.graph
        self.effects = EffectsIndex(decoded.graph)
        self.results = Results()

    def call(
        self,
        context: CallingContext,
        machine: Machine,
        callees: list[Function],
        arguments: list[Value],
        call_site: CallSite,
    ) -> None:
        """Of any one of them. Leaves every outcome in `machine.outcomes`."""
        inputs: dict[Key, Contribution] = {}
        havoc = Havoc(machine)
        for callee in callees:
            number = self.graph.numbers[callee.index]
            code = self.decoded.code_of(number)
            bound = binding.bind(machine, code, arguments, call_site)
            if bound is None:
                continue
            facts: tuple[Fact, ...] = ()
            if len(callees) == 1 and call_site.result_slot >= 0 and machine.relations is not None:
                facts = facts_for(machine, code, call_site, self.graph.variables_of(number))
            state = joinable_input(machine, machine.program.numeric, bound, facts)
            unset: tuple[int, ...] = ()
            if len(callees) == 1 and not self.graph.cycles[number]:
                unset = _uninitialised(machine, self.effects.of(callees), arguments)
            inputs[number, _threads_and_locks(machine), unset] = Contribution(state, ())
        if not inputs:
            return
        results = [self._read(context, key) for key in inputs]
        _contribute(context, machine, inputs)
        before_deeds(machine, results)
        havoc.escape(arguments[min([len(callee.parameters) for callee in callees]) :])
        havoc.add(self.effects.of(callees), arguments)
        self._finish(context, havoc, results)
        first = len(machine.outcomes)
        if len(callees) == 1:
            bound = next(iter(inputs.values())).state.registers
            named = self.effects.of(callees).written_blocks(bound)
            _leave(havoc, callees[0], results[0], named, bound, call_site)
        else:
            _leave_any(
                machine, [self.graph.functions[key[0]] for key in inputs], results, call_site
            )
        for outcome in machine.outcomes[first:]:
            if outcome.how == LONG_JUMP and has_jumping_handler(machine):  # it may jump at any time
                machine.restore(outcome.state)
                let_time_pass(machine)
                outcome.state = machine.snapshot()

    def call_unknown_code(self, context: CallingContext, machine: Machine) -> Value:
        """It may call back any number of times, so its input is the state after it."""
        callbacks = callbacks_of_unknown_code(machine)
        if not callbacks:
            return NO_VALUE
        havoc = Havoc(machine)
        havoc.flags.writes_elsewhere = True
        while True:  # a callback may start a thread, release a lock or let a function escape
            key: Key = (context.call_handler.plan.unknown_code, _threads_and_locks(machine), ())
            results = [self._read(context, key)]
            before_deeds(machine, results)
            havoc.add(self.effects.of(callbacks, True), [])
            self._finish(context, havoc, results)
            before, callbacks = callbacks, callbacks_of_unknown_code(machine)
            if key[1] == _threads_and_locks(machine) and callbacks == before:
                break
        state = State([], machine.memory, NOTHING_DEMOTED)
        _contribute(context, machine, {key: Contribution(state, ())})
        return NO_VALUE

    def _read(self, context: CallingContext, key: Key) -> Result:
        context.note_read(key, 1)
        return self.results.of(key)

    def _finish(self, context: CallingContext, havoc: Havoc, results: list[Result]) -> None:
        machine = havoc.machine
        if havoc.flags.calls_elsewhere:
            havoc.add_escaped_functions(self.effects)
        context.called |= havoc.functions
        havoc.finish()
        for result in results:
            overlay(machine, result)
        after_deeds(havoc, results)


def _contribute(context: CallingContext, machine: Machine, inputs: dict[Key, Contribution]) -> None:
    context.charge(STEPS_PER_CALL * len(inputs))
    findings = nothing_found()
    findings.contributions = Joined(inputs)
    machine.block_result.sites.append(machine.site)
    machine.block_result.callees.append(findings)


def _threads_and_locks(machine: Machine) -> tuple[int, ...]:
    if not machine.program.has_threads:
        return ()
    return (*thread_ids_of(machine), _LOCKS_FOLLOW, *locks.held(machine))


def _uninitialised(machine: Machine, effects: Effects, arguments: list[Value]) -> tuple[int, ...]:
    """In one entry with other targets, a write would initialise none of them."""
    names: list[int] = []
    for argument in effects.written_arguments(arguments):
        targets = lattice.targets_of(argument)
        block = machine.block(targets[0]) if len(targets) == 1 else None
        if block is not None and block.most > 0 and not block.many:
            parts = contents.copy(block.contents, 0, block.most).parts
            names += targets if any(isinstance(part, Undefined) for part in parts) else ()
    return tuple(names)


def _leave_anyhow(machine: Machine, callee: Function, call_site: CallSite) -> None:
    may_leave_abruptly(machine, call_site.may_unwind)
    if not callee.never_returns:
        machine.leave(RETURN, any_value(call_site.result))


def _leave(
    havoc: Havoc,
    callee: Function,
    result: Result,
    named: list[int],
    arguments: list[Value],
    call_site: CallSite,
) -> None:
    machine = havoc.machine
    if result.exits is None:
        _leave_anyhow(machine, callee, call_site)
        return
    before = machine.snapshot()
    for key, exit in result.exits.items():
        machine.restore(before)
        for name in named:
            claim = exit.blocks.get(name)
            written = () if claim is None else havoc.written_in(name)
            if claim is not None and written:
                take_contents(machine, name, claim, written)
        how = key // PARTITIONS
        value = as_result(machine, how, exit.state.registers[0], call_site)
        handback = None if machine.relations is None else handback_of(callee, arguments, exit.state)
        if handback is None or how != RETURN or handback.apply(machine, call_site, value):
            machine.leave(how, value)


def _leave_any(
    machine: Machine, callees: list[Function], results: list[Result], call_site: CallSite
) -> None:
    values: dict[int, Value] = {}
    for index in range(len(callees)):
        exits = results[index].exits
        if exits is None:
            may_leave_abruptly(machine, call_site.may_unwind)
            machine.leave(RETURN, any_value(call_site.result))
            return
        for key, exit in exits.items():
            how = key // PARTITIONS
            value = as_result(machine, how, exit.state.registers[0], call_site)
            values[how] = lattice.join(values.get(how, value), value)
    for how in sorted(values):
        machine.leave(how, values[how])
