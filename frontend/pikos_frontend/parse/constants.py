"""Constants: literals, aggregates, and expressions folded to an address or an integer."""

from __future__ import annotations

import struct
from typing import Final

from pikos_frontend.ir import (
    AGGREGATE,
    FLOAT,
    Address,
    Bytes,
    Composite,
    FloatConstant,
    IntegerConstant,
    Operand,
    Type,
    Uninitialised,
    Unknown,
    Zeros,
)
from pikos_frontend.parse.shapes import STRUCT, Shape, ShapeTable
from pikos_frontend.parse.tokens import Cursor, parse_integer, unescape

_CACHED_PER_TYPE: Final = 4096
_LONGEST_SPLAT: Final = 4096

_LITERAL_WORDS: Final = frozenset(
    ["null", "true", "false", "undef", "poison", "zeroinitializer", "none"]
)
_CASTS: Final = frozenset(
    ["ptrtoint", "ptrtoaddr", "inttoptr", "bitcast", "addrspacecast", "trunc"]
)
_WRAPPERS: Final = frozenset(["dso_local_equivalent", "no_cfi"])
_EXPRESSIONS: Final = _CASTS | frozenset(
    [
        "getelementptr",
        "add",
        "sub",
        "xor",
        "extractelement",
        "insertelement",
        "shufflevector",
        "splat",
        "blockaddress",
        "ptrauth",
    ]
)
_VALUE_WORDS: Final = _LITERAL_WORDS | _WRAPPERS | _EXPRESSIONS


def starts_value(token: str) -> bool:
    """Tells an argument from the attributes before it."""
    first = ord(token[0])
    if ord("a") <= first <= ord("z"):
        return token in _VALUE_WORDS or token.startswith('c"')
    return first != ord('"')


def to_signed(value: int, bits: int) -> int:
    if bits >= 32 and -0x8000_0000 <= value <= 0x7FFF_FFFF:
        return value
    half = 1 << (bits - 1)
    return ((value + half) & (2 * half - 1)) - half


def symbols_in(operand: Operand) -> list[int]:
    """The symbols that a scalar constant is computed from."""
    if isinstance(operand, Address):
        return [operand.symbol]
    return operand.symbols if isinstance(operand, Unknown) else []


def _literal(token: str, shape: Shape) -> Operand:
    type = shape.type
    if token == "undef" or token == "poison":
        return Uninitialised(type)
    if type.kind == AGGREGATE:
        is_zero = token == "zeroinitializer" and not shape.scalable
        return Zeros(type) if is_zero else Unknown(type, [])
    if type.kind == FLOAT:
        if type.bits != 32 and type.bits != 64:
            return Unknown(type, [])
        if token.startswith("0x"):
            return FloatConstant(type, struct.unpack(">d", int(token, 16).to_bytes(8, "big"))[0])
        return FloatConstant(type, float(token))
    if token in _LITERAL_WORDS:
        return IntegerConstant(type, -1 if token == "true" else 0)
    return IntegerConstant(type, parse_integer(token))


def _displace(base: Operand, distance: int, type: Type) -> Operand | None:
    if isinstance(base, Address):
        return Address(type, base.symbol, to_signed(base.offset + distance, type.bits))
    if isinstance(base, IntegerConstant):
        return IntegerConstant(type, to_signed(base.value + distance, type.bits))
    return None


def _fold_cast(operator: str, value: Operand, type: Type) -> Operand | None:
    if type.kind == FLOAT or type.kind == AGGREGATE:
        return None
    if isinstance(value, Address) and value.type.bits == type.bits:
        return Address(type, value.symbol, value.offset)
    if isinstance(value, IntegerConstant) and operator != "addrspacecast":
        unsigned = value.value & ((1 << value.type.bits) - 1)
        return IntegerConstant(type, to_signed(unsigned, type.bits))
    return None


def _fold_sum(operator: str, left: Operand, right: Operand, type: Type) -> Operand | None:
    if isinstance(right, IntegerConstant):
        return _displace(left, right.value if operator == "add" else -right.value, type)
    if operator == "add":
        return _displace(right, left.value, type) if isinstance(left, IntegerConstant) else None
    if isinstance(left, Address) and isinstance(right, Address) and left.symbol == right.symbol:
        return IntegerConstant(type, to_signed(left.offset - right.offset, type.bits))
    return None


