"""Remembers that a stream or the like was closed. See `idioms.closing`."""

from __future__ import annotations

from typing import final

from pikos.semantics.machine import Machine, Operation
from pikos_domains import access
from pikos_domains.memory.blocks import PRIVATE
from pikos_domains.scalar import pointers
from pikos_domains.scalar.values import Pointer


@final
class MarkClosed(Operation):
    """The pointer gains a dead block as a target. It loses none, so it compares as before."""

    def __init__(self, site: int, closed: Pointer, holders: list[int], cells: list[int]) -> None:
        super().__init__(site)
        self.closed = closed
        self.holders = holders  # the slots of the pointer
        self.cells = cells  # and of addresses that still hold it

    def run(self, machine: Machine) -> bool:
        registers = machine.registers
        for slot in self.holders:
            held = registers[slot]
            if isinstance(held, Pointer) and held.targets and not held.undefined:
                registers[slot] = pointers.join(held, self.closed)
        for slot in self.cells:
            cell = registers[slot]
            if isinstance(cell, Pointer) and _is_one_place(machine, cell):
                held = access.load(machine, cell, cell.size)
                if isinstance(held, Pointer) and held.targets:
                    access.store(machine, cell, self.closed, False)
        return True


def _is_one_place(machine: Machine, cell: Pointer) -> bool:
    if len(cell.targets) != 1 or cell.number is not None or cell.offset.stride:
        return False
    block = machine.block(cell.targets[0])
    return block is not None and not block.many and block.exposure == PRIVATE
