"""Throwing and catching, after the Itanium C++ ABI.

What unwinds is the address of a header: a heap block that describes the thrown object. The library
throws a constant instead, and unknown code a wild pointer. Those get a header when they are caught.
"""

from __future__ import annotations

from typing import Final

from pikos.checks.dfa import FAMILIES, MALLOC
from pikos.semantics import models
from pikos.semantics.coercion import NO_VALUE
from pikos.semantics.library import allocation, cells
from pikos.semantics.library.alternatives import Alternatives, Held, call_pointer
from pikos.semantics.library.cxx.selection import Selection, type_id
from pikos.semantics.library.cxx.standard_types import THROWN, THROWN_OBJECT, TYPE_OF_BLOCK
from pikos.semantics.library.cxx.type_info import (
    symbol_name,
)
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.machine import THROW, Machine
from pikos_domains import access, lifetimes
from pikos_domains.escape import escape
from pikos_domains.memory import contents
from pikos_domains.memory.blocks import FREED, Block
from pikos_domains.memory.names import CONTEXT_LIMIT, HEAP, kind_of, make_name
from pikos_domains.scalar import arithmetic, intervals, pointers
from pikos_domains.scalar.values import Interval, Pointer, Value
from pikos_frontend.module import Module

# The fields of a header.
_OBJECT: Final = 0
_TYPE: Final = 8
_DESTRUCTOR: Final = 16
_NEXT: Final = 24  # the exception of the enclosing handler
_HANDLERS: Final = 32  # how many are running
_RETHROWN: Final = 36
_HEADER_SIZE: Final = 40

_ZERO: Final = intervals.constant(32, 0)
_ONE: Final = intervals.constant(32, 1)
_INT_MAX: Final = 2**31 - 1


def _no_exception(module: Module) -> Block:
    return Block(contents.ZEROS, 8, 8, 8)


_CAUGHT: Final = models.define_block(71, "the exception being handled", _no_exception)


def _new_header(machine: Machine, thrown: Pointer, type: Pointer, destructor: Pointer) -> Pointer:
    name = make_name(HEAP, machine.site, CONTEXT_LIMIT - FAMILIES + MALLOC)
    held = contents.write(contents.ZEROS, _OBJECT, thrown)
    held = contents.write(contents.write(held, _TYPE, type), _DESTRUCTOR, destructor)
    lifetimes.allocate(machine, name, Block(held, _HEADER_SIZE, _HEADER_SIZE, 8))
    return cells.start_of(machine, name)


def _headers(machine: Machine, exception: Pointer) -> list[Pointer]:
    found: list[Pointer] = []
    for name in exception.targets:
        block = machine.block(name) if kind_of(name) == HEAP else None
        if block is not None and block.freed != FREED:
            found.append(cells.start_of(machine, name))
    return found


def _add_header(machine: Machine, selection: Selection, header: Pointer) -> None:
    thrown = cells.read_pointer(machine, header, _OBJECT)
    type = cells.read_pointer(machine, header, _TYPE)
    for name in type.targets:
        selection.add(symbol_name(machine, name), thrown)
    if type.number is not None:
        selection.add("", thrown)


def _add_exception(machine: Machine, selection: Selection, exception: Pointer) -> None:
    for header in _headers(machine, exception):
        _add_header(machine, selection, header)
    for name in exception.targets:
        if name in TYPE_OF_BLOCK:
            selection.add(TYPE_OF_BLOCK[name], cells.start_of(machine, THROWN_OBJECT))
    if exception.wild or selection.selector is None:
        selection.add("", cells.not_null(exception.size))


def select_handler(machine: Machine, exception: Pointer, clauses: list[Value]) -> Interval:
    """The selector of a landing pad that catches these type descriptors."""
    selection = Selection(machine, clauses)
    _add_exception(machine, selection, exception)
    assert selection.selector is not None
    return selection.selector


def throw_standard(machine: Machine, name: str) -> None:
    """The running call may throw this class of the library's."""
    if machine.program.module.uses_exceptions:
        machine.leave(THROW, cells.start_of(machine, THROWN[name]))


def _throw(call: Invocation) -> Value | None:
    machine = call.machine
    machine.leave(THROW, _new_header(machine, call.pointer(0), call.pointer(1), call.pointer(2)))
    return None


def _current(machine: Machine) -> Pointer:
    return cells.read_pointer(machine, cells.start_of(machine, _CAUGHT), 0)


def _set_current(machine: Machine, header: Pointer) -> None:
    cells.write(machine, cells.start_of(machine, _CAUGHT), 0, header)


def _rethrow(call: Invocation) -> Value | None:
    machine = call.machine
    start = machine.snapshot()
    for header in _headers(machine, _current(machine)):
        cells.write(machine, header, _RETHROWN, _ONE)
        machine.leave(THROW, header)
        machine.restore(start)
    if not _headers(machine, _current(machine)) or _current(machine).wild:
        # Unknown code may be handling an exception of its own.
        machine.leave(THROW, pointers.any_pointer(call.pointer_size))
    return None


