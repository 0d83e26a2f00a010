"""What `call`, `invoke` and `callbr` share: the callee, its arguments and their attributes."""

from __future__ import annotations

import re
from typing import Final

from pikos_frontend import ir
from pikos_frontend.lift.assembly import opcode_of
from pikos_frontend.parse.constants import starts_value
from pikos_frontend.parse.operands import OperandReader
from pikos_frontend.parse.signatures import NEVER_UNWINDS, RETURNS_TWICE, read_copied_size
from pikos_frontend.parse.symbol_table import SymbolTable
from pikos_frontend.parse.tokens import unescape

_LAMBDA: Final = re.compile(r"_Z.*(?:\$_\d+|E\d*_)cl[EI]")
_ANNOTATIONS: Final = ("@llvm.dbg.", "@llvm.experimental.noalias.scope.decl")


def read_call(reader: OperandReader, table: SymbolTable) -> ir.Instruction | None:
    """A `Call`, an `Opaque` for inline assembly, or None for a pure annotation."""
    cursor = reader.cursor
    reader.shapes.skip_to_type(cursor)
    type = reader.shape().type
    fixed_count = _read_parameter_count(reader) if cursor.accept("(") else -1
    token = cursor.peek()
    if token == "asm":
        return _read_assembly(reader, type)
    if token.startswith("@llvm.") and type.kind == ir.VOID and token.startswith(_ANNOTATIONS):
        return None
    callee = reader.value(reader.shapes.pointer)
    call = ir.Call(reader.optional_result(type), [callee], type)
    _read_arguments(reader, call)
    first = call.operands[min(1, len(call.operands) - 1)]
    if isinstance(first, ir.Uninitialised) and _LAMBDA.search(token):
        call.operands[1] = ir.Unknown(first.type, [])  # clang 14, for one without captures
    call.forwards = cursor.tokens[cursor.position - 2] == "..."
    call.fixed_count = fixed_count if fixed_count >= 0 else len(call.operands) - 1
    flags = table.attribute_groups.get(cursor.peek(), 0)
    if isinstance(callee, ir.Address):
        flags |= table.entries[callee.symbol].flags
    call.may_unwind = flags & NEVER_UNWINDS == 0
    call.returns_twice = flags & RETURNS_TWICE != 0
    return call


def _read_parameter_count(reader: OperandReader) -> int:
    count = 0
    while not reader.cursor.accept(")"):
        if not reader.cursor.accept("..."):
            reader.shape()
            count += 1
    return count


def _read_arguments(reader: OperandReader, call: ir.Call) -> None:
    cursor = reader.cursor
    cursor.skip()
    position = 0
    while not cursor.accept(")"):
        if cursor.accept("metadata"):
            call.operands.append(_read_metadata(reader))
        elif not cursor.accept("..."):
            shape = reader.shape()
            while not starts_value(cursor.peek()):
                if cursor.accept("noundef"):
                    call.must_be_defined |= 1 << position
                elif cursor.accept("byval"):
                    call.by_value[position] = read_copied_size(cursor, reader.shapes)
                else:
                    cursor.skip_attribute()
            call.operands.append(reader.value(shape))
        position += 1


def _read_metadata(reader: OperandReader) -> ir.Operand:
    cursor = reader.cursor
    if not cursor.peek().startswith("!"):
        reader.typed_value()
    elif cursor.take() == "!" or cursor.peek() == "(":
        cursor.skip_group()
    return ir.Unknown(reader.shapes.token.type, [])


def _read_assembly(reader: OperandReader, type: ir.Type) -> ir.Instruction:
    cursor = reader.cursor
    while not cursor.peek().startswith('"'):
        cursor.skip()
    opcode = opcode_of(unescape(cursor.take()[1:-1]).decode("latin-1"))
    constraints = unescape(cursor.take())
    arguments = ir.Call(None, [], type)
    _read_arguments(reader, arguments)
    has_addresses = b"*" in constraints or any(
        at.type.kind == ir.POINTER for at in arguments.operands
    )
    is_plain = opcode != ir.BARRIER or not arguments.operands or type.kind == ir.VOID
    if opcode != "asm" and is_plain and not has_addresses:
        return ir.Opaque(reader.optional_result(type), arguments.operands, opcode, False)
    writes_memory = b"~{memory}" in constraints or has_addresses
    return ir.Opaque(reader.optional_result(type), arguments.operands, "asm", writes_memory)
