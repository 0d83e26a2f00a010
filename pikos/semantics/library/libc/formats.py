"""The formats of `printf` and `scanf`, and the arguments that they convert."""

from __future__ import annotations

from typing import Final, final

from pikos.checks.kinds import BOA, SOUND
from pikos.semantics import storage
from pikos.semantics.library import target, varargs
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.library.text import Text, constant_at
from pikos.semantics.machine import CallSite, Machine
from pikos_domains.scalar.values import Value
from pikos_frontend.ir import FLOAT, INTEGER, POINTER, Type
from pikos_frontend.module import Module

ABSENT: Final = -1
FROM_ARGUMENT: Final = -2  # a `*`

INTEGERS: Final = "diouxXbB"
REALS: Final = "fFeEgGaA"
_MOST_FORMATS: Final = 16


@final
class Directive:
    def __init__(self) -> None:
        self.flags = ""
        self.width = ABSENT
        self.precision = ABSENT
        self.modifier = ""
        self.conversion = ""

    def integer_size(self, module: Module) -> int:
        modifier = self.modifier.replace("m", "")
        if modifier in ("z", "Z", "t"):
            return module.pointer_size
        if modifier == "l":
            return target.long_size(module)
        if modifier in ("h", "hh"):
            return 2 // len(modifier)
        return 8 if modifier else target.int_size(module)

    def is_long_double(self) -> bool:
        return self.modifier in ("L", "ll", "q")

    def is_wide(self) -> bool:
        return "l" in self.modifier or self.conversion in "SC"


@final
class Format:
    def __init__(self) -> None:
        self.directives: list[Directive] = []
        self.literals = 0  # the characters outside them


def _skip(source: str, at: int, characters: str) -> int:
    while at < len(source) and source[at] in characters:
        at += 1
    return at


def _number(source: str, at: int) -> tuple[int, int]:
    if source.startswith("*", at):
        return FROM_ARGUMENT, at + 1
    end = _skip(source, at, "0123456789")
    return int(source[at:end][:18]) if end > at else ABSENT, end


def parse(source: str, scanning: bool) -> Format | None:
    """None if it numbers its arguments, or has a conversion that glibc lacks."""
    format = Format()
    at = 0
    while True:
        start = source.find("%", at)
        format.literals += (len(source) if start < 0 else start) - at
        if start < 0:
            return format
        directive = Directive()
        at = _skip(source, start + 1, "*'" if scanning else "-+ #0'I")
        directive.flags = source[start + 1 : at]
        directive.width, at = _number(source, at)
        if not scanning and source.startswith(".", at):
            directive.precision, at = _number(source, at + 1)
            if directive.precision == ABSENT:
                directive.precision = 0
        end = _skip(source, at, "hlLqjzZtm" if scanning else "hlLqjzZt")
        directive.modifier = source[at:end]
        conversion = directive.conversion = source[end : end + 1]
        at = end + 1
        if conversion == "%":
            format.literals += 1
            continue
        if conversion == "[" and scanning:
            at = source.find("]", at + (2 if source.startswith("^", at) else 1)) + 1
            if at == 0:
                return None
        elif not conversion or conversion not in INTEGERS + REALS + "sScCpnm":
            return None
        format.directives.append(directive)


def formats_of(machine: Machine, source: Text, scanning: bool) -> list[Format]:
    """Every format that it may be, or none if one is unknown.

    A translation converts the same arguments as its original, which the pointer also targets.
    """
    pointer = source.pointer
    if pointer.number is not None or pointer.offset.stride or len(pointer.targets) > _MOST_FORMATS:
        return []
    formats: list[Format] = []
    for name in pointer.targets:
        if name != storage.name_of("translation"):
            block = machine.block(name)
            known = None if block is None else constant_at(block, pointer.offset.low, source.width)
            format = None if known is None else parse(known, scanning)
            if format is None:
                return []
            formats.append(format)
    return formats


def argument_types(format: Format, scanning: bool, module: Module) -> list[Type]:
    address = Type(POINTER, 8 * module.pointer_size, module.pointer_size)
    word = target.int_size(module)
    if scanning:
        return [address for directive in format.directives if "*" not in directive.flags]
    types: list[Type] = []
    for directive in format.directives:
        conversion = directive.conversion
        for bound in (directive.width, directive.precision):
            if bound == FROM_ARGUMENT:
                types.append(Type(INTEGER, 8 * word, word))
        if conversion in "sSpn":
            types.append(address)
        elif conversion in REALS:
            size = 16 if directive.is_long_double() else target.double_size(module)
            types.append(Type(FLOAT, 8 * size, size))
        elif conversion != "m":
            size = max(directive.integer_size(module), word) if conversion in INTEGERS else word
            types.append(Type(INTEGER, 8 * size, size))
    return types


def converted(call: Invocation, first: int, types: list[Type], listed: bool) -> Invocation | None:
    """A call whose arguments are those that a format converts, if they can be found.

    They start at position `first`, or else are `listed` in the `va_list` there.
    """
    machine = call.machine
    call_site = CallSite(call.call_site.result, types)
    if not listed:
        count = len(call.arguments) - first
        if count < len(types):
            text = "the format takes {range} arguments, but is given {other}"
            machine.alarm(BOA, True, text, "", -1, (len(types), len(types), count, count))
            return None
        call_site.subjects = call.call_site.subjects[first:]
        call_site.rooms = call.call_site.rooms[first:]
        call_site.slots = call.call_site.slots[first:]
        return Invocation(machine, call.function, call.arguments[first:], call_site)
    if types and not _passes_lists_by_address(call):
        return None
    values: list[Value] = []
    before = machine.snapshot()
    for type in types:
        value = varargs.next_argument(machine, call.pointer(first), type)
        if value is not None:
            values.append(value)
    machine.restore(before)  # another format starts from the same place
    if len(values) < len(types):
        return None
    return Invocation(machine, call.function, values, call_site)


def use_up_list(call: Invocation, position: int) -> None:
    if _passes_lists_by_address(call):
        varargs.use_up(call.machine, call.pointer(position))


def _passes_lists_by_address(call: Invocation) -> bool:
    triple = call.machine.program.module.triple
    if triple.startswith("x86_64"):
        return "windows" not in triple
    return triple.startswith("aarch64-") and "linux" in triple


def report_unknown_format(machine: Machine) -> None:
    text = "the format or its arguments are unknown: assumed to match, and to hold no '%n'"
    machine.alarm(SOUND, False, text)
