"""Values as plain data that `marshal` takes, and as hashes that every process agrees on."""

from __future__ import annotations

from typing import Any, Final

from pikos_domains.memory.runs import ANYTHING, UNINITIALISED, ZEROS, equal
from pikos_domains.scalar import intervals
from pikos_domains.scalar.pieces import UNDEFINED_BYTE
from pikos_domains.scalar.values import (
    UNBOUNDED,
    Aggregate,
    Interval,
    Pointer,
    Real,
    Undefined,
    Value,
)

# A packed value is a tuple that starts with one of these.
_CONSTANT: Final = 0
_TOP: Final = 1
_INTERVAL: Final = 2
_POINTER: Final = 3
_AGGREGATE: Final = 4
_REAL: Final = 5
_UNDEFINED: Final = 6

# Their product stays below 2 ** 62, where compiled arithmetic needs no allocation.
_HASH_MASK: Final = (1 << 40) - 1
_HASH_MULTIPLIER: Final = 1_000_003


def pack(value: Value) -> object:
    if isinstance(value, Interval):
        if value.undefined == 0:
            if value.stride == 0:
                return (_CONSTANT, value.bits, value.low)
            if intervals.is_top(value):
                return (_TOP, value.bits)
        return (_INTERVAL, value.bits, value.low, value.high, value.stride, value.undefined)
    if isinstance(value, Pointer):
        number = () if value.number is None else pack(value.number)
        offset = pack(value.offset)
        data = (_POINTER, value.size, value.targets, offset, number, value.wild, value.undefined)
        if value.member is None and value.room is None:
            return data
        return (*data, () if value.member is None else pack(value.member), value.room)
    if isinstance(value, Aggregate):
        return (_AGGREGATE, value.ends, [pack(part) for part in value.parts])
    if isinstance(value, Real):
        # Adding zero turns -0.0, which equals 0.0 but prints differently, into 0.0.
        return (_REAL, value.size, value.low + 0.0, value.high + 0.0, value.nan, value.undefined)
    return (_UNDEFINED, value.size)


def unpack(data: object) -> Value:
    assert isinstance(data, tuple)
    kind: int = data[0]
    if kind <= _INTERVAL:
        return _unpack_interval(data)
    if kind == _POINTER:
        number = _unpack_interval(data[4]) if data[4] else None
        member = _unpack_interval(data[7]) if len(data) > 7 and data[7] else None
        room = data[8] if len(data) > 7 else None
        offset = _unpack_interval(data[3])
        return Pointer(data[1], data[2], offset, number, data[5], data[6], member, room)
    if kind == _AGGREGATE:
        parts: list[object] = data[2]
        return _shared(Aggregate(data[1], [unpack(part) for part in parts]))
    if kind == _REAL:
        return Real(data[1], data[2], data[3], data[4], data[5])
    size: int = data[1]
    return UNDEFINED_BYTE if size == 1 else Undefined(size)


def _unpack_interval(data: tuple[Any, ...]) -> Interval:
    kind: int = data[0]
    if kind == _CONSTANT:
        return intervals.constant(data[1], data[2])
    if kind == _TOP:
        return intervals.top(data[1])
    return Interval(data[1], data[2], data[3], data[4], data[5])


def _shared(contents: Aggregate) -> Aggregate:
    if len(contents.parts) == 1 and contents.size == UNBOUNDED:
        for shared in (UNINITIALISED, ZEROS, ANYTHING):
            if equal(contents, shared):
                return shared
    return contents


def _mix(state: int, n: int) -> int:
    mixed = (state * _HASH_MULTIPLIER + (n & _HASH_MASK) + (n >> 40 & 0xFFFFFF)) & _HASH_MASK
    return mixed ^ (mixed >> 20)


def fingerprint(value: Value) -> int:
    """A hash of the structure, below `2 ** 60`. Unequal values may share one."""
    if isinstance(value, Aggregate):
        if value.known_fingerprint < 0:
            state = _AGGREGATE
            for index in range(len(value.parts)):
                state = _mix(_mix(state, value.ends[index]), fingerprint(value.parts[index]))
            value.known_fingerprint = state
        return value.known_fingerprint
    state = _mix(value.size, value.undefined)
    if isinstance(value, Interval):
        return _mix(_mix(_mix(_mix(state, value.bits), value.low), value.high), value.stride)
    if isinstance(value, Pointer):
        state = _mix(_mix(state, int(value.wild)), fingerprint(value.offset))
        for target in value.targets:
            state = _mix(state, target)
        return state if value.number is None else _mix(state, fingerprint(value.number))
    if isinstance(value, Real):
        return _mix(_mix(_mix(state, hash(value.low)), hash(value.high)), int(value.nan))
    return state
