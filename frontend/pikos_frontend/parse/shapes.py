"""LLVM's types, laid out in memory as LLVM lays them out."""

from __future__ import annotations

from typing import Final

from pikos_frontend.errors import InputError
from pikos_frontend.ir import (
    AGGREGATE,
    FLOAT,
    INTEGER,
    POINTER,
    VOID,
    IntegerConstant,
    Operand,
    Type,
)
from pikos_frontend.parse.data_layout import DataLayout
from pikos_frontend.parse.tokens import Cursor

MAX_NESTING: Final = 256

PLAIN: Final = 0
ARRAY: Final = 1
VECTOR: Final = 2
STRUCT: Final = 3

_FLOAT_BITS: Final = {
    "half": 16,
    "bfloat": 16,
    "float": 32,
    "double": 64,
    "x86_fp80": 80,
    "fp128": 128,
    "ppc_fp128": 128,
}


def check_nesting(depth: int) -> None:
    if depth > MAX_NESTING:
        raise InputError(
            f"a type or constant is nested more than {MAX_NESTING} levels deep; flatten it"
        )


def _round_up(size: int, alignment: int) -> int:
    return (size + alignment - 1) // alignment * alignment


class Shape:
    """An LLVM type, with the structure that the IR's `Type` leaves out."""

    def __init__(self, form: int, type: Type, alignment: int) -> None:
        self.form = form
        self.type = type
        self.alignment = alignment
        self.stride = _round_up(type.size, alignment)  # the bytes that it takes in an array
        self.count = 0  # of an array's elements or a vector's lanes
        self.members: list[Shape] = []  # a struct's fields, or the one element type
        self.offsets: list[int] = []  # of a struct's fields
        self.depth = 0
        self.scalable = False  # the real size is a multiple that is known only at run time
        self.open_ended = False  # an opaque struct, or it ends in an array of no elements
        self.constants: dict[str, Operand] = {}  # by token

    def member(self, index: int) -> Shape:
        return self.members[index if self.form == STRUCT else 0]

    def step(self) -> int:
        """The distance between the elements of an array or vector."""
        element = self.members[0]
        return element.stride if self.form == ARRAY else element.type.size

    def offset(self, index: int) -> int:
        return self.offsets[index] if self.form == STRUCT else index * self.step()

    def has_byte_offsets(self) -> bool:
        """Whether each member starts at a known byte. Vectors pack their lanes by bits."""
        if self.scalable:
            return False
        return self.form != VECTOR or self.members[0].type.bits % 8 == 0

    def array_element_size(self) -> int:
        return self.step() if self.form == ARRAY else 0


