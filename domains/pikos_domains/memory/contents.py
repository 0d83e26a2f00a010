"""Reading and writing the bytes of a memory block.

Bytes outside an aggregate read as any value, and writes to them are dropped. A range is the
offsets `low, low + stride, ..., high`; those whose cell lies outside are ignored.
"""

from __future__ import annotations

from typing import Final

from pikos_domains.memory import folding, merging
from pikos_domains.memory.folding import MOST_RUNS
from pikos_domains.memory.lattice import any_bytes, may_be_undefined, targets_of, with_parts
from pikos_domains.memory.runs import ANYTHING as ANYTHING
from pikos_domains.memory.runs import UNINITIALISED as UNINITIALISED
from pikos_domains.memory.runs import ZEROS as ZEROS
from pikos_domains.memory.runs import Runs, equal, run_at, start_of
from pikos_domains.memory.runs import as_aggregate as as_aggregate
from pikos_domains.memory.runs import copy as copy
from pikos_domains.memory.runs import filled as filled
from pikos_domains.memory.runs import read as read
from pikos_domains.memory.sampling import join_scalars, samples
from pikos_domains.memory.strided import update_cells
from pikos_domains.memory.strings import first_certain_zero as first_certain_zero
from pikos_domains.memory.strings import first_possible_zero as first_possible_zero
from pikos_domains.memory.strings import first_undefined as first_undefined
from pikos_domains.scalar import intervals, pointers, reals, scalars
from pikos_domains.scalar.name_sets import union_of
from pikos_domains.scalar.pieces import ANY_BYTE
from pikos_domains.scalar.pieces import set_big_endian as set_big_endian
from pikos_domains.scalar.values import (
    UNBOUNDED,
    Aggregate,
    Interval,
    Pointer,
    Real,
    Undefined,
    Value,
)

_BYTES: Final = [intervals.constant(8, byte) for byte in range(256)]
_FEW_OVERLAPS: Final = 4
_RUNS_WORTH_CACHING: Final = 16
_MOST_CACHED_READS: Final = 64


def from_bytes(data: bytes) -> Aggregate:
    runs = Runs()
    for byte in data:
        runs.add(1, _BYTES[byte])
    return runs.finish()


def from_fields(size: int, offsets: list[int], fields: list[Value], padding: Value) -> Aggregate:
    """`fields` at the ascending `offsets`, with the byte `padding` everywhere else."""
    runs = Runs()
    for index in range(len(fields)):
        runs.add(offsets[index] - runs.size, padding)
        runs.add(fields[index].size, fields[index])
    runs.add(size - runs.size, padding)
    return runs.finish()


def _clip(contents: Aggregate, low: int, high: int, stride: int, size: int) -> tuple[int, int]:
    """The first and last offset whose cell lies inside. The first is greater if there is none."""
    stride = max(stride, 1)
    if low < 0:
        low %= stride
    high = min(high, contents.size - size)
    return low, high - (high - low) % stride


def read_range(contents: Aggregate, low: int, high: int, stride: int, size: int) -> Value:
    """The join of the scalars in the range."""
    if low == high:
        return read(contents, low, size)
    low, high = _clip(contents, low, high, stride, size)
    if low > high:
        return any_bytes(size)
    if (stride < size or size == 1) and high - low > _FEW_OVERLAPS * size:
        garbled = _garbled_pointers(contents, low, high + size, size)
        if garbled is not None:
            return garbled
    if len(contents.parts) < _RUNS_WORTH_CACHING:
        return join_scalars(samples(contents, low, high, stride, size, False))
    known = contents.known_reads
    if known is None or len(known) >= _MOST_CACHED_READS:
        known = {}
        contents.known_reads = known
    key = (low, high, stride, size)
    value = known.get(key)
    if value is None:
        value = join_scalars(samples(contents, low, high, stride, size, False))
        known[key] = value
    return value


def _garbled_pointers(contents: Aggregate, start: int, end: int, size: int) -> Value | None:
    """Any `size` bytes of `start..end`, if it holds pointers, which is all that then matters."""
    if not targets_of(contents):
        return None
    held: list[tuple[int, ...]] = []
    mask = 0
    first, last = run_at(contents, start), run_at(contents, end - 1)
    for index in range(first, last + 1):
        part = contents.parts[index]
        if isinstance(part, Aggregate) and end - start < 2 * part.size:
            return None  # the range may miss the pointers of an element
        held.append(targets_of(part))
        if may_be_undefined(part):
            mask = -1
    targets = union_of(held)
    return pointers.with_undefined(pointers.scrambled(size, targets), mask) if targets else None


def copy_range(contents: Aggregate, low: int, high: int, stride: int, size: int) -> Aggregate:
    """The join of the slices in the range."""
    if low == high or size == 0:
        return copy(contents, low, size)
    low, high = _clip(contents, low, high, stride, size)
    if low > high:
        return filled(size, ANY_BYTE)
    if stride < size and high - low > _FEW_OVERLAPS * stride:
        # Each slice is a window on one array whose elements are as long as the stride.
        period = stride if size % stride == 0 else 1
        return filled(size, merging.join_elements(contents, low, high + size, period))
    return as_aggregate(merging.join_all(samples(contents, low, high, stride, size, True)))


def blur(contents: Aggregate, start: int, end: int) -> Value:
    """One byte that covers each byte of `start..end`."""
    return read_range(contents, start, end - 1, 1, 1)


