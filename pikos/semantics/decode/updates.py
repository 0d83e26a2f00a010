"""Recognises the store of `x += 1`, which loses a write that comes after its load."""

from __future__ import annotations

from pikos.semantics.decode.forwarding import Forwarding
from pikos_frontend import ir


def is_update(forwarding: Forwarding, store: ir.Store) -> bool:
    cell = forwarding.cell_at(store.operands[0])
    seen: set[ir.Instruction] = set()
    pending = [store.operands[1]]
    while pending:
        source = forwarding.flow.definition(pending.pop())
        if source is None or source in seen:
            continue
        seen.add(source)
        if isinstance(source, ir.Load):
            read = forwarding.cell_at(source.operands[0])
            if read.base == cell.base and read.offset == cell.offset:
                return True
        elif not isinstance(source, ir.Call):
            pending += source.operands
    return False
