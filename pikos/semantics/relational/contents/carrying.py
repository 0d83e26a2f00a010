"""The ghosts that go with a pointer when it is copied."""

from __future__ import annotations

from pikos.semantics.machine import Machine
from pikos.semantics.relational.contents import lists, strings
from pikos_domains.numeric.linear import Linear
from pikos_domains.relations.variables import AGE, FIRST_ZERO, LAST_ZERO, NO_NAME
from pikos_domains.scalar.values import Pointer, Value


def ghosts_at(machine: Machine, base: int, pointer: Value) -> dict[int, Linear]:
    """By view, for the register or the cell that `base` names."""
    found: dict[int, Linear] = {}
    if machine.program.follows_contents and isinstance(pointer, Pointer):
        zeros, age = strings.zeros_at(machine, base, pointer), lists.age_at(machine, base, pointer)
        if zeros is not None:
            found[FIRST_ZERO], found[LAST_ZERO] = zeros.first, zeros.last
        if age is not None:
            found[AGE] = age
    return found


def ghosts_of(machine: Machine, slot: int) -> dict[int, Linear]:
    return ghosts_at(machine, machine.forms.names[slot], machine.registers[slot])


def give(machine: Machine, ghosts: dict[int, Linear], base: int) -> None:
    for view, value in ghosts.items() if base != NO_NAME else ():
        machine.forms.assign(machine, base + view, value)


def carry(machine: Machine, source: int, base: int) -> None:
    """`base` names a pointer into the same object as the one in the slot `source`."""
    if machine.program.follows_contents and base != NO_NAME:
        give(machine, ghosts_of(machine, source), base)
