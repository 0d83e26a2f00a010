"""Goes on after a warning with the runs that passed the check, so that one cause raises one alarm.

It drops no number. That would make the code after an overflowing loop unreachable.
"""

from __future__ import annotations

from typing import Final, final

from pikos.semantics.machine import Machine
from pikos_domains.access import refine_cell
from pikos_domains.memory import lattice
from pikos_domains.memory.blocks import FREED, LIVE, PUBLISHED, SHARED
from pikos_domains.memory.names import DEAD, age_of, may_be_renamed
from pikos_domains.scalar import pointers
from pikos_domains.scalar.values import Aggregate, Pointer, Undefined, Value


@final
class Source:
    """An operand, and the registers that it was copied or displaced from."""

    def __init__(self) -> None:
        self.slots: list[int] = []
        self.cells: list[tuple[int, int]] = []  # a slot, and that of an address which holds it

    def after_use(self, machine: Machine) -> None:
        """Of an operand that had to be initialised."""
        if self.slots and _may_be_unset(machine.registers[self.slots[0]]):
            for slot in self.slots:
                value = machine.registers[slot]
                if _may_be_unset(value):
                    self._refine(machine, slot, lattice.defined(value))

    def after_access(self, machine: Machine, usable: Pointer, size: int) -> None:
        is_valid = usable.wild or any(age_of(name) != DEAD for name in usable.targets)
        for slot in self.slots if is_valid else []:
            given = machine.registers[slot]
            if isinstance(given, Pointer):
                pointer = given if pointers.may_be_null(usable) else _not_null(given)
                live = tuple([name for name in pointer.targets if age_of(name) != DEAD])
                pointer = pointers.with_targets(pointer, live) if live or pointer.wild else pointer
                if pointer is not given:
                    self._refine(machine, slot, pointer)
        if usable.number is None and len(usable.targets) == 1:
            _refine_block(machine, usable.targets[0], usable.offset.low + size)

    def refine(self, machine: Machine, value: Value) -> None:
        """Of an operand that is no displaced address."""
        for slot in self.slots:
            self._refine(machine, slot, value)

    def _refine(self, machine: Machine, slot: int, value: Value) -> None:
        machine.registers[slot] = value
        for held, cell in self.cells:
            address = machine.registers[cell]
            if held == slot and isinstance(address, Pointer):
                refine_cell(machine, address, value)


NO_SOURCE: Final = Source()


def _may_be_unset(value: Value) -> bool:
    return value.undefined == -1 and not isinstance(value, (Undefined, Aggregate))


def _not_null(pointer: Pointer) -> Pointer:
    if pointer.wild or pointer.number is None or not pointer.targets:
        return pointers.without_null(pointer) or pointer
    return pointers.only_targets(pointer)


def _refine_block(machine: Machine, name: int, end: int) -> None:
    """It is live, and reaches this far."""
    block = machine.block(name) if may_be_renamed(name) else None
    if block is None or block.many or block.freed == FREED or end > block.most:
        return
    is_own = not block.sharing & PUBLISHED and block.exposure != SHARED
    if end > block.least or (is_own and block.freed != LIVE):
        changed = block.copy()
        changed.least = max(block.least, end)
        changed.freed = LIVE if is_own else block.freed
        machine.adjust(name, changed)
