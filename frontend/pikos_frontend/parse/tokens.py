"""Tokens of LLVM's printed IR.

The printer's output is regular enough to split at spaces, which is several times faster than a
regular expression. Commas carry no information in it, so they are dropped.
"""

from __future__ import annotations

import re
from typing import Final

END: Final = ";"  # follows the last token, so that looking ahead needs no bounds check

_SEPARATORS: Final = " ,()[]{}<>@"
_ESCAPES: Final = {ord(separator): f"\\{ord(separator):02X}" for separator in _SEPARATORS}
_ESCAPE: Final = re.compile(rb"\\([0-9A-Fa-f]{2}|\\)")
_SIMPLE_TYPE: Final = re.compile(
    r'(?:\[\d+ x )*+(?:%"[^"]*"|ptr addrspace\(\d+\)|target\([^)]*\)|[-\w%.$]+)\]*+'
)
_BRACKET: Final = re.compile(r'"[^"]*"|[\[\]{}<>]')
_DIGITS_AT_ONCE: Final = 600  # `int` may refuse longer strings


def protect_strings(text: str) -> str:
    """The same IR, with the separators inside quotes written as escapes."""
    if '"' not in text:
        return text
    pieces = text.split('"')
    for index in range(1, len(pieces), 2):
        pieces[index] = pieces[index].translate(_ESCAPES)
    return '"'.join(pieces)


def spread(text: str) -> str:
    """The text with white space between all its tokens."""
    text = protect_strings(text).replace(",", " ")
    for bracket in "()[]{}<>":
        text = text.replace(bracket, f" {bracket} ")
    return text


def _escaped_byte(match: re.Match[bytes]) -> bytes:
    digits = match.group(1)
    return digits if digits == b"\\" else bytes([int(digits, 16)])


def unescape(text: str) -> bytes:
    """The bytes that the inside of a quoted string stands for."""
    data = text.encode("utf-8", "surrogateescape")
    return _ESCAPE.sub(_escaped_byte, data) if "\\" in text else data


def readable(text: str) -> str:
    """The inside of a quoted string, as text that is safe to print."""
    return unescape(text).decode("utf-8", "backslashreplace") if "\\" in text else text


def name_of(token: str) -> str:
    """The name in `@name`, `%name` or `@"name"`."""
    return readable(token[2:-1]) if token.endswith('"') else token[1:]


def parse_integer(token: str) -> int:
    if len(token) <= _DIGITS_AT_ONCE:
        return int(token)
    digits = token.lstrip("-")
    value = 0
    for start in range(0, len(digits), _DIGITS_AT_ONCE):
        chunk = digits[start : start + _DIGITS_AT_ONCE]
        value = value * 10 ** len(chunk) + int(chunk)
    return -value if token.startswith("-") else value


def type_end(text: str, start: int) -> int:
    """Where the type that starts there ends."""
    simple = _SIMPLE_TYPE.match(text, start)
    if simple is not None:
        return simple.end()
    depth = 0
    for bracket in _BRACKET.finditer(text, start):
        if bracket.group() in "[{<":
            depth += 1
        elif bracket.group() in "]}>":
            depth -= 1
        if depth == 0:
            return bracket.end()
    return len(text)


class Cursor:
    """A position in the tokens of one instruction, declaration or constant."""

    def __init__(self, text: str = "") -> None:
        self.tokens: list[str] = spread(text).split() if text else []
        self.tokens.append(END)
        self.position = 0

    def load(self, spread_text: str) -> None:
        self.tokens = spread_text.split()
        self.tokens.append(END)
        self.position = 0

    def peek(self) -> str:
        return self.tokens[self.position]

    def take(self) -> str:
        token = self.tokens[self.position]
        self.position += 1
        return token

    def skip(self, count: int = 1) -> None:
        self.position += count

    def accept(self, token: str) -> bool:
        if self.tokens[self.position] == token:
            self.position += 1
            return True
        return False

    def seek(self, token: str) -> bool:
        """Moves just past the next such token, or to the end if there is none."""
        last = len(self.tokens) - 1
        while self.position < last:
            if self.take() == token:
                return True
        return False

    def skip_group(self) -> None:
        """Moves past the bracket at the cursor and all that it encloses."""
        depth = 0
        while True:
            token = self.take()
            if len(token) == 1:
                if token in "([{<":
                    depth += 1
                elif token in ")]}>":
                    depth -= 1
            if depth == 0:
                return

    def skip_attribute(self) -> None:
        """Moves past `word`, `word(...)` or `align N`."""
        if self.take() == "align":
            self.position += 1
        elif self.peek() == "(":
            self.skip_group()
