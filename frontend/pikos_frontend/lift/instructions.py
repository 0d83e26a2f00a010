"""One small reader for each instruction that neither calls nor ends a block.

Each starts just after the opcode, and ignores whatever follows the last part that it needs.
"""

from __future__ import annotations

from typing import Final

from pikos_frontend import ir
from pikos_frontend.parse.constants import to_signed
from pikos_frontend.parse.operands import OperandReader
from pikos_frontend.parse.shapes import ARRAY, STRUCT, VECTOR, Shape
from pikos_frontend.parse.tokens import END

_NO_SIGNED_WRAP: Final = 1
_EXACT: Final = 2
_FAST_MATH: Final = 4
_IN_BOUNDS: Final = 8
_VOLATILE: Final = 16
_ATOMIC: Final = 32
_RELAXED: Final = 64

_FLAGS: Final = {
    "nsw": _NO_SIGNED_WRAP,
    "exact": _EXACT,
    "inbounds": _IN_BOUNDS,
    "volatile": _VOLATILE,
    "atomic": _ATOMIC,
    **dict.fromkeys(["fast", "nnan", "ninf", "nsz", "arcp", "contract", "afn"], _FAST_MATH),
    "reassoc": _FAST_MATH,
    **dict.fromkeys(["nuw", "nusw", "nneg", "disjoint", "samesign"], 0),
    **dict.fromkeys(["weak", "inalloca", "swifterror"], 0),
}
_BINARY: Final = frozenset(
    ["add", "sub", "mul", "udiv", "sdiv", "urem", "srem", "shl", "lshr", "ashr", "and", "or", "xor"]
) | frozenset(["fadd", "fsub", "fmul", "fdiv", "frem"])
_CASTS: Final = frozenset(
    ["trunc", "zext", "sext", "ptrtoint", "ptrtoaddr", "inttoptr", "bitcast", "addrspacecast"]
) | frozenset(["fptrunc", "fpext", "fptoui", "fptosi", "uitofp", "sitofp"])


def read_instruction(reader: OperandReader, opcode: str) -> ir.Instruction:
    # mypyc calls through a table far more slowly than it compares. The commonest come first.
    flags = _read_flags(reader)
    if opcode == "load":
        return _load(reader, flags)
    if opcode == "store":
        return _store(reader, flags)
    if opcode == "getelementptr":
        return _element_address(reader, flags)
    if opcode in _BINARY:
        return _binary(reader, opcode, flags)
    if opcode in _CASTS:
        return _cast(reader, opcode)
    if opcode == "alloca":
        return _allocate(reader)
    if opcode == "icmp" or opcode == "fcmp":
        return _compare(reader, opcode)
    if opcode == "phi":
        return _phi(reader)
    if opcode == "select":
        return _select(reader)
    if opcode == "fneg" or opcode == "freeze":
        return _unary(reader, opcode)
    if opcode == "extractvalue" or opcode == "insertvalue":
        return _field(reader, opcode)
    if opcode == "extractelement" or opcode == "insertelement":
        return _lane(reader, opcode)
    if opcode == "shufflevector":
        return _shuffle(reader)
    if opcode == "atomicrmw":
        return _modify(reader, flags)
    if opcode == "cmpxchg":
        return _compare_exchange(reader, flags)
    if opcode == "va_arg":
        arguments = reader.typed_value()
        return ir.NextArgument(reader.result(reader.shape().type), [arguments])
    if opcode == "landingpad":
        return _landing_pad(reader)
    if opcode == "catchpad" or opcode == "cleanuppad":
        return _funclet_pad(reader, opcode)
    if opcode == "fence":
        return ir.Opaque(None, [], opcode, False)
    raise NotImplementedError(f"LLVM's instruction '{opcode}' is newer than this lifter")


def _read_flags(reader: OperandReader) -> int:
    flags = 0
    while reader.cursor.peek() in _FLAGS:
        flags |= _FLAGS[reader.cursor.take()]
    return flags


def _read_alignment(reader: OperandReader) -> int:
    return int(reader.cursor.take()) if reader.cursor.seek("align") else 1


def _read_ordering(reader: OperandReader) -> int:
    """The flags of an atomic write."""
    if reader.cursor.peek() == "syncscope":
        reader.cursor.skip_attribute()
    releases = reader.cursor.take() in ("release", "acq_rel", "seq_cst")
    return _ATOMIC if releases else _ATOMIC | _RELAXED


def _with_flags(access: ir.Access, flags: int) -> ir.Access:
    access.volatile = flags & _VOLATILE != 0
    access.atomic = flags & _ATOMIC != 0
    access.relaxed = flags & _RELAXED != 0
    return access


def _load(reader: OperandReader, flags: int) -> ir.Instruction:
    shape = reader.shape()
    operands = [reader.typed_value()]
    result = reader.result(shape.type)
    if shape.scalable:
        return ir.Opaque(result, operands, "load", False)
    return _with_flags(ir.Load(result, operands, _read_alignment(reader)), flags)


