"""Scalar fields of the records that the run-time system keeps in memory."""

from __future__ import annotations

from pikos.checks.access import check_access
from pikos.semantics.coercion import to_integer
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.machine import Machine
from pikos_domains import access
from pikos_domains.memory import lattice
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.values import Interval, Pointer, Value


def field(record: Pointer, offset: int) -> Pointer:
    return pointers.shift(record, intervals.constant(64, offset))


def read_pointer(machine: Machine, record: Pointer, offset: int) -> Pointer:
    value = access.load(machine, field(record, offset), machine.program.pointer_size)
    return lattice.as_pointer(lattice.defined(value))


def read_integer(machine: Machine, record: Pointer, offset: int, size: int) -> Interval:
    value = access.load(machine, field(record, offset), size)
    return to_integer(machine, lattice.defined(value), 8 * size)


def write(machine: Machine, record: Pointer, offset: int, value: Value) -> None:
    access.store(machine, field(record, offset), value)


def start_of(machine: Machine, name: int) -> Pointer:
    return pointers.to_block(machine.program.pointer_size, name)


def optional_buffer(call: Invocation, position: int, size: int, writing: bool) -> Pointer | None:
    """A checked argument that may be null, on the runs where it is not."""
    pointer = pointers.without_null(call.pointer(position))
    if pointer is None:
        return None
    return check_access(call.machine, pointer, size, size, writing, call.subject(position))


def not_null(size: int) -> Pointer:
    """An address that unknown code or the library made."""
    return pointers.from_number(intervals.between(8 * size, 1, (1 << (8 * size)) - 1))
