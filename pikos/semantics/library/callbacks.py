"""Calls from the library, or from unknown code, back into the program."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, final

from pikos.pointsto.references import address_taken
from pikos.semantics import models
from pikos.semantics.coercion import NO_VALUE, any_value
from pikos.semantics.machine import LONG_JUMP, THROW, UNKNOWN_CODE, CallSite, Machine
from pikos_domains.access import may_be_elsewhere
from pikos_domains.escape import (
    add_to_list,
    clobber_escaped,
    escape,
    initialise_reachable,
    list_block,
    listed,
)
from pikos_domains.memory import lattice
from pikos_domains.memory.blocks import Block
from pikos_domains.memory.names import ESCAPED, FUNCTION, kind_of
from pikos_domains.memory.tree import WIDEN, WIDEN_TO_HINTS
from pikos_domains.scalar import pointers
from pikos_domains.scalar.values import Pointer, Value
from pikos_domains.state import join_states, state_includes, widen_states
from pikos_frontend.ir import Function
from pikos_frontend.module import Module

_HINTED_ROUNDS: Final = 4


def _functions_with_address(module: Module) -> Block:
    found = address_taken(module)
    return list_block(tuple(sorted([models.block_of(function) for function in found])))


_ADDRESS_TAKEN: Final = models.define_block(
    37, "the functions", _functions_with_address, constant=True
)
# In a thread or a signal handler, it lists `_ADDRESS_TAKEN`'s name.
LATER_CALLEES: Final = models.define_block(38, "the functions", lambda module: list_block(()))


def expect_later_callees(machine: Machine) -> None:
    """The code to be analysed runs later too, when more functions may have escaped."""
    add_to_list(machine, LATER_CALLEES, (_ADDRESS_TAKEN,))


def later_callees(machine: Machine) -> tuple[int, ...]:
    return listed(machine, _ADDRESS_TAKEN) if listed(machine, LATER_CALLEES) else ()


def functions_in(machine: Machine, names: tuple[int, ...]) -> list[Function]:
    return [machine.program.function_named(name) for name in names if kind_of(name) == FUNCTION]


def callees_of(machine: Machine, pointer: Pointer) -> list[Function]:
    """A wild pointer may be the address of any function that has escaped.

    Those are left out if they are detached, and the caller must then run unknown code.
    """
    names = set(pointer.targets)
    if may_be_elsewhere(pointer):
        later = later_callees(machine)
        detached = machine.frame.detached
        if detached is None:
            names.update(listed(machine, ESCAPED), later)
        else:
            detached.may_run(machine, later)
    return functions_in(machine, tuple(sorted(names)))


def call_back(machine: Machine, function: Function, arguments: list[Value]) -> Value | None:
    """Call a function once, with any value for the arguments that are not given.

    The machine is left in the join of the returning outcomes. With None there are none.
    """
    parameters = function.parameters
    given = arguments[: len(parameters)]
    given += [any_value(type) for type in parameters[len(given) :]]
    first = len(machine.outcomes)
    try:
        value = machine.frame.call(machine, [function], given, CallSite(function.type, parameters))
    except BaseException:
        machine.leave_open(machine.site)  # the same instruction may have had more calls to make
        raise
    return machine.merge_returns(value, first)


@final
class _Marks:
    """How much a machine had recorded before the first round of `repeat`."""

    def __init__(self, machine: Machine) -> None:
        result = machine.block_result
        self.alarms = len(result.alarms)
        self.events = len(result.events)
        self.calls = len(result.callees)
        self.requests = len(result.requests)
        self.outcomes = len(machine.outcomes)

    def drop_round(self, machine: Machine) -> None:
        result = machine.block_result
        del result.alarms[self.alarms :], result.events[self.events :]
        del result.callees[self.calls :], result.sites[self.calls :]
        del result.requests[self.requests :], machine.outcomes[self.outcomes :]


def repeat(machine: Machine, actions: list[Callable[[], Value | None]]) -> None:
    """Run these actions any number of times, in any order. One that returns None ends its path.

    Blocks may be demoted meanwhile, which renames only the registers: values that the actions need
    belong in `machine.registers`, appended for the duration.
    """
    marks = _Marks(machine)
    try:
        _repeat_until_stable(machine, actions, marks)
    except BaseException:
        marks.drop_round(machine)
        machine.leave_open(machine.site)
        raise


def _repeat_until_stable(
    machine: Machine, actions: list[Callable[[], Value | None]], marks: _Marks
) -> None:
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
        marks.drop_round(machine)


def call_repeatedly(machine: Machine, functions: list[Function], arguments: list[Value]) -> None:
    """Call these functions any number of times, in any order."""
    count = len(machine.registers)
    repeat_with(machine, [_caller(machine, function, count) for function in functions], arguments)


def repeat_with(
    machine: Machine, actions: list[Callable[[], Value | None]], arguments: list[Value]
) -> None:
    """The actions find the arguments, kept up to date, at the end of the registers."""
    count = len(machine.registers)
    machine.registers = machine.registers + arguments
    first = len(machine.outcomes)
    repeat(machine, actions)
    del machine.registers[count:]
    for outcome in machine.outcomes[first:]:
        state = outcome.state
        outcome.state = state.with_registers(state.registers[:count])


def _caller(machine: Machine, function: Function, start: int) -> Callable[[], Value | None]:
    return lambda: call_back(machine, function, machine.registers[start:])


def run_unknown_code(
    machine: Machine, arguments: list[Value], may_unwind: bool, initialises: bool = True
) -> None:
    """It may write all that has escaped, and call any function that has."""
    if initialises:
        initialise_reachable(machine, arguments)
    for argument in arguments:
        escape(machine, argument)
    detached = machine.frame.detached
    if detached is not None:
        detached.may_run(machine, ())
    # A merged call lets blocks escape that unknown code has never seen.
    merges = machine.frame.meets_unknown_code()
    clobber_escaped(machine, initialises and not merges)
    program = machine.program
    if program.sharing is not None:
        program.sharing.release_escaped_locks(machine)
    if detached is None and program.options.proc == "inter" and _escaped_functions(machine):
        machine.block_result.guesses += (machine.site,)
        if merges:
            call_back(machine, UNKNOWN_CODE, [])
        else:
            repeat(machine, [lambda: call_escaped(machine, _escaped_functions(machine))])
    may_leave_abruptly(machine, may_unwind)


def may_leave_abruptly(machine: Machine, may_unwind: bool) -> None:
    program = machine.program
    if may_unwind and program.module.uses_exceptions:
        machine.leave(THROW, pointers.any_pointer(program.pointer_size))
    if program.has_long_jumps:
        machine.leave(LONG_JUMP, lattice.any_bytes(16))


def _escaped_functions(machine: Machine) -> list[Function]:
    return [found for found in functions_in(machine, listed(machine, ESCAPED)) if found.defined]


def callbacks_of_unknown_code(machine: Machine) -> list[Function]:
    """Merged calls let more functions escape than unknown code can get hold of."""
    functions = _escaped_functions(machine)
    pre_analysis = machine.frame.pre_analysis() if functions else None
    if pre_analysis is None:
        return functions
    return [each for each in functions if pre_analysis.facts.is_called_back(each)]


def call_escaped(machine: Machine, functions: list[Function]) -> Value:
    """Unknown code calls one of them, or none."""
    before = after = machine.snapshot()
    for function in functions:
        machine.restore(before)
        result = call_back(machine, function, [])
        if result is not None:
            escape(machine, result)
            clobber_escaped(machine, not machine.frame.meets_unknown_code())
            after = join_states(after, machine.snapshot())
    machine.restore(after)
    return NO_VALUE
