"""`main`'s own `argc` and `argv`: which functions get only them, and whether they are intact."""

from __future__ import annotations

from pikos.semantics.program import Program
from pikos_domains.memory.blocks import CONTESTED, PRIVATE
from pikos_domains.memory.names import ARGUMENTS, ARGUMENTS_WRITTEN
from pikos_domains.scalar.values import Pointer, Value
from pikos_domains.workspace import Workspace
from pikos_frontend import ir


def receivers(program: Program, main: ir.Function, private: dict[int, int]) -> dict[int, list[int]]:
    """By symbol, the positions of the two parameters.

    `private` maps each function that is only called directly, by one other, to that caller.
    """
    found = {main.index: [0, 1]}
    pending = [main]
    while pending:
        caller = pending.pop()
        if caller.index not in private.values():
            continue
        body = program.module.body(caller)
        given = [body.parameters[position] for position in found[caller.index]]
        for index, calls in _direct_calls(body).items():
            callee = program.module.symbols[index]
            if private.get(index) == caller.index and isinstance(callee, ir.Function):
                positions = [_position(callee, calls, parameter) for parameter in given]
                if min(positions) >= 0:
                    found[index] = positions
                    pending.append(callee)
    return found


def _direct_calls(body: ir.Body) -> dict[int, list[ir.Call]]:
    calls: dict[int, list[ir.Call]] = {}
    for block in body.blocks:
        for instruction in block.instructions:
            if isinstance(instruction, ir.Call):
                callee = instruction.operands[0]
                if isinstance(callee, ir.Address):
                    calls.setdefault(callee.symbol, []).append(instruction)
    return calls


def _position(callee: ir.Function, calls: list[ir.Call], given: ir.Register) -> int:
    """The parameter that gets this register in every call, else -1."""
    for position, type in enumerate(callee.parameters):
        is_alike = type.kind == given.type.kind and type.bits == given.type.bits
        if is_alike and all(
            position + 1 < len(call.operands) and call.operands[position + 1] is given
            for call in calls
        ):
            return position
    return -1


def is_as_given(space: Workspace, address: Value) -> bool:
    """Whether it points into `argv`, and nothing has changed that."""
    if not isinstance(address, Pointer) or address.targets != (ARGUMENTS,):
        return False
    block = None if address.number is not None or address.undefined else space.block(ARGUMENTS)
    if block is None or block.exposure != PRIVATE or block.sharing & CONTESTED:
        return False
    return space.block(ARGUMENTS_WRITTEN) is None
