"""Writing a run of bytes whose length is only bounded, and the models of `memcpy` and `memset`.

None of the helpers checks its pointers: get them from `Invocation.buffer`.
"""

from __future__ import annotations

from typing import Final, final

from pikos.checks import overlap
from pikos.checks.kinds import OVERLAP
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.models import ACCESS, define
from pikos_domains import access
from pikos_domains.escape import escape
from pikos_domains.memory import contents, lattice
from pikos_domains.memory.blocks import LARGEST_SIZE, Block
from pikos_domains.memory.names import common_name
from pikos_domains.memory.runs import is_boundary
from pikos_domains.scalar import intervals, pointers, scalars
from pikos_domains.scalar.pieces import ANY_BYTE, ZERO_BYTE
from pikos_domains.scalar.progressions import gcd
from pikos_domains.scalar.values import Aggregate, Interval, Pointer, Value
from pikos_domains.workspace import Workspace

NO_BYTES: Final = Aggregate([], [])
_WORD: Final = 8


@final
class Data:
    """What a call writes: all of `head`, then repetitions of `tail`, up to `most` bytes in all."""

    def __init__(self, head: Aggregate, most: int, tail: Value = ANY_BYTE) -> None:
        self.head = head
        self.most = most
        self.tail = tail
        self.step = 1  # the lengths differ by multiples of it
        self.initialises = False  # all that it may write counts as initialised
        self.terminator = 0  # the size of the zero that it ends with, if it is a string
        self.optional = False  # a string that a failed call leaves as it was
        self.zero_low = -1  # as in `Block`, but from the start of the data
        self.zero_high = -1


def may_initialise(space: Workspace, pointer: Pointer) -> bool:
    """A write misses all targets but one. Only the blocks of one site are not told apart."""
    targets = pointer.targets
    if space.constants.unknowns is not None:  # the variable also has the targets of other times
        return len(targets) == 1 and not pointer.wild
    if len(targets) > 1:
        sites = {common_name(name) for name in access.writable_targets(space, pointer, 1)}
        if len(sites) > 1:
            return False
    return not access.may_be_elsewhere(pointer)


def write_data(space: Workspace, pointer: Pointer, data: Data, certain: bool = True) -> None:
    if data.most == 0:
        return
    names = access.writable_targets(space, pointer, 1)
    elsewhere = access.may_be_elsewhere(pointer)
    stored = pointers.union(lattice.targets_of(data.head), lattice.targets_of(data.tail))
    for name in names:
        block = space.block(name)
        assert block is not None
        at = access.reached_offsets(pointer, block, max(data.head.size, 1))
        at = at or access.valid_offsets(pointer.offset, block, 1)
        assert at is not None
        only = certain and len(names) == 1 and not elsewhere and not block.many
        initialises = data.initialises and may_initialise(space, pointer)
        end = _end_of(pointer, block, at, data)
        changed = block.with_contents(_written(block, at, end, data, only, initialises))
        changed.zero_low, changed.zero_high = _zero_after(block, at, data, only)
        if lattice.may_be_undefined(data.head) or lattice.may_be_undefined(data.tail):
            access.note_unset_write(space, name)
        access.commit(space, name, changed, stored, at.low, at.high + data.most)
    if elsewhere:
        access.store_elsewhere(space, pointers.scrambled(_WORD, stored))


def _end_of(pointer: Pointer, block: Block, at: Interval, data: Data) -> int:
    """As in `access.reached_offsets`."""
    end, member = at.high + data.most, pointer.member
    is_outside = end > block.most or not intervals.equal(at, pointer.offset)
    if member is not None and is_outside and member.low <= at.low <= at.high <= member.high:
        end = min(end, max(member.high + 1, at.high + data.head.size))
    return min(end, block.most)


def _written(
    block: Block, at: Interval, end: int, data: Data, only: bool, initialises: bool
) -> Aggregate:
    held = block.contents
    head = data.head
    if head.size > end - at.low:
        head = contents.copy(head, 0, end - at.low)
    strong = only and at.stride == 0
    start = at.low + head.size
    if initialises:
        held = _initialised(held, start if strong else at.low, end)
    if head.size and strong:
        held = contents.write(held, at.low, head)
    elif head.size:
        held = contents.write_range(held, at.low, at.high, at.stride, head)
    if data.most == data.head.size or start >= end:
        return held
    if data.terminator and end - data.terminator >= start:
        end -= data.terminator  # so that a buffer which ended in zero still does
        held = contents.write_range(held, end, end, 0, intervals.constant(8 * data.terminator, 0))
    return _fill_tail(held, start, end, data.tail, gcd(data.step, at.stride), at.stride)


def _initialised(held: Aggregate, start: int, end: int) -> Aggregate:
    if start >= end or contents.first_undefined(held, start, end) < 0:
        return held
    piece = contents.copy(held, start, end - start)
    return contents.write(held, start, contents.defined_anything(piece))


