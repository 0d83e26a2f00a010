"""stdio.h without its formats."""

from __future__ import annotations

from pikos.checks.kinds import DFA, HANDLE, SOUND
from pikos.semantics import models
from pikos.semantics.library import handles, text
from pikos.semantics.library.buffers import NO_BYTES, forget_bytes, wide
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.library.libc import heap
from pikos.semantics.library.libc.strings import new_string
from pikos.semantics.library.specs import declare
from pikos.semantics.storage import or_null
from pikos_domains import access
from pikos_domains.memory import contents
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.pieces import ANY_BYTE
from pikos_domains.scalar.resources import STREAM
from pikos_domains.scalar.values import Value


def _read_line(call: Invocation, count: int, stream: int, width: int) -> Value | None:
    """At the end of the file the buffer stays as it was."""
    size = call.integer(count, 32)
    least, most = intervals.signed_min(size), intervals.signed_max(size)
    if handles.use_stream(call, stream) is None:
        return None
    null = pointers.null(call.pointer_size)
    if most <= 0:
        return null
    call.may_return(null)
    # The first character may be a zero that was read, so `strlen` may be 0.
    start = contents.filled(width, ANY_BYTE) if least > 1 else NO_BYTES
    return text.write_string(call, 0, call.pointer(0), start, most - 1, width)


def gets(call: Invocation) -> Value | None:
    call.may_return(pointers.null(call.pointer_size))
    longest = text.longest_string(call.machine)
    return text.write_string(call, 0, call.pointer(0), NO_BYTES, longest)


def _read_delimited(call: Invocation, stream: int) -> Value | None:
    """`getline`. The buffer is taken to move, so any other pointer to it may dangle."""
    machine = call.machine
    size = call.pointer_size
    line = call.buffer(0, size, size, True)
    capacity = call.buffer(1, size, size, True)
    if line is None or capacity is None or handles.use_stream(call, stream) is None:
        return None
    longest = text.longest_string(machine)
    old = machine.pointer(access.load(machine, line, size), "")
    forget_bytes(machine, old, longest)
    heap.release_pointer(call, old, "", False)
    result = new_string(call, contents.filled(1, ANY_BYTE), longest)
    access.store(machine, call.pointer(1), intervals.between(8 * size, 0, longest + 1))
    filled = machine.snapshot()
    forget_bytes(machine, result, longest)
    access.store(machine, call.pointer(0), or_null(result))
    call.may_return(intervals.constant(8 * size, -1))
    machine.restore(filled)
    access.store(machine, call.pointer(0), result)
    return intervals.between(8 * size, 1, longest)


def fcloseall(call: Invocation) -> Value:
    handles.may_close_escaped(call.machine, STREAM)
    call.machine.alarm(SOUND, False, "assumed to close only streams that are not used again")
    return call.result_between(-1, 0)


def _define_line_reader(names: str, count: int, is_wide: bool) -> None:
    models.define(
        names,
        lambda call: _read_line(call, count, count + 1, wide(call) if is_wide else 1),
        count + 2,
        models.ACCESS | HANDLE,
    )


_define_line_reader("fgets fgets_unlocked", 1, False)
_define_line_reader("fgetws fgetws_unlocked", 1, True)
_define_line_reader("__fgets_chk __fgets_unlocked_chk", 2, False)
_define_line_reader("__fgetws_chk __fgetws_unlocked_chk", 2, True)
models.define("fileno fileno_unlocked", handles.fileno, 1, models.ACCESS | HANDLE)
models.define("fcloseall", fcloseall, 0, SOUND)
models.define("gets __gets_chk", gets, 1, models.ACCESS)
models.define("getline", lambda call: _read_delimited(call, 2), 3, models.ACCESS | DFA | HANDLE)
models.define(
    "getdelim __getdelim", lambda call: _read_delimited(call, 3), 4, models.ACCESS | DFA | HANDLE
)

declare("fopen fopen64 popen setmntent", "s s", "+stream")
declare("freopen freopen64", "s? s f", "=2?")
declare("fdopen", "A s", "+stream")
declare("tmpfile tmpfile64", "", "+stream")
declare("fmemopen", "K:#1 i s", "+stream")
declare("open_memstream open_wmemstream", "K K", "+stream")
declare("fclose", "F", "-1..0")
declare("pclose endmntent", "F", "-1..65535")
declare("fflush fflush_unlocked", "f?", "-1..0")
declare("setbuf", "f K:8192", "any")
declare("setbuffer", "f K:#2 i", "any")
declare("setvbuf", "f K:#3 i i", "any")
declare("fgetc getc fgetc_unlocked getc_unlocked __uflow __underflow", "f", "-1..255")
declare("getchar getchar_unlocked", "", "-1..255")
declare("fputc putc fputc_unlocked putc_unlocked ungetc", "i f", "-1..255")
declare("__overflow", "f i", "-1..255")
declare("putchar putchar_unlocked", "i", "-1..255")
declare("fgetwc getwc fgetwc_unlocked getwc_unlocked", "f", "-1..max")
declare("getwchar getwchar_unlocked", "", "-1..max")
declare("fputwc putwc fputwc_unlocked putwc_unlocked ungetwc putw", "i f", "any")
declare("putwchar putwchar_unlocked", "i", "any")
declare("fputs fputs_unlocked", "s f", "-1..max")
declare("fputws fputws_unlocked", "S f", "-1..max")
declare("puts", "s", "-1..max")
declare("perror herror", "s?", "any")
declare("fread fread_unlocked", "w:#1*#2 i i f", "0..#2")
declare("__fread_chk __fread_unlocked_chk", "w:#2*#3 _ i i f", "0..#3")
declare("fwrite fwrite_unlocked", "x:#1*#2 i i f", "0..#2")
declare("fseek fseeko fseeko64", "f i i", "-1..0")
declare("ftell ftello ftello64", "f", "-1..max")
declare("fgetpos", "f o:16/12", "any")
declare("fgetpos64", "f o:16", "any")
declare("fsetpos fsetpos64", "f r:8", "any")
declare("feof ferror feof_unlocked ferror_unlocked __fpending __fbufsize", "f", "0..max")
declare(
    "rewind clearerr clearerr_unlocked setlinebuf flockfile funlockfile ftrylockfile getw fwide "
    "fpurge __fpurge __freading __fwriting __freadable __fwritable __flbf __fsetlocking",
    "f",
    "any",
)
