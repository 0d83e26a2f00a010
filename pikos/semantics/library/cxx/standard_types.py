"""The exception classes of the C++ library, whose descriptors and tables no module defines."""

from __future__ import annotations

from typing import Final

from pikos.semantics import models
from pikos.semantics.library import cells
from pikos_domains.memory import contents
from pikos_domains.memory.blocks import Block
from pikos_domains.memory.names import FUNCTION, make_name
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.values import Pointer, Value
from pikos_frontend.module import Module

_FAMILIES: Final = {
    "": "exception",
    "exception": "bad_alloc bad_cast bad_typeid bad_exception bad_function_call bad_weak_ptr "
    "logic_error runtime_error",
    "bad_alloc": "bad_array_new_length",
    "logic_error": "invalid_argument domain_error length_error out_of_range",
    "runtime_error": "range_error overflow_error underflow_error system_error",
}
STANDARD_CLASSES: Final = [name for family in _FAMILIES.values() for name in family.split()]
_LONGEST_MESSAGE: Final = 2**31 - 1


def mangled(name: str) -> str:
    return f"St{len(name)}{name}"


STANDARD_BASES: Final = {
    f"_ZTI{mangled(name)}": f"_ZTI{mangled(base)}" if base else ""
    for base, family in _FAMILIES.items()
    for name in family.split()
}


def _empty(module: Module) -> Block:
    return Block(contents.ANYTHING, 0, 0, 1)


# The library throws the address of one of these, which stands for the type.
THROWN: Final = {
    name: models.define_block(50 + at, f"a std::{name}", _empty, constant=True)
    for at, name in enumerate(STANDARD_CLASSES)
}
TYPE_OF_BLOCK: Final = {block: f"_ZTI{mangled(name)}" for name, block in THROWN.items()}


def _message(module: Module) -> Block:
    block = Block(contents.ANYTHING, 1, _LONGEST_MESSAGE, 1)
    block.many = True
    block.zero_low, block.zero_high = 0, _LONGEST_MESSAGE - 1
    return block


MESSAGE: Final = models.define_block(68, "the message of an exception", _message, constant=True)


def _method(module: Module, symbol_name: str) -> Pointer:
    size = module.pointer_size
    symbol = module.by_name.get(symbol_name)
    if symbol is not None:
        return pointers.to_block(size, make_name(FUNCTION, symbol.number))
    return cells.not_null(size)


def _record(size: int, fields: list[Value], count: int) -> Block:
    held = contents.ANYTHING
    for index in range(len(fields)):
        held = contents.write(held, index * size, fields[index])
    return Block(held, count * size, count * size, size)


def _methods(module: Module) -> Block:
    """The offset of the whole object, its type, the two destructors and `what`."""
    size = module.pointer_size
    fields: list[Value] = [intervals.constant(8 * size, 0), _method(module, "")]
    for name in ("_ZNSt9exceptionD1Ev", "_ZNSt9exceptionD0Ev", "_ZNKSt9exception4whatEv"):
        fields.append(_method(module, name))
    return _record(size, fields, len(fields))


_METHODS: Final = models.define_block(
    69, "the virtual table of an exception", _methods, constant=True
)


# libc++ constructs these classes inline, with the address of their tables.
models.define_variable(
    " ".join([f"_ZTV{mangled(name)}" for name in STANDARD_CLASSES]),
    lambda module: contents.copy(_methods(module).contents, 0, 5 * module.pointer_size),
)


def virtual_table(size: int) -> Pointer:
    return pointers.to_block(size, _METHODS, 2 * size)


def _thrown_object(module: Module) -> Block:
    size = module.pointer_size
    return _record(size, [virtual_table(size), pointers.to_block(size, MESSAGE)], 4)


THROWN_OBJECT: Final = models.define_block(70, "a library exception", _thrown_object, constant=True)
