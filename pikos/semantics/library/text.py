"""C strings in memory: measuring and checking one that is read, and writing one.

Lengths count characters of `width` bytes, without the terminator.
"""

from __future__ import annotations

from typing import Final, final

from pikos.checks.access import check_access
from pikos.checks.boa import UNTERMINATED
from pikos.checks.kinds import BOA, RACE, UVA
from pikos.semantics.library.buffers import NO_BYTES, Data, write_data
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.machine import Machine
from pikos.semantics.relational import texts
from pikos.semantics.relational.contents.pending import Pending
from pikos.semantics.relational.texts import Span
from pikos_domains import access
from pikos_domains.memory import contents, lattice
from pikos_domains.memory.blocks import LARGEST_SIZE, Block
from pikos_domains.memory.names import CONSTANT, kind_of
from pikos_domains.memory.runs import Runs
from pikos_domains.numeric.linear import Linear
from pikos_domains.relations.variables import OFFSET
from pikos_domains.scalar import intervals, rooms
from pikos_domains.scalar.pieces import ANY_BYTE, ZERO_BYTE
from pikos_domains.scalar.values import Aggregate, Interval, Pointer, Undefined

NO_LIMIT: Final = LARGEST_SIZE
_MOST_ROWS: Final = 32  # of an array of strings, to be measured one by one
_LONGEST_CONSTANT: Final = 1 << 14
_UNINITIALISED: Final = "the string in {block} {is} uninitialised"


@final
class Text:
    def __init__(self, pointer: Pointer, width: int, shortest: int, longest: int) -> None:
        self.pointer = pointer
        self.width = width
        self.shortest = shortest
        self.longest = longest
        self.span: Span | None = None  # with relations


def longest_string(machine: Machine, width: int = 1) -> int:
    """No object is larger than half the address space."""
    return min(LARGEST_SIZE, (1 << (8 * machine.program.pointer_size - 1)) - 1) // width - 1


def read_string(
    call: Invocation, position: int, width: int = 1, limit: int = NO_LIMIT
) -> Text | None:
    """A string argument, of which at most `limit` characters are read. None if every run traps."""
    return read_at(call, position, call.pointer(position), width, limit)


def read_at(
    call: Invocation, position: int, pointer: Pointer, width: int, limit: int = NO_LIMIT
) -> Text | None:
    """`pointer` is the argument, but for null."""
    machine = call.machine
    span = texts.span_at(machine, call.slot(position)) if width == 1 and limit else None
    if span is None:
        return measure(machine, pointer, call.subject(position), width, limit)
    enabled = machine.enabled
    machine.enabled &= ~((BOA if span.is_terminated else 0) | (UVA if span.is_initialised else 0))
    text = measure(machine, pointer, call.subject(position), width, limit)
    machine.enabled = enabled
    if text is not None:
        longest = machine.forms.range_of(machine, span.length).high
        text.longest = max(
            text.shortest, text.longest if longest is None else min(text.longest, longest)
        )
        span.is_exact &= limit == NO_LIMIT
        text.span = span
    return text


def measure(
    machine: Machine, pointer: Pointer, subject: str, width: int = 1, limit: int = NO_LIMIT
) -> Text | None:
    if limit == 0:
        return Text(pointer, width, 0, 0)
    usable = check_access(machine, pointer, width, width, False, subject)
    if usable is None:
        return None
    cap = min(limit, longest_string(machine, width))
    elsewhere = access.may_be_elsewhere(usable)
    text = Text(usable, width, cap, -1)
    for name in usable.targets:
        block = machine.block(name)
        at = None if block is None else access.valid_offsets(usable.offset, block, width)
        if block is None or at is None:
            continue
        only = len(usable.targets) == 1 and not elsewhere
        if width < at.stride and at.high - at.low < _MOST_ROWS * at.stride:
            for row in range(at.low, at.high + 1, at.stride):
                _measure_in(machine, text, name, block, intervals.constant(64, row), limit, False)
        else:
            _measure_in(machine, text, name, block, at, limit, only)
    if elsewhere or text.longest < 0:
        text = Text(usable, width, 0, cap)
    text.longest = min(text.longest, cap)
    if machine.enabled & RACE:
        machine.program.note_access(machine, usable, min(text.longest + 1, limit) * width, False)
    return text


def _is_promised(pointer: Pointer, width: int) -> bool:
    return rooms.has(pointer.room, rooms.TERMINATED) and rooms.promises(pointer.room, width) >= 0


def _measure_in(
    machine: Machine, text: Text, name: int, block: Block, at: Interval, limit: int, only: bool
) -> None:
    """Widen `text` to cover the strings at these offsets, and check them."""
    width = text.width
    held = block.contents
    reach = min(block.most, at.high + limit * width)
    possible = at.low
    end = -1
    if at.stride % width == 0:
        possible = contents.first_possible_zero(held, at.low, reach, width)
        if possible >= 0:
            end = contents.first_certain_zero(held, max(possible, at.high), reach, width)
    safe = (
        _is_promised(text.pointer, width)
        or 0 <= end <= block.least - width
        or at.high + limit * width <= block.least
    )
    if width == 1 and block.zero_low >= at.high:
        safe = True
        end = block.zero_high if end < 0 else min(end, block.zero_high)
    if not safe:
        certain = only and possible < 0 and limit == NO_LIMIT
        machine.alarm(BOA, certain, UNTERMINATED, "", name)
    if kind_of(name) != CONSTANT and machine.enabled & UVA:
        _check_initialised(machine, name, held, at, reach if possible < 0 else possible + 1, only)
    shortest = max((reach if possible < 0 else possible) - at.high, 0) // width
    room = (block.most - at.low) // width
    longest = (end - at.low) // width if end >= 0 else room if limit <= room else room - 1
    text.shortest = min(text.shortest, shortest)
    text.longest = max(text.longest, longest, shortest)


