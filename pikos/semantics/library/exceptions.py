"""Throwing and catching, after the Itanium C++ ABI.

What unwinds is the address of a header: a heap block that describes the thrown object. The library
throws a constant instead, and unknown code a wild pointer. Those get a header when they are caught.
"""

from __future__ import annotations

from typing import Final

from pikos.semantics.coercion import NO_VALUE
from pikos.semantics.library import cells, table
from pikos.semantics.library.alternatives import Alternatives, Held, call_pointer
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.library.standard_types import THROWN, THROWN_OBJECT, TYPE_OF_BLOCK
from pikos.semantics.library.type_info import (
    Hierarchy,
    anywhere_in,
    is_class_type,
    is_pointer_type,
    symbol_name,
)
from pikos.semantics.machine import THROW, Machine
from pikos_domains import access, arithmetic, contents, intervals, lattice, lifetimes, pointers
from pikos_domains.blocks import FREED, Block
from pikos_domains.escape import escape
from pikos_domains.names import CONTEXT_LIMIT, HEAP, index_of, kind_of, make_name
from pikos_domains.values import Interval, Pointer, Value
from pikos_frontend.module import Module

# The fields of a header.
_OBJECT: Final = 0
_TYPE: Final = 8
_DESTRUCTOR: Final = 16
_ADJUSTED: Final = 24  # what the selected handler receives
_NEXT: Final = 32  # the exception of the enclosing handler
_HANDLERS: Final = 40  # how many are running
_RETHROWN: Final = 44
_HEADER_SIZE: Final = 48

_ZERO: Final = intervals.constant(32, 0)
_ONE: Final = intervals.constant(32, 1)
_UNCAUGHT: Final = intervals.between(32, -1, 0)  # a violated specification, or only a clean-up
_CATCH_ALL: Final = _ONE
_INT_MAX: Final = 2**31 - 1


def _no_exception(module: Module) -> Block:
    return Block(contents.ZEROS, 8, 8, 8)


_CAUGHT: Final = table.define_block("the exception being handled", _no_exception)


def _new_header(machine: Machine, thrown: Pointer, type: Pointer, destructor: Pointer) -> Pointer:
    name = make_name(HEAP, machine.site, CONTEXT_LIMIT - 1)
    held = contents.write(contents.ZEROS, _OBJECT, thrown)
    held = contents.write(contents.write(held, _TYPE, type), _DESTRUCTOR, destructor)
    held = contents.write(held, _ADJUSTED, thrown)
    lifetimes.allocate(machine, name, Block(held, _HEADER_SIZE, _HEADER_SIZE, 8))
    return cells.start_of(machine, name)


def _headers(machine: Machine, exception: Pointer) -> list[Pointer]:
    found: list[Pointer] = []
    for name in exception.targets:
        block = machine.block(name) if kind_of(name) == HEAP else None
        if block is not None and block.freed != FREED:
            found.append(cells.start_of(machine, name))
    return found


def _type_id(descriptor: Pointer) -> Interval:
    if pointers.is_null(descriptor):
        return _CATCH_ALL
    if len(descriptor.targets) != 1 or descriptor.number is not None:
        return intervals.between(32, 1, _INT_MAX)
    return intervals.constant(32, index_of(descriptor.targets[0]) + 2)


class _Selection:
    """The handlers that the possible types of one exception select, and what they receive."""

    def __init__(self, machine: Machine, clauses: list[Value]) -> None:
        self.machine = machine
        self.clauses = [lattice.as_pointer(lattice.defined(clause)) for clause in clauses]
        self.selector: Interval | None = None
        self.adjusted: Pointer | None = None

    def add(self, type: str, thrown: Pointer) -> None:
        """An empty type is unknown."""
        for clause in self.clauses:
            if pointers.is_null(clause):
                self._select(clause, None)
                return
            if self._try_clause(clause, type, thrown):
                return
        self.selector = intervals.join_piece(self.selector, _UNCAUGHT)

    def _select(self, clause: Pointer, adjusted: Pointer | None) -> None:
        self.selector = intervals.join_piece(self.selector, _type_id(clause))
        if adjusted is not None:
            before = self.adjusted
            self.adjusted = adjusted if before is None else pointers.join(before, adjusted)

    def _try_clause(self, clause: Pointer, type: str, thrown: Pointer) -> bool:
        """Whether it certainly catches the exception."""
        machine = self.machine
        wanted = symbol_name(machine, clause.targets[0]) if len(clause.targets) == 1 else ""
        if not type.startswith("_ZTI") or not wanted.startswith("_ZTI"):
            self._select(clause, anywhere_in(thrown))
            if not is_class_type(wanted):
                self._select(clause, anywhere_in(cells.read_pointer(machine, thrown, 0)))
            return False
        if is_pointer_type(type) and wanted.startswith("_ZTIP"):
            # A handler of a pointer receives the pointer itself, not its address.
            pointer = cells.read_pointer(machine, thrown, 0)
            same = wanted in (type, "_ZTIPK" + type[5:])
            moves = is_class_type("_ZTI" + wanted[5:].lstrip("KV")) and not same
            self._select(clause, anywhere_in(pointer) if moves else pointer)
            return same
        if wanted == type:
            self._select(clause, thrown)
            return True
        if wanted.startswith("_ZTIM") and type.startswith(("_ZTIM", "_ZTIDn")):
            self._select(clause, pointers.join(thrown, pointers.any_pointer(thrown.size)))
        if not is_class_type(wanted) or not is_class_type(type):
            return False
        hierarchy = Hierarchy(machine, type, thrown)
        if not hierarchy.complete:
            self._select(clause, anywhere_in(thrown))
            return False
        parts = hierarchy.find(wanted)
        for part in parts:
            if part.public:
                self._select(clause, part.address)
        return len(parts) == 1 and parts[0].public


