"""Debug information, read from the printed text only when it is asked for.

Nodes are printed in ascending order, so a sparse index narrows each search to a few lines.
"""

from __future__ import annotations

import os
import re
from bisect import bisect_right
from typing import Final

from pikos_frontend.ir import Location
from pikos_frontend.parse.tokens import readable, unescape

_INDEX_SPACING: Final = 1024  # characters
_NODE: Final = re.compile(r"\n!(\d+) = ")
_FIELD: Final = re.compile(r'(\w+): (?:"([^"]*)"|!?([^,)]*))')
_REFERENCE: Final = re.compile(r"!(\d+)")
_INLINED_SCOPE: Final = re.compile(r"scope: !(\d+), inlinedAt: ")
_SYSTEM_HEADER: Final = re.compile(
    r"/include/(?:[\w-]+/)?c\+\+/|/libcxx(?:abi)?/include/|/lib/clang/[\d.]+/include/"
    r"|pikos_frontend/load/include/(?:bits|pikos)/"
)
_WCHAR_SIZE: Final = re.compile(r'!"wchar_size", i32 (\d+)')


def _fields(node: str) -> dict[str, str]:
    return {key: quoted or bare for key, quoted, bare in _FIELD.findall(node)}


def is_system_header(file: str, directory: str) -> bool:
    """One of the C++ library, or of the compiler."""
    return _SYSTEM_HEADER.search(os.path.join(directory, file)) is not None


def number_in(fields: dict[str, str], key: str, default: int = -1) -> int:
    """A field that is a number, or that refers to a node."""
    text = fields.get(key, "")
    return int(text) if text.isdigit() else default


def _location_field(node: str, key: str) -> int:
    """A number in a `DILocation`, which holds no string that could be mistaken for a key."""
    start = node.find(key)
    if start < 0:
        return 0
    start += len(key)
    end = node.find(",", start)
    return int(node[start:end])  # the last field ends at -1, the closing parenthesis


class Metadata:
    def __init__(self, text: str, start: int) -> None:
        self._text = text
        self._start = start
        self._numbers: list[int] = []
        self._positions: list[int] = []
        self._files_by_scope: dict[int, tuple[str, str]] = {}
        self._files: dict[str, tuple[str, str]] = {}

    def wchar_size(self) -> int:
        """0 if the module does not say."""
        match = _WCHAR_SIZE.search(self._text, self._start)
        return int(match.group(1)) if match else 0

    def location(self, number: int) -> Location | None:
        node = self.node(number)
        if "!DILocation(" not in node:
            return None
        file, directory = self._file(_location_field(node, "scope: !"))
        while "inlinedAt: !" in node and is_system_header(file, directory):
            node = self.node(_location_field(node, "inlinedAt: !"))
            file, directory = self._file(_location_field(node, "scope: !"))
        line = _location_field(node, "line: ")
        if line == 0:
            return None
        return Location(file, directory, line, _location_field(node, "column: "))

    def declared_at(self, number: int) -> Location | None:
        line = int(_fields(self.node(number)).get("line", "0"))
        if line == 0:
            return None
        file, directory = self._file(number)
        return Location(file, directory, line, 0)

    def is_inlined(self, subprogram: int) -> bool:
        pending = [int(scope) for scope in set(_INLINED_SCOPE.findall(self._text, self._start))]
        seen = set(pending)
        while pending:
            node = self.node(pending.pop())
            outer = _fields(node).get("scope", "") if "!DILexicalBlock" in node else ""
            if outer.isdigit() and int(outer) not in seen:
                seen.add(int(outer))
                pending.append(int(outer))
        return subprogram in seen

    def name(self, number: int) -> str:
        """Of a variable or function; empty if it has none."""
        node = self.node(number)
        if "!DIGlobalVariableExpression(var: " in node:
            node = self.node(int(_fields(node)["var"]))
        start = node.find('(name: "')
        if start < 0:
            return ""
        start += len('(name: "')
        return readable(node[start : node.find('"', start)])

    def scopes(self, number: int) -> list[str]:
        """The namespaces and classes around a function, outermost first."""
        names: list[str] = []
        seen: set[int] = set()
        while (number := number_in(self.fields(number), "scope")) >= 0 and number not in seen:
            seen.add(number)
            fields = self.fields(number)
            if fields.get("exportSymbols") != "true":  # of an inline namespace
                names.append(readable(fields.get("name", "")).partition("<")[0])
        return [name for name in reversed(names) if name]

    def fields(self, number: int) -> dict[str, str]:
        """A reference to another node is given as its number."""
        return _fields(self.node(number))

    def listed(self, number: int) -> list[int]:
        """The nodes in a tuple."""
        return [int(found) for found in _REFERENCE.findall(self.node(number))]

    def _file(self, scope: int) -> tuple[str, str]:
        known = self._files_by_scope.get(scope)
        if known is not None:
            return known
        number = _fields(self.node(scope)).get("file", "")
        if number not in self._files:
            fields = _fields(self.node(int(number))) if number.isdigit() else {}
            self._files[number] = (
                os.fsdecode(unescape(fields.get("filename", ""))),
                os.fsdecode(unescape(fields.get("directory", ""))),
            )
        self._files_by_scope[scope] = self._files[number]
        return self._files[number]

    def node(self, number: int) -> str:
        """What follows `!number = `; empty if there is no such node."""
        if number < 0:
            return ""
        if not self._numbers:
            self._build_index()
        nearest = bisect_right(self._numbers, number) - 1
        heading = f"\n!{number} = "
        start = self._text.find(heading, self._positions[nearest], self._positions[nearest + 1])
        if start < 0:
            return ""
        start += len(heading)
        return self._text[start : self._text.find("\n", start)]

    def _build_index(self) -> None:
        self._numbers.append(-1)
        self._positions.append(self._start)
        match = _NODE.search(self._text, self._start)
        while match is not None:
            self._numbers.append(int(match.group(1)))
            self._positions.append(match.start())
            match = _NODE.search(self._text, match.start() + _INDEX_SPACING)
        self._positions.append(len(self._text))