def _check_initialised(
    machine: Machine, name: int, held: Aggregate, at: Interval, end: int, only: bool
) -> None:
    """Only the characters that are certainly read: those after a possible zero are excused."""
    if at.stride:
        if contents.read_range(held, at.low, at.high, at.stride, 1).undefined:
            machine.alarm(UVA, False, _UNINITIALISED, "", name)
        return
    first = contents.first_undefined(held, at.low, end)
    if first >= 0:
        certain = only and first == at.low and isinstance(contents.read(held, first, 1), Undefined)
        machine.alarm(UVA, certain, _UNINITIALISED, "", name)


def constant_at(block: Block, offset: int, width: int) -> str | None:
    """The characters of the string at `offset`, if they are all known."""
    characters: list[str] = []
    while 0 <= offset <= block.most - width and len(characters) < _LONGEST_CONSTANT:
        value = contents.read(block.contents, offset, width)
        if not isinstance(value, Interval) or value.stride or value.undefined:
            return None
        code = value.low & 0xFF if width == 1 else value.low
        if code == 0:
            return "".join(characters)
        if not 0 < code <= 0x10FFFF:
            return None
        characters.append(chr(code))
        offset += width
    return None


def constant_of(machine: Machine, text: Text) -> str | None:
    pointer = text.pointer
    if text.shortest != text.longest or len(pointer.targets) != 1:
        return None
    block = machine.block(pointer.targets[0])
    if block is None or pointer.offset.stride or pointer.number is not None:
        return None
    return constant_at(block, pointer.offset.low, text.width)


def nonzero_characters(count: int, width: int) -> Aggregate:
    return contents.filled(count * width, intervals.between(8 * width, 1, (1 << 8 * width) - 1))


def characters_of(machine: Machine, text: Text, count: int) -> Aggregate:
    """The first `count` characters, which the string certainly has."""
    if count == 0:
        return NO_BYTES
    known = contents.as_aggregate(access.load(machine, text.pointer, count * text.width, False))
    if lattice.targets_of(known) or lattice.may_be_undefined(known):
        return nonzero_characters(count, text.width)
    return known


def string_data(start: Aggregate, longest: int, width: int = 1) -> Data:
    """A terminated string that begins with the characters `start`."""
    runs = Runs()
    runs.add(start.size, start)
    runs.add(width if start.size == longest * width else 0, ZERO_BYTE)
    data = Data(runs.finish(), (longest + 1) * width, ANY_BYTE)
    data.initialises = True
    data.terminator = width
    data.step = width
    data.zero_low, data.zero_high = start.size, longest * width
    return data


def write_string(
    call: Invocation,
    position: int,
    pointer: Pointer,
    start: Aggregate,
    longest: int,
    width: int = 1,
    span: Span | None = None,
) -> Pointer | None:
    """Checks the pointer, and returns it as it is on the runs that go on."""
    machine, slot = call.machine, call.slot(position)
    least, most = start.size + width, (longest + 1) * width
    if span is not None and slot >= 0 and texts.fits(machine, slot, span):
        call.proved |= 1 << position
    usable = call.check(position, pointer, least, most, True)
    if usable is not None:
        pending = Pending(machine)
        if span is not None and slot >= 0:
            texts.before_write(pending, slot, span)
        write_data(machine, usable, string_data(start, longest, width))
        pending.settle()
    return usable


def span_into(
    call: Invocation, position: int, length: Linear | None, is_exact: bool
) -> Span | None:
    """Of a string that is written where an argument points."""
    machine, slot = call.machine, call.slot(position)
    start = None if slot < 0 else machine.forms.in_view(machine, slot, OFFSET)
    return None if start is None or length is None else Span(start, length, is_exact)


def length_of(text: Text) -> tuple[Linear | None, bool]:
    """A bound on it for the relations, and whether that is exact."""
    if text.width != 1:
        return None, False
    if text.span is None or text.shortest == text.longest:
        return Linear((), text.longest), text.shortest == text.longest
    return text.span.length, text.span.is_exact


def write_any_string(machine: Machine, pointer: Pointer, longest: int, width: int = 1) -> None:
    """A call that may fail writes a string. Either way the buffer is taken to hold one."""
    data = string_data(NO_BYTES, max(longest, 1), width)
    data.most = (longest + 1) * width
    data.zero_high = longest * width
    data.optional = True
    write_data(machine, pointer, data)


def string_block(start: Aggregate, longest: int, width: int, alignment: int) -> Block:
    """A block that is just large enough for the string that it holds."""
    data = string_data(start, longest, width)
    held = contents.write(contents.ANYTHING, 0, data.head) if data.head.size else contents.ANYTHING
    block = Block(held, start.size + width, min(data.most, LARGEST_SIZE), alignment)
    block.zero_low, block.zero_high = data.zero_low, data.zero_high
    return block
