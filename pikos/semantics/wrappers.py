"""Recognises allocation wrappers, whose blocks are worth a name for each caller.

A pool that keeps its blocks to itself is none: its callers share them, and more names would only
make points-to sets longer.
"""

from __future__ import annotations

from typing import Final

from pikos_frontend import ir

KEEPS: Final = 0
STORES: Final = 1  # a new block, where its caller can find it
RETURNS: Final = 2

_GIVEN: Final = -1  # the origin of what parameters and locals in memory lead to


def fate_of_new_blocks(body: ir.Body, allocators: set[int]) -> int:
    """What the function does with the results of calling the symbols `allocators`."""
    instructions = [
        instruction
        for block in body.blocks
        for instruction in [*block.phis, *block.instructions, block.terminator]
    ]
    origins = _origins(body, instructions, allocators)
    returned: set[int] = set()
    for instruction in instructions:
        if isinstance(instruction, ir.Return) and instruction.operands:
            returned.update(_of(origins, instruction.operands[0]))
    if returned - {_GIVEN}:
        return RETURNS
    for instruction in instructions:
        # A call may store one argument through another.
        if isinstance(instruction, (ir.Store, ir.Call)):
            found = [_of(origins, operand) for operand in instruction.operands]
            if any(_GIVEN in each for each in found) and (
                _allocates(instruction, allocators) or any(each - {_GIVEN} for each in found)
            ):
                return STORES
    return KEEPS


def _allocates(instruction: ir.Instruction, allocators: set[int]) -> bool:
    if not isinstance(instruction, ir.Call):
        return False
    callee = instruction.operands[0]
    return isinstance(callee, ir.Address) and callee.symbol in allocators


def _of(origins: dict[int, set[int]], operand: ir.Operand) -> set[int]:
    return origins.get(operand.index, set()) if isinstance(operand, ir.Register) else set()


def _origins(
    body: ir.Body, instructions: list[ir.Instruction], allocators: set[int]
) -> dict[int, set[int]]:
    """For each register, the allocating sites that it may come from, and maybe `_GIVEN`."""
    origins = {
        parameter.index: {_GIVEN}
        for parameter in body.parameters
        if parameter.type.kind == ir.POINTER
    }
    for _ in range(2):  # the second round serves the phis of loops
        for instruction in instructions:
            result = instruction.result
            if result is None:
                continue
            found: set[int] = set()
            if _allocates(instruction, allocators):
                found = {instruction.site}
            elif isinstance(instruction, ir.Allocate):
                found = {_GIVEN}
            elif isinstance(instruction, ir.Load):
                if result.type.kind == ir.POINTER:
                    found = _of(origins, instruction.operands[0]) & {_GIVEN}
            elif not isinstance(instruction, ir.Compare):  # calls, too, may return an argument
                for operand in instruction.operands:
                    found = found | _of(origins, operand)
            origins[result.index] = found
    return origins
