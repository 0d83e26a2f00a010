"""Reads of `argv` below `argc`. See `idioms.words`."""

from __future__ import annotations

from typing import final

from pikos.semantics.command_line import is_as_given
from pikos.semantics.machine import Machine, Operation
from pikos_domains.memory.names import ARGUMENTS
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.values import Pointer


@final
class PickWord(Operation):
    """Until `argv` is changed, all its words are alike, so the first can stand for this one."""

    def __init__(self, site: int, address: int, result: int) -> None:
        super().__init__(site)
        self.address = address
        self.result = result

    def run(self, machine: Machine) -> bool:
        address = machine.registers[self.address]
        machine.registers[self.result] = address
        is_ahead = isinstance(address, Pointer) and intervals.is_non_negative(address.offset)
        if is_ahead and is_as_given(machine, address):
            machine.registers[self.result] = pointers.to_block(address.size, ARGUMENTS)
        return True
