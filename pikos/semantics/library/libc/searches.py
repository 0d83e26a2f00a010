"""The functions that find a place in a string: searching, splitting and parsing numbers."""

from __future__ import annotations

from pikos.checks import overlap, uva
from pikos.checks.access import check_access
from pikos.semantics import models, storage
from pikos.semantics.library import text
from pikos.semantics.library.buffers import advanced, copy_bytes
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.library.libc.strings import define_both
from pikos.semantics.library.text import Text, read_string
from pikos.semantics.relational import texts
from pikos.semantics.storage import or_null
from pikos_domains import access
from pikos_domains.memory import lattice
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.values import Pointer, Undefined, Value
from pikos_frontend.ir import INTEGER


def _within(source: Text, first: int, last: int) -> Pointer:
    width = source.width
    return advanced(source.pointer, first * width, last * width, width)


def _found(source: Text, first: int, last: int) -> Pointer:
    """A character between these indices, or null."""
    if last < first:
        return pointers.null(source.pointer.size)
    return or_null(_within(source, first, last))


def _found_in(call: Invocation, source: Text, following: int) -> Pointer:
    """A place with at least so many characters from there on, or null."""
    found = _found(source, 0, source.longest - following)
    if source.span is None or not found.targets:
        return found
    call.may_return(pointers.null(found.size))
    return _related(call, source, pointers.only_targets(found), following)


def _related(call: Invocation, source: Text, place: Pointer, following: int) -> Pointer:
    if source.span is not None:
        texts.returns_place(call.machine, call.call_site, place, source.span, following)
    return place


def _exactly(source: Text, index: int) -> Pointer:
    return pointers.null(source.pointer.size) if index < 0 else _within(source, index, index)


def _find_character(call: Invocation, width: int, backwards: bool) -> Value | None:
    source = read_string(call, 0, width)
    wanted = call.integer(1, 8 * width)
    if source is None:
        return None
    if wanted.stride == 0:
        if wanted.low == 0:
            return _related(call, source, _within(source, source.shortest, source.longest), 0)
        known = text.constant_of(call.machine, source)
        if known is not None and width == 1:
            character = chr(wanted.low & 0xFF)
            return _exactly(source, known.rfind(character) if backwards else known.find(character))
    return _found_in(call, source, 0 if intervals.contains(wanted, 0) else 1)


def strchrnul(call: Invocation, width: int) -> Value | None:
    source = read_string(call, 0, width)
    return None if source is None else _related(call, source, _within(source, 0, source.longest), 0)


def rawmemchr(call: Invocation, width: int) -> Value | None:
    wanted = call.integer(1, 8)
    if wanted.stride == 0 and wanted.low == 0:
        return _find_character(call, width, False)
    longest = text.longest_string(call.machine)
    start = call.buffer(0, 1, longest, False)
    return None if start is None else advanced(start, 0, longest)


def _find_in_memory(call: Invocation, width: int, count: int) -> Value | None:
    least, most = call.size(count)
    start = call.buffer(0, min(least, 1) * width, most * width, False)
    if start is not None:
        uva.check_buffer(call.machine, start, least * width)
    return None if start is None else _found(Text(start, width, 0, most), 0, most - 1)


def memmem(call: Invocation) -> Value | None:
    most = call.size(1)[1]
    fewest, longest = call.size(3)
    start = call.buffer(0, 0, most, False)
    if start is None or call.buffer(2, 0, longest, False) is None:
        return None
    return _found(Text(start, 1, 0, most), 0, most - fewest)


def memccpy(call: Invocation) -> Value | None:
    least, most = call.size(3)
    least = min(least, 1)
    source = call.buffer(1, least, most, False)
    target = call.buffer(0, least, most, True)
    if source is None or target is None:
        return None
    overlap.check_apart(call.machine, target, source, (least, most), (least, most))
    copy_bytes(call.machine, target, source, least, most)
    return _found(Text(target, 1, 0, most), 1, most)


def _find_string(call: Invocation, width: int, exact: bool) -> Value | None:
    source = read_string(call, 0, width)
    wanted = read_string(call, 1, width)
    if source is None or wanted is None:
        return None
    known = text.constant_of(call.machine, source) if exact else None
    part = None if known is None else text.constant_of(call.machine, wanted)
    if known is not None and part is not None:
        return _exactly(source, known.find(part))
    return _found_in(call, source, wanted.shortest)


def strpbrk(call: Invocation, width: int) -> Value | None:
    source = read_string(call, 0, width)
    if source is None or read_string(call, 1, width) is None:
        return None
    return _found_in(call, source, 1)


def strspn(call: Invocation, width: int) -> Value | None:
    source = read_string(call, 0, width)
    if source is None or read_string(call, 1, width) is None:
        return None
    count = intervals.between(8 * call.pointer_size, 0, source.longest)
    if source.span is not None:
        texts.returns_count(call.machine, call.call_site, count, source.span, False)
    return count


def basename(call: Invocation) -> Value | None:
    """GNU's version only reads. POSIX's may cut off slashes, or return a string of its own."""
    machine, name = call.machine, call.function.name
    given = pointers.without_null(call.pointer(0))
    own = storage.pointer_to("text", call.pointer_size)
    is_gnu = name == "basename" and "gnu" in machine.program.module.triple
    if is_gnu:
        given = call.pointer(0)
    source = None if given is None else text.measure(machine, given, call.subject(0))
    if source is None:
        return None if is_gnu else own
    inside = _within(source, 0, source.longest)
    if is_gnu:
        return inside
    known = text.constant_of(machine, source)
    if known is None or ("/" in known if name == "dirname" else known.endswith("/")):
        _cut_somewhere(call, source, call.subject(0))
    return pointers.join(source.pointer if name == "dirname" else inside, own)


