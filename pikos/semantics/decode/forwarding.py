"""Finds the loads whose value a register holds already.

Unoptimised code reloads `p->size` after testing it. Where the cell cannot have changed, the second
load takes the first one's register, and with it all that branches have learnt, even for a cell of
a summarised block. No load stays available across a loop head.
"""

from __future__ import annotations

from typing import Final, final

from pikos.semantics.decode.flow import Flow, Piece
from pikos.semantics.program import Program
from pikos_frontend import ir

_MOST_AVAILABLE: Final = 24
_NO_ROOT: Final = -1
_FENCES: Final = ("fence", *ir.KNOWN_ASSEMBLY)


@final
class Cell:
    """The memory at `address`, which is `offset` bytes past the value numbered `base`."""

    def __init__(self, address: ir.Operand, base: int, offset: int, root: int) -> None:
        self.address = address
        self.base = base
        self.offset = offset
        self.root = root  # the number of the global or local that it is in, if that is plain


@final
class Fact:
    """`value` is what `cell` holds, or, without a cell, the expression numbered `number`."""

    def __init__(self, value: ir.Operand, cell: Cell | None, number: int) -> None:
        self.value = value
        self.cell = cell
        self.number = number
        self.is_volatile = False  # a test of the value refines the cell, but each load is made


def direct_callee(program: Program, call: ir.Call) -> ir.Function | None:
    callee = call.operands[0]
    if isinstance(callee, ir.Address) and callee.offset == 0:
        symbol = program.module.symbols[callee.symbol]
        if isinstance(symbol, ir.Function):
            return symbol
    return None


