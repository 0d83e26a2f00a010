"""Opening, using and closing streams, directories and descriptors. Each has a block on the heap.

One whose block is not known, say after a merged call, may be any that has escaped.
"""

from __future__ import annotations

from typing import Final

from pikos.checks import handle
from pikos.checks.kinds import BOA, DFA, HANDLE
from pikos.semantics import models, storage
from pikos.semantics.library import allocation, cells, target
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.machine import Machine
from pikos_domains import access
from pikos_domains.escape import add_to_list, escape, list_block, listed, maybe_free_escaped
from pikos_domains.memory import contents, lattice
from pikos_domains.memory.blocks import FREED, PRIVATE, Block
from pikos_domains.memory.names import GLOBAL, LIBRARY, index_of, kind_of
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.pieces import ANY_BYTE
from pikos_domains.scalar.resources import (
    DESCRIPTOR,
    STREAM,
    is_descriptor,
    is_handle,
    resource_of,
)
from pikos_domains.scalar.values import Pointer, Value

_FILENO: Final = 112  # where a stream keeps its descriptor, as glibc's does
_LAST_STANDARD: Final = 2
# Each lists its own name once a handle of its kind may have been closed without its block.
_LOST: Final = {
    STREAM: models.define_block(83, "the closed streams", lambda module: list_block(())),
    DESCRIPTOR: models.define_block(77, "the closed descriptors", lambda module: list_block(())),
}


def may_close_escaped(machine: Machine, resource: int) -> None:
    maybe_free_escaped(machine, resource)
    add_to_list(machine, _LOST[resource], (_LOST[resource],))


def _check_unknown(machine: Machine, resource: int, subject: str) -> None:
    program = machine.program
    if not machine.enabled & HANDLE or resource not in program.closes:
        return
    if program.has_threads or listed(machine, _LOST[resource]):
        handle.report_unknown(machine, subject)


def _end(machine: Machine, given: Pointer, resource: int, is_unknown: bool) -> None:
    names = tuple([name for name in given.targets if resource_of(name) == resource])
    blocks = [machine.block(name) for name in names]
    if is_unknown:
        may_close_escaped(machine, resource)
    elif any(block is not None and block.exposure != PRIVATE for block in blocks):
        add_to_list(machine, _LOST[resource], (_LOST[resource],))
    if names:
        own = Pointer(
            machine.program.pointer_size, names, intervals.constant(64, 0), None, False, 0
        )
        is_certain = given.number is None and names == given.targets
        allocation.end_block(machine, own if is_certain else storage.or_null(own))


def new_descriptor(call: Invocation) -> Pointer:
    size = target.int_size(call.machine.program.module)
    call.resource = DESCRIPTOR
    names = allocation.place_block(call, Block(contents.ANYTHING, 0, 0, 1)).targets
    numbers = intervals.between(64, 0, intervals.largest_signed(8 * size))
    return Pointer(size, names, numbers, None, False, 0)


def open_descriptor(call: Invocation) -> Value:
    call.resource = DESCRIPTOR
    allocation.fail(call, call.result_between(-1, -1))
    return new_descriptor(call)


def open_pair(call: Invocation, position: int) -> Value | None:
    """As `pipe` does."""
    if call.buffer(position, 8, 8, True) is None:
        return None
    failed = call.machine.snapshot()
    access.store(call.machine, call.pointer(position), lattice.any_bytes(8))
    call.may_return(call.result_between(-1, -1))
    call.machine.restore(failed)
    for offset in (0, 4):
        descriptor = new_descriptor(call)
        cells.write(call.machine, call.pointer(position), offset, descriptor)
        allocation.rename_next_block(call)
    return call.result_between(0, 0)


def use_descriptor(call: Invocation, position: int, closing: bool = False) -> None:
    machine, subject = call.machine, call.subject(position)
    given = lattice.as_pointer(lattice.defined(call.arguments[position]))
    number = given.number if is_descriptor(given) else lattice.as_integer(given, 8 * given.size)
    is_unknown = number is not None and intervals.signed_max(number) > _LAST_STANDARD
    tentative = machine.tentative
    machine.tentative |= "dup2" in machine.program.module.by_name  # it opens a number again
    handle.check_open(machine, given, subject, closing)
    machine.tentative = tentative
    if is_unknown:
        _check_unknown(machine, DESCRIPTOR, subject)
    if closing:
        if not is_descriptor(given):
            escape(machine, given)
        _end(machine, given, DESCRIPTOR, is_unknown)


