"""`dynamic_cast`, decided by the type that the object's virtual table names."""

from __future__ import annotations

from pikos.semantics import models
from pikos.semantics.library import cells
from pikos.semantics.library.cxx.type_info import Hierarchy, anywhere_in, symbol_name
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.machine import Machine
from pikos_domains.scalar import arithmetic, pointers
from pikos_domains.scalar.values import Pointer, Value


def _each_target(pointer: Pointer) -> list[Pointer]:
    return [Pointer(pointer.size, (at,), pointer.offset, None, False, 0) for at in pointer.targets]


def _type_named(machine: Machine, descriptor: Pointer) -> str:
    if len(descriptor.targets) != 1 or descriptor.number is not None:
        return ""
    return symbol_name(machine, descriptor.targets[0])


class _Cast:
    def __init__(self, machine: Machine, source: str, wanted: str) -> None:
        self.machine = machine
        self.source = source
        self.wanted = wanted
        self.result: Pointer | None = None
        self.may_fail = False

    def may_give(self, address: Pointer) -> None:
        self.result = address if self.result is None else pointers.join(self.result, address)

    def give_up_on(self, address: Pointer) -> None:
        self.may_give(anywhere_in(address))
        self.may_fail = True

    def add(self, address: Pointer, methods: Pointer) -> None:
        machine, size = self.machine, address.size
        type = _type_named(machine, cells.read_pointer(machine, methods, -size))
        to_whole = arithmetic.sign_extend(cells.read_integer(machine, methods, -2 * size, size), 64)
        hierarchy = Hierarchy(machine, type, pointers.shift(address, to_whole))
        if not type or not self.wanted or not hierarchy.complete:
            self.give_up_on(address)
            return
        found, sources = hierarchy.find(self.wanted), hierarchy.find(self.source)
        for part in found:
            self.may_give(part.address)
        if len(found) != 1 or not sources or not all(part.public for part in found + sources):
            self.may_fail = True


def _dynamic_cast(call: Invocation) -> Value | None:
    machine, size = call.machine, call.pointer_size
    object = call.buffer(0, size, size, False)
    if object is None:
        return None
    source, wanted = _type_named(machine, call.pointer(1)), _type_named(machine, call.pointer(2))
    cast = _Cast(machine, source, wanted)
    if object.number is not None:
        cast.give_up_on(object)
    for address in _each_target(object):
        tables = cells.read_pointer(machine, address, 0)
        if tables.number is not None:
            cast.give_up_on(address)
        for methods in _each_target(tables):
            cast.add(address, methods)
    if cast.result is None:
        return pointers.null(size)
    if cast.may_fail:
        call.may_return(pointers.null(size))
    return cast.result


models.define(
    "__dynamic_cast", _dynamic_cast, 3, models.ACCESS, writes_memory=False, standard=False
)
