"""The qualified name in a symbol of the Itanium C++ ABI, without types and template arguments."""

from __future__ import annotations

import re
from typing import Final

_ABBREVIATIONS: Final = {
    "St": "std", "Sa": "std::allocator", "Sb": "std::basic_string", "Ss": "std::string",
    "Si": "std::istream", "So": "std::ostream", "Sd": "std::iostream",
}  # fmt: skip
_OPERATORS: Final = {
    "ls": "<<", "rs": ">>", "aS": "=", "ix": "[]", "cl": "()", "eq": "==", "ne": "!=", "lt": "<",
    "gt": ">", "le": "<=", "ge": ">=", "pl": "+", "mi": "-", "pL": "+=", "mI": "-=", "pp": "++",
    "mm": "--", "de": "*", "pt": "->", "nt": "!", "nw": " new", "dl": " delete", "cv": " of a cast",
}  # fmt: skip
_START: Final = re.compile(r"_ZL?(N[rVKRO]*)?")
_LENGTH: Final = re.compile(r"B?(\d{1,4})")
_IN_ARGUMENTS: Final = re.compile(r"[ST][0-9A-Z]*_|S[a-z]|L[a-z]n?\w*?E|A\d*_|D[a-z]|.", re.DOTALL)


def qualified_name(symbol: str) -> str:
    """The symbol itself if it is not mangled, or has a rare form."""
    start = _START.match(symbol)
    if start is None:
        return symbol
    parts: list[str] = []
    at = start.end()
    while at < len(symbol) and symbol[at] != "E":
        length, code = _LENGTH.match(symbol, at), symbol[at : at + 2]
        if length is not None:
            end = length.end() + int(length[1])
            parts += [] if code[0] == "B" else [symbol[length.end() : end]]
            at = end
        elif code[0] == "I":
            at = _after_arguments(symbol, at + 1)
        elif code in _ABBREVIATIONS or code in _OPERATORS:
            parts.append(_ABBREVIATIONS.get(code) or "operator" + _OPERATORS[code])
            at += 2
        elif code[0] in "CD" and code[1:].isdigit() and parts:
            parts.append("~" * (code[0] == "D") + parts[-1].rpartition("::")[2])
            at += 2
        else:
            return symbol
        if start[1] is None and code != "St":
            break
    return "::".join([part for part in parts if part not in ("__cxx11", "__1")]) or symbol


def _after_arguments(symbol: str, at: int) -> int:
    depth = 1
    while depth and at < len(symbol):
        length = _LENGTH.match(symbol, at)
        token = _IN_ARGUMENTS.match(symbol, at)
        if length is not None:
            at = length.end() + int(length[1])
        elif token is not None:
            depth += (token[0] in ("I", "N", "F", "J", "X")) - (token[0] == "E")
            at = token.end()
    return at
