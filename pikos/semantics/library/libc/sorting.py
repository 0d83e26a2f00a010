"""The functions that call the program back for each element or file: `qsort` and its kin."""

from __future__ import annotations

from pikos.checks import nullity, sound
from pikos.semantics import models, storage
from pikos.semantics.coercion import NO_VALUE
from pikos.semantics.library import allocation, callbacks, text
from pikos.semantics.library.buffers import advanced
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.library.libc import heap
from pikos.semantics.machine import Machine
from pikos_domains import access
from pikos_domains.memory import contents, lattice
from pikos_domains.memory.blocks import Block
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.values import UNBOUNDED, Pointer, Value


def _call_back(call: Invocation, position: int, arguments: list[Value], kept: Pointer) -> Pointer:
    """Call the argument at `position` any number of times. Returns `kept`, renamed if demoted."""
    machine = call.machine
    callee = call.pointer(position)
    count = len(machine.registers)
    first = len(machine.outcomes)
    machine.registers = [*machine.registers, kept]
    if access.may_be_elsewhere(callee):
        sound.report_unknown_callee(machine, call.subject(position))
        callbacks.run_unknown_code(machine, [callee, *arguments], True)
    else:
        callbacks.call_repeatedly(machine, callbacks.callees_of(machine, callee), arguments)
    for outcome in machine.outcomes[first:]:
        state = outcome.state
        outcome.state = state.with_registers(state.registers[:count])
    return lattice.as_pointer(machine.registers.pop())


def _elements(machine: Machine, base: Pointer, count: int, least: int, most: int) -> Pointer:
    """The address of any element of an array, as far as it lies inside its block."""
    element = advanced(base, 0, (count - 1) * most, most if least == most else 1)
    last = 0
    for name in base.targets:
        block = machine.block(name)
        if block is not None:
            last = max(last, block.most - least)
    offset = intervals.clamp_signed(element.offset, 0, last)
    return element if offset is None else pointers.with_offset(element, offset)


def permute(machine: Machine, element: Pointer, size: int) -> None:
    """Any of these elements may end up in the place of any other."""
    access.store(machine, element, access.load(machine, element, size, False), False)


def _sort(call: Invocation, context: list[Value]) -> Value | None:
    machine = call.machine
    count = call.size(1)[1]
    least, most = call.size(2)
    fewest_bytes, most_bytes = heap.product(call, 1, 2)
    base = call.buffer(0, fewest_bytes, most_bytes, True)
    if base is None:
        return None
    if count < 2 or most == 0 or pointers.is_null(base):
        return NO_VALUE
    if _is_null_callee(call, 3):
        return NO_VALUE
    element = _elements(machine, base, count, least, most)
    moved = element if least == most else _elements(machine, base, most_bytes, 1, 1)
    size = most if least == most else 1
    permute(machine, moved, size)
    permute(machine, _call_back(call, 3, [element, element, *context], moved), size)
    return NO_VALUE


def _is_null_callee(call: Invocation, position: int) -> bool:
    callee = call.pointer(position)
    return nullity.check_not_null(call.machine, callee, call.subject(position)) is None


def _search(call: Invocation, fewest: int, count: int) -> Value | None:
    least, most = call.size(3)
    null = pointers.null(call.pointer_size)
    base = call.buffer(1, min(fewest * least, 1), min(count * most, text.NO_LIMIT), False)
    if base is None:
        return None
    if count == 0 or pointers.is_null(base) or _is_null_callee(call, 4):
        return null
    element = _elements(call.machine, base, count, least, most)
    return storage.or_null(_call_back(call, 4, [call.pointer(0), element], element))


def bsearch(call: Invocation) -> Value | None:
    fewest, count = call.size(2)
    return _search(call, fewest, count)


def lfind(call: Invocation) -> Value | None:
    size = call.pointer_size
    counter = call.buffer(2, size, size, False)
    if counter is None:
        return None
    count = call.machine.integer(access.load(call.machine, counter, size), "")
    return _search(call, 0, min(intervals.unsigned_max(count), text.NO_LIMIT))


def ftw(call: Invocation) -> Value | None:
    if text.read_string(call, 0) is None or _is_null_callee(call, 1):
        return None
    size = call.pointer_size
    path = storage.pointer_to("text", size)
    status = storage.pointer_to("status", size)
    _call_back(call, 1, [path, status, intervals.between(32, 0, 6), status], path)
    return call.any_result()


def scandir(call: Invocation) -> Value | None:
    """The entries and their list share a name, since one site allocates both."""
    machine = call.machine
    size = call.pointer_size
    slot = call.buffer(1, size, size, True)
    if text.read_string(call, 0) is None or slot is None:
        return None
    entry = storage.pointer_to(storage.entry_key(call.function.name), size)
    entries = storage.pointer_to(
        storage.entry_key(call.function.name).replace("dirent", "dirents"), size
    )
    slot = _call_back(call, 2, [entry], slot)
    call.arguments[1] = _call_back(call, 3, [entries, entries], slot)
    call.may_return(intervals.constant(32, -1))
    template = models.make_block(
        storage.name_of(storage.entry_key(call.function.name)), machine.program.module
    )
    held = contents.fill(contents.ANYTHING, 0, UNBOUNDED, allocation.place_block(call, template))
    result = allocation.place_block(call, Block(held, 0, storage.INT_MAX * size, 2 * size))
    access.store(machine, call.pointer(1), result)
    return intervals.between(32, 0, storage.INT_MAX)


models.define("qsort", lambda call: _sort(call, []), 4, models.ACCESS)
models.define("qsort_r", lambda call: _sort(call, [call.arguments[4]]), 5, models.ACCESS)
models.define("bsearch", bsearch, 5, models.ACCESS)
models.define("lfind", lfind, 5, models.ACCESS)
models.define("ftw ftw64 nftw nftw64", ftw, 2, models.ACCESS)
models.define("scandir scandir64", scandir, 4, models.ACCESS)
