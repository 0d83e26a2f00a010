"""Lifts one function's printed body: its blocks, terminators and sites."""

from __future__ import annotations

from typing import Final

from pikos_frontend import ir
from pikos_frontend.debug.debug_records import DebugRecords
from pikos_frontend.debug.metadata import Metadata
from pikos_frontend.debug.prober import Prober, Request
from pikos_frontend.debug.probes import Probed
from pikos_frontend.debug.source_body import SourceBody
from pikos_frontend.lift.calls import read_call
from pikos_frontend.lift.cleanups import thread_cleanups
from pikos_frontend.lift.instructions import read_instruction
from pikos_frontend.lift.invokes import thread_invokes
from pikos_frontend.lift.promotion import promote_locals
from pikos_frontend.lift.stack_scopes import mark_scope_ends
from pikos_frontend.parse.operands import OperandReader
from pikos_frontend.parse.signatures import Signature
from pikos_frontend.parse.symbol_table import SymbolTable
from pikos_frontend.parse.tokens import name_of, parse_integer, spread

_CALLS: Final = frozenset(["call", "tail", "musttail", "notail"])
_TERMINATORS: Final = frozenset(
    ["br", "ret", "switch", "unreachable", "invoke", "callbr", "indirectbr", "resume"]
) | frozenset(["catchswitch", "catchret", "cleanupret"])
_CONTINUED: Final = frozenset(["switch", "invoke", "callbr", "landingpad"])
_CONTINUATION_INDENT: Final = "    "


def lift(function: ir.Function, table: SymbolTable, metadata: Metadata) -> ir.Body:
    lifter = _Lifter(function, table, metadata)
    body = lifter.read_body(False)
    thread_cleanups(body, lifter.lifetime_markers)
    mark_scope_ends(body, lifter.stack_saves, lifter.stack_restores)
    return _promoted(body, lifter)


def lift_plainly(function: ir.Function, table: SymbolTable, metadata: Metadata) -> ir.Body:
    """Without promotion, which leaves nothing of a line such as `x = 0`."""
    return _Lifter(function, table, metadata).read_body(False)


def lift_probed(
    function: ir.Function, table: SymbolTable, metadata: Metadata, request: Request
) -> Probed:
    lifter = _Lifter(function, table, metadata)
    body = lifter.read_body(True)
    records = lifter.records.kept
    mark_scope_ends(body, lifter.stack_saves, lifter.stack_restores)
    if not records:
        for token, register in lifter.reader.registers.items():
            register.name = "%" + name_of(token)
    for marker in lifter.lifetime_markers:  # they are no code of a line
        marker.debug = -1
    Prober(function, body, records, table, metadata).insert(request)
    thread_cleanups(body, lifter.lifetime_markers)
    return Probed(_promoted(body, lifter))


def lift_as_written(function: ir.Function, table: SymbolTable, metadata: Metadata) -> SourceBody:
    lifter = _Lifter(function, table, metadata)
    body = lifter.read_body(True)
    records = lifter.records.kept
    tokens: dict[ir.Operand, str] = {each: at for at, each in lifter.reader.registers.items()}
    prober = Prober(function, body, records, table, metadata)
    return SourceBody(prober, lifter.records.variables, tokens)


def _promoted(body: ir.Body, lifter: _Lifter) -> ir.Body:
    if not lifter.returns_twice:  # a second return would see the locals' latest values
        promote_locals(body, lifter.lifetime_markers)
        thread_invokes(body)
    _number_registers(body)
    return body


def _number_registers(body: ir.Body) -> None:
    """Closes the gaps that promotion leaves, so that frames are small."""
    count = len(body.parameters)
    for block in body.blocks:
        for phi in block.phis:
            assert phi.result is not None
            phi.result.index = count
            count += 1
        for instruction in block.instructions:
            if instruction.result is not None:
                instruction.result.index = count
                count += 1
    body.register_count = count


