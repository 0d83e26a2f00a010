"""LLVM's intrinsics on vectors. The lanes of a result are any value, and accesses are checked."""

from __future__ import annotations

from pikos.checks.access import check_access
from pikos.semantics import models
from pikos.semantics.coercion import NO_VALUE
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.machine import Machine
from pikos_domains import access
from pikos_domains.escape import escape
from pikos_domains.memory import contents, lattice
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.pieces import ANY_BYTE
from pikos_domains.scalar.values import Pointer, Value


def any_lanes(call: Invocation) -> Value | None:
    for argument in call.arguments:
        escape(call.machine, argument)
    return call.any_result()


def _lose_contents(machine: Machine, source: Pointer) -> None:
    """Addresses that are stored there may end up in a lane."""
    for name in source.targets:
        block = machine.block(name)
        if block is not None:
            escape(machine, block.contents)


def _lanes(call: Invocation, position: int) -> list[Pointer]:
    vector, size = contents.as_aggregate(call.arguments[position]), call.pointer_size
    lanes = [contents.read(vector, at, size) for at in range(0, vector.size, size)]
    return [lattice.as_pointer(lattice.defined(lane)) for lane in lanes]


def _read(call: Invocation, sources: list[Pointer]) -> Value | None:
    """Any lane may be masked off, so no fault is certain."""
    machine = call.machine
    size = call.call_site.result.size // len(sources)
    tentative, machine.tentative = machine.tentative, True
    for source in sources:
        check_access(machine, source, 0, size, False, call.subject(0))
        _lose_contents(machine, source)
    machine.tentative = tentative
    escape(machine, call.arguments[-1])
    return call.any_result()


def _write(call: Invocation, destinations: list[Pointer]) -> Value | None:
    machine = call.machine
    value = call.arguments[0]
    size = value.size // len(destinations)
    escape(machine, value)
    tentative, machine.tentative = machine.tentative, True
    for destination in destinations:
        usable = check_access(machine, destination, 0, size, True, call.subject(1))
        if usable is not None:
            each_byte = pointers.shift(usable, intervals.between(64, 0, size - 1))
            access.store(machine, each_byte, ANY_BYTE, False)
    machine.tentative = tentative
    return NO_VALUE


models.define(
    "llvm.vector* llvm.experimental.vector* llvm.stepvector* llvm.get.active.lane.mask* "
    "llvm.experimental.cttz.elts*",
    any_lanes,
    0,
    writes_memory=False,
)
models.define(
    "llvm.masked.load* llvm.masked.expandload*",
    lambda call: _read(call, [call.pointer(0)]),
    3,
    models.ACCESS,
    writes_memory=False,
)
models.define(
    "llvm.masked.gather*",
    lambda call: _read(call, _lanes(call, 0)),
    3,
    models.ACCESS,
    writes_memory=False,
)
models.define(
    "llvm.masked.store* llvm.masked.compressstore*",
    lambda call: _write(call, [call.pointer(1)]),
    3,
    models.ACCESS,
)
models.define("llvm.masked.scatter*", lambda call: _write(call, _lanes(call, 1)), 3, models.ACCESS)
