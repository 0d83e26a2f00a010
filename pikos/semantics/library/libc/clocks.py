"""The clocks. Linux counts nanoseconds in 63 bits, which bounds what they show."""

from __future__ import annotations

from typing import Final

from pikos.semantics import models
from pikos.semantics.library import cells, target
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
    """Of the size of a `time_t`."""
    module = call.machine.program.module
    if call.pointer_size == 8 and target.is_linux(module):
        return intervals.between(64, 0, last)
    return intervals.top(8 * target.time_sizes(module)[0])


def _fill(call: Invocation, position: int, fields: list[Interval]) -> None:
    """A call that fails leaves them as they were, but they count as initialised."""
    machine = call.machine
    size, most = target.time_sizes(machine.program.module)
    record = cells.optional_buffer(call, position, len(fields) * size, True)
    if record is None:
        return
    if most > size:
        forget_bytes(machine, record, len(fields) * most)
    certain = not pointers.may_be_null(call.pointer(position))
    for index, field in enumerate(fields):
        place = cells.field(record, index * size)
        old = access.load(machine, place, size)
        new = field if isinstance(old, Undefined) else lattice.join(field, lattice.defined(old))
        access.store(machine, place, new, certain)


def _time(call: Invocation) -> Value:
    now = _up_to(call, _LAST_SECOND)
    _fill(call, 0, [now])
    return now if now.size == call.call_site.result.size else call.any_result()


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
