"""The report as JSON, format 1: plain ASCII, with one row on each line."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from json.encoder import encode_basestring_ascii
from typing import Final

from pikos.options import ALARMS
from pikos.result import CallSite, Result, Row
from pikos.sources import within
from pikos_frontend.project.locales import as_letters

FORMAT: Final = 1


def as_json(result: Result) -> Iterator[str]:
    """The report in pieces."""
    rows = _Rows(result.stats.source_root)
    yield f'{{\n  "format": {FORMAT},\n  "complete": {json.dumps(result.complete)},\n'
    yield f'  "summary": {json.dumps(result.summary._asdict())},\n'
    yield from rows.listed("checks", result.checks)
    if result.ignored:
        yield from rows.listed("ignored", result.ignored)
    if result.known:
        yield from rows.listed("known", result.known)
    yield f'  "notes": {json.dumps([*map(as_letters, result.notes)])},\n'
    if result.digest is not None:
        yield f'  "digest": {quoted(result.digest)},\n'
    stats = {
        name: round(value, 6) if isinstance(value, float) else value
        for name, value in result.stats._asdict().items()
        if value is not None
    }
    if result.stats.source_root is not None:
        stats["source_root"] = as_letters(result.stats.source_root)
    yield f'  "stats": {json.dumps(stats)}\n}}\n'


def quoted(text: str) -> str:
    return encode_basestring_ascii(as_letters(text))


class _Rows:
    """Skips `json.dumps`, which needs a dictionary for each row."""

    def __init__(self, root: str | None) -> None:
        self._root = root
        self._files: dict[tuple[str | None, str | None], str] = {}
        self._sites: dict[CallSite, str] = {}

    def listed(self, key: str, rows: tuple[Row, ...]) -> Iterator[str]:
        yield f'  "{key}": ['
        separator = "\n    "
        for row in rows:
            yield separator + self._row(row)
            separator = ",\n    "
        yield "\n  ],\n" if rows else "],\n"

    def _row(self, row: Row) -> str:
        more = ""
        if row.status in ALARMS:
            sites = ", ".join(map(self._site, row.call_chain))
            more = f', "call_chain": [{sites}]'
            if row.fingerprint is not None:
                more += f', "fingerprint": {quoted(row.fingerprint)}'
            if row.neighbours is not None:
                more += f', "neighbours": {quoted(row.neighbours)}'
        return (
            f'{{"check": {quoted(row.check)}, "status": "{row.status}", {self._place(row)}, '
            f'"message": {quoted(row.message)}{more}}}'
        )

    def _site(self, site: CallSite) -> str:
        text = self._sites.get(site)
        if text is None:
            text = self._sites[site] = f"{{{self._place(site)}}}"
        return text

    def _place(self, at: Row | CallSite) -> str:
        key = (at.file, at.directory)
        if key not in self._files:
            self._files[key] = self._file(*key)
        return (
            f"{self._files[key]}, "
            f'"line": {"null" if at.line is None else at.line}, '
            f'"column": {"null" if at.column is None else at.column}, '
            f'"function": {quoted(at.function)}'
        )

    def _file(self, file: str | None, directory: str | None) -> str:
        """A folder is saved from the root, so that rows are the same in every checkout."""
        if file is None:
            return '"file": null'
        if self._root and directory and not os.path.isabs(file):
            folder = within(self._root, directory)
            if folder != ".":
                return f'"file": {quoted(file)}, "directory": {quoted(folder)}'
        return f'"file": {quoted(file)}'
