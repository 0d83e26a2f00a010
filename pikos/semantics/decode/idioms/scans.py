"""Finds the loops that walk along a string, and that its terminator therefore stops.

In `while (*p) p++`, no test bounds `p`. But every round has passed a byte that is not zero.
"""

from __future__ import annotations

from typing import final

from pikos.semantics.decode.frames import Frames, Layout
from pikos.semantics.decode.loops import Counter, Loop
from pikos.semantics.operations.scans import StopAtTerminator
from pikos_domains.scalar import comparisons, intervals
from pikos_frontend import ir


@final
class Scans:
    def __init__(self, frames: Frames, loops: list[Loop]) -> None:
        self.frames = frames
        self.forwarding = frames.forwarding
        self.flow = frames.forwarding.flow
        self._loops = {loop.head: loop for loop in loops if loop.counters}
        self._graph = self.flow.piece_graph

    def at_head(self, layout: Layout) -> None:
        loop = self._loops.get(layout.piece.index)
        if loop is None or self.flow.calls_setjmp:
            return
        latches = [at for at in layout.piece.predecessors if at in loop.members]
        for member in sorted(loop.members):
            load = self._ends_on_zero(loop, member)
            if load is not None and self._graph.is_in_every_round(member, loop.head, latches):
                self._add(layout, loop, load)

    def _ends_on_zero(self, loop: Loop, member: int) -> ir.Load | None:
        """The load of a byte, if the piece leaves the loop whenever that is zero."""
        piece = self.flow.pieces[member]
        branch = piece.block.terminator
        if not isinstance(branch, ir.Branch) or piece.decided >= 0 or piece.detours:
            return None
        condition = branch.operands[0]
        if isinstance(condition, ir.Register):
            condition = piece.known.get(condition.index, condition)
        compare = self.forwarding.source(condition)
        if not isinstance(compare, ir.Compare):
            return None
        limit = compare.operands[1]
        load = self.forwarding.source(self._unextended(compare.operands[0]))
        if not isinstance(limit, ir.IntegerConstant) or not isinstance(load, ir.Load):
            return None
        if load.result is None or load.result.type.bits != 8 or load.volatile:
            return None
        bits = limit.type.bits
        on_zero = comparisons.compare(
            comparisons.PREDICATES[compare.predicate],
            intervals.constant(bits, 0),
            intervals.constant(bits, limit.value),
        )
        taken = piece.targets[branch.targets[0 if on_zero.low else 1]]
        return None if taken in loop.members else load

    def _add(self, layout: Layout, loop: Loop, load: ir.Load) -> None:
        position, ahead = self._displaced(load.operands[0])
        base: ir.Operand | None = None
        offset = self.flow.definition(position)
        if isinstance(offset, ir.Offset) and offset.scales == [1]:
            base, before = self._displaced(offset.operands[0])
            ahead += before + offset.constant
            position = self._unextended(offset.operands[1])
            if isinstance(base, ir.Register) and self.flow.homes.get(base.index) in loop.blocks:
                return
        for counter in loop.counters:
            if counter.register is position and counter.start is not None and self._counts(counter):
                operation = StopAtTerminator(
                    layout.node.first_site,
                    self.frames.use(layout, position),
                    self.frames.use(layout, counter.start),
                    None if base is None else self.frames.use(layout, base),
                    ahead,
                )
                operation.loop_writes = self._writes(loop)
                layout.node.operations.append(operation)

    def _counts(self, counter: Counter) -> bool:
        """Whether each round adds exactly one."""
        for following in counter.next_values:
            operand, step = self._displaced(following)
            if operand is not counter.register or step != 1:
                return False
        return True

    def _writes(self, loop: Loop) -> bool:
        return any(
            not isinstance(instruction, ir.Load) and self.forwarding.may_write(instruction)
            for number in loop.blocks
            for instruction in self.flow.body.blocks[number].instructions
        )

    def _displaced(self, operand: ir.Operand) -> tuple[ir.Operand, int]:
        """An operand as another of its type plus a constant."""
        total = 0
        while True:
            operand = self.forwarding.resolve(operand)
            source = self.flow.definition(operand)
            if isinstance(source, ir.Offset) and not source.scales:
                total += source.constant
            elif isinstance(source, ir.Binary) and source.operator == "add":
                constant = source.operands[1]
                if not isinstance(constant, ir.IntegerConstant):
                    return operand, total
                total += constant.value
            elif not isinstance(source, ir.ReadLocal):
                return operand, total
            operand = source.operands[0]

    def _unextended(self, operand: ir.Operand) -> ir.Operand:
        while True:
            operand = self.forwarding.resolve(operand)
            source = self.flow.definition(operand)
            if source is None or not (
                isinstance(source, ir.ReadLocal)
                or (isinstance(source, ir.Convert) and source.operator in ("sext", "zext"))
            ):
                return operand
            operand = source.operands[0]
