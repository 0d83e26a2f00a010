"""Wraps the operations of a decoded function in those that keep relations. See `relational`."""

from __future__ import annotations

from typing import Final, final

from pikos.fixpoint.schedule import Schedule
from pikos.semantics.call_graph import CallGraph
from pikos.semantics.code import EntryPlan
from pikos.semantics.decode.frames import Frames, Layout
from pikos.semantics.decode.loops import Loop
from pikos.semantics.decode.wrapping import Wrapper, is_stepped
from pikos.semantics.operations import calls, control, values
from pikos.semantics.relational.crossing import Crossing
from pikos_domains.forms import SlotNames
from pikos_domains.relations import variables
from pikos_domains.relations.variables import ARGUMENT, COUNTER, NO_NAME, REGISTER
from pikos_frontend import ir

_TO_THE_END: Final = 1 << 40
_HEAVY_LOOP: Final = 1500  # in weight
_MOST_COUNTED_CELLS: Final = 6


@final
class Relating:
    def __init__(self, graph: CallGraph, frames: Frames, schedule: Schedule) -> None:
        self.graph = graph
        self.program = graph.program
        self.frames = frames
        self.schedule = schedule
        self.forwarding = frames.forwarding
        self.body = frames.forwarding.flow.body
        self.positions = {register.index: at for at, register in enumerate(self.body.parameters)}
        numeric = self.program.numeric
        self.counts = numeric is not None and numeric.counts_iterations()
        self.unsigned = self._unsigned_names()

    def _unsigned_names(self) -> set[int]:
        """C gives signed arithmetic a flag, and has comparisons of both kinds."""
        names: set[int] = set()
        for instruction in self.forwarding.flow.definitions.values():
            is_unsigned = isinstance(instruction, ir.Compare) and instruction.predicate[0] == "u"
            if isinstance(instruction, ir.Binary) and instruction.operator in ("add", "sub"):
                is_unsigned = (
                    not instruction.no_signed_wrap and instruction.operands[0].type.bits >= 32
                )
            for operand in instruction.operands if is_unsigned else []:
                operand = self.forwarding.resolve(operand)
                source = self.forwarding.flow.definition(operand)
                if isinstance(source, ir.ReadLocal):
                    operand = self.forwarding.resolve(source.operands[0])
                if isinstance(operand, ir.Register):
                    names.add(self._name(operand.index))
        return names

    def instrument(self, function: ir.Function, loops: list[Loop], is_main: bool) -> EntryPlan:
        layouts = self.frames.layouts
        for loop in loops:
            layouts[loop.head].node.is_patient = self._rewards_patience(loop)
        live = [tuple([self._name(each.index) for each in layout.live]) for layout in layouts]
        for layout in layouts:
            node = layout.node
            names = self._slot_names(layout)
            node.slot_names = SlotNames(tuple(names), self._last_uses(layout, len(names)))
            if self.counts and self.schedule.heads[layout.piece.index]:
                node.counter = variables.make(COUNTER, layout.piece.index)
            learns = any(isinstance(each, _LEARNERS) for each in node.operations)
            for edge, target in zip(layout.edges, layout.piece.successors, strict=True):
                edge.crossing = self._crossing(layout, edge, names, target, live[target])
                edge.crossing.reduces = learns
            node.operations = Wrapper(self.forwarding, layout, names).operations()
        return EntryPlan(live[0], self._counted_cells(function), is_main)

    def _name(self, index: int) -> int:
        if index in self.positions:
            return variables.make(ARGUMENT, self.positions[index])
        is_assigned_once = index < self.body.register_count and index not in self.frames.pinned
        return variables.make(REGISTER, index) if is_assigned_once else NO_NAME

    def _slot_names(self, layout: Layout) -> list[int]:
        names = [NO_NAME] * (len(layout.live) + len(layout.node.template))
        for index, slot in layout.slots.items():
            names[slot] = self._name(index)
        return names

    def _last_uses(self, layout: Layout, size: int) -> list[int]:
        uses = [-1] * size
        for edge in layout.edges:
            for slot in edge.sources:
                uses[slot] = _TO_THE_END
        block = layout.piece.block
        instructions: list[ir.Instruction] = [*block.instructions, block.terminator]
        for instruction in reversed(instructions):
            last = instruction.site
            result = instruction.result
            if isinstance(instruction, ir.Compare) and result is not None:
                last = _TO_THE_END  # a branch assumes it
            for operand in instruction.operands:
                operand = self.forwarding.resolve(operand)
                if isinstance(operand, ir.Register) and operand.index in layout.slots:
                    slot = layout.slots[operand.index]
                    uses[slot] = max(uses[slot], last)
        return uses

    def _crossing(
        self,
        layout: Layout,
        edge: control.Edge,
        own: list[int],
        target: int,
        names: tuple[int, ...],
    ) -> Crossing:
        crossing = Crossing([slot % len(own) for slot in edge.sources], names)
        for position, slot in enumerate(crossing.sources):
            if names[position] == NO_NAME:
                continue
            if own[slot] != names[position]:
                crossing.moves.append(position)
                if self.schedule.heads[target] and names[position] in self.unsigned:
                    crossing.unsigned.append(position)
                continue
            crossing.staying.add(names[position])
            if slot >= len(layout.live):
                crossing.fresh.append(position)
        crossing.enters_head = self.schedule.heads[target]
        crossing.is_back = crossing.enters_head and target in self._heads(layout.piece.index)
        if self.counts:
            crossing.staying.update([variables.make(COUNTER, at) for at in self._heads(target)])
            if crossing.enters_head:
                crossing.counter = variables.make(COUNTER, target)
        return crossing

    def _heads(self, node: int) -> list[int]:
        heads = [node] if self.schedule.heads[node] else []
        while self.schedule.parent[node] >= 0:
            node = self.schedule.parent[node]
            heads.append(node)
        return heads

    def _rewards_patience(self, loop: Loop) -> bool:
        """Whether a cheap loop moves more than its counters, which only a first round relates."""
        if self.program.follows_contents:
            return True
        layouts = [self.frames.layouts[member] for member in loop.members]
        if sum([layout.node.weight for layout in layouts]) > _HEAVY_LOOP:
            return False
        counters = {counter.register.index for counter in loop.counters}
        for index, phi in self.frames.layouts[loop.head].phis.items():
            if index not in counters and phi.operands[0].type.kind in (ir.INTEGER, ir.POINTER):
                return True
        for layout in layouts:
            for instruction in layout.piece.block.instructions:
                if isinstance(instruction, ir.Store) and self._counted_place(instruction):
                    return True
            for call in layout.node.operations:
                if isinstance(call, calls.Call) and any(each.defined for each in call.callees):
                    return True
        return False

    def _counted_place(self, store: ir.Store) -> tuple[ir.Operand, int] | None:
        """The base and the offset of a store that steps a cell."""
        if not is_stepped(self.forwarding, store.operands[1]):
            return None
        address, offset = self.forwarding.resolve(store.operands[0]), 0
        while isinstance(source := self.forwarding.flow.definition(address), ir.Offset):
            if source.scales:
                return None
            address, offset = self.forwarding.resolve(source.operands[0]), offset + source.constant
        return address, offset

    def _counted_cells(self, function: ir.Function) -> list[tuple[int, int, int, int]]:
        program = self.program
        cells: list[tuple[int, int, int, int]] = []
        for block in self.body.blocks:
            for store in block.instructions:
                place = self._counted_place(store) if isinstance(store, ir.Store) else None
                if place is None:
                    continue
                base, size = place[0], store.operands[1].type.size
                if isinstance(base, ir.Address):
                    name = program.name_of(program.module.symbols[base.symbol])
                    cells.append((-1, name, base.offset + place[1], size))
                elif isinstance(base, ir.Register) and base.index in self.positions:
                    cells.append((self.positions[base.index], -1, place[1], size))
        number = self.graph.numbers[function.index]
        if self.graph.is_light(number) and self.graph.callees[number]:
            mentioned = self.graph.variables_of(number)
            for symbol in program.module.globals if mentioned else []:
                if mentioned >> symbol.index & 1 and symbol.size in (1, 2, 4, 8):
                    cells.append((-1, program.name_of(symbol), 0, symbol.size))
        fitting = [cell for cell in dict.fromkeys(cells) if 0 < cell[3] <= variables.WIDEST_CELL]
        return fitting[:_MOST_COUNTED_CELLS]


_LEARNERS: Final = (control.Branch, control.Switch, calls.Call, values.Assume)
