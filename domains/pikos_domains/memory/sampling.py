"""What an aggregate holds at the offsets of a progression, in time that ignores their number.

A run repeats itself, so only as many offsets need reading as there are phases of its element.
"""

from __future__ import annotations

from typing import Final

from pikos_domains.memory.runs import copy, filled, read, run_at, start_of
from pikos_domains.scalar import scalars
from pikos_domains.scalar.progressions import gcd
from pikos_domains.scalar.values import Aggregate, Pointer, Value

_MOST_PHASES: Final = 16
_MOST_JOINED_IN_TURN: Final = 64
_FEW_ELEMENTS: Final = 4


def samples(
    contents: Aggregate, low: int, high: int, stride: int, size: int, sliced: bool
) -> list[Value]:
    """Values that between them cover the cells at `low, low + stride, ..., high`.

    They are slices if `sliced`, else scalars. Every cell must lie within `contents`.
    """
    found: list[Value] = []
    _collect(contents, low, high, max(stride, 1), size, sliced, found)
    return found


def _cell(contents: Aggregate, offset: int, size: int, sliced: bool) -> Value:
    return copy(contents, offset, size) if sliced else read(contents, offset, size)


def _collect(
    contents: Aggregate,
    low: int,
    high: int,
    stride: int,
    size: int,
    sliced: bool,
    found: list[Value],
) -> None:
    while low <= high:
        index = run_at(contents, low)
        part = contents.parts[index]
        room = min(high, contents.ends[index] - size) - low
        if room < 0:
            found.append(_cell(contents, low, size, sliced))
            low += stride
            continue
        count = room // stride + 1
        start = start_of(contents, index)
        phase = (low - start) % part.size
        phases = min(count, part.size // gcd(stride, part.size)) if count > 1 else 1
        if (
            phases == 1
            and phase == 0
            and part.size == size
            and isinstance(part, Aggregate) == sliced
        ):
            found.append(part)
        elif phases <= _MOST_PHASES or not isinstance(part, Aggregate):
            for step in range(phases):
                found.append(_cell(contents, low + step * stride, size, sliced))
        elif room < _FEW_ELEMENTS * part.size:
            # The offsets may reach only some of the fields: take one element at a time.
            last = min(phase + room, part.size - size)
            if last < phase:
                count = 1
                found.append(_cell(contents, low, size, sliced))
            else:
                count = (last - phase) // stride + 1
                _collect(part, phase, last, stride, size, sliced, found)
        else:
            step = gcd(stride, part.size)
            _collect_every_phase(part, phase % step, step, size, sliced, found)
        low += count * stride


def _collect_every_phase(
    element: Aggregate, first: int, step: int, size: int, sliced: bool, found: list[Value]
) -> None:
    """Cover the cells at `first, first + step, ...` in an endless array of `element`."""
    if sliced and size > _MOST_PHASES * step:
        byte = join_scalars(samples(element, 0, element.size - 1, 1, 1, False))
        found.append(filled(size, byte))
        return
    inside = max((element.size - size - first) // step + 1, 0)
    _collect(element, first, first + (inside - 1) * step, step, size, sliced, found)
    array = Aggregate([(size // element.size + 2) * element.size], [element])
    offset = first + inside * step
    while offset < element.size:
        found.append(_cell(array, offset, size, sliced))
        offset += step


def join_scalars(values: list[Value]) -> Value:
    if len(values) > _MOST_JOINED_IN_TURN and isinstance(values[0], Pointer):
        half = len(values) // 2  # or each join would copy all the targets so far
        return scalars.join(join_scalars(values[:half]), join_scalars(values[half:]))
    joined = values[0]
    for index in range(1, len(values)):
        joined = scalars.join(joined, values[index])
    return joined
