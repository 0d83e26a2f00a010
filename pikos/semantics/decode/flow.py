"""The graph that the solver sees: the CFG, with short blocks copied for each predecessor.

A block that only tests or returns a phi gets one copy for each way in. That keeps apart the paths
of `&&`, `||` and `?:`, and the results of a function. A `setjmp` gets a copy for its second return.
An else-if chain on a call's result gets a lane of copies for each test, which the outcomes that
leave the chain at that test take. A switch on it gets a copy for each target.
"""

from __future__ import annotations

from typing import Final, final

from pikos.semantics.decode.chains import Chains, Link
from pikos_frontend import ir
from pikos_frontend.ir.graphs import Graph

_LONGEST_COPIED_BLOCK: Final = 6
_LONGEST_CHAIN: Final = 4


@final
class Piece:
    """A basic block, or its tail from `start` on."""

    def __init__(self, index: int, number: int, block: ir.Block) -> None:
        self.index = index
        self.number = number  # of the block
        self.block = block
        self.start = 0
        self.is_landing = False  # starts at the second return of `setjmp`
        self.chain = 0  # how many copies lead up to it, itself included
        self.known: dict[int, ir.Operand] = {}  # the values of phis, by register, in a copy
        self.decided = -1  # the only block that its terminator can go to
        self.targets: dict[int, int] = {}  # block -> piece
        self.lane: list[Link] = []  # the rest of the lane that it is in
        self.detours: list[tuple[Link, int]] = []  # the last test and the first piece of each lane
        self.switch = -1  # the block after it that switches on the result of its call
        self.cases: dict[int, int] = {}  # target of that switch -> the copy that goes there
        self.successors: list[int] = []
        self.predecessors: list[int] = []


