"""The `printf` family: checks the arguments and bounds the length of the output."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, final

from pikos.checks import overlap, uva
from pikos.checks.kinds import HANDLE, OVERLAP
from pikos.semantics import models, storage
from pikos.semantics.coercion import NO_VALUE
from pikos.semantics.library import allocation, handles, text
from pikos.semantics.library.buffers import NO_BYTES, wide
from pikos.semantics.library.invocation import Invocation
from pikos.semantics.library.libc import formats
from pikos.semantics.library.libc.formats import ABSENT, FROM_ARGUMENT, Directive, Format
from pikos.semantics.library.libc.strings import new_string
from pikos.semantics.storage import INT_MAX
from pikos_domains import access
from pikos_domains.memory import contents
from pikos_domains.numeric.linear import Linear
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.pieces import ANY_BYTE
from pikos_domains.scalar.resources import is_descriptor
from pikos_domains.scalar.values import Aggregate, Pointer, Real, Value

_LONGEST_CHARACTER: Final = 6  # in a multibyte encoding
_LONGEST_MESSAGE: Final = 1023
_MOST_DIGITS: Final = 309  # before the point of a double
_MOST_LONG_DIGITS: Final = 4933


@final
class Output:
    def __init__(self, shortest: int, longest: int) -> None:
        self.shortest = shortest
        self.longest = longest
        self.may_hold_zero = False  # from a `%c`
        self.may_fail = False
        self.sources: list[tuple[Pointer, int]] = []  # its strings, and their most bytes
        self.bound: Linear | None = None  # of the length, with relations

    def start(self, count: int, width: int) -> Aggregate:
        """What is known of the first `count` characters."""
        if count == 0:
            return NO_BYTES
        if self.may_hold_zero:
            return contents.filled(count * width, ANY_BYTE)
        return text.nonzero_characters(count, width)

    def length(self) -> Value:
        failing = self.may_fail or self.longest > INT_MAX
        return intervals.between(32, -1 if failing else self.shortest, min(self.longest, INT_MAX))


def _digits(number: int, base: int) -> int:
    count = 1
    while number >= base:
        number //= base
        count += 1
    return count


def _integer_length(
    call: Invocation, position: int, directive: Directive, precision: tuple[int, int]
) -> tuple[int, int]:
    conversion = directive.conversion
    bits = 8 * directive.integer_size(call.machine.program.module)
    given = call.arguments[position]
    is_address = isinstance(given, Pointer) and bool(given.targets) and not is_descriptor(given)
    if is_address or 8 * given.size < bits:
        uva.check_initialised(call.machine, given, call.subject(position))
        if 8 * given.size < bits:
            uva.report_short_argument(call.machine, call.subject(position))
        value = intervals.top(bits)
    else:
        value = call.integer(position, bits)
    if conversion in "di":
        low, high = intervals.signed_min(value), intervals.signed_max(value)
    else:
        low, high = intervals.unsigned_min(value), intervals.unsigned_max(value)
    base = 10 if conversion in "diu" else 16 if conversion in "xX" else 8
    if conversion in "bB":
        base = 2
    shortest = _digits(max(low, -high, 0), base) + (1 if high < 0 else 0)
    if directive.precision != ABSENT and precision[0] == 0 and low <= 0 <= high:
        shortest = 0
    longest = max(_digits(max(high, 0), base), precision[1])
    if "+" in directive.flags or " " in directive.flags:
        longest += 1
    if low < 0:
        longest = max(longest, max(_digits(-low, base), precision[1]) + 1)
    return max(shortest, precision[0]), longest + (2 if "#" in directive.flags else 0)


def _real_length(call: Invocation, position: int, directive: Directive, precision: int) -> int:
    value = uva.check_initialised(call.machine, call.arguments[position], call.subject(position))
    if directive.conversion in "aA":
        return max(precision, 28) + 12
    if directive.conversion not in "fF":
        return precision + 9  # a sign, a digit, a point and the exponent
    digits = _MOST_LONG_DIGITS if directive.is_long_double() else _MOST_DIGITS
    if isinstance(value, Real) and value.size == 8:
        largest = max(abs(value.low), abs(value.high))
        if largest < 1e18:
            digits = _digits(int(largest) + 1, 10)
    return max(digits + precision + 2, 4)


def _string_length(
    call: Invocation, position: int, width: int, limit: int, output: Output
) -> tuple[int, int, Linear | None]:
    source = text.read_string(call, position, width, limit)
    if source is not None:
        output.sources.append((source.pointer, (source.longest + 1) * width))
    if source is not None and not pointers.may_be_null(call.pointer(position)):
        return source.shortest, source.longest, text.length_of(source)[0]
    return 0, max(len("(null)"), 0 if source is None else source.longest), None  # glibc goes on


def _bound(call: Invocation, position: int, given: int) -> tuple[int, int]:
    if given != FROM_ARGUMENT:
        return given, given
    value = call.integer(position, 32)
    return intervals.signed_min(value), intervals.signed_max(value)


def _convert(call: Invocation, position: int, directive: Directive, output: Output) -> int:
    """Add one conversion to the output, and return the position of the next one's arguments."""
    low, high = _bound(call, position, directive.width)
    narrowest, widest = (0, 0) if directive.width == ABSENT else (max(low, 0), max(high, -low))
    position += 1 if directive.width == FROM_ARGUMENT else 0
    low, high = _bound(call, position, directive.precision)  # a negative one counts as absent
    position += 1 if directive.precision == FROM_ARGUMENT else 0
    conversion = directive.conversion
    shortest = longest = 1
    length: Linear | None = None
    if conversion in formats.INTEGERS:
        shortest, longest = _integer_length(call, position, directive, (max(low, 0), high))
    elif conversion in formats.REALS:
        longest = _real_length(call, position, directive, max(high, 6) if low < 0 else high)
    elif conversion in "sS":
        width = wide(call) if directive.is_wide() else 1
        shortest, longest, length = _string_length(
            call, position, width, text.NO_LIMIT if low < 0 else high, output
        )
        if directive.precision != ABSENT:
            shortest = min(shortest, max(low, 0))
    elif conversion in "cC":
        output.may_hold_zero |= intervals.contains(call.integer(position, 8), 0)
    elif conversion == "p":
        uva.check_initialised(call.machine, call.arguments[position], call.subject(position))
        longest = max(3 + 2 * call.pointer_size, high + 3)
    elif conversion == "m":
        shortest, longest = 0, _LONGEST_MESSAGE
        position -= 1
    else:
        shortest = longest = narrowest = 0
        size = directive.integer_size(call.machine.program.module)
        target = call.buffer(position, size, size, True)
        if target is not None:
            count = intervals.between(8 * size, output.shortest, output.longest)
            access.store(call.machine, target, count, not call.machine.tentative)
    if conversion in "sScC" and directive.is_wide():
        shortest, longest = 0, longest * _LONGEST_CHARACTER
        output.may_fail = True
    elif "'" in directive.flags or "I" in directive.flags:  # the locale's separators and digits
        longest *= _LONGEST_CHARACTER
    output.shortest += max(shortest, narrowest)
    output.longest += max(longest, widest)
    if output.bound is not None:
        is_plain = not directive.flags and directive.precision == ABSENT and not widest
        output.bound = output.bound.plus(
            length if length is not None and is_plain else Linear((), max(longest, widest))
        )
    return position + 1


