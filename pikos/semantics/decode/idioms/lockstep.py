"""Relates the counters of a loop to the one that it tests.

In `for (i = 0; i < 16; i++) *p++ = 0`, no test bounds `p`. But `i` tells how many iterations have
run, and so how far `p` has moved, provided that `i` cannot come round to the same value again.
"""

from __future__ import annotations

from typing import Final, final

from pikos.semantics.decode.frames import Frames, Layout
from pikos.semantics.decode.loops import Counter, Loop, Test
from pikos.semantics.operations.lockstep import Follower, KeepInStep
from pikos_domains.scalar import arithmetic, comparisons, intervals
from pikos_frontend import ir

_MOST_FOLLOWERS: Final = 12


@final
class Lockstep:
    def __init__(self, frames: Frames) -> None:
        self.frames = frames
        self.forwarding = frames.forwarding
        self.flow = frames.forwarding.flow

    def after_test(self, layout: Layout, loop: Loop) -> None:
        """If the piece tests a counter of the loop, its edges bound the others."""
        piece = layout.piece
        if len(loop.counters) < 2 or self.flow.calls_setjmp:
            return
        if piece.block.phis and piece.index != loop.head:  # it may have copies
            return
        for leader in loop.counters:
            for test in leader.tests:
                if test.piece == piece.index and self._leads(leader, loop, piece.number):
                    self._add(layout, loop, leader, test)

    def _leads(self, counter: Counter, loop: Loop, tested_in: int) -> bool:
        if abs(counter.step) != 1 or counter.register.type.kind != ir.INTEGER:
            return False
        head = self.flow.pieces[loop.head]
        latches = [source for source in head.block.phis[0].sources if source in loop.blocks]
        graph = self.flow.graph
        return self._is_exact(counter) and graph.is_in_every_round(tested_in, head.number, latches)

    def _add(self, layout: Layout, loop: Loop, leader: Counter, test: Test) -> None:
        frames = self.frames
        tested, extension = self._before_extension(test.tested)
        if not self._steps_from(tested, leader):
            return
        bits = leader.register.type.bits
        smallest, largest = intervals.smallest_signed(bits), intervals.largest_signed(bits)
        last_signed, last_unsigned = (largest, -1) if leader.step > 0 else (smallest, 0)
        candidates = [smallest, largest, 0, -1]
        if isinstance(test.limit, ir.IntegerConstant):
            candidates.append(test.limit.value)
        stops = [value for value in candidates if _stops_at(test, extension, bits, value)]
        if not stops:
            return
        assert leader.start is not None
        operation = KeepInStep(
            layout.piece.block.terminator.site,
            frames.use(layout, leader.register),
            frames.use(layout, leader.start),
            leader.step,
        )
        if test.ahead == 0 and (last_signed in stops or last_unsigned in stops):
            operation.never_wraps = True
            operation.signed = last_signed in stops
        for counter in loop.counters[:_MOST_FOLLOWERS]:
            if counter is not leader and self._is_exact(counter):
                operation.followers.extend(self._followers(layout, counter))
        if operation.followers:
            for edge in layout.edges:
                edge.actions.append(operation)

    def _followers(self, layout: Layout, counter: Counter) -> list[Follower]:
        """The counter, and its next value if that is computed before the test."""
        frames = self.frames
        assert counter.start is not None
        start = frames.use(layout, counter.start)
        followers = [Follower(frames.use(layout, counter.register), start, counter.step, 0)]
        following = self.forwarding.resolve(counter.next_values[0])
        assert isinstance(following, ir.Register)
        if self.flow.graph.dominates(self.flow.homes[following.index], layout.piece.number):
            followers.append(Follower(frames.use(layout, following), start, counter.step, 1))
        return followers

    def _is_exact(self, counter: Counter) -> bool:
        return counter.start is not None and all(
            self._steps_from(following, counter) for following in counter.next_values
        )

    def _steps_from(self, operand: ir.Operand, counter: Counter) -> bool:
        """Whether a known displacement of the counter goes through no cast."""
        operand = self.forwarding.resolve(operand)
        while operand is not counter.register:
            source = self.flow.definition(operand)
            if not isinstance(source, (ir.Binary, ir.Offset, ir.ReadLocal)):
                return False
            operand = self.forwarding.resolve(source.operands[0])
        return True

    def _before_extension(self, operand: ir.Operand) -> tuple[ir.Operand, str]:
        source = self.forwarding.source(operand)
        if isinstance(source, ir.Convert) and source.operator in ("sext", "zext"):
            return source.operands[0], source.operator
        return operand, ""


def _stops_at(test: Test, extension: str, bits: int, value: int) -> bool:
    """Whether the loop certainly ends when it tests this value."""
    tested = intervals.constant(bits, value)
    width = test.tested.type.bits
    if extension == "sext":
        tested = arithmetic.sign_extend(tested, width)
    elif extension == "zext":
        tested = arithmetic.zero_extend(tested, width)
    limit = intervals.top(width)
    if isinstance(test.limit, ir.IntegerConstant):
        limit = intervals.constant(width, test.limit.value)
    passes = comparisons.compare(comparisons.PREDICATES[test.predicate], tested, limit)
    return intervals.equal(passes, intervals.FALSE)
