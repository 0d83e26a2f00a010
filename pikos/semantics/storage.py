"""The memory that the C library hands out pointers to. Records are laid out as on Linux.

Each block summarises all objects of its kind, so its contents only ever grow.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from pikos.semantics import models
from pikos_domains.memory import contents
from pikos_domains.memory.blocks import SHARED, Block
from pikos_domains.scalar import intervals, pointers
from pikos_domains.scalar.pieces import ANY_BYTE
from pikos_domains.scalar.values import UNBOUNDED, Aggregate, Pointer, Value
from pikos_frontend.module import Module

INT_MAX: Final = (1 << 31) - 1
PATH_MAX: Final = 4096
FILE_SIZE: Final = 216
_CHARACTERS: Final = 384  # the tables of ctype.h are indexed by -128..255

# The fields of a record: `l` for any long, an int's range, or the block that it points to.
_ANY_INT: Final = f"{-INT_MAX - 1}..{INT_MAX}"
BROKEN_DOWN_TIME: Final = f"0..60 0..59 0..23 1..31 0..11 {_ANY_INT} 0..6 0..365 -1..1 l &message"

_names: Final[dict[str, int]] = {}
_INTERNAL: Final = ("stream", "lost stream", "handle", "errno")


def is_internal(name: int) -> bool:
    """Whether the library locks the block, or has one for each thread."""
    return any(_names[key] == name for key in _INTERNAL)


def common_blocks() -> list[int]:
    """Those whose address any thread can ask the library for."""
    return [name for key, name in _names.items() if key not in _INTERNAL]


def name_of(key: str) -> int:
    return _names[key]


def pointer_to(key: str, size: int) -> Pointer:
    return pointers.to_block(size, _names[key])


def or_null(pointer: Pointer) -> Pointer:
    return pointers.join(pointer, pointers.null(pointer.size))


def _summary(held: Aggregate, least: int, most: int, alignment: int = 8) -> Block:
    block = Block(held, least, most, alignment)
    block.many = True
    return block


def _text(least: int, most: int) -> Block:
    block = _summary(contents.ANYTHING, least, most, 1)
    block.zero_low, block.zero_high = 0, most - 1
    return block


def _volatile(size: int) -> Block:
    """The library changes it all the time."""
    block = _summary(contents.ANYTHING, size, size)
    block.exposure = SHARED
    return block


def record(fields: str, size: int) -> Aggregate:
    offsets: list[int] = []
    values: list[Value] = []
    end = 0
    for field in fields.split():
        value: Value
        if field == "l":
            value = intervals.top(8 * size)
        elif field.startswith("&"):
            target = pointer_to(field[1:].removesuffix("?"), size)
            value = or_null(target) if field.endswith("?") else target
        else:
            low, _, high = field.partition("..")
            value = intervals.between(32, int(low), int(high))
        end += -end % value.size
        offsets.append(end)
        values.append(value)
        end += value.size
    return contents.from_fields(end + -end % size, offsets, values, ANY_BYTE)


def _record(fields: str, portable: bool = False) -> Callable[[Module], Block]:
    def make(module: Module) -> Block:
        laid_out = record(fields, module.pointer_size)
        if not portable and "linux" not in module.triple:
            return _summary(contents.ANYTHING, laid_out.size, INT_MAX)
        held = contents.write(contents.ANYTHING, 0, laid_out)
        return _summary(held, laid_out.size, laid_out.size)

    return make


def _vector(key: str, fewest: int) -> Callable[[Module], Block]:
    """At least `fewest` pointers, then null."""

    def make(module: Module) -> Block:
        size = module.pointer_size
        entry = pointer_to(key, size)
        held = contents.fill(contents.ANYTHING, 0, UNBOUNDED, or_null(entry))
        held = contents.fill(held, 0, fewest * size, entry)
        return _summary(held, (fewest + 1) * size, INT_MAX)

    return make


def entry_key(function: str) -> str:
    """Of the block for the directory entries that a function of this name gives."""
    return "dirent64" if "64" in function else "dirent"


def name_offset(module: Module, is_large: bool) -> int:
    """In a `struct dirent`, or a `struct dirent64`."""
    return 19 if is_large or module.pointer_size == 8 else 11


def directory_entry(module: Module, is_large: bool) -> Block:
    """It is only as long as its name needs."""
    if "linux" not in module.triple:
        return _summary(contents.ANYTHING, 12, INT_MAX)
    start = name_offset(module, is_large)
    block = _summary(contents.ANYTHING, start + 5, start + 261)
    block.zero_low, block.zero_high = start + 1, start + 255
    return block


def _table(entry: Value) -> Block:
    size = _CHARACTERS * entry.size
    return Block(contents.fill(contents.ANYTHING, 0, size, entry), size, size, entry.size)


def _table_address(key: str, entry_size: int) -> Callable[[Module], Block]:
    def make(module: Module) -> Block:
        size = module.pointer_size
        address = pointers.to_block(size, _names[key], 128 * entry_size)
        return Block(contents.write(contents.ANYTHING, 0, address), size, size, size)

    return make


def _define(
    number: int, key: str, label: str, make: Callable[[Module], Block], constant: bool = False
) -> None:
    _names[key] = models.define_block(number, label, make, constant)


_define(0, "stream", "a stream", lambda module: _volatile(FILE_SIZE))
_define(1, "handle", "an object of the library", lambda module: _volatile(8))
_define(2, "lost stream", "a stream", lambda module: _volatile(FILE_SIZE))
_define(3, "long date", "the result of 'ctime'", lambda module: _text(26, 33))
_define(4, "dirent64", "a directory entry", lambda module: directory_entry(module, True))
_define(5, "errno", "'errno'", lambda module: _volatile(4))
_define(6, "text", "a string of the library", lambda module: _text(1, INT_MAX))
_define(7, "option", "the argument of an option", lambda module: _text(1, INT_MAX))
_define(8, "message", "a message of the library", lambda module: _text(1, 1024), True)
_define(9, "translation", "a translated message", lambda module: _text(1, INT_MAX), True)
_define(10, "date", "the result of 'ctime'", lambda module: _text(26, 26))
_define(11, "dotted", "the result of 'inet_ntoa'", lambda module: _text(16, 16))
_define(12, "texts", "a list of names", _vector("text", 0))
_define(13, "address", "a network address", lambda module: _summary(contents.ANYTHING, 16, 16))
_define(14, "addresses", "a list of addresses", _vector("address", 1))
_define(15, "dirents64", "a list of directory entries", _vector("dirent64", 1))
_define(16, "dirent", "a directory entry", lambda module: directory_entry(module, False))
_define(17, "dirents", "a list of directory entries", _vector("dirent", 1))
_define(18, "status", "the status of a file", lambda module: _summary(contents.ANYTHING, 144, 144))
_define(19, "tm", "a broken-down time", _record(BROKEN_DOWN_TIME, True))
_define(
    20, "passwd", "a user's entry", _record(f"&text &text {_ANY_INT} {_ANY_INT} &text &text &text")
)
_define(21, "group", "a group's entry", _record(f"&text &text {_ANY_INT} &texts"))
_define(22, "host4", "a host's entry", _record("&text &texts 2..2 4..4 &addresses", True))
_define(23, "host", "a host's entry", _record("&text &texts 2..30 4..16 &addresses", True))
_define(24, "network", "a network's entry", _record(f"&text &texts 2..2 {_ANY_INT}", True))
_define(25, "service", "a service's entry", _record("&text &texts 0..65535 &text", True))
_define(26, "protocol", "a protocol's entry", _record("&text &texts 0..65535", True))
_define(27, "mount", "a mount's entry", _record(f"&text &text &text &text {_ANY_INT} {_ANY_INT}"))
_define(28, "utmp", "a login record", lambda module: _summary(contents.ANYTHING, 384, 400))
_define(
    29, "lconv", "the numeric locale", _record("&message " * 10 + f"{_ANY_INT} " * 4, True), True
)
_define(31, "classes", "the table of ctype.h", lambda module: _table(intervals.top(16)), True)
_define(
    32,
    "cases",
    "the case table of ctype.h",
    lambda m: _table(intervals.between(32, -128, 255)),
    True,
)
_define(33, "classes_address", "the table of ctype.h", _table_address("classes", 2), True)
_define(34, "cases_address", "the case table of ctype.h", _table_address("cases", 4), True)
_define(
    35,
    "token",
    "the position of 'strtok'",
    lambda module: Block(contents.ZEROS, module.pointer_size, module.pointer_size, 8),
)

models.define_variable(
    "stdin stdout stderr __stdinp __stdoutp __stderrp",
    lambda module: pointer_to("stream", module.pointer_size),
)
models.define_variable(
    "program_invocation_name program_invocation_short_name __progname __progname_full",
    lambda module: pointer_to("text", module.pointer_size),
)
