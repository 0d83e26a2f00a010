"""Constants, in the words of the source."""

from __future__ import annotations

import struct
from typing import Final

from pikos.dataflow.variables import Variable
from pikos_frontend import ir
from pikos_frontend.debug.variable_parts import ADDRESS, REAL, SIGNED, UNSIGNED, UNTYPED, WHOLE
from pikos_frontend.module import Module

_FORMS: Final = {ir.INTEGER: (SIGNED, UNSIGNED), ir.FLOAT: (REAL,), ir.POINTER: (ADDRESS,)}


def constant_in(module: Module, variable: Variable, value: ir.Operand | None) -> int | str | None:
    """What the variable is when it holds that value, if that is a constant of its type."""
    if value is None or variable.is_volatile or not fits(variable, value.type):
        return None
    return constant_of(module, value, variable.form == UNSIGNED)


def fits(variable: Variable, type: ir.Type) -> bool:
    if variable.form == WHOLE or variable.size != type.size:
        return False
    return variable.form == UNTYPED or variable.form in _FORMS.get(type.kind, ())


def constant_of(module: Module, value: ir.Operand, is_unsigned: bool) -> int | str | None:
    if isinstance(value, ir.IntegerConstant):
        number = value.value % (1 << value.type.bits)
        if value.type.kind == ir.POINTER:
            return hex(number) if number else "null"
        return number if is_unsigned or value.type.bits == 1 else value.value
    if isinstance(value, ir.FloatConstant) and value.value == value.value:
        return _shortest(value.value) if value.type.bits == 32 else repr(value.value)
    if isinstance(value, ir.Address) and value.offset == 0:
        symbol = module.symbols[value.symbol]
        if not (symbol.name.startswith(".") or getattr(symbol, "thread_local", False)):
            return f"&{symbol.name}"
    return None


def _shortest(single: float) -> str:
    """The fewest digits that give the same `float`."""
    for digits in range(1, 9):
        rounded = float(f"{single:.{digits}g}")
        if abs(rounded) < 3.4e38 and struct.pack("f", rounded) == struct.pack("f", single):
            return repr(rounded)
    return repr(single)