def _fill_tail(
    held: Aggregate, start: int, end: int, element: Value, step: int, shift: int
) -> Aggregate:
    """A write that starts a multiple of `shift` after `start`, and ends a multiple of `step`."""
    if start >= end:
        return held
    size = element.size
    if shift % size or (
        step % size
        and not (
            _cuts_no_scalar(element, step)
            and _cuts_no_scalar(contents.common_element(held, start, end), step)
        )
    ):
        element = contents.blur(contents.as_aggregate(element), 0, size)
        size = 1
    cell = gcd(step, _WORD)
    if size < cell and cell % size == 0 and not isinstance(element, Aggregate):
        # Whole words are replaced, so the pointers that were there stay in one piece.
        last = end - (end - start) % cell - cell
        if last >= start:
            held = contents.write_range(held, start, last, cell, contents.filled(cell, element))
            start = last + cell
    return contents.fill_weakly(held, start, end, element)


def _cuts_no_scalar(element: Value, step: int) -> bool:
    step = gcd(step, element.size)
    whole = contents.as_aggregate(element)
    return all(is_boundary(whole, offset) for offset in range(step, element.size, step))


def _zero_after(block: Block, at: Interval, data: Data, only: bool) -> tuple[int, int]:
    low, high = block.zero_low, block.zero_high
    untouched = low >= 0 and (high < at.low or low >= at.high + data.most or _is_all_zeros(data))
    first = at.low + data.zero_low
    if data.zero_low < 0 or first >= block.most:
        return (low, high) if untouched else (-1, -1)
    last = min(at.high + data.zero_high, block.most - 1)
    if only and not data.optional:
        return first, last
    if high < at.low:
        low = high = contents.first_certain_zero(block.contents, at.low, block.least, 1)
    if low >= 0:
        return min(low, first), max(high, last)
    if only:
        return first, block.most - 1
    return (block.zero_low, block.zero_high) if untouched else (-1, -1)


def _is_all_zeros(data: Data) -> bool:
    return scalars.is_zero(data.tail) and all(scalars.is_zero(part) for part in data.head.parts)


def read_data(space: Workspace, source: Pointer, least: int, most: int) -> Data:
    head = NO_BYTES
    if least:
        head = contents.as_aggregate(access.load(space, source, least, False))
    data = Data(head, most, ZERO_BYTE)
    elsewhere = access.may_be_elsewhere(source)
    tail: Value | None = ANY_BYTE if elsewhere else None
    longest = least
    for name in source.targets:
        block = space.block(name)
        at = None if block is None else access.valid_offsets(source.offset, block, max(least, 1))
        if block is None or at is None:
            continue
        only = len(source.targets) == 1 and not elsewhere
        if only and at.high <= block.zero_low and block.zero_high < at.low + least:
            data.zero_low, data.zero_high = block.zero_low - at.high, block.zero_high - at.low
        end = min(at.high + most, block.most)
        if most > least and end > at.low + least:
            longest = max(longest, min(most, end - at.low))
            element = contents.common_element(block.contents, at.low + least, end)
            if at.stride % element.size:
                element = contents.blur(block.contents, at.low + least, end)
            tail = element if tail is None else _join_elements(tail, element)
    if tail is not None:
        data.tail = tail
    if not elsewhere:
        data.most = longest
    return data


def _join_elements(left: Value, right: Value) -> Value:
    size = max(left.size, right.size)
    if size % left.size == 0 and size % right.size == 0:
        joined = lattice.join(contents.filled(size, left), contents.filled(size, right))
        return contents.common_element(contents.as_aggregate(joined), 0, 1) if size == 1 else joined
    first = contents.blur(contents.as_aggregate(left), 0, left.size)
    return lattice.join(first, contents.blur(contents.as_aggregate(right), 0, right.size))


def copy_bytes(
    space: Workspace, target: Pointer, source: Pointer, least: int, most: int, step: int = 1
) -> None:
    """Copy `least`, `least + step`, ... or `most` bytes. The two may overlap."""
    if least != most or _knows_zero(space, source):
        data = read_data(space, source, least, most)
        data.step = step
        write_data(space, target, data)
    elif most:
        access.store(space, target, access.load(space, source, most, False))


def _knows_zero(space: Workspace, pointer: Pointer) -> bool:
    block = space.block(pointer.targets[0]) if len(pointer.targets) == 1 else None
    return block is not None and block.zero_low >= 0


def fill_bytes(
    space: Workspace, target: Pointer, element: Value, least: int, most: int, step: int = 1
) -> None:
    """Write `least`, `least + step`, ... or `most` bytes with repetitions of the scalar."""
    data = Data(contents.filled(least, element), most, element)
    data.step = step
    if least and target.offset.stride and scalars.is_zero(element):
        data.zero_low = data.zero_high = 0
    write_data(space, target, data)


def forget_bytes(space: Workspace, target: Pointer, most: int) -> None:
    """Up to `most` bytes may be overwritten with anything. All of them count as initialised."""
    data = Data(NO_BYTES, most)
    data.initialises = True
    write_data(space, target, data)


