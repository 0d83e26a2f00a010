"""The lengths of the strings that library models read, write and return."""

from __future__ import annotations

from typing import final

from pikos.semantics.machine import CallSite, Machine
from pikos.semantics.relational import extents
from pikos.semantics.relational.contents import carrying, segments, strings
from pikos.semantics.relational.contents.pending import Pending, assume, holds
from pikos_domains.memory.blocks import LIVE
from pikos_domains.memory.contents import first_undefined
from pikos_domains.numeric.linear import ZERO, Linear, variable
from pikos_domains.relations import variables
from pikos_domains.relations.variables import FIRST_ZERO, LAST_ZERO, NO_NAME, OFFSET, SIGNED
from pikos_domains.scalar.values import Interval, Pointer, Value


@final
class Span:
    """A string starts at the offset `start`, and has at most `length` characters."""

    def __init__(self, start: Linear, length: Linear, is_exact: bool) -> None:
        self.start = start
        self.length = length
        self.is_exact = is_exact
        self.slot = -1  # of the pointer
        self.is_terminated = False  # within a live block
        self.is_initialised = False

    def end(self) -> Linear:
        return self.start.plus(self.length)


def span_at(machine: Machine, slot: int) -> Span | None:
    zeros = None if slot < 0 else strings.zeros_of(machine, slot)
    start = None if zeros is None else machine.forms.in_view(machine, slot, OFFSET)
    if zeros is None or start is None or not holds(machine, ZERO, start):
        return None
    pointer = machine.registers[slot]
    assert isinstance(pointer, Pointer)
    is_exact, is_terminated = holds(machine, start, zeros.first), holds(machine, start, zeros.last)
    if not is_exact and not is_terminated:
        return None
    span = Span(start, (zeros.first if is_exact else zeros.last).minus(start), is_exact)
    span.slot = slot
    blocks = [machine.block(name) for name in pointer.targets]
    span.is_terminated = is_terminated and all(at is not None and at.freed == LIVE for at in blocks)
    block = strings.sole_block(machine, pointer)
    span.is_initialised = segments.covers(machine, block, start, span.end().shifted(1))
    return span


def fits(machine: Machine, slot: int, written: Span) -> bool:
    """Whether the string and its terminator lie in the block that the slot points into."""
    pointer = machine.registers[slot]
    if not isinstance(pointer, Pointer) or pointer.wild or not pointer.targets:
        return False
    end = written.end().shifted(1)
    machine.forms.track(machine, end)
    return holds(machine, ZERO, written.start) and extents.ends_inside(machine, pointer, end)


def before_write(pending: Pending, slot: int, written: Span) -> None:
    machine = pending.machine
    block = strings.sole_block(machine, machine.registers[slot])
    zeros = None if block == NO_NAME else strings.zeros_of(machine, slot, True)
    if zeros is None:
        return
    base, end = variables.whole(block), written.end()
    is_first = written.is_exact and holds(machine, written.start, zeros.first)
    first = pending.future(base + FIRST_ZERO, end if is_first else None)
    last = pending.future(base + LAST_ZERO, None)
    assume(machine, first, end)
    assume(machine, first, last)
    assume(machine, end if written.is_exact else written.start, last)


def is_initialised(machine: Machine, slot: int, length: Linear) -> bool:
    pointer, start = machine.registers[slot], machine.forms.in_view(machine, slot, OFFSET)
    if not isinstance(pointer, Pointer) or start is None:
        return False
    blocks = [machine.block(name) for name in pointer.targets]
    if all(at is not None and first_undefined(at.contents, 0, at.most) < 0 for at in blocks):
        return True
    return segments.covers(machine, strings.sole_block(machine, pointer), start, start.plus(length))


def before_copy(pending: Pending, target: int, source: int, length: Linear) -> None:
    """The bytes may take in a whole string."""
    machine = pending.machine
    span, start = span_at(machine, source), machine.forms.in_view(machine, target, OFFSET)
    if span is None or start is None or not span.is_terminated:
        return
    if holds(machine, span.length, length, 1):
        before_write(pending, target, Span(start, span.length, span.is_exact))


def after_duplicate(machine: Machine, copy: Pointer, length: Linear) -> None:
    block = strings.sole_block(machine, copy)
    if block != NO_NAME:
        extents.set_length(machine, block, length.shifted(1))
        for view in strings.VIEWS:
            machine.forms.assign(machine, variables.whole(block) + view, length)


def _result(machine: Machine, call_site: CallSite, value: Value) -> int:
    """The name of the result's register, which is given this value."""
    slot = call_site.result_slot
    if slot < 0 or call_site.result.size != value.size or call_site.result.bits != 8 * value.size:
        return NO_NAME
    machine.registers[slot] = value
    return machine.forms.names[slot]


def returns_count(
    machine: Machine, call_site: CallSite, count: Interval, span: Span, is_length: bool
) -> None:
    """It is at most the length of the string, or with `is_length` that length."""
    name = _result(machine, call_site, count)
    if name != NO_NAME:
        counted = variable(name + SIGNED) if count.stride else Linear((), count.low)
        machine.forms.assume(machine, counted.minus(span.length), is_length and span.is_exact)


def returns_place(
    machine: Machine, call_site: CallSite, place: Pointer, span: Span, following: int
) -> None:
    """It is in the string, at least `following` characters before the end."""
    name = _result(machine, call_site, place)
    at = None if name == NO_NAME else machine.forms.in_view(machine, call_site.result_slot, OFFSET)
    if at is not None:
        assume(machine, span.start, at)
        assume(machine, at, span.end(), following)
        carrying.carry(machine, span.slot, name)
