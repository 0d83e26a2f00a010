"""Models declared in one line: what each argument is for, and what the result may be.

Arguments, with `?` after a pointer that may be null:

    i      a number                     r:N  N bytes that it reads
    _      anything, unused             x:N  N bytes that it sends out of the program
    s      a string that it reads       w:N  N bytes that it may write
    S      a wide one; S:N reads N      o:N  a struct that it may write: N bytes on x86-64 Linux,
                                             and on i386 too unless `/M` follows
    f      a stream                     t:N  a string that it writes, in at most N bytes
    F      a stream that it closes      k    a pointer that it keeps; k:s if it reads a string there
    D      a descriptor that it closes  A    a descriptor that the new stream takes over
    K      a buffer that it keeps, and may write at any time; K:N if it has N bytes

A size is a product of numbers, `l` (the size of a long), `T` (of a `time_t`), `#n` (argument n) and
`@n` (the 32-bit length that argument n points to). A result is `any`, `low..high` (numbers, `max`
or `#n`), `=n` (argument n) or `&B` (a block of `storage`), with `?` if it may be null instead.
After `low..#n`, `!m` lifts the bound if argument m may have the flag `MSG_TRUNC`. `+stream` and
`+descriptor` are new ones, or else a failure.
"""

from __future__ import annotations

from typing import Final, final

from pikos.checks import uva
from pikos.checks.kinds import HANDLE
from pikos.semantics import models, storage
from pikos.semantics.coercion import to_integer
from pikos.semantics.library import handles, target, text
from pikos.semantics.library.buffers import export_bytes, forget_bytes, wide
from pikos.semantics.library.invocation import Invocation
from pikos_domains import access
from pikos_domains.escape import escape, initialise_reachable
from pikos_domains.memory.blocks import LARGEST_SIZE, SHARED
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.values import Pointer, Value
from pikos_frontend.ir import INTEGER

_WRITING: Final = "wot"
_MSG_TRUNC: Final = 0x20


@final
class Parameter:
    def __init__(self, word: str) -> None:
        self.nullable = word.endswith("?")
        self.role = word[0]
        self.detail, _, small = word.removesuffix("?")[2:].partition("/")
        self.small_detail = small or self.detail  # on i386


@final
class Spec:
    def __init__(self, arguments: str, result: str) -> None:
        self.arguments = arguments
        self.result = result
        self._parameters: list[Parameter] | None = None  # parsed on first use

    def run(self, call: Invocation) -> Value | None:
        parameters = self._parameters
        if parameters is None:
            parameters = self._parameters = [Parameter(word) for word in self.arguments.split()]
        # All is checked before anything is written, since sizes may be read from memory.
        writes: list[tuple[Parameter, Pointer, int]] = []
        for position, parameter in enumerate(parameters):
            if not _check(call, position, parameter, writes):
                return None
        for parameter, pointer, size in writes:
            _write(call, parameter, pointer, size)
        if self.result == "+stream":
            adopted = [at for at, each in enumerate(parameters) if each.role == "A"]
            return handles.open_stream(call, storage.FILE_SIZE, adopted[0] if adopted else -1)
        return _result(call, self.result)


def declare(names: str, arguments: str, result: str, pure: bool = False) -> None:
    """A `pure` function writes nothing, not even `errno`."""
    arity = arguments.count(" ") + 1 if arguments else 0
    words = arguments.split()
    checks = 0 if all(word in ("i", "_", "k", "K", "D", "A") for word in words) else models.ACCESS
    is_opening = result.startswith("+")
    checks |= HANDLE if is_opening or any(word[0] in "fFDA" for word in words) else 0
    spec = Spec(arguments, result)
    model = models.define(
        names, spec.run, arity, checks, writes_memory=not pure, allocates=is_opening
    )
    model.spec = spec


def require(names: str, arguments: str) -> None:
    """Add checks to the models of these functions."""
    parameters = [Parameter(word) for word in arguments.split()]

    def check(call: Invocation) -> None:
        for position, parameter in enumerate(parameters[: len(call.arguments)]):
            _check(call, position, parameter, [])

    models.precede(names, check, models.ACCESS)