def _cut_somewhere(call: Invocation, source: Text, subject: str) -> None:
    """A delimiter may be overwritten with a terminator."""
    if source.longest > 0:
        width = source.width
        check_access(call.machine, source.pointer, 0, width, True, subject)
        place = _within(source, 0, source.longest - 1)
        access.store(call.machine, place, intervals.constant(8 * width, 0), False)


def _next_token(call: Invocation, width: int, saved: Pointer) -> Value | None:
    machine = call.machine
    size = call.pointer_size
    given = call.pointer(0)
    start = pointers.without_null(given)
    if pointers.may_be_null(given):
        position = access.load(machine, saved, size)
        if start is not None and isinstance(position, Undefined):  # only some runs read it
            position = lattice.join(start, position)
        resumed = machine.pointer(position, "")
        start = resumed if start is None else pointers.join(start, resumed)
    assert start is not None
    source = text.measure(machine, start, call.subject(0), width)
    if source is None or read_string(call, 1, width) is None:
        return None
    _cut_somewhere(call, source, call.subject(0))
    access.store(machine, saved, _inside_blocks(call, source, source.longest))
    if source.longest == 0:
        return pointers.null(size)
    return or_null(_inside_blocks(call, source, source.longest - 1))


def _inside_blocks(call: Invocation, source: Text, last: int) -> Pointer:
    """Any character up to `last`. Without the clamp, a loop would move the bound for ever."""
    pointer = _within(source, 0, last)
    largest = 0
    for name in pointer.targets:
        block = call.machine.block(name)
        if block is not None:
            largest = max(largest, block.most - source.width)
    offset = intervals.clamp_signed(pointer.offset, 0, largest)
    return pointer if offset is None else pointers.with_offset(pointer, offset)


def strtok(call: Invocation) -> Value | None:
    return _next_token(call, 1, storage.pointer_to("token", call.pointer_size))


def strtok_r(call: Invocation, width: int) -> Value | None:
    saved = call.buffer(2, call.pointer_size, call.pointer_size, True)
    return None if saved is None else _next_token(call, width, saved)


def strsep(call: Invocation) -> Value | None:
    machine = call.machine
    size = call.pointer_size
    saved = call.buffer(0, size, size, True)
    if saved is None or read_string(call, 1) is None:
        return None
    given = machine.pointer(access.load(machine, saved, size), "")
    start = pointers.without_null(given)
    source = None if start is None else text.measure(machine, start, "")
    if source is not None:
        _cut_somewhere(call, source, "")
        access.store(machine, saved, or_null(_inside_blocks(call, source, source.longest)))
    return given


def _decimal(known: str | None) -> int | None:
    """The value of a string that is nothing but a short decimal number."""
    if known is None:
        return None
    digits = known.removeprefix("-")
    plain = 0 < len(digits) < 10 and digits.isascii() and digits.isdigit()
    return int(known) if plain else None


def atoi(call: Invocation) -> Value | None:
    source = read_string(call, 0)
    if source is None:
        return None
    number = _decimal(text.constant_of(call.machine, source))
    if number is not None:
        return call.result_between(number, number)
    if source.longest < 10 and call.call_site.result.kind == INTEGER:
        bound = int("0" + "9" * source.longest)
        return call.result_between(-(bound // 10), bound)
    return call.any_result()


def strtol(call: Invocation, width: int) -> Value | None:
    source = read_string(call, 0, width)
    if source is None:
        return None
    given = call.pointer(1)
    end = pointers.without_null(given)
    if end is not None:
        check_access(call.machine, end, given.size, given.size, True, call.subject(1))
        access.store(call.machine, end, _inside_blocks(call, source, source.longest), end is given)
    return call.any_result()


def _spellings(names: str) -> str:
    return " ".join([f"{name} {name}_l __{name}_internal" for name in names.split()])


define_both("strchr index", "wcschr", lambda call, w: _find_character(call, w, False), 2, False)
define_both("strrchr rindex", "wcsrchr", lambda call, w: _find_character(call, w, True), 2, False)
define_both("strchrnul", "wcschrnul", strchrnul, 2, False)
define_both("rawmemchr __rawmemchr", "", rawmemchr, 2, False)
define_both("memchr memrchr", "wmemchr", lambda call, w: _find_in_memory(call, w, 2), 3, False)
define_both("strstr", "wcsstr wcswcs", lambda call, w: _find_string(call, w, True), 2, False)
define_both("strcasestr", "", lambda call, w: _find_string(call, w, False), 2, False)
define_both("strpbrk", "wcspbrk", strpbrk, 2, False)
define_both("strspn strcspn", "wcsspn wcscspn", strspn, 2, False)
define_both("strtok_r __strtok_r", "wcstok", strtok_r, 3)
define_both(
    _spellings("strtol strtoul strtoll strtoull strtod strtof strtold")
    + " strtoq strtouq strtoimax strtoumax",
    _spellings("wcstol wcstoul wcstoll wcstoull wcstod wcstof wcstold") + " wcstoimax wcstoumax",
    strtol,
    2,
)
models.define("memmem", memmem, 4, models.ACCESS, writes_memory=False)
models.define("memccpy", memccpy, 4, models.ACCESS)
models.define("basename __xpg_basename dirname", basename, 1, models.ACCESS)
models.define("strtok", strtok, 2, models.ACCESS)
models.define("strsep __strsep_g", strsep, 2, models.ACCESS)
models.define("atoi atol atoll", atoi, 1, models.ACCESS)
