"""The `scanf` family. A target counts as initialised even if its conversion fails."""

from __future__ import annotations

from pikos.checks.access import check_access
from pikos.checks.kinds import HANDLE
from pikos.semantics import models
from pikos.semantics.library import allocation, callbacks, handles, text
from pikos.semantics.library.buffers import NO_BYTES, forget_bytes, wide
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.library.libc import formats
from pikos.semantics.library.libc.formats import Directive, Format
from pikos.semantics.library.libc.strings import new_string
from pikos.semantics.library.target import double_size
from pikos.semantics.storage import INT_MAX
from pikos_domains import access
from pikos_domains.memory import lattice
from pikos_domains.memory.contents import ANYTHING
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.values import Pointer, Undefined, Value


def _store_or_keep(call: Invocation, target: Pointer, value: Value) -> None:
    machine = call.machine
    before = access.load(machine, target, value.size)
    if lattice.may_be_undefined(before) and not machine.tentative:
        kept = value if isinstance(before, Undefined) else lattice.defined(before)
        access.store(machine, target, lattice.join(value, kept))
    else:
        access.store(machine, target, value, False)


def _scalar_size(call: Invocation, directive: Directive) -> int:
    if directive.conversion == "p":
        return call.pointer_size
    if directive.conversion not in formats.REALS:
        return directive.integer_size(call.machine.program.module)
    if directive.is_long_double():
        return (
            16 if call.pointer_size == 8 and "x86" not in call.machine.program.module.triple else 10
        )
    return double_size(call.machine.program.module) if directive.modifier else 4


def _convert(call: Invocation, position: int, directive: Directive, available: int) -> None:
    """`available` bounds the length of the input."""
    machine = call.machine
    conversion = directive.conversion
    if conversion not in "sS[cC":
        size = _scalar_size(call, directive)
        target = call.buffer(position, size, size, True)
        if target is not None and conversion == "n":
            _store_or_keep(call, target, intervals.between(8 * size, 0, min(available, INT_MAX)))
        elif target is not None:
            forget_bytes(machine, target, size)
        return
    width = wide(call) if directive.is_wide() else 1
    count = min(directive.width, available) if directive.width > 0 else available
    if "m" in directive.modifier:
        if call.buffer(position, call.pointer_size, call.pointer_size, True) is not None:
            if conversion in "cC":
                result = allocation.allocate_block(
                    call, width, max(directive.width, 1) * width, ANYTHING
                )
            else:
                result = new_string(call, NO_BYTES, count, width)
            _store_or_keep(call, call.pointer(position), result)
    elif conversion in "cC":
        size = max(directive.width, 1) * width
        target = call.buffer(position, width, size, True)
        if target is not None:
            forget_bytes(machine, target, size)
    else:
        target = call.buffer(position, width, (count + 1) * width, True)
        if target is not None:
            text.write_any_string(machine, target, count, width)


def _scan_format(call: Invocation, format: Format, first: int, listed: bool, available: int) -> int:
    """The number of conversions, or -1 if their arguments cannot be found."""
    types = formats.argument_types(format, True, call.machine.program.module)
    targets = formats.converted(call, first, types, listed)
    if targets is None:
        return -1
    position = count = 0
    for directive in format.directives:
        if "*" not in directive.flags:
            _convert(targets, position, directive, available)
            position += 1
            count += 0 if directive.conversion == "n" else 1
    return count


def _scan_anything(call: Invocation, first: int, listed: bool) -> None:
    machine = call.machine
    longest = text.longest_string(machine)
    if listed:
        formats.report_unknown_format(machine)
        callbacks.run_unknown_code(machine, call.arguments[first:], False)
        return
    for position in range(first, len(call.arguments)):
        target = pointers.without_null(call.pointer(position))
        if target is not None:
            check_access(machine, target, 0, longest, True, call.subject(position))
            forget_bytes(machine, target, longest)


def _scan(call: Invocation, position: int, listed: bool, width: int, source: str) -> Value | None:
    machine = call.machine
    available = text.longest_string(machine, width)
    if source == "s":
        input = text.read_string(call, 0, width)
        if input is None:
            return None
        if width == 1:
            available = input.longest
    elif source == "f" and handles.use_stream(call, 0) is None:
        return None
    given = text.read_string(call, position, width)
    if given is None:
        return None
    candidates = formats.formats_of(machine, given, True)
    tentative = machine.tentative
    machine.tentative = tentative or len(candidates) > 1
    counts = [_scan_format(call, format, position + 1, listed, available) for format in candidates]
    machine.tentative = tentative
    if listed and candidates and min(counts) >= 0:
        formats.use_up_list(call, position + 1)
    if counts and min(counts) >= 0:
        return intervals.between(32, -1, max(counts))
    _scan_anything(call, position + 1, listed)
    return intervals.between(32, -1, INT_MAX)


def _define(source: str, listed: bool, is_wide: bool) -> None:
    position = 1 if source else 0
    models.define(
        f"{'v' if listed else ''}{source}{'w' if is_wide else ''}scanf",
        lambda call: _scan(call, position, listed, wide(call) if is_wide else 1, source),
        position + (2 if listed else 1),
        models.ACCESS | (HANDLE if source == "f" else 0),
    )


def _define_all() -> None:
    for source in ("", "f", "s"):
        for listed in (False, True):
            _define(source, listed, False)
            _define(source, listed, True)


_define_all()