class _Lifter:
    """An instruction's site is the number of its line, counted from the function's own site."""

    def __init__(self, function: ir.Function, table: SymbolTable, metadata: Metadata) -> None:
        entry = table.entries[function.index]
        self.table = table
        self.reader = OperandReader(table.constants)
        self.signature = Signature(table.text[entry.line : entry.start], table.shapes)
        self.first_site = function.first_site
        self.lines = spread(table.text[entry.start : entry.end]).split("\n")
        self.next_line = 1
        self.labels: list[str] = []
        self.blocks: list[ir.Block] = []
        self.unwinding_blocks: list[ir.Block] = []  # made up, and placed after the others
        self.phis: list[ir.Phi] = []
        self.instructions: list[ir.Instruction] = []
        self.allocations: list[ir.Allocate] = []
        self.lifetime_markers: set[ir.Instruction] = set()
        self.stack_saves: list[ir.Call] = []
        self.stack_restores: list[ir.Call] = []
        self.records = DebugRecords(self.reader, metadata)
        self.returns_twice = False
        self.label_site = 0
        self.site = 0
        self.debug = -1

    def read_body(self, keeps_records: bool) -> ir.Body:
        signature = self.signature
        parameters = [
            self.reader.register(token, type)
            for token, type in zip(signature.parameter_tokens, signature.parameters, strict=True)
        ]
        self._find_labels()
        while self.next_line < len(self.lines):
            line = self.lines[self.next_line]
            self.site = self.first_site + self.next_line
            self.next_line += 1
            if line.startswith(_CONTINUATION_INDENT):
                self.records.read_name(line)
                if keeps_records:
                    self.records.keep(line, self.site, len(self.blocks))
            elif line.startswith(" "):
                self._read_line(line)
            else:
                self.label_site = self.site
        body = ir.Body(parameters, self.blocks + self.unwinding_blocks, len(self.reader.registers))
        self.records.name_variables(body, self.allocations)
        return body

    def _find_labels(self) -> None:
        if self.lines[1].startswith(" "):  # the entry takes the number after the parameters'
            numbered = [token for token in self.signature.parameter_tokens if token[1:].isdigit()]
            self._add_label(f"%{len(numbered)}")
        for line in self.lines:
            if line and not line.startswith(" "):
                self._add_label("%" + line.partition(" ")[0][:-1])

    def _add_label(self, token: str) -> None:
        self.reader.blocks[token] = len(self.labels)
        self.labels.append(name_of(token))

    def _read_line(self, line: str) -> None:
        reader = self.reader
        cursor = reader.cursor
        cursor.load(line)
        opcode = cursor.take()
        if ord(opcode[0]) == ord("%"):
            reader.result_token = opcode
            cursor.position += 1
            opcode = cursor.take()
        if opcode in _CONTINUED:
            position = cursor.position
            cursor.load(self._with_continuation(line))
            cursor.position = position
        self.debug = _debug_attachment(cursor.tokens)
        if opcode in _TERMINATORS:
            self._end_block(self._read_terminator(opcode))
        elif opcode in _CALLS:
            self._read_call()
        else:
            self._add(read_instruction(reader, opcode))

    def _with_continuation(self, line: str) -> str:
        parts = [line]
        while self.next_line < len(self.lines):
            line = self.lines[self.next_line]
            is_continuation = line.startswith(_CONTINUATION_INDENT) or line.startswith("   ]")
            if not is_continuation or line.startswith("    #dbg_"):
                break
            parts.append(line)
            self.next_line += 1
        return " ".join(parts)

    def _add(self, instruction: ir.Instruction) -> None:
        instruction.site = self.site
        instruction.debug = self.debug
        if isinstance(instruction, ir.Phi):
            self.phis.append(instruction)
            return
        if isinstance(instruction, ir.Allocate):
            self.allocations.append(instruction)
        self.instructions.append(instruction)

    def _read_call(self) -> ir.Instruction | None:
        call = read_call(self.reader, self.table)
        if call is None:
            return None
        self._add(call)
        if isinstance(call, ir.Call):
            self.returns_twice = self.returns_twice or call.returns_twice
            callee = call.operands[0]
            name = self.table.symbols[callee.symbol].name if isinstance(callee, ir.Address) else ""
            if name.startswith("llvm.lifetime."):
                self.lifetime_markers.add(call)
            elif name.startswith("llvm.stacksave"):
                self.stack_saves.append(call)
            elif name.startswith("llvm.stackrestore"):
                self.stack_restores.append(call)
        return call

    def _end_block(self, terminator: ir.Terminator) -> None:
        # After a terminator comes an empty line, so this site is free if it became two.
        terminator.site = self.site + 1
        terminator.debug = self.debug
        label = self.labels[len(self.blocks)]
        self.blocks.append(ir.Block(label, self.phis, self.instructions, terminator))
        self.phis = []
        self.instructions = []

    def _read_terminator(self, opcode: str) -> ir.Terminator:
        reader = self.reader
        cursor = reader.cursor
        if opcode == "br":
            if cursor.peek() == "label":
                return ir.Jump([], [reader.label()])
            return ir.Branch([reader.typed_value()], [reader.label(), reader.label()])
        if opcode == "ret":
            return ir.Return([] if cursor.peek() == "void" else [reader.typed_value()], [])
        if opcode == "switch":
            return self._read_switch()
        if opcode == "unreachable":
            return ir.Unreachable([], [])
        if opcode == "resume":
            return ir.Resume([reader.typed_value()], [])
        if opcode == "invoke" or opcode == "callbr":
            call = self._read_call()
            targets = reader.remaining_labels()
            if opcode == "invoke" and isinstance(call, ir.Call):
                call.handler = targets.pop()
            return ir.Jump([], targets)
        targets = reader.remaining_labels()
        unwinds_to_caller = "caller" in cursor.tokens
        if opcode == "catchswitch":
            self._add(ir.Opaque(reader.result(reader.shapes.token.type), [], opcode, False))
            if unwinds_to_caller:
                targets.append(self._add_unwinding_block())
        if targets:
            return ir.Jump([], targets)
        return ir.Resume([], []) if unwinds_to_caller else ir.Unreachable([], [])

    def _read_switch(self) -> ir.Terminator:
        reader = self.reader
        cursor = reader.cursor
        value = reader.typed_value()
        default = reader.label()
        cursor.skip()
        cases: list[int] = []
        targets: list[int] = []
        while cursor.take() != "]":
            case = cursor.take()
            cases.append(-1 if case == "true" else 0 if case == "false" else parse_integer(case))
            targets.append(reader.label())
        targets.append(default)
        return ir.Switch([value], targets, cases)

    def _add_unwinding_block(self) -> int:
        resume = ir.Resume([], [])
        resume.site = self.label_site
        resume.debug = self.debug
        label = self.labels[len(self.blocks)] + ".unwind"
        self.unwinding_blocks.append(ir.Block(label, [], [], resume))
        return len(self.labels) + len(self.unwinding_blocks) - 1


def _debug_attachment(tokens: list[str]) -> int:
    """Attachments are pairs such as `!dbg !12`, just before the end marker."""
    position = len(tokens) - 3
    while position > 0 and ord(tokens[position][0]) == ord("!"):
        if tokens[position] == "!dbg":
            return int(tokens[position + 1][1:])
        position -= 2
    return -1
