"""Which type a `catch` block is for. The IR says so only by the test that leads to the block."""

from __future__ import annotations

from typing import Final

from pikos.semantics.decode.flow import Flow
from pikos.semantics.decode.forwarding import direct_callee
from pikos.semantics.program import Program
from pikos_frontend import ir

TAKES_CAUGHT_TYPE: Final = ("__cxa_begin_catch", "__cxa_get_exception_ptr")
_LONGEST_WAY: Final = 8


def caught_type(program: Program, flow: Flow, number: int) -> ir.Address | None:
    """The descriptor that the selector was found equal to on the only way into this block."""
    blocks = flow.body.blocks
    for _ in range(_LONGEST_WAY):
        if any(isinstance(step, ir.LandingPad) for step in blocks[number].instructions):
            return None
        sources = [at for at, targets in enumerate(flow.successors) if number in targets]
        if len(sources) != 1:
            return None
        terminator = blocks[sources[0]].terminator
        if isinstance(terminator, ir.Branch):
            return _tested_type(program, flow, terminator, number)
        number = sources[0]
    return None


def _tested_type(program: Program, flow: Flow, branch: ir.Branch, taken: int) -> ir.Address | None:
    test = flow.definition(branch.operands[0])
    if not isinstance(test, ir.Compare) or branch.targets[0] == branch.targets[1]:
        return None
    if test.predicate != ("eq" if taken == branch.targets[0] else "ne"):
        return None
    for operand in test.operands:
        call = flow.definition(operand)
        callee = direct_callee(program, call) if isinstance(call, ir.Call) else None
        if call is not None and callee is not None and callee.name.startswith("llvm.eh.typeid.for"):
            descriptor = call.operands[1]
            return descriptor if isinstance(descriptor, ir.Address) else None
    return None
