"""The types of the source, as far as naming a member of a struct needs them."""

from __future__ import annotations

from bisect import bisect_right
from typing import Final, final

from pikos_frontend.debug.metadata import Metadata, number_in
from pikos_frontend.parse.tokens import readable

OTHER: Final = 0
POINTER: Final = 1  # or a reference
ARRAY: Final = 2
RECORD: Final = 3  # a struct, class or union

_FORMS: Final = {
    "DW_TAG_pointer_type": POINTER,
    "DW_TAG_reference_type": POINTER,
    "DW_TAG_rvalue_reference_type": POINTER,
    "DW_TAG_array_type": ARRAY,
    "DW_TAG_structure_type": RECORD,
    "DW_TAG_class_type": RECORD,
    "DW_TAG_union_type": RECORD,
}
_ALIASES: Final = frozenset(
    [f"DW_TAG_{tag}_type" for tag in ("const", "volatile", "restrict", "atomic")]
) | {"DW_TAG_typedef"}


@final
class Member:
    def __init__(self, name: str, offset: int, type: int) -> None:
        self.name = name  # empty for a base class or an anonymous struct or union
        self.offset = offset
        self.type = type  # the number of its node


@final
class SourceType:
    def __init__(self, form: int, size: int) -> None:
        self.form = form
        self.size = size  # in bytes; 0 if it is unknown
        self.is_unsigned = False
        self.inner = -1  # the node of what it points to, or of its elements
        self.elements = -1  # the node that lists its members or dimensions
        self.members: list[Member] | None = None  # read on first use
        self.reaches: list[int] = []  # for each member, the farthest end of any up to it


_ENDLESS: Final = 1 << 60
_UNKNOWN: Final = SourceType(OTHER, 0)


@final
class SourceTypes:
    def __init__(self, metadata: Metadata) -> None:
        self._metadata = metadata
        self._types: dict[int, SourceType] = {}
        self._variables: dict[int, SourceType] = {}

    def of_variable(self, number: int) -> SourceType:
        if number not in self._variables:
            fields = self._metadata.fields(number)
            if "var" in fields:
                fields = self._metadata.fields(number_in(fields, "var"))
            self._variables[number] = self.at(number_in(fields, "type"))
        return self._variables[number]

    def at(self, number: int) -> SourceType:
        """Without its typedefs and qualifiers."""
        aliases: list[int] = []
        while number not in self._types:
            fields = self._metadata.fields(number)
            tag = fields.get("tag", "")
            inner = number_in(fields, "baseType")
            if tag in _ALIASES:
                self._types[number] = _UNKNOWN  # ends a cycle
                aliases.append(number)
                number = inner
            else:
                type = SourceType(_FORMS.get(tag, OTHER), number_in(fields, "size", 0) // 8)
                type.inner = inner
                type.is_unsigned = fields.get("encoding", "").startswith("DW_ATE_unsigned")
                type.elements = number_in(fields, "elements")
                self._types[number] = type
        for alias in aliases:
            self._types[alias] = self._types[number]
        return self._types[number]

    def dimensions(self, array: SourceType) -> int:
        return max(1, len(self._metadata.listed(array.elements)))

    def members_at(self, record: SourceType, offset: int) -> list[Member]:
        """Those that hold this byte. An array without a size goes on for ever."""
        members, reaches = self.members(record), record.reaches
        for member in members[len(reaches) :]:
            reaches.append(max(self._end_of(member), reaches[-1] if reaches else 0))
        found: list[Member] = []
        index = bisect_right(reaches, offset)
        while index < len(members) and members[index].offset <= offset:
            if offset < self._end_of(members[index]):
                found.append(members[index])
            index += 1
        return found

    def _end_of(self, member: Member) -> int:
        type = self.at(member.type)
        return member.offset + (_ENDLESS if type.form == ARRAY and type.size == 0 else type.size)

    def members(self, record: SourceType) -> list[Member]:
        """Those that have bytes of their own: no bit-fields, methods or static members."""
        members = record.members
        if members is None:
            members = record.members = []
            for number in self._metadata.listed(record.elements):
                fields = self._metadata.fields(number)
                flags = fields.get("flags", "")
                is_data = fields.get("tag", "") in ("DW_TAG_member", "DW_TAG_inheritance")
                if is_data and not any(word in flags for word in ("BitField", "Static", "Virtual")):
                    name = readable(fields.get("name", ""))
                    offset = number_in(fields, "offset", 0) // 8
                    members.append(Member(name, offset, number_in(fields, "baseType")))
            members.sort(key=lambda member: member.offset)
        return members
