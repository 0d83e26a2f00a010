"""Between machine values and the ranges of their variables."""

from __future__ import annotations

from pikos_domains.numeric.linear import Range
from pikos_domains.relations.variables import OFFSET, SIGNED, UNSIGNED
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.values import Interval, Pointer, Value
from pikos_domains.scalar.widths import width_of


def number_in(value: Value, view: int) -> Interval | None:
    """The integer or the offset that the view looks at, if the value has one."""
    if value.undefined:
        return None
    if view != OFFSET:
        return value if isinstance(value, Interval) and value.bits > 1 else None
    return value.offset if isinstance(value, Pointer) and value.targets and not value.wild else None


def natural_view(number: Interval, name: int, known: frozenset[int]) -> int:
    """The view that an integer's variable is known in, else the one that bounds it best."""
    if name + UNSIGNED in known:
        return UNSIGNED
    return UNSIGNED if name not in known and intervals.crosses_pole(number) else SIGNED


def may_be_absent(value: Value) -> bool:
    """Whether its variable is arbitrary on some runs, and so must not be bounded."""
    return isinstance(value, Pointer) and value.number is not None


def ends(number: Interval, view: int) -> tuple[int, int]:
    if view == UNSIGNED:
        return intervals.unsigned_min(number), intervals.unsigned_max(number)
    return intervals.signed_min(number), intervals.signed_max(number)


def limits(bits: int, view: int) -> tuple[int, int]:
    width = width_of(bits)
    return (0, width.mask) if view == UNSIGNED else (width.smallest, width.largest)


def stride_in(number: Interval, view: int) -> int:
    """The distance between its members as mathematical integers; 0 for a constant."""
    low, high = ends(number, view)
    stride = number.stride
    return stride if high - low == number.high - number.low else stride & -stride


def range_of(number: Interval, view: int) -> Range:
    """Without the bounds of the type, which would relate every two variables to no purpose."""
    low, high = ends(number, view)
    if low == high:
        return Range(low, high)
    least, most = limits(number.bits, view)
    modulus = stride_in(number, view)
    return Range(
        None if low == least and view != UNSIGNED else low,
        None if high == most else high,
        modulus,
        low % modulus,
    )


def restricted(number: Interval, view: int, values: Range) -> Interval | None:
    low, high = ends(number, view)
    least = low if values.low is None else max(low, values.low)
    most = high if values.high is None else min(high, values.high)
    modulus = values.modulus
    if least == low and most == high and (modulus == 1 or modulus == number.stride):
        return number
    least += (values.residue - least) % modulus
    if least > most:
        return None
    return intervals.meet(number, intervals.between(number.bits, least, most, modulus))


def reduced(value: Value, view: int, values: Range) -> Value | None:
    """The part of a value whose variable lies in `values`."""
    number = number_in(value, view)
    if number is None:
        return value
    part = restricted(number, view, values)
    if part is None:
        return value if may_be_absent(value) else None
    return pointers.with_offset(value, part) if isinstance(value, Pointer) else part
