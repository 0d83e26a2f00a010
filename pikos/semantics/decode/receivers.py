"""Recognises a call through the table of an object that it also passes: a virtual call."""

from __future__ import annotations

from pikos.semantics.decode.forwarding import Forwarding
from pikos_frontend import ir


def receiver_of(
    forwarding: Forwarding, block: ir.Block, call: ir.Call
) -> tuple[int, int, int] | None:
    """The object's position among the arguments, the table's offset in it, and the entry's."""
    entry = forwarding.flow.definition(call.operands[0])
    if not isinstance(entry, ir.Load):
        return None
    table, entry_offset = _base_of(forwarding, entry.operands[0])
    if not isinstance(table, ir.Load) or table not in block.instructions:
        return None
    between = block.instructions[block.instructions.index(table) : block.instructions.index(call)]
    if any(forwarding.may_write(at) for at in between if not isinstance(at, ir.Load)):
        return None
    home = forwarding.cell_at(table.operands[0])
    for position, argument in enumerate(call.operands[1:]):
        if argument.type.kind == ir.POINTER and forwarding.cell_at(argument).base == home.base:
            return position, home.offset - forwarding.cell_at(argument).offset, entry_offset
    return None


def _base_of(forwarding: Forwarding, address: ir.Operand) -> tuple[ir.Instruction | None, int]:
    source = forwarding.flow.definition(address)
    if isinstance(source, ir.Offset) and not source.scales:
        return forwarding.flow.definition(source.operands[0]), source.constant
    return source, 0