def _store(reader: OperandReader, flags: int) -> ir.Instruction:
    shape = reader.shape()
    value = reader.value(shape)
    operands = [reader.typed_value(), value]
    if shape.scalable:
        return ir.Opaque(None, operands, "store", True)
    if flags & _ATOMIC:
        flags |= _read_ordering(reader)
    return _with_flags(ir.Store(None, operands, _read_alignment(reader)), flags)


def _modify(reader: OperandReader, flags: int) -> ir.Instruction:
    operator = reader.cursor.take()
    address = reader.typed_value()
    shape = reader.shape()
    operands = [address, reader.value(shape)]
    result = reader.result(shape.type)
    if shape.form == VECTOR:
        return ir.Opaque(result, operands, "atomicrmw", True)
    flags |= _read_ordering(reader)
    modify = ir.Modify(result, operands, _read_alignment(reader), operator)
    return _with_flags(modify, flags)


def _compare_exchange(reader: OperandReader, flags: int) -> ir.Instruction:
    address = reader.typed_value()
    shape = reader.shape()
    operands = [address, reader.value(shape), reader.typed_value()]
    pair = reader.shapes.struct([shape, reader.shapes.boolean], False)
    flags |= _read_ordering(reader)
    exchange = ir.CompareExchange(reader.result(pair.type), operands, _read_alignment(reader))
    return _with_flags(exchange, flags)


def _allocate(reader: OperandReader) -> ir.Instruction:
    cursor = reader.cursor
    shape = reader.shape()
    count: ir.Operand
    count = reader.shapes.one if cursor.peek() == "align" else reader.typed_value()
    if shape.scalable:
        count = ir.Unknown(count.type, [])
    alignment = _read_alignment(reader)
    pointer = reader.shapes.read_address_space(cursor)
    allocate = ir.Allocate(reader.result(pointer.type), [count], shape.stride, alignment)
    allocate.array_element_size = shape.array_element_size()
    if shape.type.kind != ir.AGGREGATE:
        allocate.scalar_type = shape.type
    return allocate


def _has_operand(reader: OperandReader) -> bool:
    token = reader.cursor.peek()
    return token != END and ord(token[0]) != ord("!")


def _element_address(reader: OperandReader, flags: int) -> ir.Instruction:
    start = reader.cursor.position
    shape = reader.shape()
    base = reader.typed_value()
    if shape.scalable or base.type.kind != ir.POINTER:
        return _opaque_element_address(reader, start)
    source_size, is_array = shape.stride, shape.form == ARRAY
    count, is_last, is_struct = shape.count, False, shape.form == STRUCT
    indices: list[ir.Operand] = []
    operands = [base]
    scales: list[int] = []
    constant = 0
    step = -1
    while _has_operand(reader):
        index = reader.typed_value()
        if index.type.kind != ir.INTEGER:
            return _opaque_element_address(reader, start)
        indices.append(index)
        if step < 0:
            step = shape.stride
        elif shape.form == STRUCT:
            assert isinstance(index, ir.IntegerConstant)
            constant += shape.offsets[index.value]
            is_last = _is_last_member(shape, index.value)
            shape = shape.members[index.value]
            step = 0
            continue
        else:
            step = shape.step()
            shape = shape.members[0]
        if isinstance(index, ir.IntegerConstant):
            constant += index.value * step
        else:
            operands.append(index)
            scales.append(step)
    constant = to_signed(constant, base.type.bits)
    offset = ir.Offset(reader.result(base.type), operands, constant, scales)
    offset.in_bounds = flags & _IN_BOUNDS != 0
    offset.source_size = source_size
    if is_array and len(indices) > 1 and isinstance(indices[0], ir.IntegerConstant):
        offset.enters_array = indices[0].value == 0
    offset.element_size = max(step, 0)
    offset.count = count if offset.enters_array and len(indices) == 2 and step > 0 else 0
    offset.is_arithmetic = len(indices) == 1
    if is_struct and len(indices) > 1:  # the linker tells namesakes apart by a number
        offset.record = reader.cursor.tokens[start].rstrip(".0123456789")
    offset.picks_last_member = is_last and step == 0
    return offset


def _is_last_member(struct: Shape, index: int) -> bool:
    """Clang spells out the padding of a packed or over-aligned struct as an array of bytes."""
    if index != len(struct.members) - 2:
        return index == len(struct.members) - 1
    last = struct.members[-1]
    is_bytes = last.form == ARRAY and last.step() == 1
    return (
        is_bytes
        and struct.offsets[-1] % 8 != 0
        and struct.stride % 8 == 0
        and struct.alignment == 1 < struct.members[0].alignment
    )


def _opaque_element_address(reader: OperandReader, start: int) -> ir.Instruction:
    reader.cursor.position = start
    reader.shape()
    result = reader.shape()
    operands = [reader.value(result)]
    while _has_operand(reader):
        shape = reader.shape()
        operands.append(reader.value(shape))
        if shape.form == VECTOR and result.form != VECTOR:
            result = reader.shapes.lanewise(shape, result)
    return ir.Opaque(reader.result(result.type), operands, "getelementptr", False)


