"""The first and the last zero byte of a block, after Journault, Miné and Ouadjaout (SAS 2018).

A pointer at or before a zero points to a string. A block that stands for one object has the two
variables itself. For any other, such as the words of `argv`, each pointer has its own.
"""

from __future__ import annotations

from typing import Final, final

from pikos.semantics.machine import Machine
from pikos.semantics.relational.contents.pending import Pending, assume, holds
from pikos_domains.memory.blocks import CONTESTED, PRIVATE, SHARED, Block
from pikos_domains.memory.names import CONSTANT, FOREIGN, GLOBAL, STACK, age_of, kind_of
from pikos_domains.numeric.linear import ZERO, Linear, Range, variable
from pikos_domains.numeric.spans import grown, is_single
from pikos_domains.relations import ghosts, variables
from pikos_domains.relations.ground import has_cell
from pikos_domains.relations.variables import FIRST_ZERO, LAST_ZERO, NO_NAME, OFFSET, UNSIGNED
from pikos_domains.scalar import intervals, scalars
from pikos_domains.scalar.values import Interval, Pointer, Value

VIEWS: Final = (FIRST_ZERO, LAST_ZERO)
_LARGEST_BYTE: Final = 255


@final
class Zeros:
    def __init__(self, first: Linear, last: Linear) -> None:
        self.first = first  # the size of the block if it has none
        self.last = last  # -1 if it has none


def sole_block(machine: Machine, pointer: Value) -> int:
    """The one object that it points into, if only the program's own writes change that."""
    if not isinstance(pointer, Pointer) or pointer.wild or pointer.undefined:
        return NO_NAME
    if len(pointer.targets) != 1 or kind_of(pointer.targets[0]) == CONSTANT:
        return NO_NAME
    name = pointer.targets[0]
    block = machine.block(name)
    is_own = block is not None and has_cell(block, 0, 1) and _is_steady(machine, name, block)
    return name if is_own and machine.program.unknowns is None else NO_NAME


def _is_steady(machine: Machine, name: int, block: Block) -> bool:
    if block.exposure == SHARED or block.sharing & CONTESTED or age_of(name) == FOREIGN:
        return False
    return block.exposure == PRIVATE or not machine.program.has_threads


def zeros_of(machine: Machine, slot: int, insists: bool = False) -> Zeros | None:
    """Unless it `insists`, only where something is known of a zero."""
    pointer, relations = machine.registers[slot], machine.relations
    if relations is None or not isinstance(pointer, Pointer) or pointer.number is not None:
        return None
    name = sole_block(machine, pointer)
    block = None if name == NO_NAME else machine.block(name)
    if block is None:
        return zeros_at(machine, machine.forms.names[slot], pointer)
    base = variables.whole(name)
    is_known = base + LAST_ZERO in relations.known or base + FIRST_ZERO in relations.known
    if not (insists or is_known or (ghosts.last_zero(block).low or 0) >= 0):
        return None
    zeros = _bounded(machine, base, ghosts.first_zero(block), ghosts.last_zero(block))
    if variables.length(name, 1) in relations.known:
        assume(machine, zeros.last, variable(variables.length(name, 1)), 1)
    return zeros


def zeros_at(machine: Machine, base: int, pointer: Value) -> Zeros | None:
    """The pointer's own variables, which are views of `base`. It is never null if it has them."""
    relations = machine.relations
    if relations is None or not isinstance(pointer, Pointer) or pointer.number is not None:
        return None
    if pointer.undefined or sole_block(machine, pointer) != NO_NAME:
        return None
    is_known = base != NO_NAME and base + LAST_ZERO in relations.known
    first: Range | None = None
    last: Range | None = None
    for name in pointer.targets:
        block = machine.block(name)
        if (
            block is None
            or kind_of(name) in (GLOBAL, STACK)
            or not _is_steady(machine, name, block)
        ):
            return None
        if not is_known and block.zero_low < 0 and kind_of(name) != CONSTANT:
            return None
        first = grown(first or ghosts.first_zero(block), ghosts.first_zero(block), False)
        last = grown(last or ghosts.last_zero(block), ghosts.last_zero(block), False)
    if first is None or last is None or not (is_known or (last.low or 0) >= 0):
        return None
    if base != NO_NAME:
        return _bounded(machine, base, first, last)
    is_exact = is_single(first) and is_single(last)
    return Zeros(Linear((), first.low or 0), Linear((), last.low or 0)) if is_exact else None


