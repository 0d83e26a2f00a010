"""A readable listing of a lifted body, for tests and debugging."""

from __future__ import annotations

from pikos_frontend import ir
from pikos_frontend.module import Module

_KIND_LETTERS = {ir.INTEGER: "i", ir.FLOAT: "f", ir.POINTER: "p"}
_NO_ITEMS: list[int] = []


def dump_body(module: Module, body: ir.Body) -> str:
    lines = ["parameters " + ", ".join(_definition(register) for register in body.parameters)]
    for index, block in enumerate(body.blocks):
        lines.append(f"b{index}:")
        instructions: list[ir.Instruction] = [*block.phis, *block.instructions, block.terminator]
        lines.extend("  " + dump_instruction(module, instruction) for instruction in instructions)
    return "".join(line.rstrip() + "\n" for line in lines)


def dump_instruction(module: Module, instruction: ir.Instruction) -> str:
    """The class's name, the operands, then each field that differs from its usual value."""
    words = [] if instruction.result is None else [_definition(instruction.result), "="]
    words.append(type(instruction).__name__)
    words.append(", ".join(dump_operand(module, operand) for operand in instruction.operands))
    for field, usual in _fields(instruction).items():
        value = getattr(instruction, field, usual)
        if value != usual:
            words.append(field if value is True else f"{field}={value}")
    return " ".join(word for word in words if word)


def dump_operand(module: Module, operand: ir.Operand) -> str:
    if isinstance(operand, ir.Register):
        return f"%{operand.index}" + (f".{operand.name}" if operand.name else "")
    if isinstance(operand, ir.IntegerConstant | ir.FloatConstant):
        return str(operand.value)
    if isinstance(operand, ir.Address):
        offset = f"{operand.offset:+}" if operand.offset else ""
        return f"@{module.symbols[operand.symbol].name}{offset}"
    if isinstance(operand, ir.Bytes):
        return repr(operand.data)
    if isinstance(operand, ir.Composite):
        fields = []
        for offset_in_bytes, field in zip(operand.offsets, operand.fields, strict=True):
            fields.append(f"{offset_in_bytes}: {dump_operand(module, field)}")
        return "{" + ", ".join(fields) + "}"
    if isinstance(operand, ir.Unknown):
        names = ", ".join(f"@{module.symbols[symbol].name}" for symbol in operand.symbols)
        return f"unknown({names})"
    return type(operand).__name__.lower()


def _definition(register: ir.Register) -> str:
    type = register.type
    letter = _KIND_LETTERS.get(type.kind)
    shown = f"{letter}{type.bits}" if letter else f"[{type.size}]"
    return f"%{register.index}{'.' if register.name else ''}{register.name}:{shown}"


def _fields(instruction: ir.Instruction) -> dict[str, object]:
    return {
        **dict.fromkeys(["operator", "predicate", "opcode", "variable"], ""),
        **dict.fromkeys(["constant", "offset", "element_size", "array_element_size"], 0),
        **dict.fromkeys(["scales", "sources", "cases", "targets"], _NO_ITEMS),
        **dict.fromkeys(["no_signed_wrap", "exact", "fast_math", "in_bounds"], False),
        **dict.fromkeys(["volatile", "atomic", "relaxed"], False),
        **dict.fromkeys(["writes_memory", "returns_twice"], False),
        "fixed_count": len(instruction.operands) - 1,
        "by_value": {},
        "handler": -1,
    }
