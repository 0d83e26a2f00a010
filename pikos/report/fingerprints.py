"""Gives each alarm a name that stays when lines move, are re-indented, or change folder."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import Counter
from hashlib import blake2b
from typing import Final, NamedTuple

from pikos.options import ALARMS
from pikos.report.sources import Source, Sources, file_name
from pikos.result import AFTER_MERGING, Result, Row, unqualified
from pikos_frontend.project.locales import as_letters

# Braces and continuations are left out with the comments, since formatters move them.
_TOKEN: Final = re.compile(
    r"""//.*|/\*.*?(?:\*/|$)|("(?:\\.|[^"\\])*+"?|'(?:\\.|[^'\\])'|\w+|[^\s{}\\])"""
)
_LINE_IN_MESSAGE: Final = re.compile(r"(?<=\S):\d+\b")
_FARTHEST_NEIGHBOUR: Final = 20  # lines


class _Code(NamedTuple):
    starts: list[int]  # of the tokens of a line
    hash: str


def with_fingerprints(result: Result, sources: Sources | None) -> Result:
    """Without `sources`, as for a result of an earlier release, the messages stand in for them."""
    if all(row.fingerprint for row in alarms_of(result)):
        return result
    stamper = _Stamper(sources)
    checks = [stamper.stamped(row) if row.status in ALARMS else row for row in result.checks]
    return result._replace(checks=tuple(checks))


def alarms_of(result: Result) -> list[Row]:
    shown = [row for row in result.checks if row.status in ALARMS]
    return [*shown, *result.ignored, *result.known]


def changed_files(result: Result, sources: Sources) -> list[str]:
    """Those in which an alarm's line no longer holds what was analysed."""
    stamper = _Stamper(sources)
    changed = {
        sources.name(row)
        for row in alarms_of(result)
        if row.neighbours and sources.of(row) and stamper.stem(row) != stem_of(row)
    }
    return sorted(changed)


def stem_of(row: Row) -> str:
    """The part of the fingerprint that identical findings share."""
    return (row.fingerprint or "").partition(":")[0]


def wording_of(row: Row) -> str:
    """The message without the numbers of the lines that it names."""
    return _LINE_IN_MESSAGE.sub("", as_letters(row.message.removesuffix(AFTER_MERGING)))


class _Stamper:
    def __init__(self, sources: Sources | None) -> None:
        self._sources = sources
        self._code: dict[tuple[Source, int], _Code] = {}
        self._seen: Counter[str] = Counter()

    def stamped(self, row: Row) -> Row:
        if row.fingerprint:
            return row
        stem = self.stem(row)
        self._seen[stem] += 1
        neighbours = None
        if row.line and (source := self._source(row)):
            neighbours = ":".join(self._neighbour(source, row.line, step) for step in (-1, 1))
        return row._replace(fingerprint=f"{stem}:{self._seen[stem]}", neighbours=neighbours)

    def stem(self, row: Row) -> str:
        owner = (row.check, file_name(row.file), unqualified(row.function))
        source = self._source(row)
        if source is None or not row.line:
            return _hash(*owner, wording_of(row))
        code = self._line(source, row.line)
        index = source.index(row.line, row.column)
        place = wording_of(row) if index is None else str(bisect_right(code.starts, index))
        return _hash(*owner, code.hash, place)

    def _source(self, row: Row) -> Source | None:
        source = None if self._sources is None else self._sources.of(row)
        return source if source is not None and source.has(row.line) else None

    def _line(self, source: Source, number: int) -> _Code:
        if (source, number) not in self._code:
            tokens = [match for match in _TOKEN.finditer(source.line(number)) if match[1]]
            starts = [match.start() for match in tokens]
            self._code[source, number] = _Code(starts, _hash(*[match[1] for match in tokens]))
        return self._code[source, number]

    def _neighbour(self, source: Source, line: int, step: int) -> str:
        for number in range(line + step, line + step * _FARTHEST_NEIGHBOUR, step):
            if source.has(number) and (code := self._line(source, number)).starts:
                return code.hash[:4]
        return ""


def _hash(*parts: str) -> str:
    return blake2b("\0".join(parts).encode("utf-8", "surrogatepass"), digest_size=10).hexdigest()
