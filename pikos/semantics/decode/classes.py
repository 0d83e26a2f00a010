"""Finds the tests of ctype.h, as calls and as glibc's macros."""

from __future__ import annotations

from typing import Final

from pikos.semantics.decode.forwarding import Forwarding, direct_callee
from pikos_frontend import ir

_FAILED_BY_ZERO: Final = (
    "isalnum", "isalpha", "isblank", "isdigit", "isgraph", "islower",
    "isprint", "ispunct", "isspace", "isupper", "isxdigit",
)  # fmt: skip
# In glibc's table, on a little-endian target.
_CONTROL: Final = 0x0002
_DIGIT: Final = 0x0800


def tested_character(
    forwarding: Forwarding, instruction: ir.Instruction
) -> tuple[ir.Operand, bool] | None:
    """The character, which is not zero if the result is not, and whether it is then a digit."""
    name = _library_callee(forwarding, instruction)
    if name in _FAILED_BY_ZERO and len(instruction.operands) == 2:
        return instruction.operands[1], name == "isdigit"
    if not isinstance(instruction, ir.Binary) or instruction.operator != "and":
        return None
    mask = instruction.operands[1]
    if not isinstance(mask, ir.IntegerConstant) or mask.value & _CONTROL:
        return None
    load = forwarding.source(instruction.operands[0])
    if isinstance(load, ir.Convert) and load.operator == "zext":
        load = forwarding.source(load.operands[0])
    if not isinstance(load, ir.Load) or load.result is None or load.result.type.bits != 16:
        return None
    entry = forwarding.source(load.operands[0])
    if not isinstance(entry, ir.Offset) or entry.scales != [2] or entry.constant:
        return None
    table = forwarding.source(entry.operands[0])
    locator = forwarding.source(table.operands[0]) if isinstance(table, ir.Load) else None
    if _library_callee(forwarding, locator) != "__ctype_b_loc":
        return None
    return (
        None if forwarding.program.module.big_endian else (entry.operands[1], mask.value == _DIGIT)
    )


def _library_callee(forwarding: Forwarding, call: ir.Instruction | None) -> str:
    callee = direct_callee(forwarding.program, call) if isinstance(call, ir.Call) else None
    is_modelled = callee is not None and not callee.defined and forwarding.program.options.libc
    return callee.name if callee is not None and is_modelled else ""
