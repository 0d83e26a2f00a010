"""Call instructions: finding the callees, and routing each way in which the call may end."""

from __future__ import annotations

from typing import final

from pikos.checks import fca, nullity, sound, uva
from pikos.semantics.coercion import adapt, any_value
from pikos.semantics.library import cells
from pikos.semantics.library.callbacks import callees_of, later_callees, run_unknown_code
from pikos.semantics.library.cxx.exceptions import select_handler
from pikos.semantics.library.libc.jumps import jump as long_jump
from pikos.semantics.machine import (
    LONG_JUMP,
    RETURN,
    THROW,
    CallSite,
    Machine,
    Operation,
    Outcome,
)
from pikos.semantics.operations.control import Edge, exit_function
from pikos_domains.access import may_be_elsewhere
from pikos_domains.memory import contents, lattice
from pikos_domains.memory.names import FUNCTION, kind_of
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.values import Interval, Pointer, Undefined, Value
from pikos_frontend.ir import Function, Type


@final
class Landing:
    """Where a `longjmp` may arrive: the second return of the `setjmp` at `site`."""

    def __init__(self, site: int, edge: Edge) -> None:
        self.site = site
        self.edge = edge


@final
class Call(Operation):
    def __init__(self, site: int, arguments: list[int], call_site: CallSite) -> None:
        super().__init__(site)
        self.arguments = arguments
        self.call_site = call_site
        self.callees: list[Function] = []  # of a direct call
        self.mismatched = False
        self.address = 0  # the slot of the callee of an indirect call
        self.receiver: tuple[int, int, int] | None = None  # as in `receivers.py`
        self.name = ""
        self.opcode = ""  # of an instruction that acts like a call of an unknown function
        self.checks_arguments = True
        self.may_be_cancelled = False  # glibc then runs clean-up handlers by a long jump
        self.must_be_defined = 0
        self.result = 0
        self.carried = 0  # the slot in which a handler or landing receives its value
        self.handler: Edge | None = None
        self.landings: list[Landing] = []

    def run(self, machine: Machine) -> bool:
        registers = machine.registers
        arguments = [registers[slot] for slot in self.arguments]
        for position in range(len(arguments)):
            if arguments[position].undefined and self.checks_arguments:
                arguments[position] = self._checked(machine, arguments[position], position)
        if self.may_be_cancelled:
            self._cancel(machine)
        value: Value | None
        if self.callees:
            if self.mismatched:
                fca.report_mismatch(machine, False, machine.program.name_of(self.callees[0]))
            value = machine.frame.call(machine, self.callees, arguments, self.call_site)
        elif self.opcode:
            sound.report_unmodelled(machine, self.opcode, True)
            run_unknown_code(machine, arguments, False)
            value = any_value(self.call_site.result)
        else:
            value = self._call_through_pointer(machine, arguments)
        machine.site = self.site
        if machine.outcomes:
            value = self._route(machine, value)
        if value is None:
            return False
        machine.registers[self.result] = value
        return True

    def _cancel(self, machine: Machine) -> None:
        long_jump(machine, intervals.top(64), intervals.constant(64, 1))
        self._route(machine, None)

    def _checked(self, machine: Machine, value: Value, position: int) -> Value:
        subject = self.call_site.subjects[position]
        if self.must_be_defined >> position & 1:
            known = uva.check_initialised(machine, value, subject)
        else:
            known = uva.check_copied(machine, value, subject)
        return adapt(
            machine, known, self.call_site.arguments[position], machine.program.pointer_size
        )

    def _call_through_pointer(self, machine: Machine, arguments: list[Value]) -> Value | None:
        given = machine.pointer(machine.registers[self.address], self.name)
        pointer = nullity.check_not_null(machine, given, self.name)
        if pointer is None:
            return None
        call_site = self.call_site
        callees = self._callees_by_points_to(machine, pointer) if may_be_elsewhere(pointer) else []
        if callees:
            return self._call_guesses(
                machine, self._plausible(machine, pointer, callees), arguments
            )
        callees = self._plausible(machine, pointer, _candidates(machine, pointer))
        if not pointer.wild and self.receiver is not None and len(callees) > 1:
            return self._call_overriders(machine, callees, arguments, self.receiver)
        if not pointer.wild:
            return machine.frame.call(machine, callees, arguments, call_site) if callees else None
        fca.report_unknown(machine, self.name)
        sound.report_unknown_callee(machine, self.name)
        before = machine.snapshot()
        run_unknown_code(machine, arguments, call_site.may_unwind)
        value = any_value(call_site.result)
        if not callees:
            return value
        machine.leave(RETURN, value)
        machine.restore(before)
        return self._call_guesses(machine, callees, arguments)

    def _call_overriders(
        self,
        machine: Machine,
        callees: list[Function],
        arguments: list[Value],
        receiver: tuple[int, int, int],
    ) -> Value | None:
        """Each gets only the objects whose table names it."""
        position = receiver[0]
        given = arguments[position]
        if not isinstance(given, Pointer) or given.wild:
            return machine.frame.call(machine, callees, arguments, self.call_site)
        objects = [_objects_of(machine, at, given, receiver[1], receiver[2]) for at in callees]
        if all(names == given.targets for names in objects):
            return machine.frame.call(machine, callees, arguments, self.call_site)
        before = machine.snapshot()
        for index in range(len(callees)):
            machine.restore(before)
            own = arguments.copy()
            own[position] = pointers.with_targets(given, objects[index] or given.targets)
            machine.tentative = True
            value = machine.frame.call(machine, [callees[index]], own, self.call_site)
            machine.tentative = False
            machine.site = self.site
            if value is not None:
                machine.leave(RETURN, value)
        return None

    def _call_guesses(
        self, machine: Machine, callees: list[Function], arguments: list[Value]
    ) -> Value | None:
        machine.tentative = True
        machine.block_result.guesses += (self.site,)
        returned = machine.frame.call(machine, callees, arguments, self.call_site)
        machine.tentative = False
        return returned

    def _callees_by_points_to(self, machine: Machine, pointer: Pointer) -> list[Function]:
        """All that a wild pointer may name, if the points-to analysis knows them."""
        program = machine.program
        pre_analysis = machine.frame.pre_analysis()
        if pre_analysis is None:
            return []
        callees, may_stray = pre_analysis.facts.callees(self.site)
        if callees and program.options.proc == "inter":
            possible = set(callees_of(machine, pointer))
            callees = [callee for callee in callees if callee in possible]
        if callees and may_stray:
            fca.report_unknown(machine, self.name)
        return callees

    def _plausible(
        self, machine: Machine, pointer: Pointer, callees: list[Function]
    ) -> list[Function]:
        """Of the callees of the wrong type, only those are followed that would work in practice."""
        call_site = self.call_site
        matching = [
            callee
            for callee in callees
            if fca.matches(callee, call_site.result, call_site.arguments)
        ]
        certain = not matching and not may_be_elsewhere(pointer)
        fitting = set(matching)
        for callee in callees:
            if callee not in fitting:
                fca.report_mismatch(machine, certain, machine.program.name_of(callee))
        for target in pointer.targets:
            if kind_of(target) != FUNCTION:
                fca.report_not_function(machine, certain, self.name, target)
        if not matching:
            return callees
        return [callee for callee in callees if len(callee.parameters) <= len(call_site.arguments)]

    def _route(self, machine: Machine, value: Value | None) -> Value | None:
        forks = len(machine.outcomes) - (1 if value is None else 0)
        if not self.call_site.splits and not (machine.keeps_paths and machine.may_fork(forks)):
            value = machine.merge_returns(value, 0)
        outcomes = machine.outcomes
        machine.outcomes = []
        returning = machine.state()
        for outcome in outcomes:
            machine.restore(outcome.state)
            if outcome.how == RETURN:
                machine.registers[self.result] = outcome.value
                machine.forks.append(machine.state())
            elif outcome.how == LONG_JUMP:
                self._jump(machine, outcome)
            elif self.handler is not None:
                machine.registers[self.carried] = lattice.as_pointer(outcome.value)
                self.handler.follow(machine)
            elif self.call_site.may_unwind:
                exit_function(machine, THROW, lattice.as_pointer(outcome.value))
        machine.resume(returning)
        return value

    def _jump(self, machine: Machine, outcome: Outcome) -> None:
        """It also goes on upwards, where another activation may have called that `setjmp`."""
        jump = contents.as_aggregate(outcome.value)
        exit_function(machine, LONG_JUMP, jump)
        site = lattice.as_integer(lattice.defined(contents.read(jump, 0, 8)), 64)
        result = lattice.as_integer(lattice.defined(contents.read(jump, 8, 8)), 64)
        for landing in self.landings:
            if intervals.contains(site, landing.site):
                machine.restore(outcome.state)
                machine.registers[self.carried] = result
                landing.edge.follow(machine)


