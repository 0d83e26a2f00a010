"""Finds the accesses whose checks an earlier one has made on every path, through the same pointer.

Only a run's first fault counts, so they cannot fail in the same way. If two accesses lie within one
block, so does all that is between them.
"""

from __future__ import annotations

from typing import Final

from pikos.checks.boa import STILL_LIVE, WITHIN_BOUNDS, WRITABLE
from pikos.semantics.decode.flow import Piece
from pikos.semantics.decode.forwarding import Forwarding, direct_callee
from pikos.semantics.decode.loops import Loop
from pikos_frontend import ir

_MOST_POINTERS: Final = 32  # the latest used

# By the number of a pointer: the start and the end of the bytes, and the flags of `boa`.
_Checked = dict[int, tuple[int, int, int]]


def available_checks(
    forwarding: Forwarding, order: list[int], loops: list[Loop]
) -> dict[tuple[int, int], int]:
    """The flags of `boa`, by piece and site."""
    flow, program = forwarding.flow, forwarding.program
    found: dict[tuple[int, int], int] = {}
    if flow.calls_setjmp:
        return found
    ending = {at for at in order if any(_may_end(forwarding, it) for it in _code(flow.pieces[at]))}
    calm = {loop.head for loop in loops if ending.isdisjoint(loop.members)}
    lasting = 0 if program.has_threads else STILL_LIVE
    at_end: dict[int, _Checked] = {}
    for index in order:
        piece = flow.pieces[index]
        is_head = any(source not in at_end for source in piece.predecessors)
        sources = flow.entries_of(piece) if is_head else piece.predecessors
        checked = _common([at_end.get(source, {}) for source in sources])
        if is_head and index not in calm:
            checked = _without_lives(checked)
        for instruction in _code(piece):
            if isinstance(instruction, (ir.Load, ir.Store)):
                found[index, instruction.site] = _access(forwarding, instruction, checked, lasting)
            elif index in ending and _may_end(forwarding, instruction):
                checked = _without_lives(checked)
        at_end[index] = checked
    return found


def _code(piece: Piece) -> list[ir.Instruction]:
    return piece.block.instructions[piece.start :]


def _access(forwarding: Forwarding, access: ir.Instruction, checked: _Checked, lasting: int) -> int:
    cell = forwarding.cell_at(access.operands[0])
    value = access.result or access.operands[1]
    start, end = cell.offset, cell.offset + value.type.size
    if start == end:
        return 0
    low, high, flags = checked.pop(cell.base, (start, end, 0))
    passed = flags if low <= start and end <= high else flags & ~WITHIN_BOUNDS
    flags |= WITHIN_BOUNDS | lasting | (WRITABLE if isinstance(access, ir.Store) else 0)
    checked[cell.base] = min(low, start), max(high, end), flags
    if len(checked) > _MOST_POINTERS:
        del checked[next(iter(checked))]
    return passed


def _may_end(forwarding: Forwarding, instruction: ir.Instruction) -> bool:
    """The life of a block."""
    if not isinstance(instruction, (ir.Call, ir.Opaque)) or not forwarding.may_write(instruction):
        return False
    program = forwarding.program
    callee = direct_callee(program, instruction) if isinstance(instruction, ir.Call) else None
    if callee is not None and program.model_of(callee) is not None:
        return not callee.name.startswith("llvm.mem")
    return program.frees


def _common(incoming: list[_Checked]) -> _Checked:
    common = incoming[0].copy() if incoming else {}
    for other in incoming[1:]:
        for base, (low, high, flags) in list(common.items()):
            start, end, more = other.get(base, (0, 0, 0))
            if max(low, start) < min(high, end):
                common[base] = max(low, start), min(high, end), flags & more
            else:
                del common[base]
    return common


def _without_lives(checked: _Checked) -> _Checked:
    return {base: (it[0], it[1], it[2] & ~STILL_LIVE) for base, it in checked.items()}
