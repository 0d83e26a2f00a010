"""How many elements of an array are initialised, or not null (Cousot, Cousot and Logozzo 2011).

Each field of the elements has a count of its own. Only lower bounds on a count are ever stated, so
they stay true when it grows.
"""

from __future__ import annotations

from pikos.semantics.machine import Machine
from pikos.semantics.relational.contents.pending import Pending, assume, holds
from pikos.semantics.relational.contents.strings import sole_block
from pikos_domains.memory import contents, lattice
from pikos_domains.memory.blocks import Block
from pikos_domains.numeric.linear import Linear, variable
from pikos_domains.numeric.spans import is_single
from pikos_domains.relations import ghosts, variables
from pikos_domains.relations.variables import FILLED, NO_NAME, NON_NULL, OFFSET
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.values import Interval, Pointer, Undefined, Value


def counts_of(machine: Machine, block: int) -> list[int]:
    cells = () if machine.relations is None else machine.relations.cells
    return [at for at in cells if variables.is_count(at) and variables.block_of(at) == block]


def end_of(count: int, value: Linear | None = None) -> Linear:
    """The offset of the first element that it does not cover."""
    elements = variable(count) if value is None else value
    return elements.times(variables.stride_of(count)).shifted(variables.offset_of(count))


def _is_dense(count: int) -> bool:
    has_no_gaps = variables.stride_of(count) == variables.size_of(count)
    return has_no_gaps and variables.view_of(count) == FILLED


def _reach(count: int, offset: Interval, size: int) -> int:
    """How far an access of its elements takes the end beyond the access's start, else 0."""
    start, stride = variables.offset_of(count), variables.stride_of(count)
    if (offset.low - start) % stride or offset.stride % stride or intervals.crosses_pole(offset):
        return 0
    if size == variables.size_of(count):
        return stride
    return size if _is_dense(count) and size % stride == 0 else 0


def covers(machine: Machine, block: int, start: Linear, end: Linear) -> bool:
    """Whether all these bytes are initialised."""
    return any(
        _is_dense(count)
        and holds(machine, Linear((), variables.offset_of(count)), start)
        and holds(machine, end, end_of(count))
        for count in counts_of(machine, block)
    )


def refined(machine: Machine, address: int, value: Value) -> Value:
    """What a load gives, given the segments that it reads from."""
    pointer = machine.registers[address]
    may_be_null = isinstance(value, Pointer) and value.number is not None and bool(value.targets)
    if isinstance(value, Undefined) or not (value.undefined or may_be_null):
        return value
    counts = counts_of(machine, sole_block(machine, pointer))
    at = machine.forms.in_view(machine, address, OFFSET) if counts else None
    if at is None or not isinstance(pointer, Pointer):
        return value
    for count in counts:
        reach = _reach(count, pointer.offset, value.size)
        is_inside = reach > 0 and holds(machine, Linear((), variables.offset_of(count)), at)
        if is_inside and holds(machine, at, end_of(count), reach):
            value = lattice.defined(value)
            if (
                variables.view_of(count) == NON_NULL
                and isinstance(value, Pointer)
                and value.targets
            ):
                value = pointers.only_targets(value)
    return value


def before_store(pending: Pending, address: int, value: Value, stride: int) -> None:
    """`stride` is that of the array which the code indexes, or 0."""
    machine, size = pending.machine, value.size
    pointer = machine.registers[address]
    name = sole_block(machine, pointer)
    at = None if name == NO_NAME else machine.forms.in_view(machine, address, OFFSET)
    if at is None or not isinstance(pointer, Pointer):
        return
    for view in (FILLED, NON_NULL):
        if size <= stride and ghosts.belongs(value, view):
            begin(machine, name, pointer.offset, size, stride, view)
    for count in counts_of(machine, name):
        reach, view = _reach(count, pointer.offset, size), variables.view_of(count)
        is_next = reach > 0 and holds(machine, at, end_of(count))
        if _misses(count, pointer.offset, size) or (reach > 0 and ghosts.belongs(value, view)):
            later = _grown(pending, count)
        elif is_next and view == NON_NULL:
            later, reach = pending.future(count, None), 0
        else:
            continue
        if is_next:
            assume(machine, at, end_of(count, later), reach)


def _grown(pending: Pending, count: int) -> Linear:
    later = pending.future(count, None)
    assume(pending.machine, variable(count), later)
    return later


def _misses(count: int, offset: Interval, size: int) -> bool:
    start, stride = variables.offset_of(count), variables.stride_of(count)
    if intervals.signed_max(offset) + size <= start:
        return True
    phase = (offset.low - start) % stride
    is_regular = offset.stride % stride == 0 and not intervals.crosses_pole(offset)
    return is_regular and variables.size_of(count) <= phase <= stride - size


def begin(machine: Machine, name: int, offset: Interval, size: int, stride: int, view: int) -> None:
    """Starts to count, if a write there may extend a segment that has no count yet."""
    block, at = machine.block(name), offset.low
    if block is None or not 0 <= at < variables.OFFSET_LIMIT or size > variables.WIDEST_CELL:
        return
    if stride >= variables.STRIDE_LIMIT or offset.stride % stride:
        return
    for count in counts_of(machine, name):
        is_alike = variables.view_of(count) == view and variables.offset_of(count) <= at
        if is_alike and _reach(count, offset, size):
            return
    if _may_lack(block, offset, size, stride, view):
        for _ in range(ghosts.MOST_ELEMENTS):
            if at >= stride and ghosts.belongs(
                contents.read(block.contents, at - stride, size), view
            ):
                at -= stride
        machine.forms.track(machine, variable(variables.count(name, at, size, stride) + view))


def _may_lack(block: Block, offset: Interval, size: int, stride: int, view: int) -> bool:
    held = contents.read_range(block.contents, offset.low, block.most - size, stride, size)
    if view == FILLED:
        return held.undefined != 0
    return not isinstance(held, Undefined) and lattice.as_pointer(held).number is not None


def before_fill(pending: Pending, address: int, length: Linear) -> None:
    """The library is going to write so many initialised bytes."""
    machine = pending.machine
    pointer = machine.registers[address]
    name = sole_block(machine, pointer)
    at = None if name == NO_NAME else machine.forms.in_view(machine, address, OFFSET)
    if at is None or not isinstance(pointer, Pointer):
        return
    if at.terms or not is_single(machine.forms.range_of(machine, length)) or pointer.offset.low:
        begin(machine, name, pointer.offset, 1, 1, FILLED)
    for count in counts_of(machine, name):
        if variables.view_of(count) == FILLED:
            is_next = _is_dense(count) and holds(machine, at, end_of(count))
            later = _grown(pending, count)
            if is_next:
                gap = 1 - variables.stride_of(count)
                assume(machine, at.plus(length), end_of(count, later), gap)


def before_move(pending: Pending, old: int, new: int, size: Linear) -> None:
    """`realloc` keeps the segments of a block that it does not shrink."""
    machine, relations = pending.machine, pending.machine.relations
    block = None if old == NO_NAME else machine.block(old)
    if block is None or relations is None:
        return
    length = variables.length(old, 1)
    before = variable(length) if length in relations.known else Linear((), block.most)
    for count in counts_of(machine, old) if holds(machine, before, size) else []:
        pending.future(variables.with_block(count, new), variable(count))