@final
class Flow:
    def __init__(self, body: ir.Body, splits_returns: bool) -> None:
        self.body = body
        self.definitions: dict[int, ir.Instruction] = {}
        self.homes: dict[int, int] = {}  # register -> block
        self.calls_setjmp = False
        for number, block in enumerate(body.blocks):
            for phi in block.phis:
                self._define(phi, number)
            for instruction in block.instructions:
                self._define(instruction, number)
                if isinstance(instruction, ir.Call) and instruction.returns_twice:
                    self.calls_setjmp = True
        self.successors = body.successors()
        self.graph = Graph(self.successors)  # of blocks
        order, self.heads = self.graph.reverse_postorder(), self.graph.loop_heads()
        self.ranks = [-1] * len(body.blocks)  # in reverse postorder, for the reachable blocks
        for rank, number in enumerate(order):
            self.ranks[number] = rank
        self.pieces: list[Piece] = []
        self.landings: list[Piece] = []
        self._splits_returns = splits_returns
        self._shared: dict[int, int] = {}
        self._worth_copying: dict[int, bool] = {}
        self._build()
        self.piece_successors = [piece.successors for piece in self.pieces]
        self.piece_graph = Graph(self.piece_successors)

    def _define(self, instruction: ir.Instruction, number: int) -> None:
        if instruction.result is not None:
            self.definitions[instruction.result.index] = instruction
            self.homes[instruction.result.index] = number

    def definition(self, operand: ir.Operand) -> ir.Instruction | None:
        return self.definitions.get(operand.index) if isinstance(operand, ir.Register) else None

    def entries_of(self, head: Piece) -> list[int]:
        """Its predecessors but for those that close its own loop."""
        return [at for at in head.predecessors if not self.piece_graph.dominates(head.index, at)]

    def _add(self, number: int) -> Piece:
        piece = Piece(len(self.pieces), number, self.body.blocks[number])
        self.pieces.append(piece)
        return piece

    def _build(self) -> None:
        self._shared[0] = self._add(0).index
        chains = Chains(self.body, self.definitions)
        done = 0
        while done < len(self.pieces):
            piece = self.pieces[done]
            done += 1
            numbers = self.successors[piece.number] if piece.decided < 0 else [piece.decided]
            for number in numbers:
                piece.targets[number] = self._enter(piece, number)
                self._link(piece, self.pieces[piece.targets[number]])
            if self.calls_setjmp and not piece.is_landing:
                self._add_landings(piece)
            if self._splits_returns and not self.calls_setjmp and len(numbers) > 1:
                self._add_lanes(piece, chains.after(piece.number))
                self._add_cases(piece, chains.switch_after(piece.number))
        for landing in self.landings:
            self._link_landing(landing)

    def _link(self, source: Piece, target: Piece) -> None:
        source.successors.append(target.index)
        target.predecessors.append(source.index)

    def _add_lanes(self, piece: Piece, links: list[Link]) -> None:
        if any(self.heads[link.number] for link in links):
            return
        for count in range(1, len(links) + 1):
            first = self._start_lane(links[:count])
            piece.detours.append((links[count - 1], first.index))
            self._link(piece, first)

    def _add_cases(self, piece: Piece, number: int) -> None:
        if number < 0 or self.heads[number] or piece.detours:
            return
        piece.switch = number
        for target in self.successors[number]:
            copy = self._add(number)
            copy.chain = 1
            copy.decided = target
            piece.cases[target] = copy.index
            self._link(piece, copy)

    def _start_lane(self, links: list[Link]) -> Piece:
        copy = self._add(links[0].number)
        copy.chain = 1
        copy.lane = links[1:]
        return copy

    def _add_landings(self, piece: Piece) -> None:
        for position, instruction in enumerate(piece.block.instructions):
            if isinstance(instruction, ir.Call) and instruction.returns_twice:
                landing = self._add(piece.number)
                landing.start = position
                landing.is_landing = True
                self.landings.append(landing)

    def _link_landing(self, landing: Piece) -> None:
        """Any call after the `setjmp` may jump to it."""
        after = {landing.number}
        pending = [landing.number]
        while pending:
            for number in self.successors[pending.pop()]:
                if number not in after:
                    after.add(number)
                    pending.append(number)
        for piece in self.pieces:
            if piece.number in after and any(map(_may_jump, piece.block.instructions)):
                self._link(piece, landing)

    def _enter(self, source: Piece, number: int) -> int:
        if source.lane and source.lane[0].number == number:
            return self._start_lane(source.lane).index
        room = len(self.pieces) < 4 * len(self.body.blocks) + 16
        if room and source.chain < _LONGEST_CHAIN and self._is_worth_copying(number, 0):
            copy = self._add(number)
            copy.chain = source.chain + 1
            copy.known = dict(source.known)
            for phi in copy.block.phis:
                assert phi.result is not None
                copy.known[phi.result.index] = phi.operands[phi.sources.index(source.number)]
            terminator = copy.block.terminator
            if isinstance(terminator, ir.Branch):
                truth = self._constant(terminator.operands[0], copy.known)
                if truth is not None:
                    copy.decided = terminator.targets[0 if truth else 1]
            return copy.index
        if number not in self._shared:
            self._shared[number] = self._add(number).index
        return self._shared[number]

    def _is_worth_copying(self, number: int, depth: int) -> bool:
        if number not in self._worth_copying:
            self._worth_copying[number] = False
            self._worth_copying[number] = self._decides_by_phi(number, depth)
        return self._worth_copying[number]

    def _decides_by_phi(self, number: int, depth: int) -> bool:
        block = self.body.blocks[number]
        if not block.phis or self.heads[number] or self.calls_setjmp or depth > _LONGEST_CHAIN:
            return False
        if len(block.instructions) > _LONGEST_COPIED_BLOCK or len(block.phis[0].sources) > 64:
            return False
        if not all(map(_is_light, block.instructions)):
            return False
        terminator = block.terminator
        if isinstance(terminator, ir.Jump) and len(terminator.targets) == 1:
            following = terminator.targets[0]
            return self._is_worth_copying(following, depth + 1) and any(
                self._phi_behind(phi.operands[phi.sources.index(number)], number) is not None
                for phi in self.body.blocks[following].phis
            )
        if not terminator.operands:
            return False
        tested = self._phi_behind(terminator.operands[0], number)
        if tested is None or isinstance(terminator, ir.Resume):
            return False
        if isinstance(terminator, ir.Return):
            return self._splits_returns and tested.operands[0].type.kind in (ir.INTEGER, ir.POINTER)
        return tested.operands[0].type.bits == 1 or any(
            not isinstance(operand, ir.Register) for operand in tested.operands
        )

    def _phi_behind(self, operand: ir.Operand, number: int) -> ir.Phi | None:
        while isinstance(operand, ir.Register) and self.homes.get(operand.index) == number:
            instruction = self.definitions[operand.index]
            if isinstance(instruction, ir.Phi):
                return instruction
            operand = instruction.operands[0]
        return None

    def _constant(self, operand: ir.Operand, known: dict[int, ir.Operand]) -> bool | None:
        """Whether it is nonzero, if the copy's phis decide that."""
        if isinstance(operand, ir.IntegerConstant):
            return operand.value != 0
        if not isinstance(operand, ir.Register):
            return None
        if operand.index in known:
            return self._constant(known[operand.index], known)
        instruction = self.definitions.get(operand.index)
        if isinstance(instruction, ir.Convert) and instruction.operator in ("zext", "sext"):
            return self._constant(instruction.operands[0], known)
        if isinstance(instruction, ir.Compare) and instruction.predicate in ("eq", "ne"):
            zero = instruction.operands[1]
            if isinstance(zero, ir.IntegerConstant) and zero.value == 0:
                truth = self._constant(instruction.operands[0], known)
                return None if truth is None else truth == (instruction.predicate == "ne")
        return None


def _is_light(instruction: ir.Instruction) -> bool:
    if isinstance(instruction, ir.Binary):
        return instruction.operator == "xor"
    return isinstance(instruction, (ir.Convert, ir.Compare, ir.ReadLocal))


def _may_jump(instruction: ir.Instruction) -> bool:
    return isinstance(instruction, ir.Call) or (
        isinstance(instruction, ir.Opaque) and instruction.writes_memory
    )
