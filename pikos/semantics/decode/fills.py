"""Recognises the loops that initialise an array.

A store at an imprecise index is weak, so alone it leaves every element "maybe uninitialised". But
if a loop stores to `base[i]` in every iteration, then on leaving it with `i >= n` the elements
before `n` are initialised. A register of ours collects the bases, which must all be the same.
"""

from __future__ import annotations

from typing import Final, final

from pikos.semantics.decode.frames import Frames, Layout
from pikos.semantics.decode.loops import Counter, Loop
from pikos.semantics.operations.fills import CollectBase, MarkFilled, Sweep
from pikos_domains import pointers
from pikos_frontend import ir
from pikos_frontend.dominators import Dominators

_MOST_FILLS: Final = 32  # in one loop


@final
class _Address:
    """A sum of `base`, a constant, and scaled indices."""

    def __init__(self, base: ir.Operand) -> None:
        self.base = base
        self.constant = 0
        self.indices: list[tuple[ir.Operand, int]] = []


@final
class Fills:
    def __init__(self, frames: Frames, loops: list[Loop]) -> None:
        self.frames = frames
        self.forwarding = frames.forwarding
        self.flow = frames.forwarding.flow
        self.innermost: dict[int, Loop] = {}
        self._dominators: Dominators | None = None
        self._found: list[tuple[Loop, Counter, ir.Register, Sweep]] = []
        if frames.program.tracks_initialisation and not self.flow.calls_setjmp:
            for loop in loops:
                for member in loop.members:
                    self.innermost.setdefault(member, loop)

    def after_store(self, layout: Layout, store: ir.Store) -> None:
        loop = self.innermost.get(layout.piece.index)
        value = store.operands[1]
        source = self.flow.definition(value)
        is_bit_field = isinstance(source, ir.Binary) and source.operator in ("and", "or")
        if loop is None or isinstance(value, ir.Uninitialised) or value.type.kind == ir.AGGREGATE:
            return
        if is_bit_field and source is not None and self._merges_old_bits(source, store):
            return
        address = self._address(store.operands[0])
        sweep = Sweep(value.type.size)
        piece = layout.piece.index
        while loop is not None and self._runs_every_iteration(piece, loop):
            counter, scale = self._take_counter(address, loop)
            if counter is None or len(self.frames.layouts[loop.head].starts) >= _MOST_FILLS:
                return
            self._collect(layout, store.site, loop, counter, address, sweep.along(scale))
            trips = self._exact_trips(loop, counter)
            if trips <= 0 or not isinstance(counter.start, ir.IntegerConstant):
                return
            address.constant += counter.start.value * scale
            sweep = sweep.repeated(scale * counter.step, trips)
            piece, loop = loop.head, loop.outer

    def _merges_old_bits(self, source: ir.Instruction | None, store: ir.Store) -> bool:
        while isinstance(source, ir.Binary):
            source = self.flow.definition(source.operands[0])
        return isinstance(source, ir.Load) and source.operands[0] is store.operands[0]

    def _address(self, operand: ir.Operand) -> _Address:
        address = _Address(self.forwarding.resolve(operand))
        while True:
            offset = self.flow.definition(address.base)
            if not isinstance(offset, ir.Offset):
                return address
            address.constant += offset.constant
            for index, scale in zip(offset.operands[1:], offset.scales, strict=True):
                self._add_index(address, index, scale)
            address.base = self.forwarding.resolve(offset.operands[0])

    def _add_index(self, address: _Address, index: ir.Operand, scale: int) -> None:
        """Looks through arithmetic that cannot wrap, or does not without an alarm."""
        index = self.forwarding.resolve(index)
        source = self.flow.definition(index)
        if isinstance(index, ir.IntegerConstant):
            address.constant += index.value * scale
        elif isinstance(source, ir.Convert) and source.operator in ("sext", "zext"):
            inner = source.operands[0]
            if source.operator == "sext" or isinstance(self.flow.definition(inner), ir.Phi):
                self._add_index(address, inner, scale)
            else:
                address.indices.append((index, scale))
        elif isinstance(source, ir.Binary) and source.no_signed_wrap and len(address.indices) < 4:
            first, second = source.operands
            if source.operator in ("add", "sub"):
                self._add_index(address, first, scale)
                self._add_index(address, second, scale if source.operator == "add" else -scale)
            elif source.operator == "mul" and isinstance(second, ir.IntegerConstant):
                self._add_index(address, first, scale * second.value)
            else:
                address.indices.append((index, scale))
        else:
            address.indices.append((index, scale))

    def _take_counter(self, address: _Address, loop: Loop) -> tuple[Counter | None, int]:
        """Removes the loop's counter from the address. A pointer that steps has scale 1."""
        for counter in loop.counters:
            if counter.start is None:
                continue
            if address.base is counter.register and not address.indices:
                address.base = counter.start
                return counter, 1
            for index, scale in address.indices:
                if index is counter.register and scale > 0:
                    address.indices.remove((index, scale))
                    return counter, scale
        return None, 0

    def _dominates(self, above: int, below: int) -> bool:
        if self._dominators is None:
            self._dominators = Dominators([piece.successors for piece in self.flow.pieces])
        return above == below or self._dominators.strictly_dominates(above, below)

    def _runs_every_iteration(self, piece: int, loop: Loop) -> bool:
        latches = [at for at in self.flow.pieces[loop.head].predecessors if at in loop.members]
        return self._dominates(loop.head, piece) and all(
            self._dominates(piece, latch) for latch in latches
        )

    def _exits(self, loop: Loop) -> list[tuple[int, int]]:
        return [
            (member, target)
            for member in sorted(loop.members)
            for target in self.flow.pieces[member].successors
            if target not in loop.members
        ]

    def _exact_trips(self, loop: Loop, counter: Counter) -> int:
        """For a loop that only its head's test can leave."""
        exits = self._exits(loop)
        if len(exits) != 1 or len(counter.tests) != 1 or exits[0][0] != loop.head:
            return -1
        trips = counter.trips(counter.tests[0])
        start = counter.start
        if not isinstance(start, ir.IntegerConstant):
            return -1
        ends = (start.value, start.value + trips * counter.step + counter.tests[0].ahead)
        return trips if 0 <= min(ends) <= max(ends) < 1 << (start.type.bits - 1) else -1

    def _collect(
        self,
        layout: Layout,
        site: int,
        loop: Loop,
        counter: Counter,
        address: _Address,
        sweep: Sweep,
    ) -> None:
        frames = self.frames
        bases = frames.new_register(address.base.type)
        frames.layouts[loop.head].starts[bases.index] = pointers.null(address.base.type.size)
        frames.loop_members[loop.head] = loop.members
        operation = CollectBase(
            site,
            frames.use(layout, address.base),
            address.constant,
            [frames.use(layout, index) for index, _ in address.indices],
            [scale for _, scale in address.indices],
        )
        operation.bases = frames.use(layout, bases)  # updated in place
        layout.node.operations.append(operation)
        self._found.append((loop, counter, bases, sweep))
        sweep.stored_in = layout.piece.index

    def add_exits(self) -> None:
        frames = self.frames
        for loop, counter, bases, sweep in self._found:
            assert counter.start is not None
            for source, target in self._exits(loop):
                layout = frames.layouts[source]
                if not self._dominates(loop.head, source):
                    continue
                operation = MarkFilled(
                    layout.piece.block.terminator.site,
                    frames.use(layout, bases),
                    frames.use(layout, counter.start),
                    frames.use(layout, counter.register),
                    counter.step,
                    sweep,
                )
                operation.includes_last = sweep.is_single() and self._dominates(
                    sweep.stored_in, source
                )
                layout.edge_to(target).actions.append(operation)
