"""The clocks. Linux counts nanoseconds in 63 bits, which bounds what they show."""

from __future__ import annotations

from typing import Final

from pikos.semantics import models
from pikos.semantics.library import cells
from pikos.semantics.library.buffers import forget_bytes
from pikos.semantics.library.invocation import Invocation
from pikos_domains import access
from pikos_domains.memory import lattice
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.values import Interval, Undefined, Value

_NANOSECONDS: Final = 10**9
_MICROSECONDS: Final = 10**6
_LAST_SECOND: Final = ((1 << 63) - 1) // _NANOSECONDS
_TIME_ZONE_SIZE: Final = 8


def _up_to(call: Invocation, last: int) -> Interval:
    """A `long`."""
    if call.pointer_size == 8 and "linux" in call.machine.program.module.triple:
        return intervals.between(64, 0, last)
    return intervals.top(8 * call.pointer_size)


def _fill(call: Invocation, position: int, fields: list[Interval]) -> None:
    """A call that fails leaves them as they were, but they count as initialised."""
    machine, size = call.machine, call.pointer_size
    record = cells.optional_buffer(call, position, len(fields) * size, True)
    if record is None:
        return
    certain = not pointers.may_be_null(call.pointer(position))
    for index, field in enumerate(fields):
        place = cells.field(record, index * size)
        old = access.load(machine, place, size)
        new = field if isinstance(old, Undefined) else lattice.join(field, lattice.defined(old))
        access.store(machine, place, new, certain)


def _time(call: Invocation) -> Value:
    now = _up_to(call, _LAST_SECOND)
    _fill(call, 0, [now])
    return now


def _gettimeofday(call: Invocation) -> Value:
    _fill(call, 0, [_up_to(call, _LAST_SECOND), _up_to(call, _MICROSECONDS - 1)])
    zone = cells.optional_buffer(call, 1, _TIME_ZONE_SIZE, True)
    if zone is not None:
        forget_bytes(call.machine, zone, _TIME_ZONE_SIZE)
    return call.result_between(-1, 0)


def _clock_gettime(call: Invocation) -> Value:
    call.integer(0)
    _fill(call, 1, [_up_to(call, _LAST_SECOND), _up_to(call, _NANOSECONDS - 1)])
    return call.result_between(-1, 0)


models.define("time", _time, 1, models.ACCESS)
models.define("gettimeofday", _gettimeofday, 2, models.ACCESS)
models.define("clock_gettime clock_getres", _clock_gettime, 2, models.ACCESS)
