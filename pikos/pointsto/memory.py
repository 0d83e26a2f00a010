"""All that is ever written to each object, whatever the order, and which objects escape.

An access covers `size` bytes at `base` plus any multiple of `stride`. A read sees every write that
it may overlap, so unions, casts and copies need no types. Writes are side effects: they raise the
views through which blocks have read.
"""

from __future__ import annotations

from math import gcd
from typing import Final, final

from pikos.fixpoint.entailment.graph import Solver, Source
from pikos.pointsto.objects import KEPT, Objects
from pikos.pointsto.values import (
    ENDLESS,
    NOTHING,
    NUMBER,
    WILD,
    ZERO,
    Value,
    bits_in,
    join,
    part_of,
)
from pikos_frontend import ir

# The first bits of `Value.writers`.
INITIALISER: Final = 1
UNKNOWN_WRITER: Final = 2

_MOST_NUMBERS: Final = 64  # of an initialiser that are kept apart
_MOST_ADDRESSES: Final = 1024


@final
class Cell:
    """What is written, or what is read, at some offsets of an object."""

    def __init__(self, base: int, stride: int, size: int, value: Value) -> None:
        self.base = base
        self.stride = stride
        self.size = size
        self.value = value
        self.views: list[_View] = []

    def seen_from(self, base: int, stride: int, size: int) -> Value:
        distance = base - self.base
        period = gcd(stride, self.stride) if stride and self.stride else stride + self.stride
        if period:
            distance %= period
            if distance >= self.size and period - distance >= size:
                return NOTHING
        elif distance >= self.size or -distance >= size:
            return NOTHING
        is_whole = not distance and size == self.size < ENDLESS and not 0 < period < size
        return self.value if is_whole else part_of(self.value)


@final
class _View(Source):
    """What is read through one pointer."""

    def __init__(self) -> None:
        super().__init__()
        self.value = NOTHING


@final
class _Contents:
    def __init__(self, initial: list[Cell]) -> None:
        self.initial = initial
        self.written: dict[tuple[int, int, int], Cell] = {}
        self.read: dict[tuple[int, int, int], Cell] = {}

    def cells(self) -> list[Cell]:
        return self.initial + list(self.written.values())


