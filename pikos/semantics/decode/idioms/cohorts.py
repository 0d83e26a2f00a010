"""Pairs a loop that starts threads with a later one that joins as many.

No thread is joined twice. So if the second loop makes at least as many joins as the first made
starts, and all are of threads from that call, then those threads have all ended.
"""

from __future__ import annotations

from typing import Final, final

from pikos.semantics.decode.forwarding import direct_callee
from pikos.semantics.decode.frames import Frames, Layout
from pikos.semantics.decode.loops import Loop
from pikos.semantics.operations.cohorts import CloseCohort, CountJoin, OpenCohort
from pikos_frontend import ir

_STARTERS: Final = ("pthread_create", "thrd_create")
_JOINERS: Final = ("pthread_join", "thrd_join")
_DEEPEST_TEST: Final = 12


@final
class _Test:
    """A branch that every iteration passes. Loops whose tests have one shape pass equally often."""

    def __init__(self, loop: Loop, block: int) -> None:
        self.loop = loop
        self.block = block
        self.exit = -1
        self.shape = ""
        self.is_understood = True
        self.invariants: list[ir.Register] = []
        self.loads: list[ir.Load] = []  # of variables, which must not change between the loops


@final
class Cohorts:
    def __init__(self, frames: Frames, loops: list[Loop]) -> None:
        self.frames = frames
        self.forwarding = frames.forwarding
        self.flow = frames.forwarding.flow
        self.graph = self.flow.graph
        self._loops = loops
        self._starts_of: dict[int, int] = {}  # the site of a join -> that of its start
        if frames.program.has_threads and loops and not self.flow.calls_setjmp:
            starts = self._calls(_STARTERS)
            for join, joining, join_block in self._calls(_JOINERS) if starts else []:
                for start, starting, start_block in reversed(starts):
                    if start.site not in self._starts_of.values() and self._pair(
                        start.site, starting, start_block, joining, join_block
                    ):
                        self._starts_of[join.site] = start.site
                        break

    def before_call(self, layout: Layout, call: ir.Call) -> None:
        if call.site in self._starts_of:
            handle = self.frames.use(layout, call.operands[1])
            layout.node.operations.append(CountJoin(call.site, self._starts_of[call.site], handle))

    def _calls(self, names: tuple[str, ...]) -> list[tuple[ir.Call, Loop, int]]:
        """With their innermost loops and their blocks."""
        program, pieces = self.frames.program, self.flow.pieces
        found: list[tuple[ir.Call, Loop, int]] = []
        for piece in pieces:
            for call in piece.block.instructions:
                callee = direct_callee(program, call) if isinstance(call, ir.Call) else None
                if not isinstance(call, ir.Call) or callee is None or callee.name not in names:
                    continue
                model = program.model_of(callee)
                loop = self._sole_loop(piece.index)
                if loop is not None and model is not None and len(call.operands) > model.arity:
                    found.append((call, loop, piece.number))
        return found

    def _sole_loop(self, index: int) -> Loop | None:
        """The loop that runs the piece at most once in an iteration, and has one entry."""
        pieces = self.flow.pieces
        loop = next((loop for loop in self._loops if index in loop.members), None)
        if loop is None or sum([piece.number == pieces[index].number for piece in pieces]) > 1:
            return None
        for member in loop.members - {loop.head}:
            if not loop.members.issuperset(pieces[member].predecessors):
                return None
        return loop

    def _pair(
        self, site: int, starting: Loop, start_block: int, joining: Loop, join_block: int
    ) -> bool:
        pieces = self.flow.pieces
        first, second = pieces[starting.head].number, pieces[joining.head].number
        if not starting.members.isdisjoint(joining.members):
            return False
        if not self.graph.dominates(first, second) or not self._is_passed(joining, join_block):
            return False
        for opening in self._tests(starting):
            homes = [self.flow.homes.get(each.index, -1) for each in opening.invariants]
            if not all(home < 0 or self.graph.dominates(home, first) for home in homes):
                continue
            starts_later = opening.block != start_block and self.graph.dominates(
                opening.block, start_block
            )
            for closing in self._tests(joining):
                if closing.shape == opening.shape and (
                    starts_later or self.graph.dominates(join_block, closing.block)
                ):
                    self._add(site, starting, closing)
                    return True
        return False

    def _add(self, site: int, starting: Loop, closing: _Test) -> None:
        layouts, program = self.frames.layouts, self.frames.program
        for source in sorted(set(self.flow.pieces[starting.head].predecessors) - starting.members):
            layouts[source].edge_to(starting.head).actions.append(OpenCohort(site))
        limits = [(program.value_of(load.operands[0]), _size_of(load)) for load in closing.loads]
        for member in sorted(closing.loop.members):
            piece = self.flow.pieces[member]
            if piece.number == closing.block and closing.exit in piece.targets:
                edge = layouts[member].edge_to(piece.targets[closing.exit])
                edge.actions.append(CloseCohort(site, limits))

    def _tests(self, loop: Loop) -> list[_Test]:
        tests: list[_Test] = []
        for number in sorted(loop.blocks):
            branch = self.flow.body.blocks[number].terminator
            if not isinstance(branch, ir.Branch) or not self._is_passed(loop, number):
                continue
            stays = [target in loop.blocks for target in branch.targets]
            test = _Test(loop, number)
            test.exit = branch.targets[int(stays[0])]
            test.shape = f"{stays} {self._shape(test, branch.operands[0], None, 0)}"
            if stays[0] != stays[1] and test.is_understood:
                tests.append(test)
        return tests

    def _shape(self, test: _Test, operand: ir.Operand, counter: ir.Phi | None, depth: int) -> str:
        """The expression as text. Inside a counter's own steps, it is just "i"."""
        operand = self.forwarding.resolve(operand)
        if isinstance(operand, ir.IntegerConstant):
            return f"{operand.value}:{operand.type.bits}"
        if not isinstance(operand, ir.Register) or depth > _DEEPEST_TEST:
            test.is_understood = False
            return ""
        source = self.flow.definition(operand)
        if isinstance(source, ir.ReadLocal):
            return self._shape(test, source.operands[0], counter, depth + 1)
        if isinstance(source, (ir.Binary, ir.Convert, ir.Compare)):
            name = source.predicate if isinstance(source, ir.Compare) else source.operator
            parts = [self._shape(test, part, counter, depth + 1) for part in source.operands]
            test.is_understood &= name != "freeze"
            return f"{name}:{operand.type.bits}({','.join(parts)})"
        if source is None or self.flow.homes[operand.index] not in test.loop.blocks:
            test.invariants.append(operand)
            return f"%{operand.index}"
        if source is counter:
            return "i"
        if isinstance(source, ir.Load) and not source.volatile:
            address = source.operands[0]
            if isinstance(address, ir.Address):
                test.loads.append(source)
                return f"@{address.symbol}+{address.offset}:{operand.type.bits}"
        head = self.flow.pieces[test.loop.head].block
        if isinstance(source, ir.Phi) and counter is None and source in head.phis:
            steps = {
                (origin in test.loop.blocks, self._shape(test, part, source, depth + 1))
                for part, origin in zip(source.operands, source.sources, strict=True)
            }
            test.is_understood &= len(steps) == 2
            return f"counter{sorted(steps)}"
        test.is_understood = False
        return ""

    def _is_passed(self, loop: Loop, block: int) -> bool:
        """Whether every complete iteration runs the block."""
        pieces = self.flow.pieces
        head = pieces[loop.head]
        latches = [pieces[at].number for at in head.predecessors if at in loop.members]
        return self.graph.is_in_every_round(block, head.number, latches)


def _size_of(load: ir.Load) -> int:
    return 0 if load.result is None else load.result.type.size
