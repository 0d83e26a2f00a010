"""The `malloc` family and `mmap`. Failure is an outcome of its own."""

from __future__ import annotations

from typing import Final

from pikos.checks import dfa, sound
from pikos.checks.kinds import DFA
from pikos.semantics.coercion import NO_VALUE
from pikos.semantics.library.allocation import (
    allocate_block,
    end_block,
    fail,
    family_of,
    may_fail,
    new_name,
    place_block,
)
from pikos.semantics.library.buffers import forget_bytes
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.models import ACCESS, define
from pikos.semantics.relational import extents
from pikos.semantics.relational.contents import lists, segments, strings
from pikos.semantics.relational.contents.pending import Pending
from pikos_domains import access
from pikos_domains.escape import escape
from pikos_domains.memory import lattice
from pikos_domains.memory.blocks import FREED, LARGEST_SIZE, SHARED, Block, join_blocks
from pikos_domains.memory.contents import ANYTHING, ZEROS, as_aggregate, copy, write
from pikos_domains.memory.names import HEAP, kind_of
from pikos_domains.relations.variables import UNSIGNED
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.resources import LENT
from pikos_domains.scalar.values import Aggregate, Interval, Pointer, Value

_PAGE: Final = 4096
_LARGEST_PAGE: Final = 65536
_HARMLESS_ADVICE: Final = (0, 1, 2, 3, 12, 13, 14, 15, 16, 17)  # on access, merging and dumps
_MAP_SHARED: Final = 0x01
_MAP_FIXED: Final = 0x10


def release(call: Invocation, position: int) -> None:
    machine, slot = call.machine, call.slot(position)
    pending = Pending(machine)
    if slot >= 0:
        lists.before_free(pending, slot)
    release_pointer(call, call.pointer(position), call.subject(position), True)
    pending.settle()
    lists.revive_all(machine)


def release_pointer(call: Invocation, pointer: Pointer, subject: str, certain: bool) -> None:
    machine = call.machine
    if not certain:
        pointer = pointers.join(pointer, pointers.null(pointer.size))
    dfa.check_free(machine, pointer, subject, family_of(call))
    if access.may_be_elsewhere(pointer):
        sound.report_wild_free(machine, subject)
    end_block(machine, pointer)


def _allocate(call: Invocation, least: int, most: int, held: Aggregate, alignment: int) -> Value:
    null = pointers.null(call.pointer_size)
    if least >= LARGEST_SIZE and not call.machine.program.options.malloc_never_fails:
        return null
    may_fail(call, null)
    return allocate_block(call, least, most, held, max(alignment, 2 * call.pointer_size))


def product(call: Invocation, first: int, second: int) -> tuple[int, int]:
    """The bounds of the product of two sizes."""
    count, size = call.size(first), call.size(second)
    return min(count[0] * size[0], LARGEST_SIZE), min(count[1] * size[1], LARGEST_SIZE)


def _alignment(call: Invocation, position: int) -> int:
    least, most = call.size(position)
    return least & -least if least == most else 1


def malloc(call: Invocation) -> Value:
    least, most = call.size(0)
    return _allocate(call, least, most, call.machine.program.fresh_contents, 1)


def calloc(call: Invocation) -> Value:
    least, most = product(call, 0, 1)
    return _allocate(call, least, most, ZEROS, 1)


def aligned_alloc(call: Invocation) -> Value:
    least, most = call.size(1)
    return _allocate(call, least, most, call.machine.program.fresh_contents, _alignment(call, 0))


def valloc(call: Invocation) -> Value:
    least, most = call.size(0)
    return _allocate(call, least, most, call.machine.program.fresh_contents, _PAGE)


def posix_memalign(call: Invocation) -> Value | None:
    least, most = call.size(2)
    if call.buffer(0, call.pointer_size, call.pointer_size, True) is None:
        return None
    may_fail(call, intervals.between(32, 12, 22, 10))  # ENOMEM or EINVAL
    fresh = call.machine.program.fresh_contents
    block = allocate_block(call, least, most, fresh, max(_alignment(call, 1), call.pointer_size))
    access.store(call.machine, call.pointer(0), block)
    return intervals.constant(32, 0)


def free(call: Invocation) -> Value:
    release(call, 0)
    return NO_VALUE


def _prefix(held: Aggregate, size: int, fresh: Aggregate) -> Aggregate:
    return write(fresh, 0, copy(held, 0, size)) if size else fresh


