"""Marks the variable that is given to `fclose` or its kin, so that a later use is an alarm.

One block stands for all streams, so closing one cannot end that block.
"""

from __future__ import annotations

from typing import Final

from pikos.semantics import storage
from pikos.semantics.decode.frames import Frames, Layout
from pikos.semantics.operations.closing import MarkClosed
from pikos_frontend import ir

_ENDED: Final = {
    "fclose": "closed stream",
    "pclose": "closed stream",
    "endmntent": "closed stream",
    "closedir": "closed directory",
    "freeaddrinfo": "freed addrinfo",
}


def mark_closed(frames: Frames, layout: Layout, call: ir.Call, callee: ir.Function) -> None:
    program, forwarding = frames.program, frames.forwarding
    key = _ENDED.get(callee.name)
    if key is None or len(call.operands) < 2 or program.model_of(callee) is None:
        return
    holders: list[int] = []
    operand = call.operands[1]
    while True:
        held = forwarding.resolve(operand)
        if isinstance(held, ir.Register) and held.index not in frames.pinned:
            holders.append(frames.use(layout, held))
        source = forwarding.flow.definition(operand)
        if not isinstance(source, ir.ReadLocal):
            break
        operand = source.operands[0]
    cells: list[int] = []
    instructions = layout.piece.block.instructions
    is_fresh = source is instructions[instructions.index(call) - 1]
    if isinstance(source, ir.Load) and is_fresh:
        cells.append(frames.use(layout, source.operands[0]))
    closed = storage.pointer_to(key, program.pointer_size)
    layout.node.operations.append(MarkClosed(call.site, closed, holders, cells))
