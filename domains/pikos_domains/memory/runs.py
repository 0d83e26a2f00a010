"""The layout of aggregates: finding a byte, reading and slicing exactly, and building in order.

In an aggregate built here, an uninitialised run repeats one byte, an integer has all the bits of
its bytes, and a part that is itself an aggregate has several runs and is repeated at least twice.
"""

from __future__ import annotations

from typing import Final, final

from mypy_extensions import mypyc_attr

from pikos_domains.scalar import pieces, scalars
from pikos_domains.scalar.pieces import ANY_BYTE, UNDEFINED_BYTE, ZERO_BYTE
from pikos_domains.scalar.values import UNBOUNDED, Aggregate, Interval, Pointer, Undefined, Value

UNINITIALISED: Final = Aggregate([UNBOUNDED], [UNDEFINED_BYTE])
ZEROS: Final = Aggregate([UNBOUNDED], [ZERO_BYTE])
ANYTHING: Final = Aggregate([UNBOUNDED], [ANY_BYTE])


def run_at(contents: Aggregate, offset: int) -> int:
    """The index of the run that holds the byte at `offset`."""
    ends = contents.ends
    low = 0
    high = len(ends) - 1
    while low < high:
        middle = (low + high) >> 1
        if ends[middle] > offset:
            high = middle
        else:
            low = middle + 1
    return low


def start_of(contents: Aggregate, index: int) -> int:
    return contents.ends[index - 1] if index > 0 else 0


def scalar_at(contents: Aggregate, offset: int) -> tuple[Value, int]:
    """The scalar that holds the byte at `offset`, and how far into it that byte is."""
    index = run_at(contents, offset)
    part = contents.parts[index]
    phase = (offset - start_of(contents, index)) % part.size
    return scalar_at(part, phase) if isinstance(part, Aggregate) else (part, phase)


def is_boundary(contents: Aggregate, offset: int) -> bool:
    """Whether a cut at `offset` leaves every scalar whole, and so loses nothing."""
    return offset >= contents.size or scalar_at(contents, offset)[1] == 0


def same_shape(a: Value, b: Value) -> bool:
    return a.size == b.size and isinstance(a, Aggregate) == isinstance(b, Aggregate)


def same_layout(a: Aggregate, b: Aggregate) -> bool:
    """Whether the runs of the two correspond, element for element."""
    if len(a.ends) != len(b.ends) or (a.ends is not b.ends and a.ends != b.ends):
        return False
    for index in range(len(a.parts)):
        left, right = a.parts[index], b.parts[index]
        if left is not right and not same_shape(left, right):
            return False
    return True


def equal(a: Value, b: Value) -> bool:
    """Whether the two have the same structure."""
    if a is b:
        return True
    if not isinstance(a, Aggregate):
        return scalars.equal(a, b)
    if not isinstance(b, Aggregate) or len(a.ends) != len(b.ends):
        return False
    if a.known_fingerprint != b.known_fingerprint and (
        a.known_fingerprint >= 0 and b.known_fingerprint >= 0
    ):
        return False
    if a.ends is not b.ends and a.ends != b.ends:
        return False
    index = len(a.parts) - 1
    while index >= 0 and equal(a.parts[index], b.parts[index]):
        index -= 1
    return index < 0


def read(contents: Aggregate, offset: int, size: int) -> Value:
    """The scalar of `size` bytes at `offset`. Bytes outside `contents` are any value."""
    if offset < 0 or offset + size > contents.size:
        return _read_across(contents, offset, size)
    index = run_at(contents, offset)
    part = contents.parts[index]
    phase = offset - start_of(contents, index)
    if phase != 0:
        phase %= part.size
    if phase + size <= part.size:
        if isinstance(part, Aggregate):
            return read(part, phase, size)
        return part if size == part.size else pieces.cut(part, phase, size)
    if part.size == 1 and offset + size <= contents.ends[index]:
        return pieces.splat(part, size)
    return _read_across(contents, offset, size)


def _read_across(contents: Aggregate, offset: int, size: int) -> Value:
    found: list[Value] = []
    end = offset + size
    while offset < end:
        piece: Value = ANY_BYTE
        if 0 <= offset < contents.size:
            scalar, phase = scalar_at(contents, offset)
            piece = pieces.cut(scalar, phase, min(scalar.size - phase, end - offset))
        found.append(piece)
        offset += piece.size
    return pieces.concatenate(found, size)


def copy(contents: Aggregate, offset: int, size: int) -> Aggregate:
    """The slice of `size` bytes at `offset`. Bytes outside `contents` are any value."""
    if offset == 0 and size == contents.size:
        return contents
    runs = Runs()
    runs.add(min(-offset, size), ANY_BYTE)
    runs.add_slice(contents, max(offset, 0), min(offset + size, contents.size))
    runs.add(size - runs.size, ANY_BYTE)
    return runs.finish()


def filled(size: int, byte: Value) -> Aggregate:
    runs = Runs()
    runs.add(size, byte)
    return runs.finish()


def as_aggregate(value: Value) -> Aggregate:
    return value if isinstance(value, Aggregate) else filled(value.size, value)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Runs:
    """Builds an aggregate from left to right, and coalesces equal neighbours."""

    def __init__(self) -> None:
        self.ends: list[int] = []
        self.parts: list[Value] = []
        self.size = 0

    def add(self, length: int, part: Value) -> None:
        """Append `part` repeated to `length` bytes, a multiple of its size."""
        if length <= 0:
            return
        if isinstance(part, Aggregate):
            if length == part.size:
                self.add_slice(part, 0, length)
                return
            if len(part.parts) == 1:
                self.add(length, part.parts[0])
                return
        elif isinstance(part, Undefined):
            part = UNDEFINED_BYTE
        elif isinstance(part, Interval) and part.bits & 7 != 0:
            part = scalars.to_integer(part)
        self.size += length
        last = len(self.parts) - 1
        if last >= 0 and equal(self.parts[last], part):
            self.ends[last] = self.size
        else:
            self.ends.append(self.size)
            self.parts.append(part)

    def add_repeated(self, length: int, part: Value) -> None:
        """Append `part` repeated to any `length`. The last repetition may be cut short."""
        rest = length % part.size
        self.add(length - rest, part)
        self._add_piece(part, 0, rest)

    def add_slice(self, contents: Aggregate, start: int, end: int) -> None:
        if start >= end:
            return
        index = run_at(contents, start)
        run_start = start_of(contents, index)
        while start < end:
            part = contents.parts[index]
            run_end = contents.ends[index]
            if start == run_start and run_end <= end:
                self.add(run_end - start, part)
            else:
                length = min(run_end, end) - start
                phase = (start - run_start) % part.size
                head = min(part.size - phase, length) if phase != 0 else 0
                self._add_piece(part, phase, head)
                self.add_repeated(length - head, part)
            start = run_start = run_end
            index += 1

    def _add_piece(self, part: Value, offset: int, size: int) -> None:
        if size == 0:
            return
        if isinstance(part, Aggregate):
            self.add_slice(part, offset, offset + size)
        elif isinstance(part, Pointer) and part.targets:
            # Single bytes say as much, and do not impose an odd shape on a join.
            for at in range(offset, offset + size):
                self.add(1, pieces.cut(part, at, 1))
        else:
            self.add(size, pieces.cut(part, offset, size))

    def finish(self) -> Aggregate:
        return Aggregate(self.ends, self.parts)