def _output_of(call: Invocation, format: Format, first: int, listed: bool) -> Output | None:
    types = formats.argument_types(format, False, call.machine.program.module)
    arguments = formats.converted(call, first, types, listed)
    if arguments is None:
        return None
    output = Output(format.literals, format.literals)
    output.bound = Linear((), format.literals) if call.slot(0) >= 0 else None
    position = 0
    for directive in format.directives:
        position = _convert(arguments, position, directive, output)
    return output


def render(call: Invocation, position: int, listed: bool, width: int = 1) -> Output | None:
    """Check the format at `position` and its arguments. None if every run traps."""
    machine = call.machine
    source = text.read_string(call, position, width)
    if source is None:
        return None
    candidates = formats.formats_of(machine, source, False)
    total = Output(text.longest_string(machine, width), 0)
    known = bool(candidates)
    tentative = machine.tentative
    machine.tentative = tentative or len(candidates) > 1
    for format in candidates:
        output = _output_of(call, format, position + 1, listed)
        if output is None:
            known = False
        else:
            total.shortest = min(total.shortest, output.shortest)
            total.longest = max(total.longest, output.longest)
            total.may_hold_zero |= output.may_hold_zero
            total.may_fail |= output.may_fail
            total.sources += output.sources
            total.bound = output.bound if len(candidates) == 1 and width == 1 else None
    machine.tentative = tentative
    if listed:
        formats.use_up_list(call, position + 1)
    if not known:
        formats.report_unknown_format(machine)
    if not known or storage.name_of("translation") in source.pointer.targets:
        total.shortest, total.longest, total.bound = 0, text.NO_LIMIT, None
    if width > 1:  # a multibyte string may shrink
        total.shortest = 0
        total.may_fail = True
    total.longest = min(total.longest, text.longest_string(machine, width))
    return total