def select_handler(machine: Machine, exception: Pointer, clauses: list[Value]) -> Interval:
    """The selector of a landing pad that catches these type descriptors."""
    selection = _Selection(machine, clauses)
    headers = _headers(machine, exception)
    for header in headers:
        selection.adjusted = None
        thrown = cells.read_pointer(machine, header, _OBJECT)
        type = cells.read_pointer(machine, header, _TYPE)
        for name in type.targets:
            selection.add(symbol_name(machine, name), thrown)
        if type.number is not None:
            selection.add("", thrown)
        # Only the last landing pad of an exception in flight has its choice read back.
        if selection.adjusted is not None:
            only = len(headers) == 1 or _is_unhandled(machine, header)
            access.store(machine, cells.field(header, _ADJUSTED), selection.adjusted, only)
    for name in exception.targets:
        if name in TYPE_OF_BLOCK:
            selection.add(TYPE_OF_BLOCK[name], cells.start_of(machine, THROWN_OBJECT))
    if exception.wild:
        selection.add("", pointers.any_pointer(exception.size))
    return selection.selector or intervals.top(32)


def _is_unhandled(machine: Machine, header: Pointer) -> bool:
    """Whether no landing pad has adjusted its address yet."""
    adjusted = cells.read_pointer(machine, header, _ADJUSTED)
    return pointers.equal(adjusted, cells.read_pointer(machine, header, _OBJECT))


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


def _enter_handler(machine: Machine, header: Pointer) -> Pointer:
    handlers = cells.read_integer(machine, header, _HANDLERS, 4)
    if intervals.contains(handlers, 0):
        link = cells.field(header, _NEXT)
        access.store(machine, link, _current(machine), handlers.stride == 0)
    _set_current(machine, header)
    cells.write(machine, header, _HANDLERS, arithmetic.add(handlers, _ONE))
    cells.write(machine, header, _RETHROWN, _ZERO)
    return cells.read_pointer(machine, header, _ADJUSTED)


def _begin_catch(call: Invocation) -> Value | None:
    machine = call.machine
    exception = call.pointer(0)
    size = call.pointer_size
    ways = Alternatives(machine)
    for header in _headers(machine, exception):
        ways.keep(_enter_handler(machine, header))
    types = tuple([name for name in exception.targets if name in TYPE_OF_BLOCK])
    if types:
        type = pointers.with_targets(cells.start_of(machine, types[0]), types)
        thrown = cells.start_of(machine, THROWN_OBJECT)
        ways.keep(_enter_handler(machine, _new_header(machine, thrown, type, pointers.null(size))))
    if exception.wild or ways.value is None:
        wild = pointers.any_pointer(size)
        header = _new_header(machine, cells.not_null(size), wild, pointers.null(size))
        ways.keep(_enter_handler(machine, header))
    return ways.finish()


def _exception_pointer(call: Invocation) -> Value | None:
    machine = call.machine
    exception = call.pointer(0)
    ways = Alternatives(machine)
    for header in _headers(machine, exception):
        ways.keep(cells.read_pointer(machine, header, _ADJUSTED))
    if any(name in TYPE_OF_BLOCK for name in exception.targets):
        ways.keep(cells.start_of(machine, THROWN_OBJECT))
    if exception.wild or ways.value is None:
        ways.keep(cells.not_null(call.pointer_size))
    return ways.finish()


def _destroy(machine: Machine, header: Pointer) -> Value | None:
    thrown = cells.read_pointer(machine, header, _OBJECT)
    destructor = cells.read_pointer(machine, header, _DESTRUCTOR)
    lifetimes.free(machine, header)
    held = Held(machine, thrown)
    result = call_pointer(machine, destructor, [thrown])
    thrown = held.release()
    if result is not None and thrown.targets:
        lifetimes.free(machine, thrown)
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
    return _type_id(call.pointer(0))


def _define(names: str, behaviour: table.Behaviour, arity: int, writes: bool = False) -> None:
    table.define(names, behaviour, arity, writes_memory=writes, standard=False)


_define("__cxa_throw", _throw, 3)
_define("__cxa_rethrow", _rethrow, 0)
_define("__cxa_begin_catch", _begin_catch, 1)
_define("__cxa_get_exception_ptr", _exception_pointer, 1)
_define("__cxa_end_catch", _end_catch, 0, True)
_define("_Unwind_Resume", _resume, 1)
_define("llvm.eh.typeid.for*", _type_id_for, 1)
table.define("_ZSt17current_exceptionv", _current_exception, 1, table.ACCESS)
