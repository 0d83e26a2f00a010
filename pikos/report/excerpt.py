"""A line of source, with a caret under one column."""

from __future__ import annotations

from typing import Final

from pikos.report.printable import printable, width
from pikos.report.sources import Sources
from pikos.result import Place

_TAB_STOP: Final = 8
_MOST_EACH_SIDE: Final = 160  # characters by the caret; macros and generators make very long lines


class Excerpts:
    def __init__(self, encoding: str, sources: Sources | None = None, caret: str = "^") -> None:
        self._encoding = encoding
        self._sources = sources or Sources()
        self._caret = caret

    def of(self, at: Place) -> str:
        """Empty if the source is gone."""
        source = self._sources.of(at)
        if source is None or at.line is None or not source.has(at.line):
            return ""
        content = source.line(at.line)
        index = source.index(at.line, at.column)
        split = index or 0
        start, end = max(0, split - _MOST_EACH_SIDE), split + _MOST_EACH_SIDE
        before = self._extend("..." if start else "", content[start:split])
        shown = self._extend(before, content[split:end]) + ("..." if end < len(content) else "")
        number = f"{at.line:5}"
        excerpt = f"{number} | {shown}".rstrip() + "\n"
        if index is not None:
            excerpt += f"{' ' * len(number)} | {' ' * width(before)}{self._caret}\n"
        return excerpt

    def _extend(self, shown: str, content: str) -> str:
        first, *after_tabs = content.split("\t")
        shown += printable(first, self._encoding)
        for piece in after_tabs:
            shown += " " * (_TAB_STOP - width(shown) % _TAB_STOP) + printable(piece, self._encoding)
        return shown
