"""The intrinsics by which the model headers in `load/include/pikos/` keep their elements."""

from __future__ import annotations

from typing import Final

from pikos.checks.alarms import PRECONDITION
from pikos.checks.kinds import BOA, RACE
from pikos.semantics import models
from pikos.semantics.coercion import NO_VALUE
from pikos.semantics.library import allocation, text
from pikos.semantics.library.buffers import NO_BYTES
from pikos.semantics.library.cxx.exceptions import throw_standard
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.machine import Machine
from pikos_domains import access, leases, lifetimes, storage
from pikos_domains.escape import escape_blocks
from pikos_domains.memory import contents, lattice
from pikos_domains.memory.blocks import LARGEST_SIZE, PRIVATE, SHARED, Block
from pikos_domains.memory.names import FOREIGN, age_of, is_allocated, old_name
from pikos_domains.scalar import intervals, pointers, rooms
from pikos_domains.scalar.resources import LEASE, TEXT, resource_of
from pikos_domains.scalar.values import Pointer, Value

# As in their `core.h`.
_EXCEPTIONS: Final = ("out_of_range", "length_error", "invalid_argument", "runtime_error")


def _between(call: Invocation) -> Value | None:
    low, high = intervals.unsigned_min(call.integer(0)), intervals.unsigned_max(call.integer(1))
    return call.result_between(low, high) if low <= high else None


def _throw(call: Invocation) -> Value | None:
    throw_standard(call.machine, _EXCEPTIONS[call.size(0)[0] % len(_EXCEPTIONS)])
    return None


def _may_run_out(call: Invocation) -> Value:
    if call.call_site.may_unwind and not call.machine.program.options.malloc_never_fails:
        throw_standard(call.machine, "bad_alloc")
    return NO_VALUE


def _new_storage(call: Invocation) -> Value:
    least, most = call.size(1)
    call.resource = call.size(0)[0] % leases.RESOURCES
    call.is_owed = False
    held = contents.ANYTHING if call.resource == TEXT else call.machine.program.fresh_contents
    if most == 0:
        held = contents.UNINITIALISED
    block = Block(held, least, most, 4 * call.pointer_size)
    if call.resource == TEXT:
        block.zero_low, block.zero_high = least - 1, most - 1
    return allocation.place_block(call, block)


def _without_dead(pointer: Pointer) -> Pointer:
    names = tuple([name for name in pointer.targets if is_allocated(name)])
    return pointers.with_targets(pointer, names) if names else pointer


def _resize(call: Invocation) -> Value:
    least, most = call.size(2)
    storage.resize(call.machine, call.pointer(1), least, most)
    return _without_dead(call.pointer(1))


def end_storage(machine: Machine, pointer: Pointer, storage_type: int, is_certain: bool) -> None:
    if access.may_be_elsewhere(pointer):
        leases.end_unknown_storage(machine, storage_type)
    names = tuple([name for name in pointer.targets if resource_of(name) != LEASE])
    if not all(storage.is_private(machine, name) for name in names):
        leases.end(machine, storage_type)
    if names:
        is_sure = is_certain and pointer.number is None
        null = None if is_sure else intervals.constant(8 * pointer.size, 0)
        allocation.end_block(machine, Pointer(pointer.size, names, pointer.offset, null, False, 0))


def _invalidate(call: Invocation) -> Value:
    end_storage(call.machine, call.pointer(1), call.size(0)[0], False)
    return NO_VALUE


def _release(call: Invocation) -> Value:
    end_storage(call.machine, call.pointer(1), call.size(0)[0], True)
    return NO_VALUE


def _own(call: Invocation) -> Value:
    """Only the owner's own end leaves it dangling. A third argument says that it may be null."""
    pointer = call.pointer(1)
    if not call.size(2)[1]:
        pointer = pointers.without_null(pointer) or pointer
    return storage.owned(call.machine, pointer, call.size(0)[0]) or pointer


def _flags(pointer: Pointer) -> int:
    return 0 if pointer.room is None else pointer.room[2] & ~rooms.TERMINATED