def printf(call: Invocation, position: int, listed: bool, width: int) -> Value | None:
    output = render(call, position, listed, width)
    return None if output is None else intervals.between(32, -1, min(output.longest, INT_MAX))


def fprintf(call: Invocation, position: int, listed: bool, width: int) -> Value | None:
    return None if handles.use_stream(call, 0) is None else printf(call, position, listed, width)


def warn(call: Invocation, position: int, listed: bool, width: int) -> Value | None:
    if pointers.is_null(call.pointer(position)):
        return NO_VALUE
    return printf(call, position, listed, width)


def _check_apart(call: Invocation, output: Output, most: int) -> None:
    for source, size in output.sources:
        overlap.check_apart(call.machine, call.pointer(0), source, (0, most), (0, size))


def sprintf(call: Invocation, position: int, listed: bool, width: int) -> Value | None:
    output = render(call, position, listed, width)
    if output is None:
        return None
    start = output.start(0 if output.may_fail else output.shortest, width)
    _check_apart(call, output, (output.longest + 1) * width)
    span = text.span_into(call, 0, output.bound, False)
    target = text.write_string(call, 0, call.pointer(0), start, output.longest, width, span)
    return None if target is None else output.length()


def snprintf(call: Invocation, position: int, listed: bool, width: int) -> Value | None:
    least, most = call.size(1)
    output = render(call, position, listed, width)
    if output is None:
        return None
    if most == 0:
        return output.length()
    if least == 0:
        call.may_return(output.length())
    start = output.start(0 if output.may_fail else min(output.shortest, max(least - 1, 0)), width)
    longest = min(output.longest, most - 1)
    _check_apart(call, output, (longest + 1) * width)
    target = text.write_string(call, 0, call.pointer(0), start, longest, width)
    return None if target is None else output.length()


def asprintf(call: Invocation, position: int, listed: bool, width: int) -> Value | None:
    output = render(call, position, listed, width)
    if output is None or call.buffer(0, call.pointer_size, call.pointer_size, True) is None:
        return None
    allocation.may_fail(call, intervals.constant(32, -1))
    result = new_string(call, output.start(output.shortest, 1), output.longest)
    access.store(call.machine, call.pointer(0), result)
    return intervals.between(32, min(output.shortest, INT_MAX), min(output.longest, INT_MAX))


Printer = Callable[[Invocation, int, bool, int], Value | None]


def _define(printer: Printer, position: int, names: str, listed: bool, is_wide: bool) -> None:
    models.define(
        names,
        lambda call: printer(call, position, listed, wide(call) if is_wide else 1),
        position + (2 if listed else 1),
        models.ACCESS
        | (HANDLE if printer is fprintf else OVERLAP if printer in (sprintf, snprintf) else 0),
        allocates=printer is asprintf,
    )


def _define_family(name: str, printer: Printer, position: int, checked_position: int) -> None:
    """With the `v` and `_chk` forms. The positions are those of the format."""
    is_wide = name.endswith("wprintf")
    _define(printer, position, name, False, is_wide)
    _define(printer, position, f"v{name}", True, is_wide)
    _define(printer, checked_position, f"__{name}_chk", False, is_wide)
    _define(printer, checked_position, f"__v{name}_chk", True, is_wide)


_define_family("printf", printf, 0, 1)
_define_family("wprintf", printf, 0, 1)
_define_family("dprintf", printf, 1, 2)
_define_family("syslog", printf, 1, 2)
_define_family("fprintf", fprintf, 1, 2)
_define_family("fwprintf", fprintf, 1, 2)
_define_family("sprintf", sprintf, 1, 3)
_define_family("snprintf", snprintf, 2, 4)
_define_family("swprintf", snprintf, 2, 4)
_define_family("asprintf", asprintf, 1, 2)
_define(warn, 0, "warn warnx", False, False)
_define(warn, 0, "vwarn vwarnx", True, False)
