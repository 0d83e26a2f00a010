"""Inclusion, join, widening and narrowing of any two values.

Reading bytes at another shape over-approximates them. So the larger side of an inclusion is only
ever taken at its own shape, and the other side is read to match. A merge that had to reshape
anything in a complicated way checks its result by that same test, and coarsens what fails it.

The values of one register or cell have one size. Should two differ, the shorter is taken to go on
with any bytes.
"""

from __future__ import annotations

from typing import Final

from pikos_domains.memory import folding
from pikos_domains.memory.folding import MOST_RUNS
from pikos_domains.memory.runs import (
    Runs,
    as_aggregate,
    copy,
    equal,
    read,
    same_layout,
    same_shape,
    start_of,
)
from pikos_domains.memory.sampling import join_scalars, samples
from pikos_domains.scalar import intervals, pointers, scalars
from pikos_domains.scalar.pieces import ANY_BYTE
from pikos_domains.scalar.values import Aggregate, Pointer, Value

# Widening never coalesces. So this many equal runs in a row show a frontier that keeps creeping.
_MOST_JOINED_IN_TURN: Final = 256
_CREEPING_RUNS: Final = 6


def _samples_like(model: Value, contents: Aggregate, start: int, end: int) -> list[Value]:
    """`start..end` of `contents`, read as an array of values shaped like `model`."""
    size = model.size
    return samples(contents, start, end - size, size, size, isinstance(model, Aggregate))


def _padded(value: Value, other: Value) -> Value:
    return value if value.size >= other.size else copy(as_aggregate(value), 0, other.size)


def includes(larger: Value, smaller: Value) -> bool:
    if larger is smaller:
        return True
    if larger.size != smaller.size:
        return larger.size > smaller.size and includes(larger, _padded(smaller, larger))
    if isinstance(larger, Aggregate):
        return _includes_runs(larger, as_aggregate(smaller))
    if isinstance(smaller, Aggregate):
        return _includes_runs(as_aggregate(larger), smaller)
    return scalars.includes(larger, smaller)


def _includes_runs(larger: Aggregate, smaller: Aggregate) -> bool:
    start = other_start = other = 0
    for index in range(len(larger.parts)):
        part = larger.parts[index]
        end = larger.ends[index]
        other_end = smaller.ends[other]
        while other_end <= start:
            other += 1
            other_start, other_end = other_end, smaller.ends[other]
        other_part = smaller.parts[other]
        if other_start == start and end <= other_end and same_shape(part, other_part):
            if not includes(part, other_part):
                return False
        elif not _covers(part, smaller, start, end):
            return False
        start = end
    return True


def _covers(part: Value, contents: Aggregate, start: int, end: int) -> bool:
    found = _samples_like(part, contents, start, end)
    while found and includes(part, found[-1]):
        found.pop()
    return not found


def join(a: Value, b: Value) -> Value:
    if a is b:
        return a
    if a.size != b.size:
        return join(_padded(a, b), _padded(b, a))
    if isinstance(a, Aggregate):
        return join_aggregates(a, as_aggregate(b))
    if isinstance(b, Aggregate):
        return a if includes(a, b) else join_aggregates(as_aggregate(a), b)
    return scalars.join(a, b)


def join_all(values: list[Value]) -> Value:
    if len(values) > _MOST_JOINED_IN_TURN:
        half = len(values) // 2  # or each join would copy all the targets so far
        return join(join_all(values[:half]), join_all(values[half:]))
    joined = values[0]
    for index in range(1, len(values)):
        joined = join(joined, values[index])
    return joined


def join_aggregates(a: Aggregate, b: Aggregate) -> Aggregate:
    if a is b:
        return a
    if same_layout(a, b):
        return _join_corresponding(a, b)
    if _includes_runs(a, b):
        return a
    if _includes_runs(b, a):
        return b
    return _join_sweeping(a, b)


