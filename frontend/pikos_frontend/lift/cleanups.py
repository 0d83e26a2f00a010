"""Undoes the shared clean-up blocks that lifetime markers bring into unoptimised code.

Clang leaves a scope by storing a number for the destination, jumping to the markers, and switching
on that number. Joining the ways there would lose what each of them knows.
"""

from __future__ import annotations

from itertools import pairwise

from pikos_frontend import ir


def thread_cleanups(body: ir.Body, markers: set[ir.Instruction]) -> None:
    """Each way gets its own copies of the markers, which are added to `markers`."""
    if not markers:
        return
    _drop_casts(body, markers)
    passed: set[int] = set()
    for block in body.blocks:
        stores = [at for at in block.instructions if isinstance(at, ir.Store)]
        if stores and isinstance(block.terminator, ir.Jump) and len(block.successors()) == 1:
            passed.update(_thread(body, block, stores[-1], markers))
    reached = {0}
    pending = [0]
    while pending:
        found = set(body.blocks[pending.pop()].successors()) - reached
        reached.update(found)
        pending += found
    for number in passed - reached:
        block = body.blocks[number]
        end = ir.Unreachable([], [])
        end.site = block.terminator.site
        block.instructions, block.terminator = [], end


def _drop_casts(body: ir.Body, markers: set[ir.Instruction]) -> None:
    """Before opaque pointers, each marker had a cast of its own, which would prevent promotion."""
    for block in body.blocks:
        for cast, marker in pairwise(block.instructions):
            is_cast = isinstance(cast, ir.Convert) and cast.operator == "bitcast"
            if is_cast and marker in markers and cast.result is marker.operands[-1]:
                marker.operands[-1] = cast.operands[0]
    used = {
        operand
        for block in body.blocks
        for instruction in [*block.phis, *block.instructions, block.terminator]
        for operand in instruction.operands
    }
    for block in body.blocks:
        block.instructions = [
            at
            for at in block.instructions
            if not (
                isinstance(at, ir.Convert) and at.operator == "bitcast" and at.result not in used
            )
        ]


def _thread(
    body: ir.Body, start: ir.Block, store: ir.Store, markers: set[ir.Instruction]
) -> list[int]:
    """Returns the blocks that `start` now skips."""
    slot, way = store.operands
    following = start.instructions[start.instructions.index(store) + 1 :]
    if not isinstance(way, ir.IntegerConstant) or not markers.issuperset(following):
        return []
    if not _is_selector(body, slot):
        return []
    chain: list[int] = []
    skipped, destination = 0, -1
    number = start.terminator.targets[0]
    while number not in chain and not body.blocks[number].phis:
        block = body.blocks[number]
        others = [at for at in block.instructions if at not in markers]
        end = block.terminator
        chain.append(number)
        if not others and isinstance(end, ir.Jump) and len(end.targets) == 1:
            number = end.targets[0]
        elif len(others) == 1 and isinstance(end, ir.Switch) and _reads(others[0], slot, end):
            number = end.targets[end.cases.index(way.value) if way.value in end.cases else -1]
            if any(body.blocks[target].phis for target in end.targets):
                break
            skipped, destination = len(chain), number
        else:
            break
    for number in chain[:skipped]:
        for marker in body.blocks[number].instructions:
            if isinstance(marker, ir.Call):
                copy = ir.Call(None, marker.operands.copy(), marker.type)
                copy.site, copy.debug, copy.may_unwind = (
                    start.terminator.site - 1,
                    marker.debug,
                    False,
                )
                markers.add(copy)
                start.instructions.append(copy)
    if skipped:
        start.terminator.targets = [destination]
    return chain[:skipped]


def _is_selector(body: ir.Body, slot: ir.Operand) -> bool:
    """A local of the compiler's own. Optimised code has none."""
    for allocation in body.blocks[0].instructions:
        if allocation.result is slot:
            return isinstance(allocation, ir.Allocate) and not allocation.variable
    return False


def _reads(load: ir.Instruction, slot: ir.Operand, switch: ir.Switch) -> bool:
    return (
        isinstance(load, ir.Load) and load.operands[0] is slot and load.result is switch.operands[0]
    )
