"""Calls from the library, or from unknown code, back into the program."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from pikos.checks import sound
from pikos.semantics.coercion import NO_VALUE, any_value
from pikos.semantics.machine import LONG_JUMP, THROW, Machine, Signature
from pikos_domains import lattice, pointers
from pikos_domains.access import may_be_elsewhere
from pikos_domains.blocks import EXPOSED, SHARED
from pikos_domains.escape import clobber_escaped, escape, escape_blocks, listed
from pikos_domains.names import ESCAPED, FUNCTION, GLOBAL, kind_of
from pikos_domains.state import State, join_states, state_includes, widen_states
from pikos_domains.tree import WIDEN, WIDEN_TO_HINTS
from pikos_domains.values import Pointer, Value
from pikos_domains.workspace import Footprint
from pikos_frontend.ir import Function

_HINTED_ROUNDS: Final = 4


def functions_in(machine: Machine, names: tuple[int, ...]) -> list[Function]:
    return [machine.program.function_named(name) for name in names if kind_of(name) == FUNCTION]


def callees_of(machine: Machine, pointer: Pointer) -> list[Function]:
    """A wild pointer may be the address of any function that has escaped."""
    names = set(pointer.targets)
    if may_be_elsewhere(pointer):
        names.update(listed(machine, ESCAPED))
    return functions_in(machine, tuple(sorted(names)))


def call_back(machine: Machine, function: Function, arguments: list[Value]) -> Value | None:
    """Call a function once, with any value for the arguments that are not given.

    The machine is left in the join of the returning outcomes. With None there are none.
    """
    parameters = function.parameters
    given = arguments[: len(parameters)]
    given += [any_value(type) for type in parameters[len(given) :]]
    first = len(machine.outcomes)
    value = machine.frame.call(machine, [function], given, Signature(function.type, parameters))
    return machine.merge_returns(value, first)


def repeat(machine: Machine, actions: list[Callable[[], Value | None]]) -> None:
    """Run these actions any number of times, in any order. One that returns None ends its path.

    Blocks may age meanwhile, which renames only the registers: values that the actions need
    belong in `machine.registers`, appended for the duration.
    """
    trace = machine.trace
    marks = (len(trace.alarms), len(trace.callees), len(trace.requests), len(machine.outcomes))
    state = machine.snapshot()
    no_thresholds: list[list[int] | None] = [[]] * len(state.registers)
    rounds = 0
    while True:
        after = state
        for action in actions:
            machine.restore(state)
            if action() is not None:
                after = join_states(after, machine.snapshot())
        if state_includes(state, after):
            machine.restore(state)
            return
        if rounds > 0:
            how = WIDEN_TO_HINTS if rounds < _HINTED_ROUNDS else WIDEN
            after = widen_states(state, after, no_thresholds, how)
        state = after
        rounds += 1
        del trace.alarms[marks[0] :], trace.callees[marks[1] :], trace.sites[marks[1] :]
        del trace.requests[marks[2] :], machine.outcomes[marks[3] :]


def call_repeatedly(machine: Machine, functions: list[Function], arguments: list[Value]) -> None:
    """Call these functions any number of times, in any order."""
    count = len(machine.registers)
    machine.registers = machine.registers + arguments
    first = len(machine.outcomes)
    repeat(machine, [_caller(machine, function, count) for function in functions])
    del machine.registers[count:]
    for outcome in machine.outcomes[first:]:
        state = outcome.state
        outcome.state = State(state.registers[:count], state.memory, state.aged)


def _caller(machine: Machine, function: Function, start: int) -> Callable[[], Value | None]:
    return lambda: call_back(machine, function, machine.registers[start:])


def run_unknown_code(machine: Machine, arguments: list[Value], may_unwind: bool) -> None:
    """It may write all that has escaped, and call any function that has."""
    for argument in arguments:
        escape(machine, argument)
    clobber_escaped(machine)
    program = machine.program
    if program.options.proc == "inter" and _escaped_functions(machine):
        repeat(machine, [lambda: _call_escaped(machine)])
    if may_unwind and program.module.uses_exceptions:
        machine.leave(THROW, pointers.any_pointer(program.pointer_size))
    if program.has_long_jumps:
        machine.leave(LONG_JUMP, lattice.any_bytes(16))


def _escaped_functions(machine: Machine) -> list[Function]:
    return [found for found in functions_in(machine, listed(machine, ESCAPED)) if found.defined]


def _call_escaped(machine: Machine) -> Value:
    """Unknown code calls one of them, or none."""
    before = after = machine.snapshot()
    for function in _escaped_functions(machine):
        machine.restore(before)
        result = call_back(machine, function, [])
        if result is not None:
            escape(machine, result)
            clobber_escaped(machine)
            after = join_states(after, machine.snapshot())
    machine.restore(after)
    return NO_VALUE


def run_concurrently(
    machine: Machine, functions: list[Function], arguments: list[Value], is_thread: bool
) -> None:
    """From now on these functions may run at any moment: threads, or else signal handlers.

    They see any value in every global that they use. The program sees any value in those that a
    thread uses, or that a handler writes before it returns.
    """
    if not functions:
        return
    if is_thread:
        sound.report_concurrency(machine)
    for argument in arguments:
        escape(machine, argument, SHARED)
    before = machine.snapshot()
    first = len(machine.outcomes)
    used: set[int] = set()
    written: set[int] = set()
    outer = machine.footprint
    machine.footprint = inner = Footprint()

    def run_once() -> Value:
        start = after = machine.snapshot()
        for function in functions:
            machine.restore(start)
            _share_globals(machine, used)
            outer.written.update(inner.written)
            inner.written = set()
            result = call_back(machine, function, arguments)
            used.update(inner.touched)
            if result is not None:
                escape(machine, result, SHARED if is_thread else EXPOSED)
                written.update(inner.written)
                after = join_states(after, machine.snapshot())
        machine.restore(after)
        _share_globals(machine, used)
        return NO_VALUE

    repeat(machine, [run_once])
    machine.footprint = outer
    outer.touched.update(inner.touched)
    outer.written.update(inner.written)
    if is_thread:
        del machine.outcomes[first:]
    else:
        machine.restore(before)
        _share_globals(machine, written)


def _share_globals(machine: Machine, names: set[int]) -> None:
    found = sorted([name for name in names if kind_of(name) == GLOBAL])
    escape_blocks(machine, tuple(found), SHARED)
