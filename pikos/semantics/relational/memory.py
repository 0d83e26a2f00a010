"""The forms of addresses and of loaded values, and the relations that stores give to cells."""

from __future__ import annotations

from typing import Final, final

from pikos.semantics.machine import Machine, Operation
from pikos.semantics.relational import extents
from pikos.semantics.relational.contents import carrying
from pikos.semantics.relational.operands import (
    ANY_VIEW,
    NOTHING,
    Bounded,
    exactly,
    operand,
)
from pikos.semantics.relational.results import Related, exact_form
from pikos_domains.forms import Form
from pikos_domains.memory.blocks import PRIVATE
from pikos_domains.memory.names import CONSTANT, kind_of
from pikos_domains.numeric.linear import Range, variable
from pikos_domains.relations import ranges, variables
from pikos_domains.relations.ground import has_cell
from pikos_domains.relations.variables import NO_NAME, OFFSET, SIGNED, UNSIGNED
from pikos_domains.scalar.values import Pointer

_STORED: Final = variables.make(variables.SCRATCH, 0)


@final
class Addressed(Related):
    def __init__(self, inner: Operation, result: int, base: int, constant: int) -> None:
        super().__init__(inner, result)
        self.base = base
        self.constant = exactly(constant)
        self.indices: list[int] = []
        self.scales: list[int] = []

    def form(self, machine: Machine) -> Form | None:
        result = machine.registers[self.result]
        carrying.carry(machine, self.base, machine.forms.names[self.result])
        number = ranges.number_in(result, OFFSET)
        if number is None or number.stride == 0 or not isinstance(result, Pointer):
            return None
        offset = operand(machine, self.base, OFFSET)
        if offset is None:
            return None
        offset = offset.plus(self.constant, 1)
        for position in range(len(self.indices)):
            slot = self.indices[position]
            index = operand(
                machine, slot, ANY_VIEW if machine.registers[slot].size == 8 else SIGNED
            )
            if index is None:
                return None
            offset = offset.plus(index, self.scales[position])
        values = Range(None, None)
        if len(offset.linear.terms) != 1 or not offset.within(64, SIGNED):
            values = offset.tighten(machine)
        if offset.within(64, SIGNED) or _is_in_block(machine, result, offset):
            return exact_form(machine, self.result, offset.linear, OFFSET, values)
        return None


def _is_in_block(machine: Machine, pointer: Pointer, offset: Bounded) -> bool:
    """Then it has not wrapped, as no block is that large."""
    if offset.low < ranges.limits(64, SIGNED)[0]:
        return False
    for name in pointer.targets:
        high = extents.beyond_end(machine, name, offset.linear)[1]
        if high is None or high > variables.OFFSET_LIMIT:
            return False
    return True


def cell_at(machine: Machine, slot: int, size: int) -> int:
    """The signed variable of the one cell that a pointer addresses, or NO_NAME."""
    pointer = machine.registers[slot]
    if not isinstance(pointer, Pointer) or pointer.undefined or pointer.wild:
        return NO_NAME
    if len(pointer.targets) != 1 or pointer.offset.stride != 0:
        return NO_NAME
    block, offset = pointer.targets[0], pointer.offset.low
    held = None if kind_of(block) == CONSTANT else machine.block(block)
    if held is None or not has_cell(held, offset, size):
        return NO_NAME
    if machine.program.has_threads and held.exposure != PRIVATE:  # another thread may hit it
        return NO_NAME
    return variables.cell(block, offset, size)


class Accessed(Operation):
    def __init__(self, inner: Operation, address: int, size: int) -> None:
        super().__init__(inner.site)
        self.inner = inner
        self.address = address
        self.size = size


@final
class Loaded(Accessed):
    def __init__(self, inner: Operation, address: int, size: int, result: int) -> None:
        super().__init__(inner, address, size)
        self.result = result

    def run(self, machine: Machine) -> bool:
        if not self.inner.run(machine):
            return False
        form = self._form(machine)
        machine.forms.define(self.result, form)
        return form is None or machine.forms.reduce(machine, self.result)

    def _form(self, machine: Machine) -> Form | None:
        value = machine.registers[self.result]
        view = OFFSET if isinstance(value, Pointer) else SIGNED
        number = ranges.number_in(value, view)
        relations = machine.relations
        if number is None or number.stride == 0 or relations is None:
            return None
        cell = cell_at(machine, self.address, self.size)
        if cell == NO_NAME:
            return None
        if view == SIGNED:
            view = ranges.natural_view(number, cell, relations.known)
        return Form(variable(cell + view), view)


@final
class Stored(Accessed):
    """Of a register. A literal needs no variable: a join finds it in the memory."""

    def __init__(self, inner: Operation, address: int, size: int, value: int) -> None:
        super().__init__(inner, address, size)
        self.value = value
        self.is_stepped = False  # a constant now may be a counter in the next round

    def run(self, machine: Machine) -> bool:
        machine.settle_work()
        forms = machine.forms
        cell = cell_at(machine, self.address, self.size)
        form = None if cell == NO_NAME else forms.natural(machine, self.value)
        if form is None or not self._is_worth_keeping(machine, form):
            return self.inner.run(machine)
        value = form.linear
        cell += form.view
        facts = extents.distances_to_end(machine, self.value, variable(cell), value)
        needs_old_cells = any(variables.is_in_memory(name) for name, _ in value.terms)
        if needs_old_cells:
            forms.assign(machine, _STORED, value)
            value = variable(_STORED)
        if not self.inner.run(machine):
            return False
        forms.assign(machine, cell, value)
        for fact in facts:
            forms.assume(machine, fact)
        if needs_old_cells and machine.relations is not None:
            machine.relations = machine.relations.without([_STORED])
        return True

    def _is_worth_keeping(self, machine: Machine, form: Form) -> bool:
        forms = machine.forms
        if not form.linear.terms:
            return self.is_stepped
        return (
            forms.is_computed(self.value)
            or forms.last_uses[self.value] > self.site
            or variables.kind_of(forms.names[self.value]) == variables.ARGUMENT
            or (machine.relations is not None and machine.relations.knows_any(form.linear))
        )


@final
class Allocated(Operation):
    """An array on the stack whose length is computed."""

    def __init__(self, inner: Operation, block: int, count: int, element_size: int) -> None:
        super().__init__(inner.site)
        self.inner = inner
        self.block = block
        self.count = count
        self.element_size = element_size

    def run(self, machine: Machine) -> bool:
        if not self.inner.run(machine):
            return False
        count = operand(machine, self.count, UNSIGNED)
        if count is not None and NOTHING.plus(count, self.element_size).within(64, SIGNED):
            extents.set_length(machine, self.block, count.linear.times(self.element_size))
        return True
