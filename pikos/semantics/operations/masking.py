"""The inline assembly that the lifter knows, and the user's own masking functions."""

from __future__ import annotations

from typing import Final, final

from pikos.semantics.coercion import any_value
from pikos.semantics.library import masking
from pikos.semantics.machine import Machine, Operation
from pikos_domains.scalar import intervals
from pikos_frontend import ir

_MACHINE_INTERRUPT_ENABLE: Final = 8  # of RISC-V's `mstatus`


@final
class Masking(Operation):
    def __init__(self, site: int, opcode: str, operands: list[int], type: ir.Type | None) -> None:
        super().__init__(site)
        self.opcode = opcode
        self.operands = operands
        self.type = type
        self.result = 0

    def run(self, machine: Machine) -> bool:
        opcode, type = self.opcode, self.type
        given = machine.integer(machine.registers[self.operands[-1]], "") if self.operands else None
        result = None if type is None else any_value(type)
        if opcode == ir.GET_MASK and type is not None and type.kind == ir.INTEGER:
            result = intervals.between(type.bits, int(masking.is_masked(machine)), 1)
        elif opcode == ir.MASK:
            masking.mask(machine)
        elif opcode == ir.SET_MASK and given is not None:
            masking.set_mask(machine, given)
        elif opcode == ir.CLEAR_STATUS and given is not None:
            if given.stride == 0 and given.low & _MACHINE_INTERRUPT_ENABLE:
                masking.mask(machine)
        elif opcode != ir.BARRIER:
            masking.unmask(machine)
        if result is not None:
            machine.registers[self.result] = result
        return True