def _check(
    call: Invocation,
    position: int,
    parameter: Parameter,
    writes: list[tuple[Parameter, Pointer, int]],
) -> bool:
    machine = call.machine
    role = parameter.role
    if role == "_":
        return True
    if role == "i":
        if call.arguments[position].undefined:
            call.integer(position)
        return True
    if role == "D" or role == "A":
        handles.use_descriptor(call, position, role == "D")
        return True
    if role == "k" or role == "K":
        if parameter.detail == "s" and text.read_string(call, position) is None:
            return False
        if role == "K":
            kept = pointers.without_null(call.pointer(position))
            if kept is not None and parameter.detail:
                call.check(position, kept, 0, _size(call, parameter)[1], True)
            initialise_reachable(machine, [call.pointer(position)])
        escape(machine, call.pointer(position), SHARED if role == "K" else machine.wild_exposure())
        return True
    given = call.pointer(position)
    pointer = pointers.without_null(given) if parameter.nullable else given
    if pointer is None:
        return True
    if role == "f" or role == "F":
        return handles.use_stream_at(call, position, pointer, role == "F") is not None
    if role == "s" or role == "S":
        width = 1 if role == "s" else wide(call)
        limit = _size(call, parameter)[1] if parameter.detail else text.NO_LIMIT
        return text.read_at(call, position, pointer, width, limit) is not None or parameter.nullable
    if parameter.detail.startswith("@"):
        call.buffer(int(parameter.detail[1:]), 4, 4, False)
    least, most = _size(call, parameter)
    written = most
    if role == "o" and not target.has_known_structs(machine.program.module):
        least, most, written = 1, 1, 2 * most
    elif role in _WRITING and "#" in parameter.detail:
        least = min(least, 1)  # it may have less to write
    elif "T" in parameter.detail:
        most = least
    if most == 0:
        return True
    usable = call.check(position, pointer, least, most, role in _WRITING)
    if usable is None:
        return least == 0 or parameter.nullable
    if role in "rx":
        uva.check_buffer(machine, usable, least)
    if role == "x":
        export_bytes(machine, usable, most)
    elif role in _WRITING:
        writes.append((parameter, given if parameter.nullable else usable, written))
    return True


def _size(call: Invocation, parameter: Parameter) -> tuple[int, int]:
    least = most = 1
    is_small = target.is_i386(call.machine.program.module)
    for factor in (parameter.small_detail if is_small else parameter.detail).split("*"):
        if factor == "l":
            low = high = target.long_size(call.machine.program.module)
        elif factor == "T":
            low, high = target.time_sizes(call.machine.program.module)
        elif factor[0] == "#":
            low, high = call.size(int(factor[1:]))
        elif factor[0] == "@":
            low, high = 0, _length_at(call, int(factor[1:]))
        else:
            low = high = int(factor)
        least, most = least * low, most * high
    return min(least, LARGEST_SIZE), min(most, LARGEST_SIZE)


def _length_at(call: Invocation, position: int) -> int:
    machine = call.machine
    pointer = pointers.without_null(call.pointer(position))
    if pointer is None:
        return 0
    length = machine.integer(access.load(machine, pointer, 4), "")
    return intervals.unsigned_max(to_integer(machine, length, 32))


def _write(call: Invocation, parameter: Parameter, pointer: Pointer, size: int) -> None:
    machine = call.machine
    if parameter.role == "t":
        text.write_any_string(machine, pointer, size - 1)
    else:
        forget_bytes(machine, pointer, size)


def _result(call: Invocation, result: str) -> Value:
    if result == "any":
        return call.any_result()
    if result == "+descriptor":
        return handles.open_descriptor(call)
    if result[0] == "&" or result[0] == "=":
        key = result[1:].removesuffix("?")
        if result[0] == "&":
            pointer = storage.pointer_to(key, call.pointer_size)
        else:
            pointer = call.pointer(int(key))
        return storage.or_null(pointer) if result.endswith("?") else pointer
    type = call.call_site.result
    if type.kind != INTEGER:
        return call.any_result()
    low, _, high = result.partition("..")
    high, _, position = high.partition("!")
    if position:
        flags = call.integer(int(position))
        if flags.stride or flags.low & _MSG_TRUNC:
            high = "max"
    largest = intervals.largest_signed(type.bits)
    if high[0] == "#":
        largest = min(largest, call.size(int(high[1:]))[1])
    elif high != "max":
        largest = int(high)
    return intervals.between(type.bits, int(low), largest)
