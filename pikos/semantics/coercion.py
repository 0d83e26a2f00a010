"""Values as the types of registers.

An integer register holds an `Interval`, a whole `Pointer` that was cast, or a descriptor. Any
register may hold `Undefined`.

Where a conversion loses sight of an address, its block escapes.
"""

from __future__ import annotations

from typing import Final

from pikos_domains.escape import escape
from pikos_domains.memory import lattice
from pikos_domains.scalar import arithmetic, intervals, pointers, reals
from pikos_domains.scalar.resources import is_descriptor
from pikos_domains.scalar.values import Aggregate, Interval, Pointer, Real, Undefined, Value
from pikos_domains.workspace import Workspace
from pikos_frontend.ir import FLOAT, INTEGER, POINTER, VOID, Type

NO_VALUE: Final = intervals.constant(8, 0)  # what a void function returns


def any_value(type: Type) -> Value:
    kind = type.kind
    if kind == INTEGER:
        return intervals.top(type.bits)
    if kind == POINTER:
        return pointers.any_pointer(type.size)
    if kind == FLOAT:
        return reals.any_real(type.size)
    return NO_VALUE if kind == VOID or type.size == 0 else lattice.any_bytes(type.size)


def to_integer(space: Workspace, value: Value, bits: int) -> Interval:
    if isinstance(value, Interval) and value.bits == bits:
        return value
    if isinstance(value, Undefined):
        return intervals.with_undefined(intervals.top(bits), (1 << bits) - 1)
    escape(space, value)
    return lattice.as_integer(value, bits)


def reinterpret(space: Workspace, value: Value, type: Type, pointer_size: int) -> Value:
    """The same bytes as another type of that size."""
    kind = type.kind
    if isinstance(value, Undefined):
        return value
    if kind == INTEGER:
        if isinstance(value, Pointer) and type.bits == 8 * value.size and is_descriptor(value):
            return value
        if type.size == pointer_size and not isinstance(value, (Interval, Real)):
            pointer = lattice.as_pointer(value)
            if pointer.targets:
                return pointer
        return to_integer(space, value, type.bits)
    if kind == POINTER:
        return value if isinstance(value, Pointer) else lattice.as_pointer(value)
    if kind == FLOAT:
        if isinstance(value, Real):
            return value
        escape(space, value)
        return lattice.as_real(value)
    return value if type.size else NO_VALUE


def adapt(space: Workspace, value: Value, type: Type, pointer_size: int) -> Value:
    """An argument or result passed between a caller and a callee that disagree on its type."""
    if type.kind == VOID:
        return NO_VALUE
    if value.size == type.size:
        return reinterpret(space, value, type, pointer_size)
    if isinstance(value, Undefined):
        return Undefined(type.size)
    if type.kind == INTEGER and value.size > type.size and not isinstance(value, (Real, Aggregate)):
        return arithmetic.truncate(to_integer(space, value, 8 * value.size), type.bits)
    if type.kind == POINTER and isinstance(value, Interval) and value.low == 0 == value.high:
        return pointers.null(type.size)  # a plain 0 for null, without a prototype
    escape(space, value)
    return any_value(type)
