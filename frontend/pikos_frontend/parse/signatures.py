"""Function headers and the attributes that the analysis cares about."""

from __future__ import annotations

import re
from typing import Final

from pikos_frontend.ir import Type
from pikos_frontend.parse.shapes import ShapeTable
from pikos_frontend.parse.tokens import END, Cursor

NEVER_UNWINDS: Final = 1
NEVER_RETURNS: Final = 2
RETURNS_TWICE: Final = 4
NEVER_WRITES: Final = 8

# Freestanding builds and implicit declarations leave these without the attribute.
RETURNING_TWICE: Final = frozenset(
    [
        "setjmp",
        "_setjmp",
        "__setjmp",
        "_setjmp3",
        "_setjmpex",
        "__intrinsic_setjmp",
        "__intrinsic_setjmpex",
        "sigsetjmp",
        "__sigsetjmp",
        "__sigsetjmp_cancel",
        "qsetjmp",
        "savectx",
        "getcontext",
        "vfork",
        "__vfork",
        "llvm.eh.sjlj.setjmp",
    ]
)

_FLAGS: Final = {
    "nounwind": NEVER_UNWINDS,
    "noreturn": NEVER_RETURNS,
    "returns_twice": RETURNS_TWICE,
}
_STRING: Final = re.compile(r'"[^"]*"')
_MEMORY: Final = re.compile(r" memory\(([^)]*)\)")


def attribute_flags(group: str) -> int:
    """The flags in the text of one `attributes #N = { ... }`."""
    group = _STRING.sub("", group)
    flags = 0
    for word in group.split():
        flags |= _FLAGS.get(word, 0)
    memory = _MEMORY.search(group)
    if memory is not None and "write" not in memory.group(1):
        flags |= NEVER_WRITES
    return flags


def read_copied_size(cursor: Cursor, shapes: ShapeTable) -> int:
    """The size in the `(type)` that follows `byval`."""
    cursor.skip()
    size = shapes.read(cursor).stride
    cursor.skip()
    return size


class Signature:
    """The first line of a `define` or `declare`."""

    def __init__(self, line: str, shapes: ShapeTable) -> None:
        cursor = Cursor(line)
        self.defined = cursor.take() == "define"
        while cursor.peek().startswith("!"):
            cursor.skip()
        self.linkage = cursor.peek()
        shapes.skip_to_type(cursor)
        self.type = shapes.read(cursor).type
        self.token = cursor.take()
        self.parameters: list[Type] = []
        self.parameter_tokens: list[str] = []  # only of a definition
        self.by_value: dict[int, int] = {}
        self.variadic = False
        cursor.skip()
        while not cursor.accept(")"):
            if cursor.accept("..."):
                self.variadic = True
            else:
                self._read_parameter(cursor, shapes)
        self.attribute_group = ""
        self.has_personality = False
        while cursor.peek() != END:
            token = cursor.take()
            if token.startswith("#"):
                self.attribute_group = token
            elif token == "personality":
                self.has_personality = True

    def _read_parameter(self, cursor: Cursor, shapes: ShapeTable) -> None:
        type = shapes.read(cursor).type
        while True:
            token = cursor.peek()
            if token == ")" or token == "..." or shapes.starts_type(token):
                break
            if cursor.accept("byval"):
                self.by_value[len(self.parameters)] = read_copied_size(cursor, shapes)
            else:
                cursor.skip_attribute()
        self.parameters.append(type)
        if self.defined:
            self.parameter_tokens.append(cursor.take())