def _objects_of(
    machine: Machine, callee: Function, given: Pointer, table_offset: int, entry_offset: int
) -> tuple[int, ...]:
    wanted = machine.program.name_of(callee)
    names: list[int] = []
    for name in given.targets:
        one = pointers.with_targets(pointers.only_targets(given), (name,))
        entry = cells.read_pointer(
            machine, cells.read_pointer(machine, one, table_offset), entry_offset
        )
        if entry.wild or entry.undefined or wanted in entry.targets:
            names.append(name)
    return tuple(names)


def _candidates(machine: Machine, pointer: Pointer) -> list[Function]:
    """Without points-to facts, the table's entry for unknown code calls all that has escaped."""
    frame = machine.frame
    if may_be_elsewhere(pointer) and frame.meets_unknown_code() and frame.pre_analysis() is None:
        named = pointers.union(pointer.targets, later_callees(machine))
        callees = callees_of(machine, pointer)
        return [at for at in callees if not at.defined or machine.program.name_of(at) in named]
    return callees_of(machine, pointer)


@final
class SecondReturn(Operation):
    """Stands in for the `setjmp` call at the start of a landing."""

    def __init__(self, site: int, carried: int, type: Type) -> None:
        super().__init__(site)
        self.carried = carried
        self.type = type
        self.result = 0

    def run(self, machine: Machine) -> bool:
        value = machine.registers[self.carried]
        value = adapt(machine, value, self.type, machine.program.pointer_size)
        if isinstance(value, Interval):
            value = intervals.exclude(value, 0) or value
        machine.registers[self.result] = value
        return True


@final
class LandingPad(Operation):
    def __init__(self, site: int, carried: int, clauses: list[int], type: Type) -> None:
        super().__init__(site)
        self.carried = carried
        self.clauses = clauses
        self.type = type
        self.result = 0

    def run(self, machine: Machine) -> bool:
        registers = machine.registers
        size = machine.program.pointer_size
        carried = registers[self.carried]
        exception = carried if isinstance(carried, Pointer) else pointers.any_pointer(size)
        value = any_value(self.type)
        if self.type.size >= size + 4:
            selector = select_handler(machine, exception, [registers[at] for at in self.clauses])
            fields: list[Value] = [exception, selector]
            value = contents.from_fields(self.type.size, [0, size], fields, Undefined(1))
        machine.registers[self.result] = value
        return True
