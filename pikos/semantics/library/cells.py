"""Scalar fields of the records that the run-time system keeps in memory."""

from __future__ import annotations

from pikos.semantics.coercion import to_integer
from pikos.semantics.machine import Machine
from pikos_domains import access, intervals, lattice, pointers
from pikos_domains.values import Interval, Pointer, Value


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
