"""Models that go one of several ways, and calls through a pointer that the library was given."""

from __future__ import annotations

from pikos.checks import sound
from pikos.semantics.coercion import NO_VALUE, adapt
from pikos.semantics.library import callbacks
from pikos.semantics.machine import Machine
from pikos_domains.access import may_be_elsewhere
from pikos_domains.memory import lattice
from pikos_domains.scalar import pointers
from pikos_domains.scalar.values import Pointer, Value
from pikos_domains.state import State, join_states
from pikos_frontend.ir import Function


class Alternatives:
    """Each way starts in the machine's present state and ends with `keep` or `drop`."""

    def __init__(self, machine: Machine) -> None:
        self.machine = machine
        self.start = machine.snapshot()
        self.state: State | None = None
        self.value: Value | None = None

    def keep(self, value: Value | None = NO_VALUE) -> None:
        """With None, no run gets to the end of this way."""
        if value is not None:
            state = self.machine.snapshot()
            self.state = state if self.state is None else join_states(self.state, state)
            self.value = value if self.value is None else lattice.join(self.value, value)
        self.machine.restore(self.start)

    def finish(self) -> Value | None:
        """Leave the machine in the join of the ways."""
        if self.state is not None:
            self.machine.restore(self.state)
        return self.value


def fitted(machine: Machine, function: Function, arguments: list[Value]) -> list[Value]:
    """The arguments as the types that the function takes."""
    size = machine.program.pointer_size
    count = min(len(arguments), len(function.parameters))
    return [adapt(machine, arguments[at], function.parameters[at], size) for at in range(count)]


def call_pointer(machine: Machine, callee: Pointer, arguments: list[Value]) -> Value | None:
    """Call what `callee` points to, or nothing if it is null, and drop the result."""
    ways = Alternatives(machine)
    functions = callbacks.functions_in(machine, callee.targets)
    tentative = machine.tentative
    machine.tentative = tentative or len(functions) > 1 or callee.number is not None
    for function in functions:
        result = callbacks.call_back(machine, function, fitted(machine, function, arguments))
        ways.keep(None if result is None else NO_VALUE)
    if may_be_elsewhere(callee):
        sound.report_unknown_callee(machine, "")
        callbacks.run_unknown_code(machine, arguments, False)
        ways.keep()
    elif pointers.may_be_null(callee) or not functions:
        ways.keep()
    machine.tentative = tentative
    return ways.finish()


class Held:
    """A pointer that stays valid while callbacks allocate, by waiting in a register."""

    def __init__(self, machine: Machine, pointer: Pointer) -> None:
        self.machine = machine
        self.first = len(machine.outcomes)
        machine.registers = [*machine.registers, pointer]

    def release(self) -> Pointer:
        machine = self.machine
        for outcome in machine.outcomes[self.first :]:
            state = outcome.state
            outcome.state = state.with_registers(state.registers[:-1])
        return lattice.as_pointer(machine.registers.pop())