def _binary(reader: OperandReader, opcode: str, flags: int) -> ir.Instruction:
    shape = reader.shape()
    operands = [reader.value(shape), reader.value(shape)]
    result = reader.result(shape.type)
    if shape.form == VECTOR:
        return ir.Opaque(result, operands, opcode, False)
    binary = ir.Binary(result, operands, opcode, flags & _NO_SIGNED_WRAP != 0)
    binary.exact = flags & _EXACT != 0
    binary.fast_math = flags & _FAST_MATH != 0
    return binary


def _compare(reader: OperandReader, opcode: str) -> ir.Instruction:
    predicate = reader.cursor.take()
    shape = reader.shape()
    operands = [reader.value(shape), reader.value(shape)]
    boolean = reader.shapes.boolean
    if shape.form == VECTOR:
        mask = reader.shapes.lanewise(shape, boolean)
        return ir.Opaque(reader.result(mask.type), operands, opcode, False)
    return ir.Compare(reader.result(boolean.type), operands, predicate)


def _cast(reader: OperandReader, opcode: str) -> ir.Instruction:
    operands = [reader.typed_value()]
    reader.cursor.skip()
    shape = reader.shape()
    result = reader.result(shape.type)
    if shape.form == VECTOR and opcode != "bitcast":
        return ir.Opaque(result, operands, opcode, False)
    return ir.Convert(result, operands, "ptrtoint" if opcode == "ptrtoaddr" else opcode)


def _unary(reader: OperandReader, opcode: str) -> ir.Instruction:
    shape = reader.shape()
    operands = [reader.value(shape)]
    if shape.form == VECTOR and opcode == "fneg":
        return ir.Opaque(reader.result(shape.type), operands, opcode, False)
    return ir.Convert(reader.result(shape.type), operands, opcode)


def _phi(reader: OperandReader) -> ir.Instruction:
    cursor = reader.cursor
    shape = reader.shape()
    incoming: dict[int, ir.Operand] = {}  # LLVM repeats a block for each edge from it
    while cursor.accept("["):
        value = reader.value(shape)
        incoming[reader.blocks[cursor.take()]] = value
        cursor.skip()
    return ir.Phi(reader.result(shape.type), list(incoming.values()), list(incoming))


def _select(reader: OperandReader) -> ir.Instruction:
    operands = [reader.typed_value(), reader.typed_value(), reader.typed_value()]
    result = reader.result(operands[1].type)
    if operands[0].type.kind != ir.INTEGER:
        return ir.Opaque(result, operands, "select", False)
    return ir.Select(result, operands)


def _access_member(
    reader: OperandReader, opcode: str, operands: list[ir.Operand], member: Shape, offset: int
) -> ir.Instruction:
    """Extracts the member, or inserts a second operand. The offset is -1 if it is unknown."""
    inserts = opcode.startswith("insert")
    result = reader.result(operands[0].type if inserts else member.type)
    if offset < 0:
        return ir.Opaque(result, operands, opcode, False)
    if inserts:
        return ir.Insert(result, operands[:2], offset)
    return ir.Extract(result, operands[:1], offset)


def _field(reader: OperandReader, opcode: str) -> ir.Instruction:
    shape = reader.shape()
    operands = [reader.value(shape)]
    if opcode == "insertvalue":
        operands.append(reader.typed_value())
    known = shape.has_byte_offsets()
    offset = 0
    while _has_operand(reader):
        index = int(reader.cursor.take())
        offset += shape.offset(index)
        shape = shape.member(index)
    return _access_member(reader, opcode, operands, shape, offset if known else -1)


def _lane(reader: OperandReader, opcode: str) -> ir.Instruction:
    shape = reader.shape()
    operands = [reader.value(shape)]
    if opcode == "insertelement":
        operands.append(reader.typed_value())
    index = reader.typed_value()
    operands.append(index)
    offset = -1
    if isinstance(index, ir.IntegerConstant) and 0 <= index.value < shape.count:
        offset = shape.offset(index.value) if shape.has_byte_offsets() else -1
    return _access_member(reader, opcode, operands, shape.members[0], offset)


def _shuffle(reader: OperandReader) -> ir.Instruction:
    shape = reader.shape()
    operands = [reader.value(shape), reader.typed_value()]
    result = reader.shapes.lanewise(reader.shape(), shape.members[0])
    return ir.Opaque(reader.result(result.type), operands, "shufflevector", False)


def _landing_pad(reader: OperandReader) -> ir.Instruction:
    cursor = reader.cursor
    result = reader.result(reader.shape().type)
    caught: list[ir.Operand] = []
    while cursor.seek("catch"):
        caught.append(reader.typed_value())
    return ir.LandingPad(result, caught)


def _funclet_pad(reader: OperandReader, opcode: str) -> ir.Instruction:
    """A `catchpad` stores the exception through one of its arguments."""
    operands: list[ir.Operand] = []
    reader.cursor.seek("[")
    while not reader.cursor.accept("]"):
        operands.append(reader.typed_value())
    result = reader.result(reader.shapes.token.type)
    return ir.Opaque(result, operands, opcode, opcode == "catchpad")
