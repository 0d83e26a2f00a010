"""Finds the calls that may make initialised memory uninitialised again, by copying over it."""

from __future__ import annotations

from typing import Final, final

from pikos.semantics.decode.forwarding import direct_callee
from pikos.semantics.program import Program
from pikos_frontend import ir

# Parts of the names of library functions. The others write only initialised data.
_COPIERS: Final = ("memcpy", "memmove", "mempcpy", "memccpy", "bcopy")
_OTHERS: Final = ("qsort", "llvm.lifetime", "forget_mem", "llvm.masked")
_CHECKED_OPERATORS: Final = ("add", "sub", "mul", "sdiv", "udiv", "srem", "urem")
_MOST_LINES: Final = 3000  # of the callees that are read to clear one call


def is_copy(program: Program, call: ir.Call) -> bool:
    """Whether it copies between the buffers that its first two arguments point to."""
    callee = direct_callee(program, call)
    if callee is None or program.model_of(callee) is None or len(call.operands) < 3:
        return False
    return any(part in callee.name for part in _COPIERS)


def is_initialised(value: ir.Operand, definition: ir.Instruction | None) -> bool:
    """Whether it is a constant, or the result of an operation that checks its operands."""
    if isinstance(definition, ir.Binary):
        return definition.operator in _CHECKED_OPERATORS
    return isinstance(definition, (ir.Compare, ir.Allocate)) or isinstance(
        value, (ir.IntegerConstant, ir.FloatConstant, ir.Address, ir.Zeros)
    )


@final
class Spoilers:
    def __init__(self, program: Program) -> None:
        self.program = program
        self._known: dict[int, bool] = {}

    def may_spoil(self, call: ir.Call) -> bool:
        """Whether it may, in a block on the stack or the heap that is older than the call."""
        callee = direct_callee(self.program, call)
        if callee is None:
            return True
        if callee.index not in self._known:
            self._known[callee.index] = self._search(callee)
        return self._known[callee.index]

    def _search(self, start: ir.Function) -> bool:
        seen = {start.index}
        pending = [start]
        lines = 0
        while pending:
            function = pending.pop()
            if self.program.model_of(function) is not None:
                if any(part in function.name for part in _COPIERS + _OTHERS):
                    return True
            elif function.defined and function.writes_memory:
                lines += function.line_count
                callees = None if lines > _MOST_LINES else self._callees_if_harmless(function)
                if callees is None:
                    return True
                for callee in callees:
                    if callee.index not in seen:
                        seen.add(callee.index)
                        pending.append(callee)
        return False

    def _callees_if_harmless(self, function: ir.Function) -> list[ir.Function] | None:
        instructions: list[ir.Instruction] = []
        for block in self.program.module.body(function).blocks:
            instructions += block.instructions
        definitions = {each.result.index: each for each in instructions if each.result is not None}
        callees: list[ir.Function] = []
        for instruction in instructions:
            if isinstance(instruction, ir.Store):
                address, value = instruction.operands[0], instruction.operands[1]
                source = definitions.get(value.index) if isinstance(value, ir.Register) else None
                if not is_initialised(value, source) and not self._is_own(address, definitions):
                    return None
            elif isinstance(instruction, ir.Call):
                callee = direct_callee(self.program, instruction)
                if callee is None:
                    return None
                if callee.name.startswith("llvm.lifetime"):  # of its own locals
                    continue
                is_intrinsic = callee.name.startswith("llvm.mem")
                if not (is_intrinsic and self._is_own(instruction.operands[1], definitions)):
                    callees.append(callee)
        return callees

    def _is_own(self, address: ir.Operand, definitions: dict[int, ir.Instruction]) -> bool:
        """Whether it is in a global, or in a block that the function has made."""
        while isinstance(address, ir.Register):
            source = definitions.get(address.index)
            if isinstance(source, ir.Call):
                callee = direct_callee(self.program, source)
                model = None if callee is None else self.program.model_of(callee)
                return model is not None and model.allocates
            if not isinstance(source, (ir.Offset, ir.ReadLocal)):
                return isinstance(source, ir.Allocate)
            address = source.operands[0]
        return isinstance(address, ir.Address)
