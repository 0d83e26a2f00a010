"""The calls to the system and to stdlib.h that a one-line spec cannot describe."""

from __future__ import annotations

from typing import Final

from pikos.checks.access import check_access
from pikos.checks.kinds import BOA, HANDLE
from pikos.semantics import models, storage
from pikos.semantics.library import allocation, cells, handles, target, text
from pikos.semantics.library.buffers import NO_BYTES, advanced, export_bytes, forget_bytes, wide
from pikos.semantics.library.callbacks import run_unknown_code
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.library.libc.strings import new_string
from pikos.semantics.storage import PATH_MAX, or_null
from pikos_domains import access
from pikos_domains.escape import escape
from pikos_domains.memory import contents
from pikos_domains.scalar import intervals, pointers, reals
from pikos_domains.scalar.values import Pointer, Value
from pikos_frontend.ir import POINTER

_LONGEST_CHARACTER: Final = 16  # MB_LEN_MAX
_FD_SETSIZE: Final = 1024
_UTSNAME_FIELDS: Final = 6
_UTSNAME_FIELD: Final = 65
_SET_NAME: Final = 15
_LONGEST_NAME: Final = 15
# The options of `prctl` that write nothing: on signals, dumps, privileges, timers and children.
_SETTINGS: Final = (1, 3, 4, 7, 8, _SET_NAME, 23, 24, 29, 30, 36, 38, 39, 0x59616D61)
_MOST_VECTORS: Final = 1024  # IOV_MAX
_MOST_LISTED_VECTORS: Final = 8


def _path_into(call: Invocation, position: int, longest: int) -> Value | None:
    """A path is written to this buffer, or to a new one if it is null."""
    given = call.pointer(position)
    buffer = pointers.without_null(given)
    before = call.machine.snapshot()
    if buffer is not None:  # a call that fails leaves a part of the path
        forget_bytes(call.machine, buffer, longest + 1)
    call.may_return(pointers.null(given.size))
    call.machine.restore(before)
    start = text.nonzero_characters(1, 1)
    if buffer is not None:
        written = text.write_string(call, position, buffer, start, max(longest, 1))
        if not pointers.may_be_null(given):
            return written
        call.may_return(buffer)
        call.machine.restore(before)
    return new_string(call, start, text.longest_string(call.machine))


def realpath(call: Invocation) -> Value | None:
    return None if text.read_string(call, 0) is None else _path_into(call, 1, PATH_MAX - 1)


def getcwd(call: Invocation) -> Value | None:
    return _path_into(call, 0, call.size(1)[1] - 1)


def _new_path(call: Invocation) -> Value | None:
    if call.arguments and not pointers.is_null(call.pointer(0)):
        text.read_string(call, 0)
    allocation.may_fail(call, pointers.null(call.pointer_size))
    return or_null(new_string(call, NO_BYTES, text.longest_string(call.machine)))


def _fill_template(call: Invocation) -> Pointer | None:
    name = text.read_string(call, 0)
    if name is None:
        return None
    start = text.nonzero_characters(name.shortest, 1)
    return text.write_string(call, 0, name.pointer, start, name.longest)


def mkstemp(call: Invocation) -> Value | None:
    return None if _fill_template(call) is None else handles.open_descriptor(call)


def mkdtemp(call: Invocation) -> Value | None:
    name = _fill_template(call)
    if name is not None and call.function.name == "mktemp":  # it fails by emptying the name
        access.store(call.machine, name, intervals.constant(8, 0), False)
    return None if name is None else or_null(name)


def strerror_r(call: Invocation) -> Value | None:
    """GNU's version returns a string, and POSIX's a number."""
    most = call.size(2)[1]
    buffer = call.buffer(1, 0, most, True)
    if buffer is None:
        return None
    if most:
        text.write_any_string(call.machine, buffer, most - 1)
    if call.call_site.result.kind != POINTER:
        return call.any_result()
    return pointers.join(buffer, storage.pointer_to("message", call.pointer_size))


