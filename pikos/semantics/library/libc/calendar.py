"""Broken-down times, and their text."""

from __future__ import annotations

from typing import Final

from pikos.checks import uva
from pikos.semantics import models, storage
from pikos.semantics.library import cells, target, text
from pikos.semantics.library.buffers import advanced, forget_bytes
from pikos.semantics.library.invocation import Invocation
from pikos_domains import access
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.values import Pointer, Value

_LAST_SHORT_DATE: Final = 253_402_000_000  # in every zone before the year 10000
_FIRST_SHORT_DATE: Final = -62_000_000_000
_FARTHEST_TIME: Final = 1 << 55  # its year fits an `int`


def _time_at(call: Invocation, position: int) -> tuple[int, int] | None:
    """The bounds of a `time_t`. None if every run traps."""
    least, most = target.time_sizes(call.machine.program.module)
    place = call.buffer(position, least, least, False)
    if place is None:
        return None
    uva.check_buffer(call.machine, place, least)
    time = cells.read_integer(call.machine, place, 0, least) if least == most else intervals.top(64)
    return intervals.signed_min(time), intervals.signed_max(time)


def _fields_at(call: Invocation, position: int) -> tuple[Pointer | None, int]:
    size = storage.record(storage.BROKEN_DOWN_TIME, call.pointer_size).size
    return call.buffer(position, size, size, True), size


def _write_fields(call: Invocation, place: Pointer) -> None:
    access.store(call.machine, place, storage.record(storage.BROKEN_DOWN_TIME, call.pointer_size))


def localtime_r(call: Invocation) -> Value | None:
    """It only fails on a year that overflows an int, and may have set some fields by then."""
    time = _time_at(call, 0)
    place, size = _fields_at(call, 1)
    if time is None or place is None:
        return None
    if max(-time[0], time[1]) > _FARTHEST_TIME:
        before = call.machine.snapshot()
        forget_bytes(call.machine, place, size)
        call.may_return(pointers.null(call.pointer_size))
        call.machine.restore(before)
    _write_fields(call, place)
    return place


def localtime(call: Invocation) -> Value | None:
    if _time_at(call, 0) is None:
        return None
    return storage.or_null(storage.pointer_to("tm", call.pointer_size))


def mktime(call: Invocation) -> Value | None:
    place = _fields_at(call, 0)[0]
    if place is None:
        return None
    call.may_return(call.result_between(-1, -1))
    _write_fields(call, place)
    return call.any_result()


def ctime(call: Invocation) -> Value | None:
    time = _time_at(call, 0)
    if time is None:
        return None
    is_short = time[0] >= _FIRST_SHORT_DATE and time[1] <= _LAST_SHORT_DATE
    return storage.or_null(
        storage.pointer_to("date" if is_short else "long date", call.pointer_size)
    )


def strptime(call: Invocation) -> Value | None:
    source = text.read_string(call, 0)
    place, size = _fields_at(call, 2)
    if source is None or place is None or text.read_string(call, 1) is None:
        return None
    forget_bytes(call.machine, place, size)
    return storage.or_null(advanced(source.pointer, 0, source.longest))


models.define("localtime_r gmtime_r", localtime_r, 2, models.ACCESS)
models.define("localtime gmtime", localtime, 1, models.ACCESS)
models.define("mktime timegm timelocal", mktime, 1, models.ACCESS)
models.define("ctime", ctime, 1, models.ACCESS)
models.define("strptime", strptime, 3, models.ACCESS)
