"""Carries the relations over an edge: forms become variables, and dead variables go."""

from __future__ import annotations

from typing import Final, final

from pikos.semantics.machine import Machine, Operation
from pikos.semantics.relational import extents
from pikos.semantics.relational.contents import carrying
from pikos_domains.forms import Form
from pikos_domains.numeric.linear import Linear, variable
from pikos_domains.relations import ranges, variables
from pikos_domains.relations.relations import Relations
from pikos_domains.relations.variables import (
    COUNTER,
    NO_NAME,
    OFFSET,
    REGISTER,
    SIGNED,
    THE_RESULT,
    UNSIGNED,
)
from pikos_domains.scalar.values import Value

_RESULT_SLOTS: Final = (THE_RESULT,)


@final
class Crossing:
    def __init__(self, sources: list[int], names: tuple[int, ...]) -> None:
        self.sources = sources
        self.names = names  # of the successor's live registers
        self.moves: list[int] = []  # the positions of its phis
        self.unsigned: list[int] = []  # of the phis that a loop counts without a sign
        self.fresh: list[int] = []  # and of the registers that this block computes
        self.staying: set[int] = set()  # the names that keep their value, and loop counters
        self.reduces = False  # the block may have learnt something
        self.enters_head = False
        self.counter = NO_NAME  # of the loop whose head it leads to
        self.is_back = False

    def cross(self, machine: Machine, registers: list[Value]) -> Relations | None:
        """Also narrows the successor's `registers`. None if no run takes the edge."""
        before = machine.relations
        relations = self._assigned(machine)
        machine.relations = before
        if self.counter != NO_NAME:
            numeric = relations.numeric
            if self.is_back and self.counter in relations.known:
                relations = relations.holding(numeric.advance_counter(self.counter))
            else:
                relations = relations.adding(self.counter, numeric.start_counter(self.counter))
        if self.reduces and relations.known and not self._reduce(relations, registers):
            return None
        relations = relations.within_capacity().with_slots(self.names)
        relations.ends_round = self.is_back
        return relations

    def _assigned(self, machine: Machine) -> Relations:
        forms = machine.forms
        targets: list[int] = []
        values: list[Linear] = []
        facts: list[Linear] = []
        for position in self._pointers_with_ghosts(machine):
            for view, value in carrying.ghosts_of(machine, self.sources[position]).items():
                if position in self.moves:
                    targets.append(self.names[position] + view)
                    values.append(value)
        for position in self.moves + self.fresh:
            slot = self.sources[position]
            is_move = position in self.moves
            form = forms.natural(machine, slot) if is_move or forms.is_computed(slot) else None
            if form is not None and form.view == SIGNED and position in self.unsigned:
                linear = forms.in_view(machine, slot, UNSIGNED)
                form = None if linear is None else Form(linear, UNSIGNED)
            if form is not None and (form.linear.terms or (is_move and self._keeps(form))):
                forms.track(machine, form.linear)
                targets.append(self.names[position] + form.view)
                values.append(form.linear)
                if form.view == OFFSET:
                    facts += extents.distances_to_end(
                        machine, slot, variable(targets[-1]), form.linear
                    )
        relations = machine.relations
        assert relations is not None
        relations = _assigned_at_once(relations, targets, values)
        for fact in facts:
            relations = relations.holding(relations.numeric.assume(fact) or relations.numeric)
        dead: list[int] = []
        for name in relations.known:
            is_local = variables.kind_of(name) in (REGISTER, COUNTER, variables.SCRATCH)
            if (
                is_local
                and name not in targets
                and variables.without_view(name) not in self.staying
            ):
                dead.append(name)
        return relations.without(dead)

    def _pointers_with_ghosts(self, machine: Machine) -> list[int]:
        """A join cannot add those, so a loop must be entered with all that it may need."""
        if not machine.program.follows_contents:
            return []
        return list(range(len(self.sources))) if self.enters_head else self.moves

    def _keeps(self, constant: Form) -> bool:
        """Constants matter because a join may relate them."""
        return constant.view != OFFSET or self.enters_head

    def _reduce(self, relations: Relations, registers: list[Value]) -> bool:
        names = self.names
        for name in sorted(relations.known):
            plain = variables.without_view(name)
            if variables.kind_of(name) <= variables.ARGUMENT and plain in names:
                position = names.index(plain)
                values = relations.numeric.range_of(variable(name))
                value = ranges.reduced(registers[position], variables.view_of(name), values)
                if value is None:
                    return False
                registers[position] = value
        return True


def _assigned_at_once(relations: Relations, targets: list[int], values: list[Linear]) -> Relations:
    """A target that a later value mentions waits in a scratch variable."""
    waiting: list[int] = []
    for index in range(len(targets)):
        name = targets[index]
        if any(later.coefficient(name) for later in values[index + 1 :]):
            name = variables.make(variables.SCRATCH, index)
            waiting.append(index)
        relations = relations.assigning(name, values[index])
    for index in waiting:
        scratch = variable(variables.make(variables.SCRATCH, index))
        relations = relations.assigning(targets[index], scratch)
    return relations


def at_exit(relations: Relations | None) -> Relations | None:
    """For a state whose one register is the result."""
    if relations is None:
        return None
    dead = [name for name in relations.known if variables.kind_of(name) in (REGISTER, COUNTER)]
    return relations.without(dead).with_slots(_RESULT_SLOTS)


@final
class Result(Operation):
    """Goes before a return."""

    def __init__(self, site: int, value: int) -> None:
        super().__init__(site)
        self.value = value

    def run(self, machine: Machine) -> bool:
        forms = machine.forms
        if not forms.reduce(machine, self.value):
            return False
        carrying.carry(machine, self.value, THE_RESULT)
        form = forms.natural(machine, self.value)
        if form is not None and (form.linear.terms or form.view != OFFSET):
            name = THE_RESULT + form.view
            facts = extents.distances_to_end(machine, self.value, variable(name), form.linear)
            forms.assign(machine, name, form.linear)
            for fact in facts:
                forms.assume(machine, fact)
        return True
