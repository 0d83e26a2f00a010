"""Searching memory for the end of a C string, or for a byte that is not initialised."""

from __future__ import annotations

from typing import Final

from pikos_domains.memory.lattice import may_be_undefined
from pikos_domains.memory.runs import read, run_at, start_of
from pikos_domains.scalar import intervals, scalars
from pikos_domains.scalar.progressions import gcd
from pikos_domains.scalar.values import Aggregate, Value

_POSSIBLE_ZERO: Final = 0
_CERTAIN_ZERO: Final = 1
_UNDEFINED: Final = 2


def first_possible_zero(contents: Aggregate, start: int, end: int, width: int) -> int:
    """The offset of the first character in `start..end` that may be zero, or -1."""
    return _search(contents, start, end, width, _POSSIBLE_ZERO)


def first_certain_zero(contents: Aggregate, start: int, end: int, width: int) -> int:
    """The offset of the first character in `start..end` that must be zero, or -1."""
    return _search(contents, start, end, width, _CERTAIN_ZERO)


def first_undefined(contents: Aggregate, start: int, end: int) -> int:
    """The offset of the first byte in `start..end` that may be uninitialised, or -1."""
    return _search(contents, start, end, 1, _UNDEFINED)


def _matches(character: Value, wanted: int) -> bool:
    if wanted == _CERTAIN_ZERO:
        return scalars.is_zero(character)
    if character.undefined != 0:
        return True
    return wanted == _POSSIBLE_ZERO and intervals.contains(scalars.to_integer(character), 0)


def _search(contents: Aggregate, start: int, end: int, width: int, wanted: int) -> int:
    offset = start if start >= 0 else start % width
    end = min(end, contents.size)
    while offset + width <= end:
        index = run_at(contents, offset)
        part = contents.parts[index]
        count = max((min(end, contents.ends[index]) - offset) // width, 1)
        # The characters of a run repeat once they have been through every phase of its element.
        horizon = offset + width * min(count, part.size // gcd(part.size, width))
        at = offset
        if wanted == _UNDEFINED and not may_be_undefined(part):
            at = horizon
        while at < horizon:
            phase = (at - start_of(contents, index)) % part.size
            if isinstance(part, Aggregate) and phase + width <= part.size:
                length = min(horizon - at, part.size - phase)
                found = _search(part, phase, phase + length, width, wanted)
                if found >= 0:
                    return at + found - phase
                at += length - length % width
            elif _matches(read(contents, at, width), wanted):
                return at
            else:
                at += width
        offset += count * width
    return -1
