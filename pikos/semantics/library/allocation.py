"""Giving a heap block its name and its place, and ending it."""

from __future__ import annotations

from pikos.checks import dfa
from pikos.checks.kinds import RACE
from pikos.semantics.coercion import NO_VALUE
from pikos.semantics.library import leaks
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.machine import Machine
from pikos_domains import lifetimes
from pikos_domains.memory.blocks import LARGEST_SIZE, Block
from pikos_domains.memory.names import CONTEXT_LIMIT, HEAP, context_of, make_name
from pikos_domains.scalar import pointers
from pikos_domains.scalar.resources import RESOURCE_SHIFT
from pikos_domains.scalar.values import Aggregate, Pointer, Value


def family_of(call: Invocation) -> int:
    if not call.machine.program.has_families:
        return dfa.ANY_FAMILY
    name = call.function.name
    if name.startswith(("_Znw", "_Zdl", "_ZN")):
        return dfa.NEW
    return dfa.NEW_ARRAY if name.startswith(("_Zna", "_Zda")) else dfa.MALLOC


def new_name(call: Invocation) -> int:
    if call.new_block < 0:
        machine = call.machine
        call.new_block = _name_in(call, machine.frame.heap_context)
        if machine.program.keeps_paths and machine.block(call.new_block) is not None:
            call.new_block = _name_in(call, machine.frame.new_heap_context())
    return call.new_block


def _name_in(call: Invocation, context: int) -> int:
    family = family_of(call)
    if family != dfa.ANY_FAMILY:
        context = (context * dfa.FAMILIES + family) % CONTEXT_LIMIT
    return make_name(HEAP, call.machine.site, context) | call.resource << RESOURCE_SHIFT


def rename_next_block(call: Invocation) -> None:
    """For a call that makes several."""
    call.new_block = _name_in(call, (context_of(call.new_block) * 31 + 1) % CONTEXT_LIMIT)


def _make_room(call: Invocation, carried: Value) -> Value:
    """Demotes the site's recent block, and renames it in `call.arguments` and `carried` too."""
    machine = call.machine
    name = new_name(call)
    if machine.block(name) is None:
        return carried
    if call.is_owed:
        leaks.before_allocation(machine, name)
    count = len(machine.registers)
    machine.registers = [*machine.registers, *call.arguments, carried]
    lifetimes.make_room(machine, name)
    carried = machine.registers.pop()
    call.arguments = machine.registers[count:]
    del machine.registers[count:]
    return carried


def place_block(call: Invocation, block: Block) -> Pointer:
    """Allocate a fresh `block`. Pointers taken from the arguments earlier are now out of date."""
    held = _make_room(call, block.contents)
    assert isinstance(held, Aggregate)
    block.contents = held
    name = new_name(call)
    lifetimes.allocate(call.machine, name, block)
    if call.is_owed:
        leaks.after_allocation(call.machine, name)
    return pointers.to_block(call.pointer_size, name)


def allocate_block(
    call: Invocation, least: int, most: int, contents: Aggregate, alignment: int = 16
) -> Pointer:
    return place_block(call, Block(contents, least, most, alignment))


def fail(call: Invocation, result: Value) -> None:
    """An outcome without a block. Outcomes that will be joined both demote, to agree on names."""
    if not call.machine.program.keeps_paths:
        _make_room(call, NO_VALUE)
    call.may_return(result)


def may_fail(call: Invocation, result: Value) -> None:
    """For want of memory."""
    if not call.machine.program.options.malloc_never_fails:
        fail(call, result)


def end_block(machine: Machine, pointer: Pointer, size: int = LARGEST_SIZE) -> None:
    """To other threads, this is a write of `size` bytes."""
    sharing = machine.program.sharing
    if sharing is not None:
        sharing.before_free(machine, pointer)
        if machine.enabled & RACE:
            sharing.note_access(machine, pointer, size, True)
    lifetimes.free(machine, pointer)
