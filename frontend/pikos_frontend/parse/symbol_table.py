"""One pass over the printed IR that finds every symbol and skips bodies and initialisers."""

from __future__ import annotations

import re
from typing import Final

from pikos_frontend.ir import Address, Function, Global, Operand, Symbol, Unknown
from pikos_frontend.parse.constants import ConstantReader
from pikos_frontend.parse.data_layout import DataLayout
from pikos_frontend.parse.limits import check_program
from pikos_frontend.parse.numbering import Numbering
from pikos_frontend.parse.shapes import Shape, ShapeTable
from pikos_frontend.parse.signatures import (
    NEVER_RETURNS,
    NEVER_WRITES,
    RETURNING_TWICE,
    RETURNS_TWICE,
    Signature,
    attribute_flags,
)
from pikos_frontend.parse.tokens import Cursor, name_of, protect_strings, type_end

_GLOBAL: Final = re.compile(r'(@(?:"[^"]*"|\S+)) = (.*?)\b(global|constant|alias|ifunc) ')
_TRAILER: Final = re.compile(r", (?:align (\d+)|!dbg !(\d+))")
_DEBUG: Final = re.compile(r" !dbg !(\d+)")


class Entry:
    """Where a symbol is in the text."""

    def __init__(self, line: int, start: int, end: int) -> None:
        self.line = line
        self.start = start  # of its body or initialiser
        self.end = end
        self.shape: Shape | None = None  # of a global
        self.debug = -1
        self.flags = 0  # a function's attributes
        self.initialised_outside = False


