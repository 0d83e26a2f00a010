"""Finds the reads of `argv[i]` that a test has put below `argc`, which no interval can express."""

from __future__ import annotations

from typing import Final, final

from pikos.semantics.decode.frames import Frames, Layout
from pikos.semantics.operations.words import PickWord
from pikos_frontend import ir

# A signed predicate that holds or fails -> the smaller operand, and the least difference.
_ORDERS: Final = {
    ("slt", True): (0, 1), ("sle", True): (0, 0), ("sgt", True): (1, 1), ("sge", True): (1, 0),
    ("sge", False): (0, 1), ("sgt", False): (0, 0), ("sle", False): (1, 1), ("slt", False): (1, 0),
}  # fmt: skip


@final
class _Bound:
    """From `block` on, `root + least` to `root + most` are below `argc`."""

    def __init__(self, block: int, root: ir.Operand, least: int, most: int) -> None:
        self.block = block
        self.root = root
        self.least = least
        self.most = most


@final
class Words:
    def __init__(self, frames: Frames, argc: ir.Register, argv: ir.Register) -> None:
        self.frames = frames
        self.forwarding = frames.forwarding
        self.flow = frames.forwarding.flow
        self.argc = argc
        self.argv = argv
        self._bounds: list[_Bound] = []
        entries = [0] * len(self.flow.successors)
        for targets in self.flow.successors:
            for target in targets:
                entries[target] += 1
        for block in self.flow.body.blocks:
            branch = block.terminator
            if isinstance(branch, ir.Branch) and branch.targets[0] != branch.targets[1]:
                for side, target in enumerate(branch.targets):
                    if entries[target] == 1:
                        self._learn(branch.operands[0], side == 0, target)

    def address(self, layout: Layout, load: ir.Load, slot: int) -> int:
        """The slot that the load is to take its address from, instead of `slot`."""
        offset = self.forwarding.source(load.operands[0])
        size = self.frames.program.pointer_size
        if not isinstance(offset, ir.Offset) or offset.scales != [size] or offset.constant:
            return slot
        if load.result is None or load.result.type.kind != ir.POINTER:
            return slot
        if self._displaced(offset.operands[0])[0] is not self.argv:
            return slot
        index = offset.operands[1]
        extension = self.forwarding.source(index)
        if isinstance(extension, ir.Convert) and extension.operator == "sext":
            index = extension.operands[0]
        root, ahead = self._displaced(index)
        for bound in self._bounds:
            fits = bound.root is root and bound.least <= ahead <= bound.most
            if fits and self.flow.graph.dominates(bound.block, layout.piece.number):
                operation = PickWord(load.site, slot, self.frames.define(layout, None))
                layout.node.operations.append(operation)
                return operation.result
        return slot

    def _learn(self, condition: ir.Operand, holds: bool, block: int) -> None:
        source = self.forwarding.source(condition)
        if isinstance(source, ir.ReadLocal) or (
            isinstance(source, ir.Convert) and source.operator == "zext"
        ):
            self._learn(source.operands[0], holds, block)
        elif isinstance(source, ir.Compare):
            right = source.operands[1]
            is_zero = isinstance(right, ir.IntegerConstant) and right.value == 0
            order = _ORDERS.get((source.predicate, holds))
            if order is not None:
                root, ahead = self._displaced(source.operands[order[0]])
                limit, beyond = self._displaced(source.operands[1 - order[0]])
                if limit is self.argc and -(1 << 16) < beyond <= 0:
                    self._bounds.append(_Bound(block, root, ahead, ahead - beyond + order[1] - 1))
            elif is_zero and source.predicate in ("eq", "ne"):
                self._learn(source.operands[0], holds == (source.predicate == "ne"), block)

    def _displaced(self, operand: ir.Operand) -> tuple[ir.Operand, int]:
        """An operand as another of its type plus a constant."""
        total = 0
        while True:
            operand = self.forwarding.resolve(operand)
            source = self.flow.definition(operand)
            if isinstance(source, ir.Binary) and source.operator in ("add", "sub"):
                constant = source.operands[1]
                if not isinstance(constant, ir.IntegerConstant):
                    return operand, total
                total += constant.value if source.operator == "add" else -constant.value
            elif not isinstance(source, ir.ReadLocal):
                return operand, total
            operand = source.operands[0]
