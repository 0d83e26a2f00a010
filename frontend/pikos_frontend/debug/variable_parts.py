"""Splits a source variable into the numbers and pointers that can be shown of it."""

from __future__ import annotations

from typing import Final, final

from pikos_frontend.debug.metadata import Metadata, number_in
from pikos_frontend.debug.source_types import ARRAY, POINTER, RECORD, SourceTypes

SIGNED: Final = 0
UNSIGNED: Final = 1
REAL: Final = 2
ADDRESS: Final = 3
UNTYPED: Final = 4  # without debug information, so its value tells what it is
WHOLE: Final = 5  # too large to show, or of a type that is not understood

_MOST_PARTS: Final = 16
_DEEPEST_TYPE: Final = 32
_ENCODINGS: Final = {
    "DW_ATE_signed": SIGNED,
    "DW_ATE_signed_char": SIGNED,
    "DW_ATE_unsigned": UNSIGNED,
    "DW_ATE_unsigned_char": UNSIGNED,
    "DW_ATE_boolean": UNSIGNED,
    "DW_ATE_UTF": UNSIGNED,
    "DW_ATE_float": REAL,
}


@final
class Part:
    def __init__(self, name: str, form: int, offset: int, size: int) -> None:
        self.name = name
        self.form = form
        self.offset = offset
        self.size = size
        self.count = 1  # of consecutive elements; 0 for an array whose length is computed
        self.is_indirect = False  # it lies where the variable points
        self.is_volatile = False


@final
class Splitter:
    def __init__(self, metadata: Metadata, pointer_size: int) -> None:
        self.metadata = metadata
        self.types = SourceTypes(metadata)
        self.pointer_size = pointer_size
        self._empty: set[tuple[int, int]] = set()  # node and depth; these would never end a search

    def parts(self, name: str, node: int) -> list[Part]:
        """`node` is its type. A pointer to a small struct brings that struct's fields along."""
        type = self.types.at(node)
        parts = self._split(name, ".", node, 0, 0)
        if not 0 < len(parts) <= _MOST_PARTS:
            return [Part(name, WHOLE, 0, type.size)]
        if type.form == POINTER and self.types.at(type.inner).form == RECORD:
            fields = self._split(name, "->", type.inner, 0, 0)
            for field in fields if len(fields) <= _MOST_PARTS else []:
                field.is_indirect = True
                parts.append(field)
        return parts

    def _split(self, name: str, joint: str, node: int, offset: int, depth: int) -> list[Part]:
        type = self.types.at(node)
        parts: list[Part] = []
        if (node, depth) in self._empty:
            return parts
        if type.form == RECORD and depth < _DEEPEST_TYPE:
            for member in self.types.members(type):
                if len(parts) <= _MOST_PARTS:
                    inner = name + joint + member.name if member.name else name
                    at = offset + member.offset
                    parts += self._split(
                        inner, "." if member.name else joint, member.type, at, depth + 1
                    )
        elif type.form == ARRAY:
            element = self._scalar(name, type.inner, offset)
            if element.form == WHOLE or (type.size == 0 and depth > 0):
                element = Part(name, WHOLE, offset, type.size)
            else:
                element.count = type.size // element.size
                element.name += "[*]" * self.types.dimensions(type)
            parts.append(element)
        else:
            parts.append(self._scalar(name, node, offset))
        if not parts:
            self._empty.add((node, depth))
        elif self._is_volatile(node):
            for part in parts:
                part.is_volatile = True
        return parts

    def _scalar(self, name: str, node: int, offset: int) -> Part:
        type = self.types.at(node)
        if type.form == POINTER:
            part = Part(name, ADDRESS, offset, self.pointer_size)
        else:
            is_scalar = type.size > 0 and type.form not in (ARRAY, RECORD)
            part = Part(name, self._form(node) if is_scalar else WHOLE, offset, type.size)
        part.is_volatile = self._is_volatile(node)
        return part

    def _form(self, node: int) -> int:
        for fields in self._layers(node):
            if "encoding" in fields:
                return _ENCODINGS.get(fields["encoding"], WHOLE)
            if fields.get("tag", "") == "DW_TAG_ptr_to_member_type":
                break
        return WHOLE

    def _is_volatile(self, node: int) -> bool:
        return any(each.get("tag", "") == "DW_TAG_volatile_type" for each in self._layers(node))

    def _layers(self, node: int) -> list[dict[str, str]]:
        """The typedefs, qualifiers and enumerations, down to a basic type or a pointer."""
        layers: list[dict[str, str]] = []
        while node >= 0 and len(layers) < _DEEPEST_TYPE:
            fields = self.metadata.fields(node)
            layers.append(fields)
            is_pointer = fields.get("tag", "").endswith(("pointer_type", "reference_type"))
            node = -1 if is_pointer else number_in(fields, "baseType")
        return layers