def open_stream(call: Invocation, size: int, adopted: int = -1) -> Value:
    """It takes over the descriptor at argument `adopted`."""
    call.resource = STREAM
    allocation.fail(call, pointers.null(call.pointer_size))
    held = contents.ANYTHING
    if adopted >= 0 and isinstance(call.arguments[adopted], Pointer):
        held = contents.write(held, _FILENO, lattice.defined(call.arguments[adopted]))
    return allocation.place_block(call, Block(held, size, size, 8))


def _is_foreign(machine: Machine, name: int) -> bool:
    """Whether it cannot be a stream. Small C libraries let the program define one."""
    module = machine.program.module
    if is_handle(name) or kind_of(name) == LIBRARY or not target.is_linux(module):
        return False
    return kind_of(name) != GLOBAL or module.by_number[index_of(name)].defined


def use_stream(call: Invocation, position: int, closing: bool = False) -> Pointer | None:
    """None if every run traps."""
    return use_stream_at(call, position, call.pointer(position), closing)


def use_stream_at(call: Invocation, position: int, given: Pointer, closing: bool) -> Pointer | None:
    machine, subject = call.machine, call.subject(position)
    enabled = machine.enabled
    if given.targets and not given.wild and all(is_handle(name) for name in given.targets):
        machine.enabled &= ~(BOA | DFA)
    stream = call.check(position, given, 1, 1, False)
    machine.enabled = enabled
    if stream is None:
        return None
    handle.check_open(machine, stream, subject, closing)
    is_lost = storage.name_of("lost stream") in stream.targets
    is_unknown = is_lost or access.may_be_elsewhere(stream)
    if is_unknown:
        _check_unknown(machine, STREAM, subject)
    for name in stream.targets:
        if _is_foreign(machine, name):
            machine.alarm(BOA, False, "{subject} may point to {block}, not a stream", subject, name)
        elif resource_of(name) == STREAM:
            _use_stream_block(call, name, closing, len(stream.targets) == 1 and not stream.wild)
    if closing:
        if is_unknown and call.machine.program.streams_share_descriptors:
            may_close_escaped(machine, DESCRIPTOR)
        _end(machine, stream, STREAM, is_unknown)
    return stream


def _descriptor_of(block: Block) -> Pointer | None:
    held = contents.read(block.contents, _FILENO, 4)
    return held if isinstance(held, Pointer) and held.targets else None


def _use_stream_block(call: Invocation, name: int, closing: bool, is_only: bool) -> None:
    machine = call.machine
    block = machine.block(name)
    if block is None or block.freed == FREED:
        return
    own = _descriptor_of(block)
    if own is not None:
        handle.check_open(machine, own if is_only else storage.or_null(own), "", closing)
    if closing and own is not None:
        _end(
            machine, own if is_only and not block.many else storage.or_null(own), DESCRIPTOR, False
        )
    elif closing and machine.program.streams_share_descriptors and block.exposure != PRIVATE:
        may_close_escaped(machine, DESCRIPTOR)
    fields = contents.copy(block.contents, 0, _FILENO)
    if not closing and not lattice.equal(fields, contents.filled(_FILENO, ANY_BYTE)):
        # Macros such as `getc_unlocked` test and change its fields, and so does the library.
        start = pointers.to_block(call.pointer_size, name)
        access.store(machine, start, contents.filled(_FILENO, ANY_BYTE))


def fileno(call: Invocation) -> Value | None:
    """A stream's descriptor gets its block when the program first asks for it."""
    machine = call.machine
    stream = use_stream(call, 0)
    if stream is None:
        return None
    if all(name == storage.name_of("stream") for name in stream.targets) and not stream.wild:
        return call.result_between(0, _LAST_STANDARD)
    is_one = len(stream.targets) == 1 and resource_of(stream.targets[0]) == STREAM
    block = machine.block(stream.targets[0]) if is_one and not stream.wild else None
    if block is None or block.many or block.exposure != PRIVATE:
        escape(machine, stream)
        return call.result_between(-1, storage.INT_MAX)
    own = _descriptor_of(block)
    if own is None:
        call.is_owed = False
        own = new_descriptor(call)
        cells.write(machine, stream, _FILENO, own)
    call.may_return(call.result_between(-1, -1))
    return own
