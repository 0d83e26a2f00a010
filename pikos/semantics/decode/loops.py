"""The loops of a function, and the counters that step through them."""

from __future__ import annotations

from typing import Final, final

from pikos.fixpoint.schedule import Schedule
from pikos.semantics.decode.forwarding import Forwarding
from pikos_frontend import ir

_NEGATED: Final = {
    "eq": "ne", "ne": "eq", "slt": "sge", "sge": "slt", "sle": "sgt", "sgt": "sle",
    "ult": "uge", "uge": "ult", "ule": "ugt", "ugt": "ule",
}  # fmt: skip
_SWAPPED: Final = {"lt": "gt", "gt": "lt", "le": "ge", "ge": "le"}
_DEEPEST_MEMBERS: Final = 12  # listing every loop's members is quadratic in the nesting


@final
class Test:
    """The loop goes on while `counter + ahead`, compared with `limit`, satisfies `predicate`."""

    def __init__(
        self, tested: ir.Operand, predicate: str, limit: ir.Operand, ahead: int, piece: int
    ) -> None:
        self.tested = tested  # `counter + ahead`, perhaps through casts
        self.predicate = predicate
        self.limit = limit
        self.ahead = ahead
        self.piece = piece


@final
class Counter:
    """A phi of the head that every iteration moves by `step`."""

    def __init__(
        self,
        register: ir.Register,
        step: int,
        start: ir.Operand | None,
        next_values: list[ir.Operand],
    ) -> None:
        self.register = register
        self.step = step
        self.start = start
        self.next_values = next_values  # what the back edges give it
        self.tests: list[Test] = []

    def trips(self, test: Test) -> int:
        """How many times the test passes, as far as constants tell; else -1."""
        start, limit = self.start, test.limit
        if not isinstance(start, ir.IntegerConstant) or not isinstance(limit, ir.IntegerConstant):
            return -1
        relation = test.predicate[-2:]
        distance = limit.value - start.value - test.ahead
        step = self.step
        if step < 0:
            relation, distance, step = _SWAPPED.get(relation, relation), -distance, -step
        if relation == "lt" or (relation == "ne" and distance >= 0 and distance % step == 0):
            return max(0, -(-distance // step))
        return max(0, distance // step + 1) if relation == "le" else -1


@final
class Loop:
    def __init__(self, head: int) -> None:
        self.head = head
        self.members: set[int] = {head}  # pieces
        self.blocks: set[int] = set()
        self.outer: Loop | None = None
        self.counters: list[Counter] = []

    def trips(self) -> int:
        counts = [counter.trips(test) for counter in self.counters for test in counter.tests]
        return min([count for count in counts if count >= 0], default=-1)


def find_loops(forwarding: Forwarding, schedule: Schedule) -> list[Loop]:
    """Inner loops first. Those that hold very deep nests are left out."""
    flow = forwarding.flow
    loops = {node: Loop(node) for node in schedule.order if schedule.heads[node]}
    too_deep: set[int] = set()
    for node in schedule.order if loops else []:
        head = schedule.parent[node]
        if node in loops and head >= 0:
            loops[node].outer = loops[head]
        for _ in range(_DEEPEST_MEMBERS):
            if head >= 0:
                loops[head].members.add(node)
                head = schedule.parent[head]
        too_deep.add(head)
    found: list[Loop] = []
    for loop in reversed(loops.values()):
        if loop.head in too_deep:
            too_deep.add(schedule.parent[loop.head])
            continue
        loop.blocks = {flow.pieces[member].number for member in loop.members}
        _find_counters(forwarding, loop)
        found.append(loop)
    return found


def displacement(forwarding: Forwarding, operand: ir.Operand) -> tuple[ir.Operand, int]:
    """An operand as another plus a constant, looking through casts."""
    total = 0
    while True:
        operand = forwarding.resolve(operand)
        source = forwarding.flow.definition(operand)
        if isinstance(source, ir.Binary) and source.operator in ("add", "sub"):
            constant = source.operands[1]
            if not isinstance(constant, ir.IntegerConstant):
                return operand, total
            total += constant.value if source.operator == "add" else -constant.value
        elif isinstance(source, ir.Offset) and not source.scales:
            total += source.constant
        elif source is None or not (
            isinstance(source, ir.ReadLocal)
            or (isinstance(source, ir.Convert) and source.operator in ("sext", "zext", "trunc"))
        ):
            return operand, total
        operand = source.operands[0]


def _find_counters(forwarding: Forwarding, loop: Loop) -> None:
    pieces = forwarding.flow.pieces
    for phi in pieces[loop.head].block.phis:
        steps: set[int] = set()
        starts: list[ir.Operand] = []
        next_values: list[ir.Operand] = []
        for operand, source in zip(phi.operands, phi.sources, strict=True):
            if source in loop.blocks:
                next_values.append(operand)
                base, step = displacement(forwarding, operand)
                steps.add(step if base is phi.result else 0)
            else:
                starts.append(forwarding.resolve(operand))
        if len(steps) == 1 and 0 not in steps and phi.result is not None:
            start = starts[0] if len(starts) == 1 else None
            loop.counters.append(Counter(phi.result, steps.pop(), start, next_values))
    for member in sorted(loop.members) if loop.counters else []:
        piece = pieces[member]
        branch = piece.block.terminator
        if isinstance(branch, ir.Branch) and piece.decided < 0:
            stays = [piece.targets[at] in loop.members for at in branch.targets]
            condition = branch.operands[0]
            if isinstance(condition, ir.Register):
                condition = piece.known.get(condition.index, condition)
            compare = forwarding.flow.definition(condition)
            if stays[0] != stays[1] and isinstance(compare, ir.Compare):
                _add_test(forwarding, loop, compare, stays[0], member)


def _add_test(
    forwarding: Forwarding, loop: Loop, compare: ir.Compare, holds: bool, piece: int
) -> None:
    if compare.operands[0].type.kind == ir.FLOAT:
        return
    predicate = compare.predicate if holds else _NEGATED[compare.predicate]
    for side in (0, 1):
        base, ahead = displacement(forwarding, compare.operands[side])
        for counter in loop.counters:
            if base is counter.register:
                limit = forwarding.resolve(compare.operands[1 - side])
                counter.tests.append(Test(compare.operands[side], predicate, limit, ahead, piece))
        predicate = predicate[:-2] + _SWAPPED.get(predicate[-2:], predicate[-2:])