@final
class Forwarding:
    def __init__(self, program: Program, flow: Flow, order: list[int]) -> None:
        self.program = program
        self.flow = flow
        self.aliases: dict[int, ir.Operand] = {}  # register -> the operand that replaces it
        self.twins: dict[int, ir.Operand] = {}  # register -> an equal one that was tested
        self.at_end: dict[int, list[Fact]] = {}  # piece -> what holds at its terminator
        # Piece and site -> what holds before it of the piece's own loads, each with its address.
        self.held: dict[tuple[int, int], list[tuple[Fact, ir.Operand]]] = {}
        self._numbers: dict[int, int] = {}
        self._expressions: dict[object, int] = {}
        self._cells: dict[int, Cell] = {}
        self._tested: set[int] = set()
        # With threads, register -> what it holds unless another thread may write the cell.
        self.reloads: dict[int, ir.Operand] = {}
        self._reuses_loads = not flow.calls_setjmp  # a jump may leave from the middle of a block
        for instruction in flow.definitions.values():
            if isinstance(instruction, ir.Compare):
                for operand in instruction.operands:
                    if isinstance(operand, ir.Register):
                        self._tested.add(operand.index)
        for index in order:
            self._visit(flow.pieces[index])

    def resolve(self, operand: ir.Operand) -> ir.Operand:
        return (
            self.aliases.get(operand.index, operand)
            if isinstance(operand, ir.Register)
            else operand
        )

    def source(self, operand: ir.Operand) -> ir.Instruction | None:
        """What computes the operand that stands for it."""
        return self.flow.definition(self.resolve(operand))

    def _at_start(self, piece: Piece) -> list[Fact]:
        sources = piece.predecessors
        if not sources or self.flow.calls_setjmp:
            return []
        if self.flow.heads[piece.number]:  # the loop cannot change what was computed before it
            entries = self.flow.entries_of(piece)
            facts = (
                self.at_end[entries[0]] if len(entries) == 1 and entries[0] in self.at_end else []
            )
            return [fact for fact in facts if fact.cell is None]
        if any(source not in self.at_end for source in sources):
            return []
        facts = self.at_end[sources[0]]
        for source in sources[1:]:
            others = self.at_end[source]
            facts = [fact for fact in facts if fact in others]
        return list(facts)

    def _visit(self, piece: Piece) -> None:
        facts = self._at_start(piece)
        held: list[tuple[Fact, ir.Operand]] = []
        for instruction in piece.block.instructions[piece.start :]:
            self.held[piece.index, instruction.site] = held
            if isinstance(instruction, ir.Load):
                fact = self._load(instruction, facts)
                held = [each for each in held if each[0] in facts and each[0] is not fact]
                held += [] if fact is None else [(fact, instruction.operands[0])]
            elif isinstance(instruction, ir.Store):
                facts = self._store(instruction, facts)
                held = [each for each in held if each[0] in facts]
            elif isinstance(instruction, (ir.Offset, ir.Convert, ir.Binary, ir.ReadLocal)):
                self._number_expression(instruction, facts, piece)
            elif self.may_write(instruction):
                facts, held = [fact for fact in facts if fact.cell is None], []
            if len(facts) > _MOST_AVAILABLE:
                del facts[0]
        self.at_end[piece.index] = facts

    def may_write(self, instruction: ir.Instruction) -> bool:
        if isinstance(instruction, ir.Opaque):
            return instruction.writes_memory or instruction.opcode in _FENCES
        if not isinstance(instruction, ir.Call):
            return isinstance(instruction, (ir.Access, ir.NextArgument, ir.LandingPad))
        callee = direct_callee(self.program, instruction)
        if callee is None:
            return True
        if callee.name.startswith("llvm.expect") and instruction.result is not None:
            self.aliases[instruction.result.index] = self.resolve(instruction.operands[1])
            return False
        if self.program.is_interruptible and not callee.name.startswith("llvm."):
            return True  # a signal handler, or a process that shares a mapping, may run meanwhile
        model = self.program.model_of(callee)
        return callee.writes_memory if model is None else model.writes_memory

    def number(self, operand: ir.Operand) -> int:
        """Operands with one number have one value."""
        operand = self.resolve(operand)
        if isinstance(operand, ir.Register):
            return self._numbers.get(operand.index, operand.index)
        if isinstance(operand, ir.IntegerConstant):
            return self._intern((operand.type.bits, operand.value))
        if isinstance(operand, ir.Address):
            return self._intern(("address", operand.symbol, operand.offset))
        return self._intern(len(self._expressions))

    def _intern(self, expression: object) -> int:
        number = self._expressions.get(expression)
        if number is None:
            number = self.flow.body.register_count + len(self._expressions)
            self._expressions[expression] = number
        return number

    def _number_expression(
        self, instruction: ir.Instruction, facts: list[Fact], piece: Piece
    ) -> None:
        result = instruction.result
        assert result is not None
        first = instruction.operands[0]
        if isinstance(instruction, ir.ReadLocal):
            self._numbers[result.index] = self.number(first)
        elif isinstance(instruction, ir.Offset):
            cell = self.cell_at(first)
            base = cell.base
            if instruction.scales:
                indices = tuple([self.number(index) for index in instruction.operands[1:]])
                base = self._intern(("index", base, indices, tuple(instruction.scales)))
            offset = cell.offset + instruction.constant
            self._cells[result.index] = Cell(result, base, offset, cell.root)
            self._numbers[result.index] = self._intern(("field", base, offset))
        elif isinstance(instruction, ir.Convert):
            if (
                instruction.operator == "bitcast"
                and first.type.kind == result.type.kind == ir.POINTER
            ):
                self.aliases[result.index] = self.resolve(first)
            elif instruction.operator != "freeze":
                expression = (instruction.operator, result.type.kind, result.type.bits)
                self._numbers[result.index] = self._intern((expression, self.number(first)))
        elif isinstance(instruction, ir.Binary) and result.type.kind == ir.INTEGER:
            operands = (self.number(first), self.number(instruction.operands[1]))
            number = self._intern((instruction.operator, instruction.no_signed_wrap, operands))
            self._numbers[result.index] = number
            if piece.chain == 0 and not self.flow.calls_setjmp:
                for fact in facts:
                    if fact.number == number:
                        self.twins[result.index] = fact.value
                if result.index in self._tested:
                    facts.append(Fact(result, None, number))

    def cell_at(self, address: ir.Operand) -> Cell:
        address = self.resolve(address)
        if isinstance(address, ir.Address):
            symbol = self._intern(("address", address.symbol, 0))
            return Cell(address, symbol, address.offset, symbol)
        if isinstance(address, ir.Register) and address.index in self._cells:
            return self._cells[address.index]
        number = self.number(address)
        is_local = isinstance(self.flow.definition(address), ir.Allocate)
        return Cell(address, number, 0, number if is_local else _NO_ROOT)

    def _load(self, load: ir.Load, facts: list[Fact]) -> Fact | None:
        """Returns the fact of its result."""
        result = load.result
        if result is None or load.atomic:
            facts[:] = [fact for fact in facts if fact.cell is None or not load.atomic]
            return None
        cell = self.cell_at(load.operands[0])
        for fact in facts if self._reuses_loads and not load.volatile else []:
            held = None if fact.is_volatile else fact.cell
            if held is not None and held.base == cell.base and held.offset == cell.offset:
                type = fact.value.type
                if type.kind == result.type.kind and type.bits == result.type.bits:
                    if not self.program.has_threads:
                        self.aliases[result.index] = fact.value
                        return fact
                    self.reloads[result.index] = fact.value
        if result.type.kind == ir.AGGREGATE:
            return None
        facts.append(Fact(result, cell, -1))
        facts[-1].is_volatile = load.volatile
        return facts[-1]

    def _store(self, store: ir.Store, facts: list[Fact]) -> list[Fact]:
        cell = self.cell_at(store.operands[0])
        value = self.resolve(store.operands[1])
        kept = [fact for fact in facts if _survives(fact, cell, value.type.size)]
        is_plain = not store.volatile and not store.atomic and value.type.kind != ir.AGGREGATE
        if is_plain and isinstance(value, (ir.Register, ir.IntegerConstant, ir.Address)):
            kept.append(Fact(value, cell, -1))
        return kept


def _survives(fact: Fact, written: Cell, size: int) -> bool:
    cell = fact.cell
    if cell is None:
        return True
    if cell.base == written.base:
        return (
            cell.offset + fact.value.type.size <= written.offset
            or written.offset + size <= cell.offset
        )
    return cell.root != written.root and _NO_ROOT not in (cell.root, written.root)