def _enter_handler(machine: Machine, header: Pointer) -> None:
    handlers = cells.read_integer(machine, header, _HANDLERS, 4)
    if intervals.contains(handlers, 0):
        link = cells.field(header, _NEXT)
        access.store(machine, link, _current(machine), handlers.stride == 0)
    _set_current(machine, header)
    cells.write(machine, header, _HANDLERS, arithmetic.add(handlers, _ONE))
    cells.write(machine, header, _RETHROWN, _ZERO)


def _received(call: Invocation, exception: Pointer) -> Pointer | None:
    """None if the handler cannot catch it. The decoder adds the handler's type, if it has one."""
    clause = call.arguments[1] if len(call.arguments) > 1 else cells.not_null(call.pointer_size)
    selection = Selection(call.machine, [clause])
    _add_exception(call.machine, selection, exception)
    return selection.received


def _begin_catch(call: Invocation) -> Value | None:
    machine, size = call.machine, call.pointer_size
    exception = call.pointer(0)
    ways = Alternatives(machine)
    known = _headers(machine, exception)
    known += [cells.start_of(machine, name) for name in exception.targets if name in TYPE_OF_BLOCK]
    for one in known:
        received = _received(call, one)
        if received is not None:
            header = one
            if one.targets[0] in TYPE_OF_BLOCK:
                thrown = cells.start_of(machine, THROWN_OBJECT)
                header = _new_header(machine, thrown, one, pointers.null(size))
            _enter_handler(machine, header)
            ways.keep(received)
    if exception.wild or not known:
        wild = pointers.any_pointer(size)
        received = _received(call, wild)
        _enter_handler(
            machine, _new_header(machine, cells.not_null(size), wild, pointers.null(size))
        )
        ways.keep(received)
    return ways.finish()


def _exception_pointer(call: Invocation) -> Value | None:
    return _received(call, call.pointer(0))


def _destroy(machine: Machine, header: Pointer) -> Value | None:
    thrown = cells.read_pointer(machine, header, _OBJECT)
    destructor = cells.read_pointer(machine, header, _DESTRUCTOR)
    allocation.end_block(machine, header)
    held = Held(machine, thrown)
    result = call_pointer(machine, destructor, [thrown])
    thrown = held.release()
    if result is not None and thrown.targets:
        allocation.end_block(machine, thrown)
    return result


def _end_catch(call: Invocation) -> Value | None:
    machine = call.machine
    ways = Alternatives(machine)
    headers = _headers(machine, _current(machine))
    for header in headers:
        handlers = cells.read_integer(machine, header, _HANDLERS, 4)
        several = intervals.clamp_signed(handlers, 2, _INT_MAX)
        if several is not None:
            cells.write(machine, header, _HANDLERS, arithmetic.subtract(several, _ONE))
            ways.keep()
        if several is not None and not intervals.contains(handlers, 1):
            continue
        rethrown = cells.read_integer(machine, header, _RETHROWN, 4)
        for is_rethrown in (0, 1):
            if intervals.contains(rethrown, is_rethrown):
                _set_current(machine, cells.read_pointer(machine, header, _NEXT))
                cells.write(machine, header, _HANDLERS, _ZERO)
                ways.keep(NO_VALUE if is_rethrown else _destroy(machine, header))
    return ways.finish() if headers else NO_VALUE


def _current_exception(call: Invocation) -> Value | None:
    """An `exception_ptr` hands the object to code that is not modelled, and keeps it alive."""
    machine = call.machine
    for header in _headers(machine, _current(machine)):
        escape(machine, cells.read_pointer(machine, header, _OBJECT))
        escape(machine, cells.read_pointer(machine, header, _DESTRUCTOR))
    result = call.buffer(0, call.pointer_size, call.pointer_size, True)
    if result is not None:
        access.store(machine, result, pointers.any_pointer(call.pointer_size))
    return None if result is None else NO_VALUE


def _resume(call: Invocation) -> Value | None:
    call.machine.leave(THROW, call.pointer(0))
    return None


def _type_id_for(call: Invocation) -> Value | None:
    return type_id(call.pointer(0))


def _define(names: str, behaviour: models.Behaviour, arity: int, writes: bool = False) -> None:
    models.define(names, behaviour, arity, writes_memory=writes, standard=False)


_define("__cxa_throw", _throw, 3)
_define("__cxa_rethrow", _rethrow, 0)
_define("__cxa_begin_catch", _begin_catch, 1)
_define("__cxa_get_exception_ptr", _exception_pointer, 1)
_define("__cxa_end_catch", _end_catch, 0, True)
_define("_Unwind_Resume", _resume, 1)
_define("llvm.eh.typeid.for*", _type_id_for, 1)
models.define("_ZSt17current_exceptionv", _current_exception, 1, models.ACCESS)
