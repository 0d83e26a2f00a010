"""Tells each `llvm.stackrestore` which variable-length arrays it ends.

Their sites become further arguments, negated for those that it only may end.
"""

from __future__ import annotations

from typing import Final

from pikos_frontend import ir

_SITE: Final = ir.Type(ir.INTEGER, 64, 8)


def mark_scope_ends(body: ir.Body, saves: list[ir.Call], restores: list[ir.Call]) -> None:
    for save in saves:
        copies = _copies(body, save)
        ends = [restore for restore in restores if restore.operands[1] in copies]
        sites = _allocated_between(body, save, ends)
        for restore in ends:
            restore.operands.extend([ir.IntegerConstant(_SITE, site) for site in sites])


def _copies(body: ir.Body, save: ir.Call) -> list[ir.Register]:
    """Unoptimised code keeps the saved pointer in a local of its own."""
    assert save.result is not None
    copies = [save.result]
    slots: list[ir.Operand] = []
    for block in body.blocks:
        for step in block.instructions:
            if isinstance(step, ir.Store) and step.operands[1] is save.result:
                slots.append(step.operands[0])
            elif isinstance(step, ir.Load) and step.result and step.operands[0] in slots:
                copies.append(step.result)
    return copies


def _allocated_between(body: ir.Body, save: ir.Call, ends: list[ir.Call]) -> list[int]:
    first = next(at for at, block in enumerate(body.blocks) if save in block.instructions)
    sites: list[int] = []
    seen = {first}
    pending = [first]
    while pending:
        number = pending.pop()
        block = body.blocks[number]
        start = block.instructions.index(save) if number == first else 0
        for step in block.instructions[start:]:
            if step in ends:
                break
            if isinstance(step, ir.Allocate):
                sites.append(step.site if number == first else -step.site)
        else:
            pending.extend(sorted(set(block.successors()) - seen))
            seen.update(block.successors())
    return sites