class ConstantReader:
    """`limits.check_program` has bounded the depth of its recursion."""

    def __init__(self, shapes: ShapeTable) -> None:
        self.shapes = shapes
        self.addresses: dict[str, Operand] = {}  # what each `@token` stands for

    def read(self, cursor: Cursor, shape: Shape) -> Operand:
        token = cursor.take()
        constant = shape.constants.get(token)
        if constant is not None:
            return constant
        if token in _WRAPPERS:
            token = cursor.take()
        if token.startswith("@"):
            return self._address(token, shape.type)
        if token == "[" or token == "{" or token == "<":
            return self._aggregate(cursor, shape)
        if token.startswith('c"'):
            return Bytes(shape.type, unescape(token[2:-1]))
        if token in _EXPRESSIONS:
            return self._expression(token, cursor, shape)
        constant = _literal(token, shape)
        # Only identity compares an `Unknown`, and that must not depend on how full the cache is.
        if len(shape.constants) < _CACHED_PER_TYPE and not isinstance(constant, Unknown):
            shape.constants[token] = constant
        return constant

    def symbols_among(self, tokens: list[str]) -> list[int]:
        found: list[int] = []
        for token in tokens:
            if token in self.addresses:
                found.extend(symbols_in(self.addresses[token]))
        return list(dict.fromkeys(found))

    def _address(self, token: str, type: Type) -> Operand:
        address = self.addresses.get(token)
        if address is None:  # one of LLVM's own globals
            return Unknown(type, [])
        if address.type is type:
            return address
        return _displace(address, 0, type) or Unknown(type, symbols_in(address))

    def _aggregate(self, cursor: Cursor, shape: Shape) -> Operand:
        start = cursor.position
        packed = cursor.tokens[start - 1] == "<" and cursor.accept("{")
        offsets: list[int] = []
        fields: list[Operand] = []
        for index in range(len(shape.members) if shape.form == STRUCT else shape.count):
            offsets.append(shape.offset(index))
            fields.append(self.read(cursor, self.shapes.read(cursor)))
        cursor.skip(2 if packed else 1)
        if shape.has_byte_offsets():
            return Composite(shape.type, offsets, fields)
        return Unknown(shape.type, self.symbols_among(cursor.tokens[start : cursor.position]))

    def _expression(self, operator: str, cursor: Cursor, shape: Shape) -> Operand:
        while cursor.peek() != "(":
            if cursor.take() == "inrange":
                cursor.skip_group()
        start = cursor.position
        cursor.skip()
        type = shape.type
        folded: Operand | None = None
        if operator == "getelementptr":
            folded = self._element_address(cursor, type)
        elif operator in _CASTS:
            value = self.read(cursor, self.shapes.read(cursor))
            folded = _fold_cast(operator, value, type)
        elif operator == "add" or operator == "sub":
            left = self.read(cursor, self.shapes.read(cursor))
            right = self.read(cursor, self.shapes.read(cursor))
            folded = _fold_sum(operator, left, right, type)
        elif operator == "splat" and shape.has_byte_offsets() and shape.count <= _LONGEST_SPLAT:
            lane = self.read(cursor, self.shapes.read(cursor))
            offsets = [shape.offset(index) for index in range(shape.count)]
            folded = Composite(type, offsets, [lane] * shape.count)
        cursor.position = start
        cursor.skip_group()
        if folded is not None:
            return folded
        return Unknown(type, self.symbols_among(cursor.tokens[start : cursor.position]))

    def _element_address(self, cursor: Cursor, type: Type) -> Operand | None:
        shape = self.shapes.read(cursor)
        if shape.scalable or type.kind == AGGREGATE:
            return None
        base = self.read(cursor, self.shapes.read(cursor))
        distance = 0
        outermost = True
        while cursor.peek() != ")":
            index = self.read(cursor, self.shapes.read(cursor))
            if not isinstance(index, IntegerConstant):
                return None
            if outermost:
                distance = index.value * shape.stride
                outermost = False
            else:
                distance += shape.offset(index.value)
                shape = shape.member(index.value)
        return _displace(base, distance, type)