@final
class Memory:
    def __init__(self, objects: Objects, solver: Solver, names_writers: bool) -> None:
        self.objects = objects
        self.solver = solver
        self.escaped = 0
        self.escaped_functions = Source()
        self.unknown = WILD.with_writers(UNKNOWN_WRITER if names_writers else 0)
        self._initialiser = INITIALISER if names_writers else 0
        self._contents: dict[int, _Contents] = {}
        self._views: dict[tuple[int, int, int, int], _View] = {}
        self._stored: dict[tuple[int, int, int, int], Value] = {}
        self._leaking = 0  # objects whose escape is yet to be followed

    def read(self, targets: int, base: int, stride: int, size: int) -> Value:
        """The node that is being evaluated runs again if this rises."""
        key = (targets, base, stride, size)
        view = self._views.get(key)
        if view is None:
            view = self._views[key] = _View()
            for number in bits_in(targets):
                cell = self._reading(number, base, stride, size)
                cell.views.append(view)
                view.value = join(view.value, cell.value)
            self._settle()
        self.solver.read(view)
        return view.value

    def write(self, targets: int, base: int, stride: int, size: int, value: Value) -> None:
        key = (targets, base, stride, size)
        before = self._stored.get(key, NOTHING)
        after = join(before, value)
        if after is not before:
            self._stored[key] = after
            for number in bits_in(targets):
                self._write(number, base, stride, size, value)
            if targets & self.escaped:
                self._leaking |= value.targets
            self._settle()

    def escape(self, targets: int) -> None:
        """Unknown code may read and write these objects, and call these functions."""
        self._leaking |= targets
        self._settle()

    def initial_cells(self, number: int) -> list[Cell]:
        return self._of(number).initial

    def _settle(self) -> None:
        while self._leaking:
            fresh = self._leaking & ~self.escaped
            self._leaking = 0
            self.escaped |= fresh
            for number in bits_in(fresh):
                for cell in self._of(number).cells():
                    self._leaking |= cell.value.targets
                if not self.objects.read_only >> number & 1:
                    self._write(number, 0, 1, 1, self.unknown)
            if fresh & self.objects.functions:
                self.solver.changed(self.escaped_functions)

    def _reading(self, number: int, base: int, stride: int, size: int) -> Cell:
        contents = self._of(number)
        key = (base, stride, size)
        reading = contents.read.get(key)
        self.objects.work += 1
        if reading is None:
            reading = contents.read[key] = Cell(base, stride, size, NOTHING)
            for cell in contents.cells():
                self.objects.work += 1
                reading.value = join(reading.value, cell.seen_from(base, stride, size))
        return reading

    def _write(self, number: int, base: int, stride: int, size: int, value: Value) -> None:
        contents = self._of(number)
        key = (base, stride, size)
        cell = contents.written.get(key)
        if cell is None:
            cell = contents.written[key] = Cell(base, stride, size, NOTHING)
        self.objects.work += 1
        if not _raise(cell, value):
            return
        self.objects.work += len(contents.read)
        for reading in contents.read.values():
            seen = cell.seen_from(reading.base, reading.stride, reading.size)
            if seen is not NOTHING and _raise(reading, seen):
                self.objects.work += len(reading.views)
                for view in reading.views:
                    after = join(view.value, seen)
                    if after is not view.value:
                        view.value = after
                        self.solver.changed(view)

    def _of(self, number: int) -> _Contents:
        contents = self._contents.get(number)
        if contents is None:
            contents = self._contents[number] = _Contents(self._initial(number))
        return contents

    def _initial(self, number: int) -> list[Cell]:
        variable = self.objects.variable(number)
        if variable is None:
            return [Cell(0, 1, 1, ZERO if self.objects.all[number].kind == KEPT else NUMBER)]
        initialiser = self.objects.module.initialiser(variable)
        if initialiser is None:
            self._leaking |= 1 << number
            return [Cell(0, 1, 1, self.unknown)]
        cells = _initial_cells(self.objects, initialiser, variable.size)
        for cell in cells:
            cell.value = cell.value.with_writers(self._initialiser)
        # A read out of bounds is a fault, but real programs survive it.
        return [*cells, Cell(-ENDLESS, 0, ENDLESS, NUMBER), Cell(variable.size, 0, ENDLESS, NUMBER)]


def _raise(cell: Cell, value: Value) -> bool:
    before = cell.value
    cell.value = join(before, value)
    return cell.value is not before


def _initial_cells(objects: Objects, initialiser: ir.Operand, size: int) -> list[Cell]:
    cells: list[Cell] = []
    end = 0
    pending = [(0, initialiser)]
    while pending:
        offset, operand = pending.pop()
        if isinstance(operand, ir.Composite):
            for at in range(len(operand.fields) - 1, -1, -1):
                pending.append((offset + operand.offsets[at], operand.fields[at]))
        elif operand.type.size:
            if offset > end:
                cells.append(Cell(end, 0, offset - end, ZERO))
            cells.append(Cell(offset, 0, operand.type.size, objects.evaluate(operand)))
            end = offset + operand.type.size
    if size > end:
        cells.append(Cell(end, 0, size - end, ZERO))
    pointers = [cell for cell in cells if cell.value.targets or cell.value.wild]
    if len(cells) - len(pointers) <= _MOST_NUMBERS and len(pointers) <= _MOST_ADDRESSES:
        return cells
    rest = Cell(0, 1, 1, NUMBER)
    if len(pointers) <= _MOST_ADDRESSES:
        return [*pointers, rest]
    for cell in pointers:
        _raise(rest, cell.value)
    return [rest]
