"""A decoded function: a graph of nodes, each a list of operations on a flat frame."""

from __future__ import annotations

from typing import Final, final

from pikos.fixpoint.schedule import Schedule
from pikos.semantics.machine import BlockResult, Machine, Operation
from pikos.semantics.sources import Source
from pikos_domains.forms import Form, SlotNames
from pikos_domains.relations.variables import NO_NAME
from pikos_domains.scalar.values import Value
from pikos_domains.state import State
from pikos_frontend.ir import Function

_WIDE_BRANCH: Final = 4
_NO_SOURCES: Final[list[Source]] = []


@final
class Bound:
    """A loop compares the register in `slot` with the one in `partner`, plus an offset."""

    def __init__(self, slot: int, partner: int, offsets: list[int], direction: int) -> None:
        self.slot = slot
        self.partner = partner
        self.offsets = offsets
        self.direction = direction  # the sign of the register's steps; 0 if it has none


@final
class Stepping:
    """Every round of a loop moves the register in `slot` by `step`."""

    def __init__(self, slot: int, step: int, is_tested: bool) -> None:
        self.slot = slot
        self.step = step
        self.is_tested = is_tested  # by a condition that ends the loop


@final
class Node:
    """The frame is the live registers followed by `template`, whose slots count from the end."""

    def __init__(self, first_site: int) -> None:
        self.first_site = first_site
        self.operations: list[Operation] = []
        self.template: list[Value] = []  # constants, and room for the node's own registers
        self.sources: dict[int, list[Source]] = {}  # by site: the operands that must be initialised
        self.output_count = 0
        self.weight = 1
        self.steps = 0  # for the budget, whatever the domain
        self.slot_names: SlotNames | None = None  # with relations
        self.plain_result: BlockResult | None = None  # shared by the runs that find nothing
        # For a loop head, by slot:
        self.thresholds: dict[int, list[int]] = {}
        self.bounds: list[Bound] = []
        self.counters: list[Stepping] = []
        self.is_patient = False  # its first round runs on the start values, to find relations
        self.extra_rounds = 0  # before widening gives up thresholds and relations
        self.counter = NO_NAME  # the variable that counts its iterations

    def run(self, machine: Machine, pre: State) -> None:
        machine.registers = pre.registers + self.template
        machine.outputs = [None] * self.output_count
        if self.slot_names is not None:
            machine.forms.begin(self.slot_names)
        self._run_from(machine, 0, self.first_site)

    def _run_from(self, machine: Machine, start: int, first_site: int) -> None:
        operations = self.operations
        waiting: list[tuple[int, list[State], dict[int, Form]]] | None = None
        last_site = first_site
        for index in range(start, len(operations)):
            operation = operations[index]
            machine.site = last_site = operation.site
            goes_on = operation.run(machine)
            if machine.has_used_unset:
                machine.has_used_unset = False
                for source in self.sources.get(last_site, _NO_SOURCES) if goes_on else _NO_SOURCES:
                    source.after_use(machine)
            if machine.forks:
                machine.leave_open(last_site + 1)
                waiting = waiting or []
                waiting.append((index, machine.forks, machine.forms.saved()))
                machine.forks = []
            if not goes_on:
                break
        spans = machine.block_result.spans
        spans.append(first_site)
        spans.append(last_site)
        if waiting is not None:
            for index, states, forms in waiting:
                for state in states:
                    machine.restore(state)
                    machine.forms.go_back_to(forms)
                    machine.path_start = len(machine.alarms)
                    self._run_from(machine, index + 1, operations[index].site + 1)


@final
class EntryPlan:
    """What a function needs in order to start with relations."""

    def __init__(
        self, slots: tuple[int, ...], counted_cells: list[tuple[int, int, int, int]], is_main: bool
    ) -> None:
        self.slots = slots
        # The cells that it may step: a parameter's position or a block, an offset and a size.
        self.counted_cells = counted_cells
        self.is_main = is_main


@final
class Code:
    def __init__(self, function: Function, nodes: list[Node], schedule: Schedule) -> None:
        self.function = function
        self.nodes = nodes  # the copies of an unrolled loop are the same objects
        self.schedule = schedule
        self.loop_depth = max(schedule.depth)
        self.is_wide = max(map(len, schedule.successors)) >= _WIDE_BRANCH  # worth sharing out
        self.entry: list[int] = []  # the parameter in each live slot of node 0, or -1
        self.entry_values: list[Value] = []  # for the slots without a parameter
        self.locals: list[int] = []  # the names of its stack blocks
        self.repeated_locals: list[int] = []  # those that it may allocate more than once
        self.reads_varargs = False
        self.entry_plan: EntryPlan | None = None
        self.call_thresholds: list[
            int
        ] = []  # thresholds for its arguments and results in a recursion
        # For each call that a failed assertion makes, the site ranges of the code run instead.
        self.alternatives: dict[int, list[tuple[int, int]]] = {}