def _within(call: Invocation) -> Value:
    """The caller has checked the index."""
    pointer, size = call.pointer(0), call.size(2)[0]
    least, most = call.size(1)
    moved = _elements(pointer, least, most, size) if size and most else pointer
    if not pointers.may_be_null(pointer):
        moved = pointers.without_null(moved) or moved
    return pointers.with_room(moved, (0, size, _flags(pointer)))


def _terminated(call: Invocation) -> Value:
    pointer = call.pointer(0)
    return pointers.with_room(pointer, (0, call.size(1)[0], _flags(pointer) | rooms.TERMINATED))


def _elements(pointer: Pointer, least: int, most: int, size: int) -> Pointer:
    most = min(most, LARGEST_SIZE // size)
    return pointers.shift(
        pointer, intervals.between(64, min(least, most) * size, most * size, size)
    )


def _is_captured(machine: Machine, name: int) -> bool:
    block = machine.block(name)
    if block is None:
        return False
    holders = [machine.block(at) for holder in block.holders for at in (holder, old_name(holder))]
    held = [at for at in holders if at is not None and name in lattice.targets_of(at.contents)]
    return block.exposure != PRIVATE or len(held) > 0


def _place(call: Invocation) -> Value:
    """If the element's constructor has kept its address, the storage may change at any time."""
    machine, size = call.machine, call.size(2)[0]
    least, most = call.size(1)
    target, made = _elements(call.pointer(0), least, most, size), call.pointer(3)
    if machine.enabled & RACE:
        machine.program.note_access(machine, target, size, True)
    storage.place(machine, target, access.load(machine, made, size, False))
    for name in made.targets:
        block = machine.block(name)
        if block is not None and _is_captured(machine, name):
            lifetimes.rename_in_memory(machine, block.holders, name, target.targets)
            escape_blocks(machine, target.targets, SHARED)
    return NO_VALUE


def _permute(call: Invocation) -> Value:
    machine, size, count = call.machine, call.size(2)[0], call.size(1)[1]
    if count > 1:
        elements = _elements(call.pointer(0), 0, count - 1, size)
        if machine.enabled & RACE:
            machine.program.note_access(machine, elements, size, True)
        access.store(machine, elements, access.load(machine, elements, size, False), False)
    return NO_VALUE


def _is_stale(call: Invocation) -> Value:
    is_stale = storage.is_stale(call.machine, call.pointer(0))
    if is_stale and call.size(1)[1]:
        call.machine.alarm(BOA, False, "the iterator may have been invalidated", PRECONDITION)
    return call.result_between(int(is_stale), int(is_stale))


def _check_same(call: Invocation) -> Value:
    one, other = call.pointer(0), call.pointer(1)
    is_known = one.number is None and other.number is None
    shared = [name for name in one.targets if name in other.targets and is_allocated(name)]
    is_foreign = any(age_of(name) == FOREIGN for name in one.targets + other.targets)
    if is_known and not shared and not is_foreign:
        call.machine.alarm(BOA, False, "the iterators may belong to two containers", PRECONDITION)
    return NO_VALUE


def _write_line(call: Invocation) -> Value | None:
    written = text.write_string(call, 0, call.pointer(0), NO_BYTES, max(call.size(1)[1] - 1, 0))
    return None if written is None else NO_VALUE


def _define(
    name: str, behaviour: models.Behaviour, arity: int, writes: bool = False
) -> models.Model:
    return models.define(f"__pikos_{name}", behaviour, arity, writes_memory=writes, standard=False)


_define("any", lambda call: call.any_result(), 0)
_define("between", _between, 2)
_define("shrinks", lambda call: NO_VALUE, 1)
_define("throw", _throw, 1)
_define("may_run_out", _may_run_out, 0)
_define("storage", _new_storage, 2).allocates = True
_define("resize", _resize, 3, True)
_define("invalidate", _invalidate, 2, True)
_define("release", _release, 2, True)
_define("own", _own, 3)
_define("within", _within, 3)
_define("terminated", _terminated, 2)
_define("place", _place, 4, True)
_define("permute", _permute, 3, True)
_define("is_stale", _is_stale, 2)
_define("check_same", _check_same, 2)
_define("write_line", _write_line, 2, True)
