"""`getopt` and `getopt_long`. Options with and without an argument are different outcomes."""

from __future__ import annotations

from typing import Final

from pikos.checks.kinds import BOA
from pikos.semantics import models, storage
from pikos.semantics.library import cells, text
from pikos.semantics.library.buffers import advanced, forget_bytes
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.library.libc.sorting import permute
from pikos_domains import access
from pikos_domains.memory import lattice
from pikos_domains.memory.names import LIBRARY, kind_of
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.values import Pointer, Value

# What `optarg` may be after an option.
_NULL: Final = 1
_STRING: Final = 2
_BY_HAS_ARG: Final = (_NULL, _STRING, _NULL | _STRING)
_MOST_LONG_OPTIONS: Final = 512


def _set(call: Invocation, variable: str, value: Value) -> None:
    program = call.machine.program
    symbol = program.module.by_name.get(variable)
    if symbol is not None:
        address = pointers.to_block(call.pointer_size, program.name_of(symbol))
        access.store(call.machine, address, value)


def _add(options: dict[int, int], result: int, kinds: int) -> None:
    options[result] = options.get(result, 0) | kinds


def _add_short_options(options: dict[int, int], letters: str) -> None:
    if letters.startswith("-"):  # other words are returned as the arguments of option 1
        _add(options, 1, _STRING)
    letters = letters.lstrip("+-")
    if letters.startswith(":"):
        _add(options, ord(":"), _NULL)
    for at, letter in enumerate(letters):
        if letter != ":":
            colons = 2 if letters.startswith("::", at + 1) else int(letters.startswith(":", at + 1))
            _add(options, ord(letter), _BY_HAS_ARG[colons])
            if ord(letter) > 127:  # it passes through a `char`
                _add(options, ord(letter) - 256, _BY_HAS_ARG[colons])


def _add_long_options(call: Invocation, options: dict[int, int], entry: Pointer) -> bool:
    """Also sets their flags. False if the table is not known exactly."""
    machine = call.machine
    size = call.pointer_size
    for _ in range(_MOST_LONG_OPTIONS):
        name = cells.read_pointer(machine, entry, 0)
        if pointers.is_null(name):
            return True
        has_arg = cells.read_integer(machine, entry, size, 4)
        flag = cells.read_pointer(machine, entry, 2 * size)
        value = cells.read_integer(machine, entry, 3 * size, 4)
        if has_arg.stride or not 0 <= has_arg.low <= 2 or value.stride or flag.wild:
            return False
        if flag.targets:
            access.store(machine, flag, value, False)
            _add(options, 0, _BY_HAS_ARG[has_arg.low])
        if pointers.may_be_null(flag):
            _add(options, value.low, _BY_HAS_ARG[has_arg.low])
        entry = cells.field(entry, 4 * size)
    return False


def _check_table(call: Invocation, entry: Pointer) -> None:
    """Up to the first entry that may be the last."""
    machine, size = call.machine, call.pointer_size
    for _ in range(_MOST_LONG_OPTIONS):
        if call.check(3, entry, size, size, False) is None or machine.has_alarm(BOA):
            return
        name = machine.pointer(access.load(machine, entry, size), call.subject(3))
        if pointers.may_be_null(name):
            return
        call.check(3, entry, 3 * size + 4, 3 * size + 4, False)
        text.measure(machine, name, "")
        entry = cells.field(entry, 4 * size)


def _set_any_flags(call: Invocation, entries: Pointer) -> None:
    machine = call.machine
    size = call.pointer_size
    fields = advanced(entries, 2 * size, storage.INT_MAX, 4 * size)
    flags = cells.read_pointer(machine, fields, 0)
    access.store(machine, flags, intervals.top(32), False)


def _argument(call: Invocation, vector: Pointer, count: int) -> Pointer:
    """What `optarg` may point to. GNU's `getopt` also reorders the words."""
    machine = call.machine
    size = call.pointer_size
    own = storage.pointer_to("option", size)
    if count < 2:
        return own
    slots = advanced(vector, size, (count - 1) * size, size)
    word = pointers.without_null(lattice.as_pointer(access.load(machine, slots, size)))
    if word is None or (not word.wild and all(kind_of(name) == LIBRARY for name in word.targets)):
        return own  # the end of a word of unknown length is as good as any other string
    permute(machine, slots, size)
    source = text.measure(machine, word, call.subject(1))
    return own if source is None else advanced(source.pointer, 0, source.longest)


def _leave_option(call: Invocation, argument: Pointer, low: int, high: int, kinds: int) -> None:
    null = pointers.null(argument.size)
    before = call.machine.snapshot()
    given = pointers.join(argument, null) if kinds & _NULL else argument
    _set(call, "optarg", given if kinds & _STRING else null)
    call.may_return(intervals.between(32, low, high))
    call.machine.restore(before)


def _getopt(call: Invocation, has_long_options: bool) -> Value | None:
    machine = call.machine
    size = call.pointer_size
    count = intervals.signed_max(call.integer(0, 32))
    vector = call.buffer(1, size, size, False)
    letters = text.read_string(call, 2)
    if vector is None or letters is None:
        return None
    known = text.constant_of(machine, letters)
    options = {ord("?"): _NULL}
    exact = known is not None
    _add_short_options(options, known or "")
    if has_long_options:
        entries = pointers.without_null(call.pointer(3))
        if entries is not None:
            _check_table(call, entries)
        if entries is not None and not _add_long_options(call, options, entries):
            exact = False
            _set_any_flags(call, entries)
        if cells.optional_buffer(call, 4, 4, True) is not None:
            forget_bytes(machine, call.pointer(4), 4)
    argument = _argument(call, vector, count)
    _set(call, "optind", intervals.between(32, 1, max(count, 1)))
    _set(call, "optopt", intervals.top(32))
    if not exact:
        _set(call, "optarg", storage.or_null(argument))
        return intervals.top(32)
    results = sorted(options)
    first = 0
    for index, result in enumerate(results):
        if index + 1 == len(results) or options[results[index + 1]] != options[result]:
            _leave_option(call, argument, results[first], result, options[result])
            first = index + 1
    _set(call, "optarg", pointers.null(size))
    return intervals.constant(32, -1)


models.define("getopt __posix_getopt", lambda call: _getopt(call, False), 3, models.ACCESS)
models.define("getopt_long getopt_long_only", lambda call: _getopt(call, True), 5, models.ACCESS)
models.define_variable("optarg", lambda module: pointers.null(module.pointer_size))
models.define_variable("optind opterr", lambda module: intervals.constant(32, 1))
