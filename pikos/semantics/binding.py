"""Passes arguments to a function that has a body, and ends its locals when it returns."""

from __future__ import annotations

from pikos.checks.access import check_access
from pikos.checks.findings import NO_SITE
from pikos.semantics.code import Code
from pikos.semantics.coercion import NO_VALUE, adapt, any_value
from pikos.semantics.library.varargs import pack_arguments
from pikos.semantics.machine import CallSite, Machine
from pikos_domains import access
from pikos_domains.escape import note_holder
from pikos_domains.lifetimes import end_local
from pikos_domains.memory import contents, lattice
from pikos_domains.memory.blocks import Block
from pikos_domains.memory.names import STACK, make_name, old_name
from pikos_domains.memory.tree import Tree, find
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.values import Aggregate, Interval, Value
from pikos_domains.workspace import Workspace
from pikos_frontend.ir import Function


def varargs_name(function: Function) -> int:
    return make_name(STACK, function.first_site)


def copy_name(function: Function, position: int) -> int:
    """Of a struct that is passed by value."""
    return make_name(STACK, function.first_site, position + 1)


def bind(
    machine: Machine, code: Code, arguments: list[Value], call_site: CallSite
) -> list[Value] | None:
    """One value for each parameter; then the variadic arguments' bytes and their number.

    A struct passed by value is its bytes, and an unused parameter is dropped, so that more calls
    look alike. None if every run traps.
    """
    function = code.function
    parameters = function.parameters
    bound: list[Value] = [NO_VALUE] * len(parameters)
    pointer_size = machine.program.pointer_size
    for position in code.entry:
        if position >= len(arguments):
            bound[position] = any_value(parameters[position])
        elif position >= 0:
            bound[position] = adapt(
                machine, arguments[position], parameters[position], pointer_size
            )
    for position, size in function.by_value.items():
        copied = _copied(machine, arguments, call_site, position, size)
        if copied is None:
            return None
        bound[position] = copied
    if code.reads_varargs and (machine.site == NO_SITE or call_site.forwards):  # they are unknown
        bound.append(contents.ANYTHING)
        bound.append(intervals.top(64))
    elif code.reads_varargs:
        area = pack_arguments(machine, arguments, call_site, min(len(parameters), len(arguments)))
        bound.append(_as_contents(machine, area))
        bound.append(intervals.constant(64, area.size))
    return bound


def _copied(
    machine: Machine, arguments: list[Value], call_site: CallSite, position: int, size: int
) -> Value | None:
    if position >= len(arguments) or arguments[position].size != machine.program.pointer_size:
        return contents.ANYTHING
    subject = call_site.subjects[position]
    given = machine.pointer(arguments[position], subject)
    source = check_access(machine, given, size, size, False, subject)
    if source is None:
        return None
    return (
        _as_contents(machine, access.load(machine, source, size, False)) if size else contents.ZEROS
    )


def _as_contents(machine: Machine, value: Value) -> Aggregate:
    fresh = machine.program.fresh_contents
    return contents.write(fresh, 0, value) if value.size else fresh


def enter(space: Workspace, code: Code, arguments: list[Value], pointer_size: int) -> None:
    """Set up the registers and the argument blocks of a new activation."""
    function = code.function
    given = arguments.copy() if function.by_value else arguments
    for position, size in function.by_value.items():
        name = copy_name(function, position)
        _create(space, name, arguments[position], size, size)
        given[position] = pointers.to_block(pointer_size, name)
    if code.reads_varargs:
        count = arguments[-1]
        assert isinstance(count, Interval)
        most = min(intervals.unsigned_max(count), contents.ZEROS.size >> 1)
        _create(space, varargs_name(function), arguments[-2], intervals.unsigned_min(count), most)
    entry = code.entry
    space.registers = [
        given[entry[slot]] if entry[slot] >= 0 else code.entry_values[slot]
        for slot in range(len(entry))
    ]


def _create(space: Workspace, name: int, held: Value, least: int, most: int) -> None:
    assert isinstance(held, Aggregate)
    space.footprint.touched.add(name)
    space.put(name, Block(held, least, most, 16))
    note_holder(space, name, lattice.targets_of(held))


def leave(space: Workspace, code: Code, at_entry: Tree | None) -> None:
    for name in code.locals:
        end_local(space, name)
    for name in code.repeated_locals:
        end_local(space, old_name(name), find(at_entry, old_name(name)) is None)