def _translate(call: Invocation, positions: tuple[int, ...]) -> Value | None:
    result = storage.pointer_to("translation", call.pointer_size)
    for position in positions:
        original = text.read_string(call, position)
        if original is None:
            return None
        result = pointers.join(result, original.pointer)
    return result


def drand48(call: Invocation) -> Value:
    return reals.real_between(8, 0.0, 1.0 - 2.0**-48, False)


def _transfer(call: Invocation, vectors: Pointer, count: int, writing: bool) -> int:
    """Read or write the buffers of an array of `struct iovec`. Returns their total size."""
    machine = call.machine
    size = call.pointer_size
    count = min(count, _MOST_VECTORS)
    if count == 0 or check_access(machine, vectors, 0, 2 * size * count, False, "") is None:
        return 0
    entries = [advanced(vectors, 0, 2 * size * (count - 1), 2 * size)]
    if count <= _MOST_LISTED_VECTORS:
        entries = [cells.field(vectors, 2 * size * index) for index in range(count)]
    total = 0
    for entry in entries:
        length = intervals.unsigned_max(cells.read_integer(machine, entry, size, size))
        length = min(length, text.NO_LIMIT)
        base = cells.read_pointer(machine, entry, 0)
        buffer = check_access(machine, base, 0, length, writing, "") if length else None
        if buffer is not None and writing:
            forget_bytes(machine, buffer, length)
        elif buffer is not None:
            export_bytes(machine, buffer, length)
        total += length
    return min(total * (count // len(entries)), text.longest_string(machine))


def _transfer_vectors(call: Invocation, writing: bool) -> Value:
    return call.result_between(-1, _transfer(call, call.pointer(1), call.size(2)[1], writing))


def _transfer_message(call: Invocation, writing: bool) -> Value | None:
    """A `struct msghdr` has a name, vectors and control data, each with a length, then flags."""
    machine = call.machine
    size = call.pointer_size
    header = call.buffer(1, 6 * size + 4, 6 * size + 4, writing)
    if header is None:
        return None
    count = intervals.unsigned_max(cells.read_integer(machine, header, 3 * size, 4))
    _transfer(call, cells.read_pointer(machine, header, 2 * size), count, writing)
    for offset in (0, 4 * size):
        buffer = pointers.without_null(cells.read_pointer(machine, header, offset))
        length = intervals.unsigned_max(cells.read_integer(machine, header, offset + size, 4))
        if buffer is not None and length:
            check_access(machine, buffer, 0, length, writing, "")
            if writing:
                forget_bytes(machine, buffer, length)
                forget_bytes(machine, cells.field(header, offset + size), 4)
    if writing:
        forget_bytes(machine, cells.field(header, 6 * size), 4)
    return call.result_between(-1, text.longest_string(machine))


def prctl(call: Invocation) -> Value | None:
    option = call.integer(0, 32)
    if option.stride or option.low not in _SETTINGS:  # its numbers may be addresses
        run_unknown_code(call.machine, call.arguments[1:], False)
    elif option.low == _SET_NAME and len(call.arguments) > 1:
        text.read_string(call, 1, 1, _LONGEST_NAME)
    return call.any_result()


def _look_up(call: Invocation, record: int, size: int, result: int) -> Value | None:
    """`getpwnam_r` and its kin fill a record with pointers into the buffer that follows it."""
    machine = call.machine
    word = call.pointer_size
    length = call.size(record + 2)[1]
    fields = call.buffer(record, size * word, size * word, True)
    buffer = call.buffer(record + 1, 0, length, True)
    found = call.buffer(result, word, word, True)
    if fields is None or buffer is None or found is None:
        return None
    forget_bytes(machine, buffer, length)
    escape(machine, buffer)
    forget_bytes(machine, fields, size * word if word == 8 else (size + 1) * word)
    access.store(machine, found, or_null(fields))
    if len(call.arguments) > result + 1:
        forget_bytes(machine, call.pointer(result + 1), 4)
    return call.result_between(0, storage.INT_MAX)


def _write_optional(call: Invocation, position: int, most: int) -> None:
    target = pointers.without_null(call.pointer(position))
    if target is not None and most:
        check_access(call.machine, target, 0, most, True, call.subject(position))
        forget_bytes(call.machine, target, most)


def wctomb(call: Invocation) -> Value:
    """UTF-8 is the longest encoding of a locale."""
    code = intervals.unsigned_max(call.integer(1))
    most = 1 if code < 0x80 else 4 if code <= 0x1FFFFF else 6
    _write_optional(call, 0, most)
    if "wcr" in call.function.name and len(call.arguments) > 2:
        _write_optional(call, 2, 8)
    return call.result_between(-1, most)


def uname(call: Invocation) -> Value | None:
    machine = call.machine
    is_linux = target.is_linux(machine.program.module)
    size = _UTSNAME_FIELDS * _UTSNAME_FIELD
    names = call.buffer(0, size if is_linux else 1, size if is_linux else 1, True)
    if names is None:
        return None
    forget_bytes(machine, names, size if is_linux else text.NO_LIMIT)
    for end in range(_UTSNAME_FIELD, size + 1 if is_linux else 0, _UTSNAME_FIELD):
        cells.write(machine, names, end - 1, intervals.constant(8, 0))
    return call.result_between(-1, 0)


def regfree(call: Invocation) -> Value | None:
    """The pattern counts as uninitialised afterwards."""
    word = call.pointer_size
    pattern = call.buffer(
        0, word, 8 * word if target.is_linux(call.machine.program.module) else word, True
    )
    if pattern is None:
        return None
    access.store(
        call.machine, pattern, contents.copy(call.machine.program.fresh_contents, 0, 2 * word)
    )
    return call.any_result()


def mbrtowc(call: Invocation) -> Value | None:
    most = call.size(2)[1]
    source = pointers.without_null(call.pointer(1))
    if source is not None:
        text.measure(call.machine, source, call.subject(1), 1, min(most, _LONGEST_CHARACTER))
    _write_optional(call, 0, wide(call))
    if len(call.arguments) > 3:
        _write_optional(call, 3, 8)
    return call.result_between(-2, max(min(most, _LONGEST_CHARACTER), 1))


def _convert_string(call: Invocation, to_wide: bool, count: int, restartable: bool) -> Value | None:
    """`mbstowcs`, `wcstombs`, and the forms that advance a pointer to the source."""
    machine = call.machine
    size = call.pointer_size
    start = call.buffer(1, size, size, True) if restartable else call.pointer(1)
    if start is None:
        return None
    given = machine.pointer(access.load(machine, start, size), "") if restartable else start
    limit = call.size(2)[1] if count == 3 else text.NO_LIMIT
    source = text.measure(machine, given, call.subject(1), 1 if to_wide else wide(call), limit)
    if source is None:
        return None
    longest = source.longest * (1 if to_wide else _LONGEST_CHARACTER)
    room = min(call.size(count)[1], longest + 1, text.NO_LIMIT)
    _write_optional(call, 0, room * (wide(call) if to_wide else 1))
    if restartable:
        rest = advanced(source.pointer, 0, source.longest * source.width, source.width)
        access.store(machine, start, or_null(rest), False)
        _write_optional(call, count + 1, 8)
    if not pointers.may_be_null(call.pointer(0)):
        longest = min(longest, room)
    return call.result_between(-1, min(longest, text.longest_string(machine)))


def iconv(call: Invocation) -> Value | None:
    """Each of its two buffers comes as the address of a cursor and of the bytes left."""
    machine = call.machine
    size = call.pointer_size
    for position in (1, 3):
        cursor = pointers.without_null(call.pointer(position))
        left = None if cursor is None else call.buffer(position + 1, 0, size, True)
        if cursor is None or left is None:
            continue
        most = min(
            intervals.unsigned_max(cells.read_integer(machine, left, 0, size)), text.NO_LIMIT
        )
        buffer = pointers.without_null(cells.read_pointer(machine, cursor, 0))
        if buffer is not None and most:
            check_access(machine, buffer, 0, most, position == 3, "")
            if position == 3:
                forget_bytes(machine, buffer, most)
            access.store(machine, cursor, advanced(buffer, 0, most), False)
            access.store(machine, left, intervals.between(8 * size, 0, most), False)
    return call.any_result()


def _word_of_descriptor(call: Invocation) -> Value:
    """The fortified `FD_SET` aborts where the plain one overflows."""
    descriptor = call.integer(0)
    low, high = intervals.signed_min(descriptor), intervals.signed_max(descriptor)
    if low < 0 or high >= _FD_SETSIZE:
        message = "the descriptor {is} outside an 'fd_set': it is {range}"
        call.machine.alarm(BOA, high < 0 or low >= _FD_SETSIZE, message, "", -1, (low, high))
    return call.result_between(0, _FD_SETSIZE // (8 * call.pointer_size) - 1)


def _define(names: str, behaviour: models.Behaviour, arity: int) -> None:
    models.define(names, behaviour, arity, models.ACCESS)


_define("realpath __realpath_chk", realpath, 2)
_define("getcwd __getcwd_chk", getcwd, 2)
models.define("canonicalize_file_name get_current_dir_name tempnam", _new_path, 0, allocates=True)
models.define(
    "mkstemp mkstemp64 mkostemp mkostemp64 mkstemps mkostemps",
    mkstemp,
    1,
    models.ACCESS | HANDLE,
    allocates=True,
)
_define("mkdtemp mktemp", mkdtemp, 1)
_define("strerror_r __xpg_strerror_r", strerror_r, 3)
_define("gettext", lambda call: _translate(call, (0,)), 1)
_define("dgettext dcgettext", lambda call: _translate(call, (1,)), 2)
_define("ngettext", lambda call: _translate(call, (0, 1)), 2)
_define("dngettext dcngettext", lambda call: _translate(call, (1, 2)), 3)
models.define("drand48", drand48, 0, writes_memory=False)
_define("readv preadv preadv64", lambda call: _transfer_vectors(call, True), 3)
_define("writev pwritev pwritev64", lambda call: _transfer_vectors(call, False), 3)
_define("recvmsg", lambda call: _transfer_message(call, True), 2)
_define("sendmsg", lambda call: _transfer_message(call, False), 2)
_define("getpwnam_r getpwuid_r", lambda call: _look_up(call, 1, 6, 4), 5)
_define("getgrnam_r getgrgid_r gethostbyname_r", lambda call: _look_up(call, 1, 4, 4), 5)
_define("gethostbyaddr_r", lambda call: _look_up(call, 3, 4, 6), 7)
_define("getservbyname_r getservbyport_r", lambda call: _look_up(call, 2, 4, 5), 6)
_define("prctl", prctl, 1)
_define("mbrtowc mbtowc", mbrtowc, 3)
_define("mbstowcs __mbstowcs_chk", lambda call: _convert_string(call, True, 2, False), 3)
_define("wcstombs __wcstombs_chk", lambda call: _convert_string(call, False, 2, False), 3)
_define("mbsrtowcs __mbsrtowcs_chk", lambda call: _convert_string(call, True, 2, True), 4)
_define("wcsrtombs __wcsrtombs_chk", lambda call: _convert_string(call, False, 2, True), 4)
_define("mbsnrtowcs __mbsnrtowcs_chk", lambda call: _convert_string(call, True, 3, True), 5)
_define("wcsnrtombs __wcsnrtombs_chk", lambda call: _convert_string(call, False, 3, True), 5)
_define("iconv", iconv, 5)
models.define("__fdelt_chk __fdelt_warn", _word_of_descriptor, 1, BOA, writes_memory=False)
_define("wctomb __wctomb_chk wcrtomb __wcrtomb_chk", wctomb, 2)
_define("uname", uname, 1)
_define("regfree", regfree, 1)
