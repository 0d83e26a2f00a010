"""Measuring, copying and comparing strings, narrow and wide."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from pikos.checks import overlap, uva
from pikos.checks.kinds import OVERLAP
from pikos.semantics import models
from pikos.semantics.library import allocation, text
from pikos.semantics.library.buffers import NO_BYTES, Data, advanced, wide, write_data
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.library.text import NO_LIMIT, Text, read_string
from pikos.semantics.relational import texts
from pikos.semantics.relational.contents.pending import Pending
from pikos.semantics.relational.texts import Span
from pikos_domains import access
from pikos_domains.memory import contents
from pikos_domains.memory.names import CONSTANT, kind_of
from pikos_domains.memory.runs import Runs
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.pieces import ZERO_BYTE
from pikos_domains.scalar.values import Aggregate, Interval, Pointer, Value

_LONGEST_COMPARED: Final = 256


def define_both(
    narrow_names: str,
    wide_names: str,
    model: Callable[[Invocation, int], Value | None],
    arity: int,
    writes_memory: bool = True,
    allocates: bool = False,
) -> None:
    """Define a model, which takes the size of a character, for both sizes."""
    behaviours: list[tuple[str, models.Behaviour]] = [
        (narrow_names, lambda call: model(call, 1)),
        (wide_names, lambda call: model(call, wide(call))),
    ]
    checks = models.ACCESS | (OVERLAP if "cpy" in narrow_names or "cat" in narrow_names else 0)
    for names, behaviour in behaviours:
        models.define(
            names, behaviour, arity, checks, writes_memory=writes_memory, allocates=allocates
        )


def _read_prefix(call: Invocation, position: int, count: int, width: int) -> Text | None:
    """The part of a string that the argument `count` limits it to."""
    least, most = call.size(count)
    source = read_string(call, position, width, most)
    if source is None:
        return Text(call.pointer(position), width, 0, 0) if least == 0 else None
    source.shortest = min(source.shortest, least)
    if source.span is not None:
        source.span.is_exact = False
    return source


def _length(call: Invocation, source: Text | None) -> Value | None:
    if source is None:
        return None
    length = intervals.between(8 * call.pointer_size, source.shortest, source.longest)
    if source.span is not None:
        texts.returns_count(call.machine, call.call_site, length, source.span, True)
    return length


def _end_of(pointer: Pointer, source: Text) -> Pointer:
    width = source.width
    return advanced(pointer, source.shortest * width, source.longest * width, width)


def _check_apart(call: Invocation, source: Text, least: int, most: int) -> None:
    """From the string of `least` to `most` characters that the first argument will hold."""
    width = source.width
    written = (least + 1) * width, (most + 1) * width
    read = source.shortest * width, (source.longest + 1) * width
    overlap.check_apart(call.machine, call.pointer(0), source.pointer, written, read)


def _put(
    call: Invocation, target: Pointer, source: Text, after: Text | None = None
) -> Pointer | None:
    """At the first argument, or `after` the string there."""
    start = text.characters_of(call.machine, source, source.shortest)
    fewest, most = (0, 0) if after is None else (after.shortest, after.longest)
    _check_apart(call, source, fewest + source.shortest, most + source.longest)
    call.skipped = most * source.width
    span = text.span_into(call, 0, *text.length_of(source))
    if span is not None and after is not None:
        skipped, is_exact = text.length_of(after)
        assert skipped is not None
        span = Span(span.start, span.length.plus(skipped), span.is_exact and is_exact)
    return text.write_string(call, 0, target, start, source.longest, source.width, span)


def strcpy(call: Invocation, width: int) -> Value | None:
    source = read_string(call, 1, width)
    return None if source is None else _put(call, call.pointer(0), source)


def stpcpy(call: Invocation, width: int) -> Value | None:
    source = read_string(call, 1, width)
    target = None if source is None else _put(call, call.pointer(0), source)
    return None if source is None or target is None else _end_of(target, source)


def _append(call: Invocation, source: Text | None) -> Value | None:
    target = None if source is None else read_string(call, 0, source.width)
    if source is None or target is None:
        return None
    _put(call, _end_of(target.pointer, target), source, target)
    return target.pointer


def _copy_padded(call: Invocation, width: int, to_end: bool) -> Value | None:
    least, most = call.size(2)
    source = _read_prefix(call, 1, 2, width)
    target = call.buffer(0, least * width, most * width, True)
    if source is None or target is None:
        return None
    read = source.shortest * width, min(source.longest + 1, most) * width
    overlap.check_apart(call.machine, target, source.pointer, (least * width, most * width), read)
    runs = Runs()
    start = text.characters_of(call.machine, source, source.shortest)
    runs.add(start.size, start)
    runs.add(min(source.longest, least) * width - runs.size, intervals.top(8 * width))
    runs.add(least * width - runs.size, ZERO_BYTE)
    data = Data(runs.finish(), most * width)
    data.initialises = True
    if source.longest < least:
        data.zero_low = data.zero_high = source.longest * width
    write_data(call.machine, target, data)
    return _end_of(target, source) if to_end else target


def _copy_truncated(call: Invocation, width: int) -> Value | None:
    """`strlcpy`."""
    least, most = call.size(2)
    source = read_string(call, 1, width)
    target = call.pointer(0)
    if source is None:
        return None
    if most:
        kept = min(source.shortest, max(least - 1, 0))
        part = Text(source.pointer, width, kept, min(source.longest, most - 1))
        if least == 0:
            call.may_return(intervals.between(8 * target.size, source.shortest, source.longest))
        if _put(call, target, part) is None:
            return None
    source.span = None  # the write may have moved it
    return _length(call, source)


def _append_truncated(call: Invocation, width: int) -> Value | None:
    """`strlcat`."""
    most = call.size(2)[1]
    source = read_string(call, 1, width)
    target = _read_prefix(call, 0, 2, width)
    if source is None or target is None:
        return None
    total = target.longest + source.longest
    if most:
        kept = text.characters_of(call.machine, target, min(target.shortest, most - 1))
        longest = min(total, most - 1)
        _check_apart(call, source, 0, longest)
        text.write_string(call, 0, target.pointer, kept, longest, width)
    return intervals.between(8 * call.pointer_size, source.shortest, total)


def new_string(call: Invocation, start: Aggregate, longest: int, width: int = 1) -> Pointer:
    return allocation.place_block(
        call, text.string_block(start, longest, width, 2 * call.pointer_size)
    )


def _duplicate(call: Invocation, source: Text | None) -> Value | None:
    if source is None:
        return None
    start = text.characters_of(call.machine, source, source.shortest)
    pending, span = Pending(call.machine), source.span
    length = pending.kept(span.length) if span is not None and span.is_exact else None
    allocation.may_fail(call, pointers.null(call.pointer_size))
    copy = new_string(call, start, source.longest, source.width)
    if length is not None:
        texts.after_duplicate(call.machine, copy, length)
    pending.settle()
    return copy


def strxfrm(call: Invocation, width: int) -> Value | None:
    most = call.size(2)[1]
    target = call.buffer(0, 0, most * width, True)
    if read_string(call, 1, width) is None or target is None:
        return None
    data = Data(NO_BYTES, most * width)  # it is unterminated if the room is too small
    data.initialises = True
    write_data(call.machine, target, data)
    return call.result_between(0, text.longest_string(call.machine))


def _order(left: str, right: str) -> Value:
    if left == right:
        return intervals.constant(32, 0)
    if left < right:
        return intervals.between(32, intervals.smallest_signed(32), -1)
    return intervals.between(32, 1, intervals.largest_signed(32))


def _is_literal(pointer: Pointer) -> bool:
    return len(pointer.targets) == 1 and kind_of(pointer.targets[0]) == CONSTANT


def _compare(call: Invocation, width: int, least: int, most: int, exact: bool) -> Value | None:
    """A comparison ends with the shorter string, so a literal bounds what is read of the other."""
    first = 0 if _is_literal(call.pointer(0)) else 1
    one = read_string(call, first, width, most)
    limit = most if one is None or not _is_literal(one.pointer) else min(most, one.longest + 1)
    other = None if one is None else read_string(call, 1 - first, width, limit)
    if one is None or other is None:
        return intervals.constant(32, 0) if least == 0 else None
    if exact and least == most:
        left = text.constant_of(call.machine, other if first else one)
        right = None if left is None else text.constant_of(call.machine, one if first else other)
        if left is not None and right is not None:
            return _order(left[:most], right[:most])
    return intervals.top(32)


def strcmp(call: Invocation, width: int) -> Value | None:
    return _compare(call, width, NO_LIMIT, NO_LIMIT, True)


def strncmp(call: Invocation, width: int) -> Value | None:
    least, most = call.size(2)
    return _compare(call, width, least, most, True)


def strncasecmp(call: Invocation, width: int) -> Value | None:
    least, most = call.size(2)
    return _compare(call, width, least, most, False)


def _known_bytes(call: Invocation, pointer: Pointer, size: int) -> str | None:
    held = contents.as_aggregate(access.load(call.machine, pointer, size, False))
    found: list[str] = []
    for offset in range(size):
        byte = contents.read(held, offset, 1)
        if not isinstance(byte, Interval) or byte.stride or byte.undefined:
            return None
        found.append(chr(byte.low & 0xFF))
    return "".join(found)


def memcmp(call: Invocation, width: int) -> Value | None:
    least, most = call.size(2)
    first = call.buffer(0, least * width, most * width, False)
    second = call.buffer(1, least * width, most * width, False)
    if first is None or second is None:
        return None
    for buffer in (first, second):
        uva.check_buffer(call.machine, buffer, least * width)
    if width == 1 and 0 < least == most <= _LONGEST_COMPARED:
        left = _known_bytes(call, first, most)
        right = None if left is None else _known_bytes(call, second, most)
        if left is not None and right is not None:
            return _order(left, right)
    return intervals.top(32)


def bcmp(call: Invocation, width: int) -> Value | None:
    order = memcmp(call, width)
    if isinstance(order, Interval) and not intervals.contains(order, 0):
        return intervals.between(32, 1, (1 << 32) - 1)
    return order


define_both("strlen", "wcslen", lambda call, w: _length(call, read_string(call, 0, w)), 1, False)
define_both(
    "strnlen", "wcsnlen", lambda call, w: _length(call, _read_prefix(call, 0, 1, w)), 2, False
)
define_both("strcpy __strcpy_chk", "wcscpy __wcscpy_chk", strcpy, 2)
define_both("stpcpy __stpcpy __stpcpy_chk", "wcpcpy __wcpcpy_chk", stpcpy, 2)
define_both(
    "strcat __strcat_chk",
    "wcscat __wcscat_chk",
    lambda call, width: _append(call, read_string(call, 1, width)),
    2,
)
define_both(
    "strncat __strncat_chk",
    "wcsncat __wcsncat_chk",
    lambda call, width: _append(call, _read_prefix(call, 1, 2, width)),
    3,
)
define_both(
    "strncpy __strncpy_chk",
    "wcsncpy __wcsncpy_chk",
    lambda call, width: _copy_padded(call, width, False),
    3,
)
define_both(
    "stpncpy __stpncpy __stpncpy_chk",
    "wcpncpy __wcpncpy_chk",
    lambda call, width: _copy_padded(call, width, True),
    3,
)
define_both("strlcpy __strlcpy_chk", "wcslcpy __wcslcpy_chk", _copy_truncated, 3)
define_both("strlcat __strlcat_chk", "wcslcat __wcslcat_chk", _append_truncated, 3)
define_both(
    "strdup __strdup",
    "wcsdup",
    lambda call, width: _duplicate(call, read_string(call, 0, width)),
    1,
    allocates=True,
)
define_both(
    "strndup __strndup",
    "",
    lambda call, width: _duplicate(call, _read_prefix(call, 0, 1, width)),
    2,
    allocates=True,
)
define_both("strxfrm strxfrm_l", "wcsxfrm wcsxfrm_l", strxfrm, 3)
define_both("strcmp", "wcscmp", strcmp, 2, False)
define_both("strncmp", "wcsncmp", strncmp, 3, False)
define_both(
    "strcasecmp strcasecmp_l",
    "wcscasecmp wcscasecmp_l",
    lambda call, width: _compare(call, width, NO_LIMIT, NO_LIMIT, False),
    2,
    False,
)
define_both("strncasecmp strncasecmp_l", "wcsncasecmp wcsncasecmp_l", strncasecmp, 3, False)
define_both("memcmp", "wmemcmp", memcmp, 3, False)
define_both("bcmp __memcmpeq", "", bcmp, 3, False)