def _join_corresponding(a: Aggregate, b: Aggregate) -> Aggregate:
    parts = a.parts
    nested = False
    for index in range(len(parts)):
        part = parts[index]
        joined = join(part, b.parts[index])
        if joined is not part:
            if parts is a.parts:
                parts = parts.copy()
            parts[index] = joined
            nested = nested or isinstance(joined, Aggregate)
    if parts is a.parts:
        return a
    runs = Runs()
    for index in range(len(parts)):
        runs.add(a.ends[index] - runs.size, parts[index])
    if not nested and len(runs.parts) == len(parts) <= MOST_RUNS:
        return Aggregate(a.ends, runs.parts)  # shared ends make the next comparison free
    return _finish_join(runs, a, b, nested)


def _join_sweeping(a: Aggregate, b: Aggregate) -> Aggregate:
    runs = Runs()
    reshaped = False
    left = right = 0
    while runs.size < a.size:
        at = runs.size
        while a.ends[left] <= at:
            left += 1
        while b.ends[right] <= at:
            right += 1
        part, other_part = a.parts[left], b.parts[right]
        rest = part.size - (at - start_of(a, left)) % part.size
        other_rest = other_part.size - (at - start_of(b, right)) % other_part.size
        length = min(a.ends[left], b.ends[right]) - at
        if isinstance(part, Aggregate) or isinstance(other_part, Aggregate):
            reshaped = True
        if rest == part.size == other_rest and same_shape(part, other_part):
            runs.add(length, join(part, other_part))
            continue
        # The side with more left of its element leads, and the other is read at that shape.
        leader, follower = a, b
        if other_rest > rest or (other_rest == rest and isinstance(other_part, Aggregate)):
            leader, follower, part, rest = b, a, other_part, other_rest
        if rest == part.size:
            length = max(length - length % rest, rest)
        else:
            part = copy(leader, at, rest) if isinstance(part, Aggregate) else read(leader, at, rest)
            length = rest
            reshaped = True
        found = _samples_like(part, follower, at, at + length)
        reshaped = reshaped or len(found) > 1
        runs.add(length, join(part, join_all(found)))
    return _finish_join(runs, a, b, reshaped)


def _finish_join(runs: Runs, a: Aggregate, b: Aggregate, reshaped: bool) -> Aggregate:
    joined = runs.finish()
    if len(joined.parts) > MOST_RUNS:
        return _made_to_include(bounded(joined), a, b)
    return _made_to_include(joined, a, b) if reshaped else joined


def _made_to_include(merged: Aggregate, a: Aggregate, b: Aggregate) -> Aggregate:
    """`merged`, coarsened where `includes` cannot see that it covers `a` and `b`."""
    if _includes_runs(merged, a) and _includes_runs(merged, b):
        return merged
    parts = merged.parts.copy()
    for index in range(len(parts)):
        start, end = start_of(merged, index), merged.ends[index]
        part = parts[index]
        if _covers(part, a, start, end) and _covers(part, b, start, end):
            continue
        part = join(part, summary(a, start, end, part))
        part = join(part, summary(b, start, end, part))
        if not _covers(part, a, start, end) or not _covers(part, b, start, end):
            found = _samples_like(ANY_BYTE, a, start, end) + _samples_like(ANY_BYTE, b, start, end)
            part = _garbled(join_scalars(found))
        parts[index] = part
    return Aggregate(merged.ends, parts)


def _garbled(byte: Value) -> Value:
    mask = -1 if byte.undefined != 0 else 0
    if isinstance(byte, Pointer) and byte.targets:
        return pointers.with_undefined(pointers.scrambled(1, byte.targets), mask)
    return intervals.with_undefined(ANY_BYTE, mask)


def summary(contents: Aggregate, start: int, end: int, model: Value) -> Value:
    """The join of the elements of `start..end`, as an array of values shaped like `model`."""
    return join_all(_samples_like(model, contents, start, end))


def join_elements(contents: Aggregate, start: int, end: int, period: int) -> Value:
    """The join of the slices of `period` bytes that make up `start..end`."""
    return join_all(samples(contents, start, end - period, period, period, True))