def _bounded(machine: Machine, base: int, first: Range, last: Range) -> Zeros:
    for view, values in ((FIRST_ZERO, first), (LAST_ZERO, last)):
        relations = machine.relations
        assert relations is not None
        numeric = relations.numeric.confine(base + view, values)
        machine.relations = relations.adding(base + view, numeric or relations.numeric)
    zeros = Zeros(variable(base + FIRST_ZERO), variable(base + LAST_ZERO))
    if (last.low or 0) >= 0:
        assume(machine, zeros.first, zeros.last)
    return zeros


def after_byte_read(machine: Machine, address: int, result: int) -> None:
    """A byte that is not zero cannot be at a zero: `byte <= 255 * (end - at)`."""
    byte, name = machine.registers[result], machine.forms.names[result]
    if not isinstance(byte, Interval) or byte.undefined or name == NO_NAME:
        return
    zeros = zeros_of(machine, address)
    at = None if zeros is None else machine.forms.in_view(machine, address, OFFSET)
    if zeros is None or at is None:
        return
    value = variable(name + UNSIGNED) if byte.stride else Linear((), intervals.unsigned_min(byte))
    for end in (zeros.first, zeros.last):
        if holds(machine, at, end):
            assume(machine, value, end.minus(at).times(_LARGEST_BYTE))
    machine.forms.if_zero[result] = [zeros.first.minus(at)]


def before_store(pending: Pending, address: int, value: int, size: int) -> None:
    machine = pending.machine
    stored, relations = machine.registers[value], machine.relations
    assert relations is not None
    is_zero = scalars.is_zero(stored)
    is_nonzero = size == 1 and _is_nonzero(machine, value)
    zeros = None
    block, own = sole_block(machine, machine.registers[address]), machine.forms.names[address]
    if (
        size == 1
        or (own if block == NO_NAME else variables.whole(block)) + LAST_ZERO in relations.known
    ):
        zeros = zeros_of(machine, address, size == 1 and is_zero)
    at = None if zeros is None else machine.forms.in_view(machine, address, OFFSET)
    if zeros is None or at is None or not zeros.last.terms:
        return
    for name in _sharing(machine, zeros.first, is_zero):
        _move_first(pending, name, at, size, is_zero, is_nonzero, name == zeros.first.terms[0][0])
    for name in _sharing(machine, zeros.last, is_zero):
        old = variable(name)
        if holds(machine, at, old, size):
            pending.future(name, old)
        elif is_zero or holds(machine, old, at, 1):
            new = pending.future(name, None)
            assume(machine, old, new)
            if is_zero and name == zeros.last.terms[0][0]:
                assume(machine, at, new, size - 1)


def after_store(machine: Machine, address: int, value: int) -> None:
    """Of a byte: it may be the terminator of a string that is being copied."""
    is_zero = scalars.is_zero(machine.registers[value])
    zeros = zeros_of(machine, address, True) if is_zero or value in machine.forms.if_zero else None
    at = None if zeros is None else machine.forms.in_view(machine, address, OFFSET)
    if zeros is None or at is None:
        return
    facts = [zeros.first.minus(at), at.minus(zeros.last)]
    for fact in facts:
        machine.forms.track(machine, fact)
        if is_zero:
            assume(machine, fact, ZERO)
    if not is_zero:
        machine.forms.if_zero[value] = machine.forms.if_zero.get(value, []) + facts


def _is_nonzero(machine: Machine, slot: int) -> bool:
    value = machine.registers[slot]
    return isinstance(value, Interval) and not value.undefined and not intervals.contains(value, 0)


def _sharing(machine: Machine, own: Linear, is_zero: bool) -> list[int]:
    """The variables for which a store does what it does for this one, or else nothing."""
    name, relations = own.terms[0][0], machine.relations
    if relations is None or not variables.is_of_pointer(name):
        return [name]
    view = variables.view_of(name)
    others = [at for at in relations.known if variables.is_of_pointer(at)]
    return [
        other
        for other in sorted(others)
        if variables.view_of(other) == view
        and (
            is_zero
            or (holds(machine, own, variable(other)) and holds(machine, variable(other), own))
        )
    ]


def _move_first(
    pending: Pending, name: int, at: Linear, size: int, is_zero: bool, is_nonzero: bool, hits: bool
) -> None:
    """Unless it `hits`, the store may be to another object."""
    machine, old = pending.machine, variable(name)
    if holds(machine, old, at, 0 if is_zero else 1) or (is_nonzero and holds(machine, at, old, 1)):
        pending.future(name, old)
    elif is_zero and hits and holds(machine, at, old):
        pending.future(name, at)
    elif is_zero or holds(machine, at, old, size):
        assume(machine, pending.future(name, None), old)
    elif is_nonzero:
        assume(machine, old, pending.future(name, None))
