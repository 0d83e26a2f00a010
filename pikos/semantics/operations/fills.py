"""Marks the elements that a loop has certainly initialised. See `idioms.fills`."""

from __future__ import annotations

from typing import Final, final

from pikos.semantics.machine import Machine, Operation
from pikos_domains import access
from pikos_domains.memory import contents, lattice
from pikos_domains.memory.blocks import PRIVATE
from pikos_domains.memory.names import GLOBAL, kind_of
from pikos_domains.scalar import arithmetic, intervals, pointers
from pikos_domains.scalar.values import Aggregate, Interval, Pointer, Value

STORE: Final = 0  # its operands are the address and the value
COPY: Final = 1  # the target and the source
CALL: Final = 2  # the arguments

_MOST_ROWS: Final = 64


@final
class Sweep:
    """What one iteration writes: cells of `size` bytes, once for each step of the inner loops."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.scale = 0  # bytes for each unit of the counter
        self.inner: list[tuple[int, int]] = []  # stride and count
        self.stored_in = 0
        self.is_signed = False  # the counter may be negative

    def along(self, scale: int) -> Sweep:
        sweep = Sweep(self.size)
        sweep.inner = self.inner
        sweep.scale = scale
        return sweep

    def repeated(self, stride: int, count: int) -> Sweep:
        sweep = Sweep(self.size)
        sweep.inner = [*self.inner, (stride, count)]
        return sweep

    def is_single(self) -> bool:
        return not self.inner


@final
class CollectBase(Operation):
    def __init__(
        self, site: int, base: int, constant: int, indices: list[int], scales: list[int]
    ) -> None:
        super().__init__(site)
        self.base = base
        self.constant = intervals.constant(64, constant)
        self.indices = indices
        self.scales = scales
        self.bases = 0

    def run(self, machine: Machine) -> bool:
        registers = machine.registers
        base = registers[self.base]
        delta = self.constant
        for position in range(len(self.indices)):
            index = registers[self.indices[position]]
            known = isinstance(index, Interval) and index.stride == 0 and index.low >= 0
            if isinstance(index, Interval) and known:
                delta = arithmetic.scale_and_add(delta, index, self.scales[position])
            else:
                delta = intervals.top(64)
        address: Value = pointers.any_pointer(base.size)
        if isinstance(base, Pointer) and delta.stride == 0 and _is_exact(base):
            address = pointers.to_block(base.size, base.targets[0], base.offset.low + delta.low)
        registers[self.bases] = lattice.join(registers[self.bases], address)
        return True


def _is_exact(pointer: Pointer) -> bool:
    return len(pointer.targets) == 1 and pointer.offset.stride == 0 and not pointer.wild


@final
class Spoil(Operation):
    """Gives up on the fills of a block that an instruction may copy uninitialised data into."""

    def __init__(self, site: int, kind: int, operands: list[int], bases: list[int]) -> None:
        super().__init__(site)
        self.kind = kind
        self.operands = operands
        self.bases = bases

    def run(self, machine: Machine) -> bool:
        registers = machine.registers
        if self.kind == STORE and not registers[self.operands[1]].undefined:
            return True
        for slot in self.bases:
            base = registers[slot]
            if isinstance(base, Pointer) and _is_exact(base) and self._spoils(machine, base):
                registers[slot] = lattice.join(base, pointers.any_pointer(base.size))
        return True

    def _spoils(self, machine: Machine, base: Pointer) -> bool:
        name = base.targets[0]
        block = machine.block(name)
        if block is None:
            return True
        values = [machine.registers[slot] for slot in self.operands]
        is_exposed = block.exposure != PRIVATE
        if self.kind == CALL:
            is_held = is_exposed or bool(block.holders)
            return is_held or any(_may_point_to(value, name, False) for value in values)
        if not _may_point_to(values[0], name, is_exposed):
            return False
        return self.kind == STORE or _may_hold_uninitialised(machine, values[1])


def _may_point_to(value: Value, name: int, is_exposed: bool) -> bool:
    if isinstance(value, Pointer):
        return name in value.targets or (value.wild and is_exposed)
    return is_exposed or isinstance(value, Aggregate)


def _may_hold_uninitialised(machine: Machine, source: Value) -> bool:
    if not isinstance(source, Pointer) or source.wild:
        return True
    for name in source.targets:
        block = machine.block(name)
        if block is not None and contents.first_undefined(block.contents, 0, block.most) >= 0:
            return True
    return False


@final
class MarkFilled(Operation):
    def __init__(
        self, site: int, bases: int, start: int, counter: int, step: int, sweep: Sweep
    ) -> None:
        super().__init__(site)
        self.bases = bases
        self.start = start
        self.counter = counter
        self.step = step
        self.sweep = sweep
        self.includes_last = False  # the iteration that leaves has stored too

    def run(self, machine: Machine) -> bool:
        registers = machine.registers
        base = registers[self.bases]
        start = _position(registers[self.start])
        counter = _position(registers[self.counter])
        if not isinstance(base, Pointer) or not _is_exact(base):
            return True
        if start is None or counter is None or start.stride != 0:
            return True
        step = self.step
        distance = intervals.signed_min(counter) - start.low
        if step < 0:
            distance = start.low - intervals.signed_max(counter)
        count = -(-distance // abs(step)) + int(self.includes_last)
        first = base.offset.low
        if isinstance(registers[self.start], Interval):
            first += start.low * self.sweep.scale
            if not self.sweep.is_signed and min(start.low, start.low + (count - 1) * step) < 0:
                return True
        if distance >= 0 and count > 0:
            rows = [*self.sweep.inner, (step * self.sweep.scale, count)]
            _mark(machine, base.targets[0], first, rows, self.sweep.size)
        return True


def _position(value: Value) -> Interval | None:
    if isinstance(value, Pointer):
        return value.offset if value.number is None else None
    return value if isinstance(value, Interval) else None


def _mark(machine: Machine, name: int, first: int, rows: list[tuple[int, int]], size: int) -> None:
    if kind_of(name) == GLOBAL:  # what callees store in those is not watched
        return
    block = access.writable_block(machine, name)
    if block is None or block.many or contents.first_undefined(block.contents, 0, block.most) < 0:
        return
    first += sum([stride * (count - 1) for stride, count in rows if stride < 0])
    rows = sorted([(abs(stride), count) for stride, count in rows])
    stride, count = rows[0]
    starts = [first]
    for outer_stride, outer_count in rows[1:]:
        if outer_stride == stride * count and len(starts) == 1:
            count *= outer_count
        elif len(starts) * outer_count <= _MOST_ROWS:
            starts = [start + row * outer_stride for start in starts for row in range(outer_count)]
        else:
            return
    marked = block.contents
    for start in starts:
        if start < 0 or start + size > block.most:
            return
        last = start + stride * min(count - 1, (block.most - size - start) // stride)
        marked = contents.mark_defined(marked, start, last, stride if last > start else 0, size)
    changed = block.copy()
    changed.contents = marked
    access.commit(machine, name, changed, (), 0, 0)  # no value changes
