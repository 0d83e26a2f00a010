"""The ends of basic blocks, and the edges that carry a state to the next one."""

from __future__ import annotations

from typing import final

from pikos.checks import uva
from pikos.semantics.machine import RETURN, THROW, Machine, Operation, Outcome
from pikos.semantics.relational.crossing import Crossing, at_exit
from pikos.semantics.terms import Term
from pikos_domains.memory import contents, lattice
from pikos_domains.scalar import comparisons, intervals
from pikos_domains.scalar.intervals import FALSE, TRUE
from pikos_domains.scalar.values import Interval, Value
from pikos_domains.state import State, join_states


@final
class Edge:
    """Gathering the successor's live registers also assigns its phis and drops what is dead."""

    def __init__(self, output: int) -> None:
        self.output = output
        self.sources: list[int] = []
        self.actions: list[Operation] = []
        self.detours: list[Detour] = []
        self.crossing: Crossing | None = None

    def follow(self, machine: Machine) -> None:
        for detour in self.detours:
            if detour.is_taken(machine):
                detour.edge.follow(machine)
                return
        for action in self.actions:
            action.run(machine)
        registers = machine.registers
        state = State([registers[slot] for slot in self.sources], machine.memory, machine.demoted)
        if self.crossing is not None:
            state.relations = self.crossing.cross(machine, state.registers)
            if state.relations is None:
                return
        before = machine.outputs[self.output]
        if machine.keeps_paths:
            machine.branches.append((self.output, state))
            before = None
        machine.outputs[self.output] = state if before is None else join_states(before, state)

    def follow_if(
        self, machine: Machine, condition: Term, bound: Interval, is_nonzero: bool = False
    ) -> None:
        registers = machine.registers
        memory = machine.memory
        relations = machine.relations
        machine.registers = registers.copy()
        holds = condition.assume_within(machine, bound)
        if holds and (not is_nonzero or condition.assume_nonzero(machine)):
            self.follow(machine)
        machine.registers = registers
        machine.relations = relations
        machine.memory = memory


@final
class Detour:
    """An edge to a copy of the same block, for the states that certainly pass a later test."""

    def __init__(self, slot: int, predicate: int, constant: Interval, edge: Edge) -> None:
        self.slot = slot
        self.predicate = predicate
        self.constant = constant
        self.edge = edge

    def is_taken(self, machine: Machine) -> bool:
        value = machine.registers[self.slot]
        if not isinstance(value, Interval):
            return False
        return intervals.equal(comparisons.compare(self.predicate, value, self.constant), TRUE)


@final
class Jump(Operation):
    def __init__(self, site: int, edges: list[Edge]) -> None:
        super().__init__(site)
        self.edges = edges

    def run(self, machine: Machine) -> bool:
        memory = machine.memory
        for edge in self.edges:
            machine.memory = memory
            edge.follow(machine)
        return True


@final
class Branch(Operation):
    def __init__(
        self, site: int, condition: Term, if_true: Edge, if_false: Edge, name: str
    ) -> None:
        super().__init__(site)
        self.condition = condition
        self.if_true = if_true
        self.if_false = if_false
        self.name = name

    def run(self, machine: Machine) -> bool:
        condition = machine.integer(machine.registers[self.condition.slot], self.name)
        if condition.stride == 0:
            (self.if_true if condition.low else self.if_false).follow(machine)
        else:
            self.if_true.follow_if(machine, self.condition, TRUE)
            if self.condition.assume_within(machine, FALSE):
                self.if_false.follow(machine)
        return True


@final
class Switch(Operation):
    def __init__(
        self, site: int, value: Term, cases: list[int], edges: list[Edge], name: str
    ) -> None:
        super().__init__(site)
        self.value = value
        self.edges = dict(zip(cases, edges, strict=False))
        self.default = edges[-1]
        self.name = name

    def run(self, machine: Machine) -> bool:
        value = machine.integer(machine.registers[self.value.slot], self.name)
        if value.stride == 0:
            self.edges.get(value.low, self.default).follow(machine)
            return True
        taken: dict[Edge, Interval] = {}
        matched = 0
        for case, edge in self.edges.items():
            if intervals.contains(value, case):
                matched += 1
                single = intervals.constant(value.bits, case)
                taken[edge] = intervals.join(taken[edge], single) if edge in taken else single
        for edge, bound in taken.items():
            edge.follow_if(machine, self.value, bound)
        if matched <= (value.high - value.low) // value.stride:
            self.default.follow_if(machine, self.value, self._unmatched(value), 0 in self.edges)
        return True

    def _unmatched(self, value: Interval) -> Interval:
        """Some value is no case, so trimming both ends stops."""
        bits = value.bits
        if intervals.is_top(value) and self.edges:
            value = intervals.exclude(value, min(self.edges)) or value
        low, high = value.low, value.high
        while intervals.constant(bits, low).low in self.edges:
            low += value.stride
        while intervals.constant(bits, high).low in self.edges:
            high -= value.stride
        return intervals.between(bits, low, high, value.stride or 1)


def exit_function(machine: Machine, how: int, value: Value) -> None:
    state = State([], machine.memory, machine.demoted, at_exit(machine.relations))
    machine.block_result.exits.append(Outcome(how, value, state))


@final
class Return(Operation):
    def __init__(self, site: int, value: int, name: str) -> None:
        super().__init__(site)
        self.value = value
        self.name = name
        self.checks_all_bits = False
        self.checks_value = False

    def run(self, machine: Machine) -> bool:
        value = machine.registers[self.value]
        if value.undefined and self.checks_value:
            if self.checks_all_bits:
                value = uva.check_initialised(machine, value, self.name)
            else:
                value = uva.check_copied(machine, value, self.name)
        exit_function(machine, RETURN, value)
        return True


@final
class Resume(Operation):
    def __init__(self, site: int, value: int) -> None:
        super().__init__(site)
        self.value = value

    def run(self, machine: Machine) -> bool:
        value = machine.registers[self.value]
        size = machine.program.pointer_size
        if value.size < size:
            value = lattice.any_bytes(size)
        exception = contents.read(contents.as_aggregate(value), 0, size)
        exit_function(machine, THROW, lattice.as_pointer(lattice.defined(exception)))
        return True


@final
class Stop(Operation):
    def run(self, machine: Machine) -> bool:
        return False