class SymbolTable:
    def __init__(self, text: str, layout: DataLayout) -> None:
        self.text = text
        self.shapes = ShapeTable(layout)
        self.constants = ConstantReader(self.shapes)
        self.symbols: list[Symbol] = []
        self.entries: list[Entry] = []  # one for each symbol
        self.by_name: dict[str, Symbol] = {}
        self.reserved: dict[str, Entry] = {}  # LLVM's own globals
        self.sections: list[tuple[str, int]] = []  # section and symbol
        self.attribute_groups: dict[str, int] = {}
        self.has_personality = False
        first_node = text.find("\n!")
        self.metadata_start = len(text) if first_node < 0 else first_node
        self._numbering = Numbering()
        self._aliases: dict[str, str] = {}
        self._group_of: dict[int, str] = {}
        self._shapes_by_text: dict[str, Shape] = {}
        check_program(text, self.metadata_start, self.shapes)
        self._scan()
        self._apply_attributes()
        self._resolve_aliases()

    def initialiser(self, entry: Entry) -> Operand | None:
        if entry.shape is None or entry.start == entry.end:
            return None
        cursor = Cursor(self.text[entry.start : entry.end])
        if entry.initialised_outside:
            return Unknown(entry.shape.type, self.constants.symbols_among(cursor.tokens))
        return self.constants.read(cursor, entry.shape)

    def _scan(self) -> None:
        text = self.text
        start = 0
        while start < self.metadata_start:
            end = text.find("\n", start)
            if end < 0:
                end = len(text)
            first = text[start]
            if first == "@":
                self._add_global(start, end)
            elif first == "d":
                end = self._add_function(start, end)
            elif first == "a":
                _, token, group = text[start:end].split(" ", 2)
                self.attribute_groups[token] = attribute_flags(group)
            start = end + 1

    def _linker_name(self, token: str) -> str:
        name = name_of(token)
        if not name.startswith("\x01"):
            return name
        # An assembler label, which already has the prefix that the target gives to C names.
        return name[1:].removeprefix("_") if self.shapes.layout.prefixes_underscore else name[1:]

    def _add(self, token: str, symbol: Symbol, linkage: str, entry: Entry) -> None:
        symbol.internal = linkage == "internal" or linkage == "private"
        symbol.may_be_null = linkage == "extern_weak"
        # The compiler numbers its literals in the order in which it meets them.
        is_literal = symbol.name.startswith(".str") and isinstance(symbol, Global)
        key = self.text[entry.start : entry.end].rpartition('"')[0] if is_literal else symbol.name
        symbol.number = self._numbering.of_symbol(key)
        self.symbols.append(symbol)
        self.entries.append(entry)
        if symbol.defined or symbol.name not in self.by_name:
            self.by_name[symbol.name] = symbol
        self.constants.addresses[token] = Address(self.shapes.pointer.type, symbol.index, 0)

    def _add_global(self, start: int, end: int) -> None:
        text = self.text
        head = _GLOBAL.match(text, start, end)
        assert head is not None
        token = protect_strings(head.group(1))
        qualifiers: str = head.group(2)
        keyword: str = head.group(3)
        linkage = qualifiers.partition(" ")[0]
        if keyword == "alias":
            self._aliases[token] = text[head.end() : end]
            return
        if keyword == "ifunc":
            self._add_indirect_function(token, linkage, Cursor(text[head.end() : end]))
            return
        after_type = type_end(text, head.end())
        shape = self._shape(text[head.end() : after_type])
        defined = linkage != "external" and linkage != "extern_weak"
        entry = Entry(start, after_type if defined else end, end)
        entry.shape = shape
        entry.initialised_outside = "externally_initialized" in qualifiers
        name = self._linker_name(token)
        if name.startswith("llvm."):
            self.reserved[name] = entry
            return
        size = -1 if shape.scalable or (shape.open_ended and not defined) else shape.stride
        variable = Global(len(self.symbols), name, defined, size, shape.alignment)
        variable.constant = keyword == "constant"
        variable.thread_local = "thread_local" in qualifiers
        self._read_trailer(variable, entry, after_type)
        self._add(token, variable, linkage, entry)

    def _read_trailer(self, variable: Global, entry: Entry, start: int) -> None:
        """Reads what follows the initialiser, whose strings may look like anything."""
        text = self.text
        last_quote = text.rfind('"', start, entry.end)
        for alignment, debug in _TRAILER.findall(text, max(start, last_quote), entry.end):
            if alignment:
                variable.alignment = int(alignment)
            elif entry.debug < 0:
                entry.debug = int(debug)
        section = text.rfind(', section "', start, max(start, last_quote))
        if section >= 0:
            section += len(', section "')
            self.sections.append((text[section : text.find('"', section)], variable.index))

    def _shape(self, text: str) -> Shape:
        shape = self._shapes_by_text.get(text)
        if shape is None:
            shape = self._shapes_by_text[text] = self.shapes.read(Cursor(text))
        return shape

    def _add_indirect_function(self, token: str, linkage: str, cursor: Cursor) -> None:
        type = self.shapes.read(cursor).type
        function = Function(len(self.symbols), self._linker_name(token), False, type, [])
        if cursor.accept("("):
            while cursor.peek() != ")" and cursor.peek() != "...":
                function.parameters.append(self.shapes.read(cursor).type)
            function.variadic = cursor.accept("...")
        self._add(token, function, linkage, Entry(0, 0, 0))

    def _add_function(self, start: int, line_end: int) -> int:
        """Returns where the function's text ends."""
        text = self.text
        line = text[start:line_end]
        signature = Signature(line, self.shapes)
        name = self._linker_name(signature.token)
        function = Function(
            len(self.symbols), name, signature.defined, signature.type, signature.parameters
        )
        function.variadic = signature.variadic
        function.by_value = signature.by_value
        end = line_end
        if signature.defined:
            end = text.find("\n}", line_end)
            lines = text.count("\n", line_end, end)
            function.line_count = lines - text.count("\n    #dbg_", line_end, end)
            # Its own site comes first, and a terminator may take the next line's too.
            function.first_site = self._numbering.first_site(name, lines + 2)
        entry = Entry(start, line_end, end)
        debug = _DEBUG.search(protect_strings(line))
        if debug is not None:
            entry.debug = int(debug.group(1))
        self._group_of[function.index] = signature.attribute_group
        self.has_personality = self.has_personality or signature.has_personality
        self._add(signature.token, function, signature.linkage, entry)
        return end

    def _apply_attributes(self) -> None:
        for index, group in self._group_of.items():
            function = self.symbols[index]
            assert isinstance(function, Function)
            flags = self.attribute_groups.get(group, 0)
            if function.name in RETURNING_TWICE:
                flags |= RETURNS_TWICE
            function.never_returns = flags & NEVER_RETURNS != 0
            function.writes_memory = flags & NEVER_WRITES == 0
            self.entries[index].flags = flags
        self._group_of.clear()

    def _resolve_aliases(self) -> None:
        """An alias may name a later one. The verifier has ruled out cycles."""
        unresolved = self._aliases
        stack = list(unresolved)
        while stack:
            token = stack.pop()
            if token not in unresolved:
                continue
            cursor = Cursor(unresolved[token])
            needed = [other for other in cursor.tokens if other in unresolved]
            if needed:
                stack.append(token)
                stack.extend(needed)
                continue
            del unresolved[token]
            self.shapes.read(cursor)
            if cursor.peek() == "(":
                cursor.skip_group()
            # The type is left out before a constant expression.
            shape = self.shapes.read(cursor) if cursor.peek() == "ptr" else self.shapes.pointer
            target = self.constants.read(cursor, shape)
            self.constants.addresses[token] = target
            if isinstance(target, Address) and target.offset == 0:
                self.by_name[self._linker_name(token)] = self.symbols[target.symbol]