def common_element(contents: Aggregate, start: int, end: int) -> Value:
    """An element that covers `start..end` when repeated from `start`, the last time maybe cut."""
    end = min(end, contents.size)
    if start < 0 or start >= end:
        return blur(contents, start, end)
    period = folding.period_of(contents, start, end)
    whole_end = end + (start - end) % period
    if whole_end > contents.size:
        if contents.size != UNBOUNDED:
            return blur(contents, start, end)
        whole_end -= period  # no block reaches that far
    if period == 1:
        return blur(contents, start, end)
    element = as_aggregate(merging.join_elements(contents, start, whole_end, period))
    return element.parts[0] if len(element.parts) == 1 else element


def write(contents: Aggregate, offset: int, value: Value) -> Aggregate:
    """A strong update."""
    size = value.size
    if offset < 0 or offset + size > contents.size or isinstance(value, (Aggregate, Undefined)):
        return fill(contents, offset, size, value)
    if isinstance(value, Interval) and value.bits & 7 != 0:
        value = scalars.to_integer(value)
    parts = contents.parts
    index = run_at(contents, offset)
    start, end = start_of(contents, index), contents.ends[index]
    if parts[index].size == size and (offset - start) % size == 0 and equal(parts[index], value):
        return contents
    if (
        start != offset
        or end != offset + size
        or len(parts) > MOST_RUNS
        or (index > 0 and equal(parts[index - 1], value))
        or (index + 1 < len(parts) and equal(parts[index + 1], value))
    ):
        return fill(contents, offset, size, value)
    parts = parts.copy()
    parts[index] = value
    return Aggregate(contents.ends, parts)


def fill(contents: Aggregate, offset: int, size: int, part: Value) -> Aggregate:
    """A strong update of `size` bytes with repetitions of `part`, the last maybe cut."""
    start, end = max(offset, 0), min(offset + size, contents.size)
    if start >= end:
        return contents
    # Folding comes first, so that what was written last can be read back exactly.
    base = merging.bounded(contents)
    runs = Runs()
    runs.add_slice(base, 0, start)
    if offset < 0:
        whole = Runs()
        whole.add_repeated(size, part)
        runs.add_slice(whole.finish(), -offset, end - offset)
    else:
        runs.add_repeated(end - start, part)
    runs.add_slice(base, end, base.size)
    written = runs.finish()
    return contents if equal(written, contents) else written


def write_range(contents: Aggregate, low: int, high: int, stride: int, value: Value) -> Aggregate:
    """A weak update: `value` may have been written at one of the offsets of the range."""
    size = value.size
    if low == high and not 0 <= low <= contents.size - size:
        return contents
    low, high = _clip(contents, low, high, stride, size)
    if low > high or size == 0:
        return contents
    if low == high or stride >= size:
        base = merging.bounded(contents)
        return merging.bounded(update_cells(base, low, high, stride, size, value))
    if high - low > _FEW_OVERLAPS * stride:
        return fill_weakly(contents, low, high + size, _overlaid(as_aggregate(value), stride))
    while low <= high:
        contents = write_range(contents, low, low, 0, value)
        low += stride
    return contents


def _overlaid(value: Aggregate, stride: int) -> Value:
    """An element that covers `value` wherever it lands on a grid of that stride."""
    if stride == 1 or value.size % stride != 0:
        return blur(value, 0, value.size)
    return merging.join_elements(value, 0, value.size, stride)


def fill_weakly(contents: Aggregate, start: int, end: int, part: Value) -> Aggregate:
    """Each element of `start..end`, the last maybe cut, may have been overwritten with `part`."""
    end = min(end, contents.size)
    if start >= end or part.size == 0:
        return contents
    if isinstance(part, Aggregate) and len(part.parts) == 1:
        part = part.parts[0]
    rest = (end - start) % part.size
    contents = write_range(contents, start, end - rest - part.size, part.size, part)
    if rest == 0 or end == UNBOUNDED:
        return contents
    return write_range(contents, end - rest, end - rest, 0, copy(as_aggregate(part), 0, rest))


def mark_defined(contents: Aggregate, low: int, high: int, stride: int, size: int) -> Aggregate:
    """Every cell of the range is known to be initialised."""
    if not may_be_undefined(contents) or (low == high and low < 0):
        return contents
    low, high = _clip(contents, low, high, stride, size)
    if low > high or size == 0:
        return contents
    if stride <= size:
        size, high = high + size - low, low
    marked = update_cells(contents, low, high, stride, size, None)
    return contents if marked is contents else merging.bounded(marked)


def only_masks(contents: Aggregate) -> Aggregate:
    """Any value, which may be uninitialised wherever `contents` may be."""
    parts: list[Value] = []
    for part in contents.parts:
        if not may_be_undefined(part):
            parts.append(ANY_BYTE)
        elif isinstance(part, Aggregate):
            parts.append(only_masks(part))
        else:
            size = 1 if part.undefined == -1 else part.size
            parts.append(intervals.with_undefined(intervals.top(8 * size), part.undefined))
    return with_parts(contents, parts)


def defined_anything(contents: Aggregate) -> Aggregate:
    """Whatever may be uninitialised becomes any initialised value."""
    parts: list[Value] = []
    for part in contents.parts:
        if isinstance(part, Aggregate):
            parts.append(defined_anything(part))
        elif part.undefined == 0:
            parts.append(part)
        elif isinstance(part, Pointer):
            parts.append(pointers.scrambled(part.size, part.targets))
        elif isinstance(part, Real):
            parts.append(reals.any_real(part.size))
        else:
            parts.append(intervals.top(8 * part.size))
    return with_parts(contents, parts)
