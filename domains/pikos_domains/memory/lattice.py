"""Operations on values of any kind: the lattice, provenance, initialisedness and reinterpreting."""

from __future__ import annotations

from typing import Final

from pikos_domains.memory.merging import includes as includes
from pikos_domains.memory.merging import join as join
from pikos_domains.memory.merging import narrow as narrow
from pikos_domains.memory.merging import widen as widen
from pikos_domains.memory.runs import Runs, filled, read
from pikos_domains.memory.runs import equal as equal
from pikos_domains.scalar import arithmetic, intervals, name_sets, pointers, scalars
from pikos_domains.scalar.pieces import ANY_BYTE
from pikos_domains.scalar.values import Aggregate, Interval, Pointer, Real, Undefined, Value

_WIDEST_SCALAR: Final = 16  # in bytes


def targets_of(value: Value) -> tuple[int, ...]:
    if isinstance(value, Pointer):
        return value.targets
    if not isinstance(value, Aggregate):
        return ()
    targets = value.known_targets
    if targets is None:
        sets: list[tuple[int, ...]] = []
        for part in value.parts:
            names = () if isinstance(part, Interval) else targets_of(part)
            if names and not (sets and sets[-1] is names):
                sets.append(names)
        targets = value.known_targets = name_sets.union_of(sets)
    return targets


def retarget(value: Value, old: int, new: tuple[int, ...]) -> Value:
    """`value` with the target `old` replaced by `new` in every pointer."""
    if old not in targets_of(value):
        return value
    if isinstance(value, Pointer):
        return pointers.with_targets(value, name_sets.replaced(value.targets, old, new))
    assert isinstance(value, Aggregate)
    return with_parts(value, [retarget(part, old, new) for part in value.parts])


def with_parts(contents: Aggregate, parts: list[Value]) -> Aggregate:
    """The runs of `contents` filled with other parts."""
    if parts == contents.parts:  # values compare by identity
        return contents
    runs = Runs()
    for index in range(len(parts)):
        runs.add(contents.ends[index] - runs.size, parts[index])
    if runs.ends == contents.ends:
        runs.ends = contents.ends  # one list for all versions of a block
    return runs.finish()


def any_bytes(size: int) -> Value:
    """Any initialised data: an integer if it is small enough to be a scalar."""
    return intervals.top(8 * size) if 0 < size <= _WIDEST_SCALAR else filled(size, ANY_BYTE)


def defined(value: Value) -> Value:
    """A scalar without its mask. The parts of an aggregate keep theirs."""
    if value.undefined == 0:
        return value
    if isinstance(value, Undefined):
        return any_bytes(value.size)
    return scalars.with_undefined(value, 0)


def with_undefined(value: Value, mask: int) -> Value:
    """A scalar with exactly that mask. In an aggregate, any mask but 0 marks every bit."""
    if value.undefined == mask:
        return value
    if isinstance(value, Aggregate):
        return with_parts(value, [with_undefined(part, -1) for part in value.parts])
    if isinstance(value, Undefined):
        return with_undefined(any_bytes(value.size), mask)
    bits = value.bits if isinstance(value, Interval) else 8 * value.size
    return scalars.with_undefined(value, scalars.canonical_mask(mask, bits))


def may_be_undefined(value: Value) -> bool:
    if not isinstance(value, Aggregate):
        return value.undefined != 0
    return any(may_be_undefined(part) for part in value.parts)


def _as_scalar(value: Value) -> Value:
    return read(value, 0, value.size) if isinstance(value, Aggregate) else value


def as_pointer(value: Value) -> Pointer:
    return value if isinstance(value, Pointer) else scalars.to_pointer(_as_scalar(value))


def as_real(value: Value) -> Real:
    return value if isinstance(value, Real) else scalars.to_real(_as_scalar(value))


def as_integer(value: Value, bits: int) -> Interval:
    """The bytes of `value` as an unsigned integer, cut or extended to `bits`."""
    if isinstance(value, Interval) and value.bits == bits:
        return value
    number = scalars.to_integer(_as_scalar(value))
    if number.bits == bits:
        return number
    mask = scalars.canonical_mask(number.undefined, bits)
    number = intervals.with_undefined(number, 0)
    if bits < number.bits:
        return intervals.with_undefined(arithmetic.truncate(number, bits), mask)
    return intervals.with_undefined(arithmetic.zero_extend(number, bits), mask)
