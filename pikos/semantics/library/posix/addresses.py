"""Network addresses: looking them up, and converting them to and from text."""

from __future__ import annotations

from typing import Final

from pikos.checks import dfa
from pikos.checks.kinds import DFA
from pikos.semantics import models, storage
from pikos.semantics.library import allocation, cells, target, text
from pikos.semantics.library.buffers import forget_bytes
from pikos.semantics.library.invocation import Invocation
from pikos_domains import access
from pikos_domains.escape import note_holder
from pikos_domains.memory import contents
from pikos_domains.memory.blocks import LIVE, Block
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.resources import LENT
from pikos_domains.scalar.values import Interval, Value

_AF_INET: Final = 2
_AF_INET6: Final = 10
_SOCKET_ADDRESSES: Final = {_AF_INET: (16, 16), _AF_INET6: (28, 28)}


def _results(call: Invocation, family: int) -> Value:
    """One block stands for all the entries. As in glibc, each is followed by its address."""
    machine, size = call.machine, call.pointer_size
    least, most = _SOCKET_ADDRESSES.get(family, (16, 28))
    families = f"{family}..{family}" if family in _SOCKET_ADDRESSES else "2..10"
    fields = storage.record(f"0..65535 {families} 0..10 0..65535 {least}..{most} l &text? l", size)
    is_linux = target.is_linux(machine.program.module)
    call.resource, call.is_owed = LENT, False
    first = allocation.place_block(
        call, Block(contents.ANYTHING, fields.size + least, fields.size + most, 8)
    )
    name = first.targets[0]
    block = machine.block(name)
    assert block is not None
    block = block.copy()
    block.many = True
    if is_linux:
        fields = contents.write(fields, fields.size - 3 * size, cells.field(first, fields.size))
        fields = contents.write(fields, fields.size - size, storage.or_null(first))
        block.contents = contents.write(block.contents, 0, fields)
    machine.put(name, block)
    note_holder(machine, name, (name,))
    return first


def getaddrinfo(call: Invocation) -> Value | None:
    for position in (0, 1):
        name = pointers.without_null(call.pointer(position))
        if name is not None:
            text.measure(call.machine, name, call.subject(position))
    hints = cells.optional_buffer(call, 2, 16, False)
    family = 0
    if hints is not None and not pointers.may_be_null(call.pointer(2)):
        wanted = cells.read_integer(call.machine, hints, 4, 4)
        family = 0 if wanted.stride else wanted.low
    if call.buffer(3, call.pointer_size, call.pointer_size, True) is None:
        return None
    call.resource, call.is_owed = LENT, False
    allocation.fail(call, intervals.between(32, 1, (1 << 32) - 1))
    first = _results(call, family)
    access.store(call.machine, call.pointer(3), first)
    return intervals.constant(32, 0)


def freeaddrinfo(call: Invocation) -> Value:
    machine, given = call.machine, call.pointer(0)
    for name in given.targets:
        block = machine.block(name)
        if block is None or block.freed != LIVE:
            dfa.report_use(machine, False, dfa.use_after_end(name), call.subject(0), name)
    allocation.end_block(machine, given)
    return call.any_result()


def _address_sizes(family: Interval) -> tuple[int, int]:
    if family.stride:
        return 4, 16
    return (4, 4) if family.low == _AF_INET else (16, 16)


def inet_pton(call: Invocation) -> Value | None:
    size = _address_sizes(call.integer(0))[1]
    address = call.buffer(2, 4, size, True)
    if text.read_string(call, 1) is None or address is None:
        return None
    forget_bytes(call.machine, address, size)
    return intervals.between(32, -1, 1)


def inet_ntop(call: Invocation) -> Value | None:
    least, most = _address_sizes(call.integer(0))
    room = call.size(3)[1]
    buffer = call.buffer(2, min(room, 1), room, True)
    if call.buffer(1, least, most, False) is None or buffer is None:
        return None
    if room:
        text.write_any_string(call.machine, buffer, room - 1)
    return storage.or_null(buffer)


models.define("getaddrinfo", getaddrinfo, 4, models.ACCESS)
models.define("freeaddrinfo", freeaddrinfo, 1, DFA)
models.define("inet_pton", inet_pton, 3, models.ACCESS)
models.define("inet_ntop", inet_ntop, 4, models.ACCESS)
