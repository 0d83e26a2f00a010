"""Operations on values, which fold constants and keep hold of addresses."""

from __future__ import annotations

from typing import Final

from pikos.pointsto.values import (
    ANY_NUMBER,
    NO_NUMBER,
    NUMBER,
    WILD,
    ZERO,
    Value,
    computed_from,
    constant,
    join,
)
from pikos_frontend import ir

_ONE: Final = constant(1)
_GUARD_PAGE: Final = 4096  # small numbers cast to pointers are marks, such as SIG_IGN


def unsigned(number: int, bits: int) -> int:
    return number & ((1 << bits) - 1)


def signed(number: int, bits: int) -> int:
    return number - (1 << bits) if number >> (bits - 1) & 1 else number


def binary(operator: str, left: Value, right: Value, type: ir.Type) -> Value:
    if type.kind != ir.INTEGER or not left.is_constant() or not right.is_constant():
        return computed_from(left, right)
    folded = _fold(operator, left.number, right.number, type.bits)
    return NUMBER if folded is None else constant(unsigned(folded, type.bits))


def _fold(operator: str, left: int, right: int, bits: int) -> int | None:
    if operator == "add":
        return left + right
    if operator == "sub":
        return left - right
    if operator == "mul":
        return left * right
    if operator == "and":
        return left & right
    if operator == "or":
        return left | right
    if operator == "xor":
        return left ^ right
    if operator in ("shl", "lshr", "ashr"):
        if right >= bits:
            return None
        if operator == "shl":
            return left << right
        return (left if operator == "lshr" else signed(left, bits)) >> right
    if right == 0 or operator not in ("udiv", "urem", "sdiv", "srem"):
        return None
    if operator[0] == "s":
        left, right = signed(left, bits), signed(right, bits)
    quotient = abs(left) // abs(right) * (-1 if (left < 0) != (right < 0) else 1)
    return quotient if operator.endswith("div") else left - quotient * right


def compare(predicate: str, left: Value, right: Value, type: ir.Type) -> Value:
    if type.kind != ir.INTEGER and type.kind != ir.POINTER:
        return NUMBER
    if left.is_constant() and right.is_constant():
        first, second = left.number, right.number
        if predicate[0] == "s":
            first, second = signed(first, type.bits), signed(second, type.bits)
        if first == second:
            return _ONE if predicate == "eq" or predicate[1:] in ("le", "ge") else ZERO
        return _ONE if predicate == "ne" or predicate[1] == "gl"[first < second] else ZERO
    if predicate in ("eq", "ne") and (_differ(left, right) or _differ(right, left)):
        return ZERO if predicate == "eq" else _ONE
    return NUMBER


def _differ(pointer: Value, null: Value) -> bool:
    return pointer.number == NO_NUMBER and null.number == 0 and not null.targets


def convert(operator: str, value: Value, source: ir.Type, result: ir.Type) -> Value:
    if operator in ("bitcast", "freeze") or (
        operator in ("ptrtoint", "addrspacecast") and source.bits == result.bits
    ):
        return value
    if operator == "inttoptr":
        return as_pointer(value if source.bits == result.bits else part(value), result.bits)
    if value.is_constant() and operator in ("trunc", "zext", "sext", "ptrtoint"):
        number = signed(value.number, source.bits) if operator == "sext" else value.number
        return constant(unsigned(number, result.bits))
    return part(value)


def part(value: Value) -> Value:
    return value.with_number(ANY_NUMBER)


def unsized(value: Value) -> Value:
    """Where the size of a number is not known, only zero stays a constant."""
    return part(value) if value.number > 0 else value


def as_pointer(value: Value, bits: int) -> Value:
    """A number that is cast to a pointer may be any address that the program could know."""
    number = value.number
    is_address = number == ANY_NUMBER or _GUARD_PAGE <= number < (1 << bits) - _GUARD_PAGE
    return join(value, WILD) if is_address else value


def adapt(value: Value, given: ir.Type, wanted: ir.Type) -> Value:
    """Across a call of the wrong type."""
    return value if given.bits == wanted.bits and given.kind == wanted.kind else part(value)
