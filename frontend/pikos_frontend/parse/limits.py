"""The limits on types and constants, checked for a whole program before any of it is lifted.

Functions are lifted on demand and in any process, so a refusal from there would depend on what the
analysis reaches. After these checks the lifter's recursion is bounded and its numbers are small.
"""

from __future__ import annotations

import re
from itertools import accumulate
from typing import Final

from pikos_frontend.errors import InputError
from pikos_frontend.parse.shapes import Shape, ShapeTable, check_nesting
from pikos_frontend.parse.tokens import Cursor, protect_strings, type_end

MAX_INTEGER_BITS: Final = 1 << 16
MAX_POINTER_BITS: Final = 1 << 10
MAX_LANES: Final = 1 << 20
MAX_TYPE_SIZE: Final = (1 << 64) - 1
MAX_ALIAS_LENGTH: Final = 1 << 20  # characters, once LLVM has written it out

_PIECE_LENGTH: Final = 1 << 16  # copies of the whole text would raise the peak memory
_NOT_BRACKETS: Final = bytes([byte for byte in range(256) if byte not in b"([{<)]}>"])
_BRACKET_STEPS: Final = bytes.maketrans(b"([{<)]}>", b"\x01\x01\x01\x01\xff\xff\xff\xff")
_WIDE_INTEGER: Final = re.compile(r"i(?<![-\w$.%@!#]i)([1-9]\d{4,})(?![-\w$.:])")
_LONG_VECTOR: Final = re.compile(r"<\s*+(?:vscale\s++x\s++)?([1-9]\d{6,})\s++x\s")
_ARRAY_OF_WORD: Final = re.compile(r'\[\d+ x (?:\[\d+ x )*+(?:%"[^"]*"|[-\w%.$]++)\]++')
_ARRAY_OF_OTHER: Final = re.compile(r"\[\d+ x (?:\[\d+ x )*+(?:[{<]|ptr addrspace|target\()")
_DEFINITION: Final = re.compile(r"\n[ \t]*+(%[^\s=]++)[ \t]*+=[ \t]*+type\b[ \t]*+(.*)")
_TYPE_NAME: Final = re.compile(r'%(?:"[^"]*"|[-\w$.]+)')
_STRING_OR_COMMENT: Final = re.compile(r'"[^"]*"|;.*')


def check_program(text: str, end: int, shapes: ShapeTable) -> None:
    """`text` is printed IR with metadata from `end`. Also gives `shapes` the named structs."""
    if shapes.layout.widest_pointer() > MAX_POINTER_BITS:
        raise InputError(
            f"a pointer has more than {MAX_POINTER_BITS:,} bits; fix the target's data layout"
        )
    start = text.find("\n")  # the module's name is printed as it is, and may hold a lone quote
    while 0 <= start < end:
        stop = text.find("\n\n", start + _PIECE_LENGTH, end)  # no bracket but a body's spans this
        _check_piece(_without_strings(text[start : end if stop < 0 else stop]), shapes)
        start = stop


def _check_piece(code: str, shapes: ShapeTable) -> None:
    # The braces around a function's body are no level.
    check_nesting(_bracket_depth(code.replace("{\n", "").replace("\n}", "")))
    _check_widths(code)
    definitions: dict[str, str] = dict(_DEFINITION.findall(code))  # all in one paragraph
    shapes.definitions.update(definitions)
    for name in definitions:
        _check_shape(shapes.read(Cursor(name)))
    for array in _array_types(code):
        _check_shape(shapes.read(Cursor(array)))


def check_assembly(text: str) -> None:
    """Refuses unverified text on which LLVM would exhaust its stack, time or memory.

    It refuses nothing that `check_program` would pass, except for aliases, which LLVM expands.
    """
    code = _without_strings(_STRING_OR_COMMENT.sub(_unless_comment, text))
    check_nesting(_bracket_depth(code) // 2)  # typed pointers and metadata add levels
    _check_widths(code)
    _check_definitions(dict(_DEFINITION.findall("\n" + code)))


def _unless_comment(match: re.Match[str]) -> str:
    return match.group() if match.group().startswith('"') else ""


def _without_strings(text: str) -> str:
    """The names of types stay, spelt as a `Cursor` spells them."""
    pieces = text.split('"')
    for index in range(1, len(pieces), 2):
        is_name = pieces[index - 1].endswith("%")
        pieces[index] = protect_strings(f'"{pieces[index]}"')[1:-1] if is_name else ""
    return '"'.join(pieces)


def _bracket_depth(code: str) -> int:
    data = code.encode("utf-8", "replace").replace(b"<{", b"{").replace(b"}>", b"}")
    steps = data.translate(_BRACKET_STEPS, _NOT_BRACKETS)
    return max(accumulate(memoryview(steps).cast("b")), default=0)


def _exceeds(digits: str, limit: int) -> bool:
    return len(digits) > len(str(limit)) or int(digits) > limit


def _check_widths(code: str) -> None:
    for bits in _WIDE_INTEGER.findall(code):
        if _exceeds(bits, MAX_INTEGER_BITS):
            raise InputError(
                f"an integer type has more than {MAX_INTEGER_BITS:,} bits; use an array instead"
            )
    for lanes in _LONG_VECTOR.findall(code):
        if _exceeds(lanes, MAX_LANES):
            raise InputError(
                f"a vector type has more than {MAX_LANES:,} lanes; use an array instead"
            )


def _array_types(code: str) -> list[str]:
    found: dict[str, None] = dict.fromkeys(_ARRAY_OF_WORD.findall(code))
    start = _ARRAY_OF_OTHER.search(code)
    while start is not None:
        end = type_end(code, start.start())
        found[code[start.start() : end]] = None
        start = _ARRAY_OF_OTHER.search(code, end)
    return list(found)


def _check_shape(shape: Shape) -> None:
    check_nesting(shape.depth)
    if shape.stride > MAX_TYPE_SIZE:
        raise InputError("a type takes 2^64 bytes or more, which no machine has; make it smaller")


def _check_definitions(definitions: dict[str, str]) -> None:
    depths: dict[str, int] = {}
    lengths: dict[str, int] = {}
    for name in definitions:
        _measure(name, definitions, depths, lengths, 1)


def _measure(
    name: str,
    definitions: dict[str, str],
    depths: dict[str, int],
    lengths: dict[str, int],
    level: int,
) -> None:
    """Finds how many named types nest in one, and how long LLVM prints a mention of it."""
    if name in depths:
        return
    check_nesting(level - 1)
    depths[name] = lengths[name] = 0  # ends a cycle, which LLVM refuses
    body = definitions.get(name, "")
    depth, length = 0, len(body)
    if "*" not in body:  # what a typed pointer points to is no part of the type
        for member in _TYPE_NAME.findall(body):
            _measure(member, definitions, depths, lengths, level + 1)
            depth = max(depth, depths[member])
            length += lengths[member]
    depths[name] = depth + (1 if "{" in body or "[" in body else 0)
    check_nesting(depths[name])
    if not body.startswith(("{", "<{")):
        lengths[name] = length
        if length > MAX_ALIAS_LENGTH:
            raise InputError(
                f"a type alias expands to more than {MAX_ALIAS_LENGTH:,} characters; "
                "make it a named struct"
            )