def count_as_initialised(space: Workspace, string: Pointer, shortest: int, longest: int) -> None:
    """It is known by other means to be a string of such a length."""
    block = space.block(string.targets[0]) if len(string.targets) == 1 else None
    start = string.offset.low
    if block is None or block.many or string.wild or string.offset.stride or start < 0:
        return
    end = min(start + longest + 1, block.most)
    changed = block.copy()
    changed.contents = _initialised(block.contents, start, end)
    if block.zero_low < 0 and start + shortest < end:
        changed.zero_low, changed.zero_high = start + shortest, end - 1
    space.adjust(string.targets[0], changed)


def export_bytes(space: Workspace, source: Pointer, most: int) -> None:
    """The bytes leave the program, so the addresses among them may come back as wild pointers."""
    for name in source.targets:
        block = space.block(name)
        at = None if block is None else access.valid_offsets(source.offset, block, 1)
        if block is not None and at is not None and most and lattice.targets_of(block.contents):
            end = min(at.high + most, block.most)
            escape(space, contents.copy(block.contents, at.low, end - at.low))


def length_of(call: Invocation, position: int, width: int = 1) -> tuple[int, int, int]:
    """The least and most bytes that a count of `width`-byte elements stands for, and their step."""
    count = call.integer(position)
    step = count.stride
    if step and not intervals.is_non_negative(count):
        step &= -step
    least = min(intervals.unsigned_min(count) * width, LARGEST_SIZE)
    most = min(intervals.unsigned_max(count) * width, LARGEST_SIZE)
    return least, most, max(step, 1) * width


def advanced(pointer: Pointer, least: int, most: int, step: int = 1) -> Pointer:
    return pointers.shift(pointer, intervals.between(64, least, most, step))


def _copy(call: Invocation, to: int, origin: int, width: int, to_end: bool) -> Value | None:
    least, most, step = length_of(call, 2, width)
    source = call.buffer(origin, least, most, False)
    target = call.buffer(to, least, most, True)
    if source is None or target is None:
        return None
    name = call.function.name
    if "cpy" in name:  # clang also assigns structs with it
        sizes = least, most
        overlap.check_apart(call.machine, target, source, sizes, sizes, name.startswith("llvm."))
    copy_bytes(call.machine, target, source, least, most, step)
    result = target if least else call.pointer(to)
    return advanced(result, least, most, step) if to_end else result


def _fill(call: Invocation, element: Value, count: int) -> Value | None:
    least, most, step = length_of(call, count, element.size)
    target = call.buffer(0, least, most, True)
    if target is None:
        return None
    fill_bytes(call.machine, target, element, least, most, step)
    return target if least else call.pointer(0)


def wide(call: Invocation) -> int:
    """The size of a `wchar_t`."""
    return call.machine.program.module.wchar_size


def memcpy(call: Invocation) -> Value | None:
    return _copy(call, 0, 1, 1, False)


def _copy_wide(call: Invocation) -> Value | None:
    return _copy(call, 0, 1, wide(call), False)


def _is_volatile(call: Invocation) -> bool:
    flag = call.arguments[-1]
    return isinstance(flag, Interval) and flag.bits == 1 and flag.low != 0


def _copy_intrinsic(call: Invocation) -> Value | None:
    """A volatile copy reads any value, as a volatile load does."""
    result = memcpy(call)
    if result is not None and _is_volatile(call):
        most = call.size(2)[1]
        export_bytes(call.machine, call.pointer(1), most)
        forget_bytes(call.machine, call.pointer(0), most)
    return result


def memset(call: Invocation) -> Value | None:
    return _fill(call, call.integer(1, 8), 2)


define("memcpy __memcpy_chk", memcpy, 3, ACCESS | OVERLAP)
define("memmove __memmove_chk", memcpy, 3, ACCESS)
define("llvm.memcpy*", _copy_intrinsic, 3, ACCESS | OVERLAP)
define("llvm.memmove*", _copy_intrinsic, 3, ACCESS)
define("memset __memset_chk llvm.memset*", memset, 3, ACCESS)
define(
    "mempcpy __mempcpy __mempcpy_chk", lambda call: _copy(call, 0, 1, 1, True), 3, ACCESS | OVERLAP
)
define("bcopy", lambda call: _copy(call, 1, 0, 1, False), 3, ACCESS)
define(
    "bzero __bzero explicit_bzero __explicit_bzero_chk",
    lambda call: _fill(call, ZERO_BYTE, 1),
    2,
    ACCESS,
)
define("wmemcpy __wmemcpy_chk", _copy_wide, 3, ACCESS | OVERLAP)
define("wmemmove __wmemmove_chk", _copy_wide, 3, ACCESS)
define(
    "wmempcpy __wmempcpy_chk", lambda call: _copy(call, 0, 1, wide(call), True), 3, ACCESS | OVERLAP
)
define(
    "wmemset __wmemset_chk", lambda call: _fill(call, call.integer(1, 8 * wide(call)), 2), 3, ACCESS
)
