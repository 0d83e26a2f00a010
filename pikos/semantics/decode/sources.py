"""Finds the registers and the cells that learn from a check of an operand."""

from __future__ import annotations

from typing import Final

from pikos.semantics.decode.frames import Frames, Layout
from pikos.semantics.sources import Source
from pikos_frontend import ir

_NEVER_UNSET: Final = (ir.Offset, ir.Compare, ir.Allocate, ir.ReadLocal)
_CHECKING: Final = ("sext", "zext", "sitofp", "uitofp", "fptosi", "fptoui", "fpext", "fptrunc")
_MASKING: Final = ("and", "or", "xor", "shl", "lshr", "ashr")  # these pass uninitialised bits on


def source_of(
    frames: Frames, layout: Layout, site: int, operand: ir.Operand, is_address: bool
) -> Source:
    """It makes no register live, except for the pointer that an address was computed from."""
    forwarding, source = frames.forwarding, Source()
    held = forwarding.held.get((layout.piece.index, site), [])
    while True:
        operand = forwarding.resolve(operand)
        if not isinstance(operand, ir.Register) or operand.index in frames.pinned:
            return source
        definition = forwarding.flow.definition(operand)
        is_displaced = is_address and isinstance(definition, ir.Offset)
        if operand.index in layout.slots or (is_address and not is_displaced):
            source.slots.append(frames.use(layout, operand))
            for fact, address in held:
                if fact.value is operand:
                    source.cells.append((source.slots[-1], frames.use(layout, address)))
        if definition is None or not (is_displaced or isinstance(definition, ir.ReadLocal)):
            return source
        is_address = is_displaced
        operand = definition.operands[0]


def add_unset_sources(
    frames: Frames, layout: Layout, instruction: ir.Instruction, operands: list[ir.Operand]
) -> None:
    """For operands that `uva` reports unless some bit of them is initialised."""
    sources: list[Source] = []
    for operand in operands:
        origin = frames.forwarding.source(operand)
        if isinstance(operand, ir.Register) and not isinstance(origin, _NEVER_UNSET):
            sources.append(source_of(frames, layout, instruction.site, operand, False))
            if isinstance(instruction, (ir.Store, ir.Call)):  # it may change them
                sources[-1].cells.clear()
    if sources:
        layout.node.sources[instruction.site] = sources


def checked_operands(instruction: ir.Instruction) -> list[ir.Operand]:
    if isinstance(instruction, ir.Convert):
        return instruction.operands if instruction.operator in _CHECKING else []
    if isinstance(instruction, ir.Binary):
        return [] if instruction.operator in _MASKING else instruction.operands
    is_checked = isinstance(instruction, (ir.Compare, ir.Offset, ir.Load, ir.Store, ir.ReadLocal))
    return instruction.operands if is_checked else []
