"""A line of source, with a caret under one column."""

from __future__ import annotations

import os
from typing import Final

from pikos.report.printable import printable, width

_TAB_STOP: Final = 8
_MOST_BYTES_EACH_SIDE: Final = 160  # of the caret; macros and generators make very long lines


class Excerpts:
    """Holds one file at a time, since rows come sorted by file."""

    def __init__(self, encoding: str) -> None:
        self._encoding = encoding
        self._source: tuple[str | None, str] | None = None
        self._lines: list[bytes] = []

    def at(self, directory: str | None, file: str, line: int, column: int | None) -> str:
        """Empty if the source is gone. `column` counts bytes from 1, as clang does."""
        if self._source != (directory, file):
            self._source = (directory, file)
            self._lines = _read_lines(os.path.join(directory or "", file)) or _read_lines(file)
        if not 1 <= line <= len(self._lines):
            return ""
        content = self._lines[line - 1]
        has_caret = column is not None and 1 <= column <= len(content) + 1
        split = column - 1 if column and has_caret else 0
        start = _character_start(content, max(0, split - _MOST_BYTES_EACH_SIDE))
        end = _character_start(content, split + _MOST_BYTES_EACH_SIDE)
        before = self._extend("..." if start else "", content[start:split])
        shown = self._extend(before, content[split:end]) + ("..." if end < len(content) else "")
        number = f"{line:5}"
        excerpt = f"{number} | {shown}".rstrip() + "\n"
        if has_caret:
            excerpt += f"{' ' * len(number)} | {' ' * width(before)}^\n"
        return excerpt

    def _extend(self, shown: str, content: bytes) -> str:
        first, *after_tabs = content.decode("utf-8", "surrogateescape").split("\t")
        shown += printable(first, self._encoding)
        for piece in after_tabs:
            shown += " " * (_TAB_STOP - width(shown) % _TAB_STOP) + printable(piece, self._encoding)
        return shown


def _character_start(content: bytes, index: int) -> int:
    while 0 < index < len(content) and content[index] & 0xC0 == 0x80:
        index -= 1
    return index


def _read_lines(path: str) -> list[bytes]:
    # Debug information can name anything, and reading a device or a pipe might never end.
    if not os.path.isfile(path):
        return []
    try:
        with open(path, "rb") as source:
            return source.read().splitlines()
    except OSError:
        return []
