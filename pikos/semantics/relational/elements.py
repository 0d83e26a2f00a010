"""Loads and stores that use and keep the relations on contents."""

from __future__ import annotations

from typing import final

from pikos.semantics.command_line import is_as_given
from pikos.semantics.machine import Machine, Operation
from pikos.semantics.relational.contents import carrying, lists, segments, strings
from pikos.semantics.relational.contents.pending import Pending, holds
from pikos.semantics.relational.memory import cell_at
from pikos_domains.memory.names import ARGUMENTS
from pikos_domains.numeric.linear import variable
from pikos_domains.relations import variables
from pikos_domains.relations.variables import NO_NAME, OFFSET
from pikos_domains.scalar import pointers
from pikos_domains.scalar.values import Pointer


@final
class Read(Operation):
    def __init__(self, inner: Operation, address: int, result: int) -> None:
        super().__init__(inner.site)
        self.inner = inner
        self.address = address
        self.result = result

    def run(self, machine: Machine) -> bool:
        if not self.inner.run(machine):
            return False
        value = segments.refined(machine, self.address, machine.registers[self.result])
        machine.registers[self.result] = value
        if value.size == 1:
            strings.after_byte_read(machine, self.address, self.result)
        elif isinstance(value, Pointer):
            if not self._tells_words_from_end(machine, value):
                return False
            self._take_ghosts(machine)
        return True

    def _tells_words_from_end(self, machine: Machine, word: Pointer) -> bool:
        """The last entry of `argv` is null, and no other is."""
        address, relations = machine.registers[self.address], machine.relations
        length = variables.length(ARGUMENTS, 1)
        if relations is None or length not in relations.known or not is_as_given(machine, address):
            return True
        at = machine.forms.in_view(machine, self.address, OFFSET)
        if at is None or word.number is None or not word.targets or word.wild:
            return True
        last = variable(length).shifted(-word.size)
        if not holds(machine, at, last, 1):
            if not machine.may_fork(1):
                return True
            before = machine.snapshot()
            machine.registers[self.result] = pointers.null(word.size)
            if machine.forms.assume(machine, last.minus(at)):
                machine.forks.append(machine.state())
            machine.resume(before)
            if not machine.forms.assume(machine, at.minus(last).shifted(word.size)):
                return False
        machine.registers[self.result] = pointers.only_targets(word)
        return True

    def _take_ghosts(self, machine: Machine) -> None:
        value, name = machine.registers[self.result], machine.forms.names[self.result]
        cell = cell_at(machine, self.address, value.size)
        if cell != NO_NAME:
            carrying.give(machine, carrying.ghosts_at(machine, cell, value), name)
        lists.after_link_read(machine, self.address, self.result)
        lists.revive(machine, self.result)


@final
class Written(Operation):
    def __init__(self, inner: Operation, address: int, value: int, stride: int) -> None:
        super().__init__(inner.site)
        self.inner = inner
        self.address = address
        self.value = value
        self.stride = stride  # of the array that the code indexes, or 0

    def run(self, machine: Machine) -> bool:
        value = machine.registers[self.value]
        pending = Pending(machine)
        segments.before_store(pending, self.address, value, self.stride)
        strings.before_store(pending, self.address, self.value, value.size)
        lists.before_store(pending, self.address)
        if not self.inner.run(machine):
            return False
        pending.settle()
        if value.size == 1:
            strings.after_store(machine, self.address, self.value)
        elif isinstance(value, Pointer):
            carrying.carry(machine, self.value, cell_at(machine, self.address, value.size))
        return True
