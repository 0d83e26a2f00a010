"""Splits source into styled pieces for the HTML page.

Pygments says which words are keywords and types. It is not given whole files, on some of which
its patterns take quadratic time.
"""

from __future__ import annotations

import re
from functools import cache
from typing import Final

from pygments.lexer import Lexer
from pygments.lexers import get_lexer_by_name
from pygments.token import Keyword, Name, is_token_subtype

from pikos.report.lexing import TOKEN

_STYLES: Final = {"comment": "c", "literal": "s", "number": "n", "directive": "d"}
_LONGEST_KEYWORD: Final = 32


def highlighted(text: str, name: str) -> list[list[str]]:
    """Each line as plain and styled pieces in turn. A styled one starts with its style's letter."""
    is_c = name.endswith((".c", ".i"))
    lines = [[""]]

    def add(piece: str, style: str) -> None:
        for index, part in enumerate(piece.split("\n")):
            if index:
                lines.append([""])
            if not style:
                lines[-1][-1] += part
            elif part:
                lines[-1] += style + part, ""

    copied = 0
    for token in re.finditer(TOKEN, text):
        style = _STYLES.get(token.lastgroup or "") or _word_style(token[0], is_c)
        if not style and text.startswith("(", token.end()):
            style = "f"
        if style:
            add(text[copied : token.start()], "")
            add(token[0], style)
            copied = token.end()
    add(text[copied:], "")
    return lines


@cache
def _word_style(word: str, is_c: bool) -> str:
    if len(word) > _LONGEST_KEYWORD:
        return ""
    kind = next(iter(_lexer(is_c).get_tokens(f"{word} ")))[0]
    if is_token_subtype(kind, Keyword):
        return "t" if is_token_subtype(kind, Keyword.Type) else "k"
    return "n" if is_token_subtype(kind, Name.Builtin) else ""


@cache
def _lexer(is_c: bool) -> Lexer:
    return get_lexer_by_name("c" if is_c else "cpp")