def _resized(call: Invocation, old: Pointer, least: int, most: int) -> Block:
    """A new block with the contents of the old one."""
    fresh = call.machine.program.fresh_contents
    alignment = 2 * call.pointer_size
    result: Block | None = None
    if old.number is not None:
        result = Block(fresh, least, most, alignment)
        if access.may_be_elsewhere(old):
            result.contents = ANYTHING
    for name in old.targets:
        block = call.machine.block(name)
        if block is None or block.freed == FREED:
            continue
        held: Value = _prefix(block.contents, block.most, fresh)
        if block.least < block.most:
            held = lattice.join(held, _prefix(block.contents, block.least, fresh))
        assert isinstance(held, Aggregate)
        moved = Block(held, least, most, alignment)
        if block.zero_high < least:
            moved.zero_low, moved.zero_high = block.zero_low, block.zero_high
        moved.hints = block.hints
        result = moved if result is None else join_blocks(result, moved)
    return result or Block(ANYTHING, least, most, alignment)


def _reallocate(call: Invocation, least: int, most: int) -> Value:
    machine = call.machine
    old = call.pointer(0)
    null = pointers.null(call.pointer_size)
    block = _resized(call, old, least, most)
    before = machine.snapshot()
    subject = call.subject(0)
    may_fail(call, null)
    machine.restore(before)
    pending = Pending(machine)
    _keep_segments(call, pending, old)
    machine.registers = [*machine.registers, block.contents]  # it may point into the old block
    release_pointer(call, old, subject, True)
    block.contents = as_aggregate(machine.registers.pop())
    if least == 0 and not pointers.is_null(old):  # glibc then frees the block and returns null
        freed = machine.snapshot()
        fail(call, null)
        machine.restore(freed)
    moved = place_block(call, block)
    pending.settle()
    return moved


def _keep_segments(call: Invocation, pending: Pending, old: Pointer) -> None:
    machine, slots = call.machine, [call.slot(at) for at in range(1, len(call.arguments))]
    size = extents.product(machine, slots, UNSIGNED) if slots[0] >= 0 else None
    if size is not None and old.number is None:
        segments.before_move(pending, strings.sole_block(machine, old), new_name(call), size.linear)


def realloc(call: Invocation) -> Value:
    least, most = call.size(1)
    return _reallocate(call, least, most)


def reallocarray(call: Invocation) -> Value:
    least, most = product(call, 1, 2)
    return _reallocate(call, least, most)


def malloc_usable_size(call: Invocation) -> Value:
    call.pointer(0)
    return call.result_between(0, LARGEST_SIZE)


def _may_have(flags: Interval, flag: int) -> bool:
    return flags.stride != 0 or flags.low & flag != 0


def mmap(call: Invocation) -> Value:
    least, most = call.size(1)
    flags = call.integer(3)
    fixed = pointers.without_null(call.pointer(0)) if _may_have(flags, _MAP_FIXED) else None
    if fixed is not None:
        forget_bytes(call.machine, fixed, most)
        call.may_return(fixed)
    failed = pointers.from_number(intervals.constant(8 * call.pointer_size, -1))
    call.resource = LENT
    fail(call, failed)
    mapping = allocate_block(call, max(least, 1), max(most, 1), ANYTHING, _PAGE)
    if _may_have(flags, _MAP_SHARED):
        escape(call.machine, mapping, SHARED)
    return mapping


def madvise(call: Invocation) -> Value:
    """Advice such as `MADV_DONTNEED` discards the contents of whole pages."""
    advice = call.integer(2)
    start = pointers.without_null(call.pointer(0))
    if start is not None and (advice.stride or advice.low not in _HARMLESS_ADVICE):
        most = call.size(1)[1]
        forget_bytes(call.machine, start, min(most + -most % _LARGEST_PAGE, LARGEST_SIZE))
    return call.result_between(-1, 0)


def munmap(call: Invocation) -> Value:
    """Unmapping a part leaves the whole block possibly freed."""
    pointer = call.pointer(0)
    least, most = call.size(1)
    whole = pointer.offset.low == 0 == pointer.offset.high
    for name in pointer.targets:
        block = call.machine.block(name) if kind_of(name) == HEAP else None
        whole = whole and (block is None or block.most <= least)
    if not whole:
        pointer = pointers.join(pointer, pointers.null(pointer.size))
    end_block(call.machine, pointer, most)
    return call.result_between(-1, 0)


define("malloc __libc_malloc", malloc, 1, allocates=True)
define("madvise", madvise, 3)
define("calloc __libc_calloc", calloc, 2, allocates=True)
define("aligned_alloc memalign", aligned_alloc, 2, allocates=True)
define("valloc pvalloc", valloc, 1, allocates=True)
define("posix_memalign", posix_memalign, 3, ACCESS, allocates=True)
define("realloc __libc_realloc", realloc, 2, DFA, allocates=True)
define("reallocarray", reallocarray, 3, DFA, allocates=True)
define("free cfree free_sized free_aligned_sized __libc_free", free, 1, DFA)
define("malloc_usable_size", malloc_usable_size, 1, writes_memory=False)
define("mmap mmap64", mmap, 6, allocates=True)
define("munmap", munmap, 2)
