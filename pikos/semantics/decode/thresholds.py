"""Chooses, for each register at a loop head, where widening should try to stop.

Each threshold that is tried in vain costs a pass over the loop, so a register gets only the
constants that its own values are compared with, bounded by, or reset to.
"""

from __future__ import annotations

from typing import Final, final

from pikos.semantics.code import Bound, Stepping
from pikos.semantics.decode.conditions import boundary
from pikos.semantics.decode.flow import Flow
from pikos.semantics.decode.frames import Frames, Layout
from pikos.semantics.decode.instructions import largest_result
from pikos.semantics.decode.loops import Counter, Loop, Test, displacement
from pikos_domains.scalar.values import UNBOUNDED, Pointer
from pikos_frontend import ir

_MOST_THRESHOLDS: Final = 12
_EXTRA_ROUNDS: Final = 4


@final
class _Webs:
    """Groups the registers that hold one variable at different times."""

    def __init__(self, frames: Frames) -> None:
        self.forwarding = frames.forwarding
        self.parents: dict[int, int] = {}
        for index, instruction in frames.forwarding.flow.definitions.items():
            sources: list[ir.Operand] = []
            if isinstance(instruction, ir.Phi):
                sources = instruction.operands
            elif isinstance(instruction, ir.Select):
                sources = instruction.operands[1:]
            elif isinstance(instruction, (ir.Convert, ir.ReadLocal, ir.Offset)) or (
                isinstance(instruction, ir.Binary) and instruction.operator in ("add", "sub")
            ):
                sources = instruction.operands[:1]
            for source in sources:
                web = self.of(source)
                if web >= 0 and web != self.find(index):
                    self.parents[self.find(index)] = web

    def find(self, index: int) -> int:
        root = index
        while root in self.parents:
            root = self.parents[root]
        while index != root:
            self.parents[index], index = root, self.parents[index]
        return root

    def of(self, operand: ir.Operand) -> int:
        operand = self.forwarding.resolve(operand)
        return self.find(operand.index) if isinstance(operand, ir.Register) else -1


def set_thresholds(frames: Frames, loops: list[Loop]) -> None:
    if not loops:
        return
    webs = _Webs(frames)
    for loop in loops:
        layout = frames.layouts[loop.head]
        constants, partners = _call_thresholds(frames, webs, loop)
        counters = {counter.register.index: counter for counter in loop.counters}
        for slot, register in enumerate(layout.live):
            if register.index not in layout.phis:
                continue
            counter = counters.get(register.index)
            if counter is not None:
                layout.node.counters.append(Stepping(slot, counter.step, bool(counter.tests)))
            if counter is not None and counter.tests:
                for test in counter.tests:
                    offsets = _last_values(counter, test)
                    _add_limit(frames, layout, slot, test.limit, offsets, counter.step)
                continue
            web = webs.find(register.index)
            for partner, offsets in partners.get(web, [])[:_MOST_THRESHOLDS]:
                _add_limit(frames, layout, slot, partner, offsets, 0)
            nearest = sorted(constants.get(web, set()), key=_magnitude)[:_MOST_THRESHOLDS]
            layout.node.thresholds[slot] = sorted({*layout.node.thresholds.get(slot, []), *nearest})
        if frames.program.keeps_paths:
            _add_all_limits(frames, layout, loop)


