"""Builds the terms through which a condition refines registers and memory."""

from __future__ import annotations

from typing import Final, final

from pikos.semantics import inverses, terms
from pikos.semantics.decode.classes import tested_character
from pikos.semantics.decode.forwarding import Fact
from pikos.semantics.decode.frames import Frames, Layout
from pikos.semantics.decode.origins import Origins
from pikos.semantics.terms import NO_SLOT, Case, Term
from pikos_domains.scalar import comparisons, intervals
from pikos_domains.scalar.intervals import FALSE, TRUE
from pikos_frontend import ir
from pikos_frontend.ir.graphs import Graph

CASTS: Final = {"trunc": terms.TRUNCATE, "zext": terms.ZERO_EXTEND, "sext": terms.SIGN_EXTEND}
_INVERSES: Final = {
    "sdiv": "mul", "udiv": "mul", "srem": "mul", "urem": "mul", "ashr": "shl", "lshr": "shl",
}  # fmt: skip
_DEEPEST: Final = 10
_LARGEST: Final = 40  # terms for one condition
_MOST_CASES: Final = 6
_LONGEST_PATH: Final = 6


@final
class Conditions:
    def __init__(self, frames: Frames, origins: Origins, argc: ir.Register | None) -> None:
        self.frames = frames
        self.forwarding = frames.forwarding
        self.flow = frames.forwarding.flow
        self.origins = origins
        self.argc = argc
        self.hints: list[tuple[int, tuple[int, ...]]] = []  # of the latest condition: slot, values
        self.limits: list[tuple[int, int]] = []  # and the slots of an address and of its limit
        self._layout = frames.layouts[0]
        self._facts: list[Fact] = []
        self._size = 0
        self.refined: list[tuple[Layout, ir.Register, Term]] = []  # by the tests of edges
        self._on_edge = False
        self._predecessors: list[list[int]] | None = None

    def build(self, layout: Layout, operand: ir.Operand, on_edge: bool) -> Term:
        self._begin(layout, on_edge)
        return self._term(operand, 0, set())

    def _begin(self, layout: Layout, on_edge: bool) -> None:
        """Only the end of a block knows which cells hold which registers."""
        self._layout = layout
        self._facts = self.forwarding.at_end[layout.piece.index] if on_edge else []
        self._on_edge = on_edge
        self._size = 0
        self.hints, self.limits = [], []

    def build_arm(self, layout: Layout, operand: ir.Operand) -> Term:
        """An arm of a select, which can be computed again from its refined operands."""
        self._begin(layout, False)
        return self._term(operand, _DEEPEST - 1, set())

    def _term(self, operand: ir.Operand, depth: int, skipped: set[int]) -> Term:
        """The registers of the `skipped` blocks may not have been computed on the way here."""
        operand = self.forwarding.resolve(operand)
        if not isinstance(operand, ir.Register) or operand.index in self.frames.pinned:
            return Term(self.frames.use(self._layout, operand))
        is_skipped = self.flow.homes.get(operand.index, -1) in skipped
        slot = NO_SLOT if is_skipped else self.frames.use(self._layout, operand)
        self._size += 1
        term: Term | None = None
        if depth < _DEEPEST and self._size < _LARGEST:
            term = self._explain(operand, slot, depth + 1, skipped)
        term = term or Term(slot)
        if not is_skipped:
            term.is_argc = operand is self.argc
            for fact in self._facts:
                if fact.value is operand and fact.cell is not None:
                    term.cells.append(self.frames.use(self._layout, fact.cell.address))
            if self._on_edge:
                self.refined.append((self._layout, operand, term))
        return term

    def _explain(
        self, register: ir.Register, slot: int, depth: int, skipped: set[int]
    ) -> Term | None:
        known = self._layout.piece.known.get(register.index)
        if known is not None and slot != NO_SLOT:
            return terms.Copy(slot, self._term(known, depth, skipped))
        instruction = self.flow.definitions.get(register.index)
        if instruction is None or not instruction.operands:
            return None
        if self.flow.calls_setjmp and self.flow.homes[register.index] != self._layout.piece.number:
            return None
        first = instruction.operands[0]
        tested = tested_character(self.forwarding, instruction)
        if tested is not None:
            return inverses.Classified(slot, self._term(tested[0], depth, skipped), tested[1])
        if isinstance(instruction, ir.Compare):
            return self._comparison(instruction, slot, depth, skipped)
        if isinstance(instruction, ir.ReadLocal):
            return terms.Copy(slot, self._term(first, depth, skipped))
        if isinstance(instruction, ir.Convert):
            operator = instruction.operator
            if operator in CASTS:
                source = self._term(first, depth, skipped)
                return terms.Cast(slot, CASTS[operator], register.type.bits, source)
            if operator in ("ptrtoint", "freeze") and first.type.size == register.type.size:
                return terms.Copy(slot, self._term(first, depth, skipped))
        elif isinstance(instruction, ir.Binary) and register.type.kind == ir.INTEGER:
            return self._binary(instruction, slot, depth, skipped)
        elif isinstance(instruction, ir.Offset) and not instruction.scales:
            base = self._term(first, depth, skipped)
            return terms.Displaced(slot, base, instruction.constant, None, 0)
        elif isinstance(instruction, ir.Select):
            condition, if_true, if_false = [
                self._term(operand, depth, skipped) for operand in instruction.operands
            ]
            return terms.Choice(
                slot, [Case([condition], [True], if_true), Case([condition], [False], if_false)]
            )
        elif isinstance(instruction, ir.Phi):
            return self._phi(instruction, self.flow.homes[register.index], slot, depth, skipped)
        return None

    def _comparison(self, compare: ir.Compare, slot: int, depth: int, skipped: set[int]) -> Term:
        first, second = compare.operands
        left = self._term(first, depth, skipped)
        right = self._term(second, depth, skipped)
        if first.type.kind == ir.FLOAT:
            return terms.FloatComparison(slot, compare.predicate, left, right)
        term = terms.Comparison(slot, comparisons.PREDICATES[compare.predicate], left, right)
        second = self.forwarding.resolve(second)
        term.right_is_constant = not isinstance(second, ir.Register)
        term.is_of_bytes = self._is_byte(first)
        if first.type.kind == ir.POINTER:
            term.same_origin = self.origins.share_origin(first, second)
        elif isinstance(second, ir.IntegerConstant) and abs(second.value) > 1:
            while isinstance(left, (terms.Cast, terms.Sum)) and not left.cells:
                left = left.source if isinstance(left, terms.Cast) else left.left
            for cell in left.cells:
                self.hints.append((cell, tuple(boundary(compare.predicate, second.value))))
        elif not term.right_is_constant and self.frames.program.keeps_paths:
            for own, other in ((left, right), (right, left)):
                own = own.left if isinstance(own, terms.Sum) and not own.cells else own
                self.limits += [(cell, other.slot) for cell in own.cells if other.slot != NO_SLOT]
        return term

    def _is_byte(self, operand: ir.Operand) -> bool:
        source = self.forwarding.source(operand)
        if isinstance(source, ir.ReadLocal) or (
            isinstance(source, ir.Convert) and source.operator in ("sext", "zext")
        ):
            return self._is_byte(source.operands[0])
        return operand.type.kind == ir.INTEGER and operand.type.bits == 8

    def _binary(self, binary: ir.Binary, slot: int, depth: int, skipped: set[int]) -> Term | None:
        first, second = binary.operands
        operator = binary.operator
        constant = second.value if isinstance(second, ir.IntegerConstant) else None
        bits = first.type.bits
        factor = factor_of(operator, constant, bits)
        if factor:
            source = self._term(first, depth, skipped)
            return terms.Scaled(slot, source, intervals.constant(bits, factor))
        divisor = factor_of(_INVERSES.get(operator, ""), constant, bits)
        is_near = (
            binary.result is not None
            and self.flow.homes[binary.result.index] == self._layout.piece.number
        )
        if divisor and is_near:  # or its operand would have to stay live
            kind = inverses.Remainder if operator.endswith("rem") else inverses.Quotient
            return kind(slot, self._term(first, depth, skipped), divisor, operator[0] in "sa")
        if operator not in ("add", "sub", "and", "or", "xor") or (operator == "xor" and bits > 1):
            return None
        if operator == "and" and bits > 1 and constant is None:
            return None
        left = self._term(first, depth, skipped)
        if operator == "and" and bits > 1 and constant is not None:
            return terms.Masked(slot, left, constant)
        right = self._term(second, depth, skipped)
        if operator in ("add", "sub", "xor"):  # on one bit, xor is a sum
            return terms.Sum(slot, operator == "sub", left, right)
        if bits > 1:
            return terms.Union(slot, left, right)
        # Both operands are evaluated, so either may be the one that decides.
        decisive = operator == "or"
        result = Term(self._layout.reserve(TRUE if decisive else FALSE))
        other = Term(self._layout.reserve(FALSE if decisive else TRUE))
        cases = [Case([left], [decisive], result), Case([right], [decisive], result)]
        return terms.Choice(slot, [*cases, Case([left, right], [not decisive] * 2, other)])

    def _phi(
        self, phi: ir.Phi, number: int, slot: int, depth: int, skipped: set[int]
    ) -> Term | None:
        """A flag set by `&&`, `||` or an `if` implies the tests on the way to where it was set."""
        is_flag = any(isinstance(operand, ir.IntegerConstant) for operand in phi.operands)
        if not is_flag or self.flow.heads[number] or len(phi.sources) > _MOST_CASES:
            return None
        region = self._region(number)
        if region is None:
            return None
        inner = skipped | set(region[1:])
        cases: list[Case] = []
        for operand, source in zip(phi.operands, phi.sources, strict=True):
            case = Case([], [], self._term(operand, depth, inner))
            self._add_tests(case, source, number, region[0], depth, inner)
            cases.append(case)
        return terms.Choice(slot, cases)

    def _add_tests(
        self, case: Case, source: int, target: int, top: int, depth: int, skipped: set[int]
    ) -> None:
        predecessors = self._block_predecessors()
        while True:
            terminator = self.flow.body.blocks[source].terminator
            if isinstance(terminator, ir.Branch) and len(set(terminator.targets)) == 2:
                case.conditions.insert(0, self._term(terminator.operands[0], depth, skipped))
                case.truths.insert(0, terminator.targets[0] == target)
            if source == top or len(predecessors[source]) != 1:
                return
            source, target = predecessors[source][0], source

    def _region(self, number: int) -> list[int] | None:
        """The immediate dominator, then the few blocks after it, if they form no cycle."""
        predecessors = self._block_predecessors()
        frontier = set(predecessors[number])
        between: list[int] = []
        while len(frontier) > 1:
            last = max(frontier, key=self.flow.ranks.__getitem__)
            if self.flow.heads[last] or len(between) == 2 * _LONGEST_PATH:
                return None
            frontier.remove(last)
            between.append(last)
            frontier.update(predecessors[last])
        return [*frontier, *between] if frontier else None

    def _block_predecessors(self) -> list[list[int]]:
        if self._predecessors is None:
            ranks = self.flow.ranks
            self._predecessors = Graph(
                [
                    targets if ranks[at] >= 0 else []
                    for at, targets in enumerate(self.flow.successors)
                ]
            ).predecessors()
        return self._predecessors


def factor_of(operator: str, constant: int | None, bits: int) -> int:
    """The positive constant that it multiplies by, else 0."""
    if constant is None or constant <= 0:
        return 0
    if operator == "mul":
        return constant
    return 1 << constant if operator == "shl" and constant < bits - 1 else 0


def boundary(predicate: str, constant: int) -> list[int]:
    """The values on both sides of where a comparison with `constant` changes its outcome."""
    if predicate in ("eq", "ne"):
        return [constant - 1, constant, constant + 1]
    if predicate[1:] in ("lt", "ge"):
        return [constant - 1, constant]
    return [constant, constant + 1]