class ShapeTable:
    """Reads types. `limits.check_program` first lays out the named structs."""

    def __init__(self, layout: DataLayout) -> None:
        self.layout = layout
        self.definitions: dict[str, str] = {}  # of named structs
        self._types: dict[tuple[int, int], Type] = {}
        self._words: dict[str, Shape] = {}  # types that are one token long
        self._sequences: dict[tuple[int, int, Shape, bool], Shape] = {}
        self._structs: dict[tuple[bool, tuple[Shape, ...]], Shape] = {}
        self._pointers: dict[int, Shape] = {}
        self.pointer = self._pointer(0)
        self.boolean = self._integer(1)
        self.token = Shape(PLAIN, self._type(AGGREGATE, 0), 1)
        self.one = IntegerConstant(self._type(INTEGER, 32), 1)  # an `alloca`'s implicit count
        self._words.update(ptr=self.pointer, i1=self.boolean)
        self._words.update(token=self.token, label=self.token, metadata=self.token)
        self._words["void"] = Shape(PLAIN, self._type(VOID, 0), 1)
        self._words["x86_amx"] = Shape(PLAIN, self._type(AGGREGATE, 8192), 64)
        for word, bits in _FLOAT_BITS.items():
            self._words[word] = Shape(PLAIN, self._type(FLOAT, bits), layout.float_alignment(bits))

    def starts_type(self, token: str) -> bool:
        if token in self._words:
            return True
        first = token[0]
        return first in "%[{<" or (first == "i" and token[1:].isdigit()) or token == "target"

    def skip_to_type(self, cursor: Cursor) -> None:
        """Moves past flags, linkage, calling conventions and attributes."""
        while not self.starts_type(cursor.peek()):
            cursor.skip_attribute()

    def read(self, cursor: Cursor, depth: int = 0) -> Shape:
        token = cursor.take()
        shape = self._words.get(token)
        if shape is not None:
            return self.read_address_space(cursor) if shape is self.pointer else shape
        check_nesting(depth)
        if token == "{" or (token == "<" and cursor.accept("{")):
            fields: list[Shape] = []
            while not cursor.accept("}"):
                fields.append(self.read(cursor, depth + 1))
            packed = token == "<" and cursor.accept(">")
            return self.struct(fields, packed)
        if token == "[" or token == "<":
            scalable = cursor.accept("vscale") and cursor.accept("x")
            count = int(cursor.take())
            cursor.skip()
            element = self.read(cursor, depth + 1)
            cursor.skip()
            return self._sequence(ARRAY if token == "[" else VECTOR, count, element, scalable)
        if token == "target":
            # Only the back end knows how large a target's own type is.
            cursor.skip_group()
            return self._sequence(VECTOR, 1, self.pointer, True)
        if not token.startswith("%"):
            shape = self._integer(int(token[1:]))
        elif self.definitions[token] == "opaque":
            shape = Shape(STRUCT, self.token.type, 1)
            shape.open_ended = True
        else:
            shape = self.read(Cursor(self.definitions[token]), depth)
        self._words[token] = shape
        return shape

    def read_address_space(self, cursor: Cursor) -> Shape:
        """The pointer type for an optional `addrspace(N)`."""
        if not cursor.accept("addrspace"):
            return self.pointer
        cursor.skip()
        space = int(cursor.take())
        cursor.skip()
        return self._pointer(space)

    def struct(self, fields: list[Shape], packed: bool) -> Shape:
        key = (packed, tuple(fields))
        shape = self._structs.get(key)
        if shape is not None:
            return shape
        offsets: list[int] = []
        size = 0
        alignment = 1
        for field in fields:
            if not packed:
                size = _round_up(size, field.alignment)
                alignment = max(alignment, field.alignment)
            offsets.append(size)
            size += field.stride
        type = self._type(AGGREGATE, 8 * _round_up(size, alignment))
        if not packed:
            alignment = max(alignment, self.layout.aggregate_alignment)
        shape = _nest(Shape(STRUCT, type, alignment), fields)
        shape.offsets = offsets
        shape.open_ended = len(fields) > 0 and fields[-1].open_ended
        self._structs[key] = shape
        return shape

    def lanewise(self, vector: Shape, lane: Shape) -> Shape:
        """A vector with as many lanes, of another type."""
        return self._sequence(VECTOR, vector.count, lane, vector.scalable)

    def _sequence(self, form: int, count: int, element: Shape, scalable: bool) -> Shape:
        key = (form, count, element, scalable)
        shape = self._sequences.get(key)
        if shape is not None:
            return shape
        if form == ARRAY:
            size = count * element.stride
            alignment = element.alignment
        else:
            size = (count * element.type.bits + 7) // 8
            alignment = self.layout.vector_alignment(count * element.type.bits)
        shape = _nest(Shape(form, self._type(AGGREGATE, 8 * size), alignment), [element])
        shape.count = count
        shape.scalable = shape.scalable or scalable
        shape.open_ended = count == 0
        self._sequences[key] = shape
        return shape

    def _integer(self, bits: int) -> Shape:
        return Shape(PLAIN, self._type(INTEGER, bits), self.layout.integer_alignment(bits))

    def _pointer(self, space: int) -> Shape:
        if space not in self._pointers:
            type = self._type(POINTER, self.layout.pointer_bits(space))
            self._pointers[space] = Shape(PLAIN, type, self.layout.pointer_alignment(space))
        return self._pointers[space]

    def _type(self, kind: int, bits: int) -> Type:
        """Equal types are one object, so identity compares them."""
        return self._types.setdefault((kind, bits), Type(kind, bits, (bits + 7) // 8))


def _nest(shape: Shape, members: list[Shape]) -> Shape:
    shape.members = members
    for member in members:
        shape.depth = max(shape.depth, member.depth + 1)
        shape.scalable = shape.scalable or member.scalable
    return shape
