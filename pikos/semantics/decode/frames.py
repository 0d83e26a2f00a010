"""Gives each register a slot in the frame of each node where it is live."""

from __future__ import annotations

from typing import final

from pikos.fixpoint.deep_stack import checkpoint
from pikos.semantics.code import Node
from pikos.semantics.coercion import NO_VALUE, any_value
from pikos.semantics.decode.flow import Piece
from pikos.semantics.decode.forwarding import Forwarding
from pikos.semantics.operations.control import Edge
from pikos.semantics.program import Program
from pikos_domains.scalar.values import Value
from pikos_frontend import ir


@final
class Layout:
    """One node's frame, while it is being decoded."""

    def __init__(self, piece: Piece) -> None:
        block = piece.block
        first = block.instructions[piece.start] if block.instructions else block.terminator
        self.piece = piece
        self.node = Node(first.site)
        self.node.output_count = len(piece.successors)
        self.slots: dict[int, int] = {}
        self.live: list[ir.Register] = []
        self.edges = [Edge(output) for output in range(len(piece.successors))]
        self.outputs = {target: output for output, target in enumerate(piece.successors)}
        self.phis = {phi.result.index: phi for phi in block.phis if phi.result is not None}
        self.starts: dict[int, Value] = {}  # register -> its value when this loop is entered

    def edge_to(self, target: int) -> Edge:
        return self.edges[self.outputs[target]]

    def reserve(self, value: Value) -> int:
        self.node.template.append(value)
        return -len(self.node.template)


@final
class Frames:
    def __init__(self, program: Program, forwarding: Forwarding) -> None:
        self.program = program
        self.forwarding = forwarding
        self.layouts = [Layout(piece) for piece in forwarding.flow.pieces]
        self.pinned: dict[int, Value] = {}  # registers whose value is the same in every run
        self.loop_members: dict[int, set[int]] = {}  # for the heads that have `starts`
        self._register_count = forwarding.flow.body.register_count
        self._pending: list[tuple[Layout, ir.Register]] = []
        self._incoming: dict[int, dict[int, ir.Operand]] = {}

    def new_register(self, type: ir.Type) -> ir.Register:
        """Unlike the IR's, it may be assigned in several places."""
        self._register_count += 1
        return ir.Register(type, self._register_count - 1)

    def constant(self, operand: ir.Operand) -> Value | None:
        operand = self.forwarding.resolve(operand)
        if isinstance(operand, ir.Register):
            return self.pinned.get(operand.index)
        return self.program.value_of(operand)

    def use(self, layout: Layout, operand: ir.Operand) -> int:
        operand = self.forwarding.resolve(operand)
        if not isinstance(operand, ir.Register):
            return layout.reserve(self.program.value_of(operand))
        slot = layout.slots.get(operand.index)
        if slot is None:
            pinned = self.pinned.get(operand.index)
            if pinned is not None:
                slot = layout.reserve(pinned)
            else:
                slot = len(layout.live)
                layout.live.append(operand)
                self._pending.append((layout, operand))
            layout.slots[operand.index] = slot
        return slot

    def define(self, layout: Layout, register: ir.Register | None) -> int:
        if register is None:
            return layout.reserve(NO_VALUE)
        # A jump out of the middle of a block may read it before it is assigned.
        early = self.forwarding.flow.calls_setjmp
        slot = layout.reserve(any_value(register.type) if early else NO_VALUE)
        layout.slots[register.index] = slot
        return slot

    def connect(self) -> None:
        """Make each register live from its definitions to its uses, then fill in the edges."""
        while self._pending:
            layout, register = self._pending.pop()
            for index in layout.piece.predecessors:
                source = self.layouts[index]
                operand = self._carried(source, layout, register)
                if isinstance(operand, ir.Register):
                    self.use(source, operand)
        for source in self.layouts:
            checkpoint()
            for edge, index in zip(source.edges, source.piece.successors, strict=True):
                target = self.layouts[index]
                for register in target.live:
                    operand = self._carried(source, target, register)
                    if operand is None:
                        edge.sources.append(source.reserve(target.starts[register.index]))
                    else:
                        edge.sources.append(self.use(source, operand))
            source.node.template.reverse()

    def _carried(self, source: Layout, target: Layout, register: ir.Register) -> ir.Operand | None:
        phi = target.phis.get(register.index)
        if phi is not None and not target.piece.is_landing:
            incoming = self._incoming.get(register.index)
            if incoming is None:
                incoming = dict(zip(phi.sources, phi.operands, strict=True))
                self._incoming[register.index] = incoming
            return self.forwarding.resolve(incoming[source.piece.number])
        if register.index in target.starts and (
            source.piece.index not in self.loop_members[target.piece.index]
        ):
            return None
        return register