def bounded(contents: Aggregate) -> Aggregate:
    """`contents`, folded if it has too many runs."""
    if len(contents.parts) <= MOST_RUNS:
        return contents
    folded = contents.known_fold
    if folded is None:
        folded = folding.fold(contents, join_elements)
        contents.known_fold = folded
    return folded


def widen(old: Value, new: Value, thresholds: list[int]) -> Value:
    """A join whose chains end.

    Every boundary between the runs of `old` stays. So a step either adds runs, of which there
    may be only so many, or widens a part, or gives a run a larger element.
    """
    if old.size != new.size:
        return widen(_padded(old, new), _padded(new, old), thresholds)
    if not isinstance(old, Aggregate) and not isinstance(new, Aggregate):
        return scalars.widen(old, new, thresholds)
    if includes(old, new):
        return old
    before, after = as_aggregate(old), as_aggregate(new)
    if len(before.parts) <= MOST_RUNS and same_layout(before, after):
        parts: list[Value] = []
        for index in range(len(before.parts)):
            parts.append(widen(before.parts[index], after.parts[index], thresholds))
        return Aggregate(before.ends, parts)
    return _made_to_include(_widen_runs(bounded(before), after, thresholds), before, after)


def _widen_runs(old: Aggregate, new: Aggregate, thresholds: list[int]) -> Aggregate:
    ends: list[int] = []
    parts: list[Value] = []
    for index in range(len(old.parts)):
        part = old.parts[index]
        start, end = start_of(old, index), old.ends[index]
        if _covers(part, new, start, end):
            ends.append(end)
            parts.append(part)
            continue
        joined = join_aggregates(Aggregate([end - start], [part]), copy(new, start, end - start))
        total = len(parts) + len(joined.parts) + len(old.parts) - index - 1
        if len(joined.parts) > 1 and total <= MOST_RUNS and not _is_creeping(old, index):
            for inner in range(len(joined.parts)):
                piece = joined.parts[inner]
                ends.append(start + joined.ends[inner])
                parts.append(widen(part, piece, thresholds) if same_shape(part, piece) else piece)
            continue
        model = _widest_element(joined, part)
        ends.append(end)
        if model is part:
            parts.append(widen(part, summary(new, start, end, part), thresholds))
        else:
            parts.append(summary(joined, 0, joined.size, model))
    return Aggregate(ends, parts)


def _widest_element(contents: Aggregate, part: Value) -> Value:
    """The widest part that would tile `contents`, if it is wider than `part`."""
    for other in contents.parts:
        if other.size > part.size and contents.size % other.size == 0:
            part = other
    return part


def _is_creeping(contents: Aggregate, index: int) -> bool:
    return _all_equal(contents.parts, index - _CREEPING_RUNS) or _all_equal(
        contents.parts, index + 1
    )


def _all_equal(parts: list[Value], first: int) -> bool:
    if first < 0 or first + _CREEPING_RUNS > len(parts):
        return False
    return all(equal(parts[first], part) for part in parts[first + 1 : first + _CREEPING_RUNS])


def narrow(old: Value, new: Value, thresholds: list[int] | None = None) -> Value:
    """The meet. With `thresholds`, only the bounds that widening may have set are met."""
    if old.size != new.size:
        return old
    if not isinstance(old, Aggregate):
        if isinstance(new, Aggregate):
            return old
        if thresholds is None:
            return scalars.narrow(old, new)
        return scalars.narrow_widened(old, new, thresholds)
    if includes(new, old):
        return old
    after = as_aggregate(new)
    runs = Runs()
    changed = False
    for index in range(len(old.parts)):
        part = old.parts[index]
        start, end = runs.size, old.ends[index]
        narrowed = narrow(part, summary(after, start, end, part), thresholds)
        changed = changed or not equal(narrowed, part)
        runs.add(end - start, narrowed)
    return runs.finish() if changed else old