def _add_all_limits(frames: Frames, layout: Layout, loop: Loop) -> None:
    """A stage can afford every size in the loop, whatever it is compared with."""
    limits: set[int] = set()
    for number in sorted(loop.blocks):
        for instruction in frames.forwarding.flow.body.blocks[number].instructions:
            if isinstance(instruction, ir.Offset) and instruction.enters_array:
                limits.update(
                    [instruction.source_size // scale for scale in instruction.scales if scale]
                )
            elif isinstance(instruction, ir.Compare) or (
                isinstance(instruction, ir.Binary) and instruction.operator == "sub"
            ):
                limits.update(
                    [at.value for at in instruction.operands if isinstance(at, ir.IntegerConstant)]
                )
    largest = sorted([limit for limit in limits if limit > 2])[-_EXTRA_ROUNDS:]
    node = layout.node
    node.extra_rounds = _EXTRA_ROUNDS
    tested = [counter.slot for counter in node.counters if counter.is_tested]
    for slot in node.thresholds.keys() - tested:
        more = [limit + offset for limit in largest for offset in (-1, 0)]
        node.thresholds[slot] = sorted({*node.thresholds[slot], *more})


def call_thresholds_of(flow: Flow) -> list[int]:
    constants: set[int] = set()
    for instruction in flow.definitions.values():
        if isinstance(instruction, ir.Compare):
            constant = instruction.operands[1]
            if isinstance(constant, ir.IntegerConstant):
                constants.update(boundary(instruction.predicate, constant.value))
    return sorted(sorted(constants, key=_magnitude)[:_MOST_THRESHOLDS])


def _magnitude(constant: int) -> tuple[int, int]:
    return abs(constant), constant


def _last_values(counter: Counter, test: Test) -> list[int]:
    """How far past the limit the counter is when it last reaches the head."""
    relation = test.predicate[-2:]
    last_passing = 0
    if relation == "ne":
        last_passing = -counter.step
    elif relation in ("lt", "gt"):
        last_passing = -1 if relation == "lt" else 1
    return [last_passing - test.ahead + counter.step]


def _add_limit(
    frames: Frames, layout: Layout, slot: int, limit: ir.Operand, offsets: list[int], direction: int
) -> None:
    node = layout.node
    known = frames.constant(limit)
    if isinstance(limit, ir.IntegerConstant) or isinstance(known, Pointer):
        value = limit.value if isinstance(limit, ir.IntegerConstant) else 0
        if isinstance(known, Pointer) and known.targets:
            value = known.offset.low
        moved = [value + offset for offset in offsets]
        node.thresholds[slot] = sorted({*node.thresholds.get(slot, []), *moved})
        return
    base, ahead = displacement(frames.forwarding, limit)
    for candidate, shift in ((limit, 0), (base, ahead)):
        if candidate in layout.live:
            assert isinstance(candidate, ir.Register)
            moved = [offset + shift for offset in offsets]
            node.bounds.append(Bound(slot, layout.live.index(candidate), moved, direction))
            return
    if direction and limit.type.kind == ir.POINTER:  # beyond any block, yet far from wrapping
        farthest = UNBOUNDED if direction > 0 else -UNBOUNDED
        node.thresholds[slot] = sorted({*node.thresholds.get(slot, []), farthest})


def _call_thresholds(
    frames: Frames, webs: _Webs, loop: Loop
) -> tuple[dict[int, set[int]], dict[int, list[tuple[ir.Operand, list[int]]]]]:
    """By web: the constants in the loop, and the operands that it is compared with there."""
    constants: dict[int, set[int]] = {}
    partners: dict[int, list[tuple[ir.Operand, list[int]]]] = {}
    for number in sorted(loop.blocks):
        block = frames.forwarding.flow.body.blocks[number]
        for instruction in [*block.phis, *block.instructions]:
            result = instruction.result
            if result is None:
                continue
            if isinstance(instruction, (ir.Phi, ir.Select)):
                for operand in instruction.operands:
                    if isinstance(operand, ir.IntegerConstant):
                        constants.setdefault(webs.of(result), set()).add(operand.value)
            elif isinstance(instruction, ir.Compare):
                first, second = [frames.forwarding.resolve(at) for at in instruction.operands]
                if isinstance(second, ir.IntegerConstant):
                    values = boundary(instruction.predicate, second.value)
                    constants.setdefault(webs.of(first), set()).update(values)
                elif first.type.kind != ir.FLOAT:
                    offsets = boundary(instruction.predicate, 0)
                    partners.setdefault(webs.of(first), []).append((second, offsets))
                    mirrored = [-offset for offset in offsets]
                    partners.setdefault(webs.of(second), []).append((first, mirrored))
            elif largest_result(instruction):
                constants.setdefault(webs.of(result), set()).add(largest_result(instruction))
    return constants, partners
