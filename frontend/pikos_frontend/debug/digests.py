"""Hashes of a symbol's text that an edit elsewhere leaves as they are.

They leave out source positions, and replace what the printer numbers by what it stands for.
"""

from __future__ import annotations

import re
from hashlib import blake2b
from typing import Final, final

from pikos_frontend.debug.metadata import Metadata
from pikos_frontend.ir import Address, Function, Global, Symbol
from pikos_frontend.parse.symbol_table import SymbolTable

_NAME: Final = r'(?:"[^"]*"|[-\w$.]+)'
_TYPE: Final = re.compile(rf"\n(%{_NAME}) = type (.*)")
_ATTRIBUTES: Final = re.compile(r"\nattributes (#\d+) = (.*)")
_SYMBOL: Final = re.compile(f"@{_NAME}")
_ATTACHMENT: Final = re.compile(r"( ![\w.]+) !\d+")
_TOKEN: Final = re.compile(rf'@{_NAME}|[#!]\d+|%(?:"[^"]*"|[-a-zA-Z$._][-\w$.]*)')
_REFERENCE: Final = re.compile(r"!(\d+)")
_PLACE: Final = re.compile(r"(?:scope|file|line|unit|templateParams|vtableHolder): !?\d+")
_DESCRIBES_DATA: Final = re.compile(r"!(?:\{|DI(?:\w+Type|\w+Variable\w*|Subrange|Enumerator)\()")


def _hashed(text: str) -> str:
    return blake2b(text.encode("utf-8", "surrogatepass"), digest_size=16).hexdigest()


@final
class Digests:
    def __init__(self, table: SymbolTable, metadata: Metadata) -> None:
        self._table = table
        self._metadata = metadata
        code = table.text[: table.metadata_start]
        self._definitions: dict[str, str] = dict(_TYPE.findall(code) + _ATTRIBUTES.findall(code))
        # A type whose name is a number looks like a register, so every function has them all.
        numbered = [
            f"{name}={text}" for name, text in self._definitions.items() if name[1].isdigit()
        ]
        self._numbered_types = [each for each in numbered if each[0] == "%"]
        self._tokens: dict[str, str] = {}
        self._declarations: dict[int, str] = {}
        self._nodes: dict[int, tuple[str, list[int]]] = {}

    def of_code(self, function: Function) -> str:
        """With the declarations of all that it names, and the names and types of its variables."""
        entry = self._table.entries[function.index]
        text = " ".join([self._table.text[entry.line : entry.end], *self._numbered_types])
        return _hashed(self._normalised(text))

    def of_declaration(self, symbol: Symbol) -> str:
        digest = self._declarations.get(symbol.index)
        if digest is None:
            entry = self._table.entries[symbol.index]
            text = self._table.text[entry.line : entry.start].partition(" personality ")[0]
            source = self._metadata.name(entry.debug)
            if isinstance(symbol, Global):
                source += f"{self._of_part(entry.debug)} {symbol.alignment}"
            text = self._normalised(_SYMBOL.sub("", text))
            digest = self._declarations[symbol.index] = _hashed(f"{symbol.number} {text} {source}")
        return digest

    def _normalised(self, text: str) -> str:
        return _TOKEN.sub(self._replacement, _ATTACHMENT.sub(r"\1", text))

    def _replacement(self, match: re.Match[str]) -> str:
        token: str = match.group()
        known = self._tokens.get(token)
        if known is None:
            known = self._tokens[token] = self._meaning(token)
        return known

    def _meaning(self, token: str) -> str:
        if token[0] == "!":
            return self._of_node(int(token[1:]))
        if token[0] != "@":
            definition = self._definitions.get(token)
            return token if definition is None else _hashed(self._normalised(definition))
        address = self._table.constants.addresses.get(token)
        if not isinstance(address, Address):  # an alias of an expression, or a piece of a string
            return token if address is None else _hashed(self._table.text)
        return f"@{self.of_declaration(self._table.symbols[address.symbol])}{address.offset}"

    def _of_node(self, number: int) -> str:
        """Of a variable or a type. Nodes are numbered in the order of a search, for the cycles."""
        text, parts = self._node(number)
        if "DICompositeType" not in text:
            return _hashed(text + " ".join([self._of_part(part) for part in parts])) if text else ""
        order = [number]
        places = {number: 0}
        pieces: list[str] = []
        for each in order:
            text, parts = self._node(each)
            pieces.append(text)
            for part in parts:
                if part not in places:
                    places[part] = len(order)
                    order.append(part)
                pieces.append(str(places[part]))
        return _hashed(" ".join(pieces))

    def _of_part(self, number: int) -> str:
        token = f"!{number}"
        if token not in self._tokens:
            self._tokens[token] = ""  # a tuple may hold itself
            self._tokens[token] = self._of_node(number)
        return self._tokens[token]

    def _node(self, number: int) -> tuple[str, list[int]]:
        node = self._nodes.get(number)
        if node is None:
            text = self._metadata.node(number).removeprefix("distinct ")
            text = _PLACE.sub("", text) if _DESCRIBES_DATA.match(text) else ""
            parts = [int(part) for part in _REFERENCE.findall(text)]
            node = self._nodes[number] = _REFERENCE.sub("!", text), parts
        return node
