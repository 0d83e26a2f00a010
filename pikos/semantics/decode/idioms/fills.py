"""Recognises the loops that initialise an array.

A store at an imprecise index is weak, so alone it leaves every element "maybe uninitialised". But
if a loop stores to `base[i]` in every iteration, then on leaving it with `i >= n` the elements
before `n` are initialised. A register of ours collects the bases, which must all be the same.
Anything in the loop that may copy uninitialised data into the block spoils that register.
"""

from __future__ import annotations

from typing import Final, final

from pikos.semantics.decode.forwarding import direct_callee
from pikos.semantics.decode.frames import Frames, Layout
from pikos.semantics.decode.idioms.spoilers import Spoilers, is_copy, is_initialised
from pikos.semantics.decode.loops import Counter, Loop
from pikos.semantics.operations.fills import (
    CALL,
    COPY,
    STORE,
    CollectBase,
    MarkFilled,
    Spoil,
    Sweep,
)
from pikos_domains.scalar import pointers
from pikos_frontend import ir

_MOST_FILLS: Final = 32  # in one loop


@final
class _Address:
    """A sum of `base`, a constant, and scaled indices."""

    def __init__(self, base: ir.Operand) -> None:
        self.base = base
        self.constant = 0
        self.indices: list[tuple[ir.Operand, int]] = []
        self.zero_extends = False  # an index, which must then not be negative


@final
class Fills:
    def __init__(self, frames: Frames, loops: list[Loop]) -> None:
        self.frames = frames
        self.forwarding = frames.forwarding
        self.flow = frames.forwarding.flow
        self.innermost: dict[int, Loop] = {}
        self._spoilers = Spoilers(frames.program)
        self._graph = self.flow.piece_graph
        self._found: list[tuple[Loop, Counter, ir.Register, Sweep]] = []
        self._is_wanted = frames.program.tracks_initialisation and not self.flow.calls_setjmp
        for loop in loops:
            for member in loop.members:
                self.innermost.setdefault(member, loop)

    def after_store(self, layout: Layout, store: ir.Store) -> None:
        loop = self.innermost.get(layout.piece.index)
        value = store.operands[1]
        if loop is None or isinstance(value, ir.Uninitialised) or value.type.kind == ir.AGGREGATE:
            return
        if not self._is_wanted or self._merges_old_bits(store):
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

    def _merges_old_bits(self, store: ir.Store) -> bool:
        """Whether it assigns a bit-field."""
        source = self.flow.definition(store.operands[1])
        if not isinstance(source, ir.Binary) or source.operator not in ("and", "or"):
            return False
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
                address.zero_extends |= source.operator == "zext"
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
            if counter.start is None or self._is_cut_short(counter):
                continue
            if address.base is counter.register and not address.indices:
                address.base = counter.start
                return counter, 1
            for index, scale in address.indices:
                if index is counter.register and scale > 0:
                    address.indices.remove((index, scale))
                    return counter, scale
        return None, 0

    def _is_cut_short(self, counter: Counter) -> bool:
        """Whether a step goes through a narrower type, which can make the counter jump."""
        return any(self._narrows(following, counter) for following in counter.next_values)

    def _narrows(self, operand: ir.Operand, counter: Counter) -> bool:
        """Whether it is the counter after a cast to fewer bits, and perhaps further steps."""
        narrowed = False
        operand = self.forwarding.resolve(operand)
        while operand is not counter.register:
            narrowed = narrowed or operand.type.bits < counter.register.type.bits
            source = self.flow.definition(operand)
            if not isinstance(source, (ir.Binary, ir.Convert, ir.ReadLocal, ir.Offset)):
                return False
            operand = self.forwarding.resolve(source.operands[0])
        return narrowed

    def _runs_every_iteration(self, piece: int, loop: Loop) -> bool:
        latches = [at for at in self.flow.pieces[loop.head].predecessors if at in loop.members]
        return self._graph.is_in_every_round(piece, loop.head, latches)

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
        head = self.flow.pieces[loop.head]
        compare = self.flow.definition(head.block.terminator.operands[0])
        if compare is None or any(self._narrows(side, counter) for side in compare.operands):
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
        sweep.is_signed = not address.zero_extends

    def _add_spoilers(self, layout: Layout) -> None:
        for instruction in layout.piece.block.instructions:
            operands = instruction.operands
            if isinstance(instruction, ir.Store):
                is_safe = is_initialised(operands[1], self.flow.definition(operands[1]))
                if not is_safe and not self._merges_old_bits(instruction):
                    self._add_spoiler(layout, instruction.site, STORE, list(operands[:2]))
            elif isinstance(instruction, ir.Call):
                if is_copy(self.frames.program, instruction):
                    buffers = list(operands[1:3])
                    callee = direct_callee(self.frames.program, instruction)
                    if callee is not None and "bcopy" in callee.name:
                        buffers.reverse()
                    self._add_spoiler(layout, instruction.site, COPY, buffers)
                elif self._spoilers.may_spoil(instruction):
                    self._add_spoiler(layout, instruction.site, CALL, list(operands[1:]))

    def _add_spoiler(
        self, layout: Layout, site: int, kind: int, operands: list[ir.Operand]
    ) -> None:
        """It runs before a call, which may lose pointers, but after a store collects its base."""
        frames = self.frames
        piece = layout.piece.index
        bases = [frames.use(layout, found[2]) for found in self._found if piece in found[0].members]
        slots = [frames.use(layout, operand) for operand in operands]
        operations = layout.node.operations
        first_later = site + int(kind == STORE)
        position = sum([operation.site < first_later for operation in operations])
        operations.insert(position, Spoil(site, kind, slots, bases))

    def add_exits(self) -> None:
        frames = self.frames
        for member in sorted({member for found in self._found for member in found[0].members}):
            self._add_spoilers(frames.layouts[member])
        for loop, counter, bases, sweep in self._found:
            assert counter.start is not None
            for source, target in self._exits(loop):
                layout = frames.layouts[source]
                if not self._graph.dominates(loop.head, source):
                    continue
                operation = MarkFilled(
                    layout.piece.block.terminator.site,
                    frames.use(layout, bases),
                    frames.use(layout, counter.start),
                    frames.use(layout, counter.register),
                    counter.step,
                    sweep,
                )
                operation.includes_last = sweep.is_single() and self._graph.dominates(
                    sweep.stored_in, source
                )
                layout.edge_to(target).actions.append(operation)
