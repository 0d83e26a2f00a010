"""What the analysis needs to know of a function's CFG, whatever its context."""

from __future__ import annotations

from typing import final

from pikos_frontend import ir
from pikos_frontend.ir.graphs import Graph


@final
class Plan:
    def __init__(self, body: ir.Body) -> None:
        self.body = body
        self.predecessors = Graph(body.successors()).predecessors()
        self.ends = _ends(body, self.predecessors)
        # For each register, the blocks that use a value of it which they did not just compute.
        self.users: dict[int, list[int]] = {}
        for index, block in enumerate(body.blocks):
            self._note_uses(index, block)
        # For each block, the register that it tests and the successor where that is not null.
        self.guards = [_guard(block) for block in body.blocks]

    def _note_uses(self, index: int, block: ir.Block) -> None:
        known: set[int] = set()
        for phi in block.phis:
            self._note(index, phi, known)
        known.update([phi.result.index for phi in block.phis if phi.result is not None])
        for instruction in block.instructions:
            self._note(index, instruction, known)
            if instruction.result is not None:
                known.add(instruction.result.index)
        self._note(index, block.terminator, known)

    def _note(self, index: int, instruction: ir.Instruction, known: set[int]) -> None:
        for operand in instruction.operands:
            if isinstance(operand, ir.Register) and operand.index not in known:
                known.add(operand.index)
                self.users.setdefault(operand.index, []).append(index)


def _guard(block: ir.Block) -> tuple[int, int]:
    branch = block.terminator
    if not isinstance(branch, ir.Branch) or branch.targets[0] == branch.targets[1]:
        return -1, -1
    tested, target = branch.operands[0], -1
    for instruction in reversed(block.instructions):
        if instruction.result is not tested:
            continue
        if target < 0 and isinstance(instruction, ir.Compare):
            zero = instruction.operands[1]
            is_zero = isinstance(zero, ir.IntegerConstant) and zero.value == 0
            if not is_zero or instruction.predicate not in ("eq", "ne"):
                break
            target = branch.targets[instruction.predicate == "eq"]
        elif not isinstance(instruction, ir.Convert) or instruction.operator != "ptrtoint":
            break
        tested = instruction.operands[0]
    if target >= 0 and isinstance(tested, ir.Register) and tested.type.kind == ir.POINTER:
        return tested.index, target
    return -1, -1


def _ends(body: ir.Body, predecessors: list[list[int]]) -> list[int]:
    """Blocks that entail all the others: the exits, and one of each endless loop."""
    count = len(body.blocks)
    exits = [at for at in range(count) if not body.blocks[at].successors()]
    seen = [False] * count
    ends: list[int] = []
    for end in exits + list(range(count - 1, -1, -1)):
        if not seen[end]:
            ends.append(end)
            seen[end] = True
            pending = [end]
            while pending:
                for earlier in predecessors[pending.pop()]:
                    if not seen[earlier]:
                        seen[earlier] = True
                        pending.append(earlier)
    return ends
