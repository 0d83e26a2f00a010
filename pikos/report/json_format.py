"""The report as JSON, format 1: plain ASCII, with one row on each line."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from functools import cache
from json.encoder import encode_basestring_ascii
from typing import Final

from pikos.options import ALARMS
from pikos.report.groups import groups_of
from pikos.report.sources import within
from pikos.result import CallSite, Result, Row, Step
from pikos_frontend.project.locales import as_letters

FORMAT: Final = 1
_ROWS_PER_PIECE: Final = 256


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
    if groups := groups_of(result.checks):
        ranked = [
            {"group": at.name, "cause": at.title, "alarms": len(at.rows), "advice": at.advice}
            for at in groups
        ]
        yield '  "groups": [\n    ' + ",\n    ".join(map(json.dumps, ranked)) + "\n  ],\n"
    yield f'  "notes": {json.dumps([*map(as_letters, result.notes)])},\n'
    if result.digest is not None:
        yield f'  "digest": {quoted(result.digest)},\n'
    stats = {
        name: round(value, 6) if isinstance(value, float) else value
        for name, value in result.stats._asdict().items()
        if value is not None and value != ()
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
        self._name = cache(quoted)
        self._file = cache(self._new_file)
        self._site = cache(self._new_site)
        self._step = cache(self._new_step)

    def listed(self, key: str, rows: tuple[Row, ...]) -> Iterator[str]:
        yield f'  "{key}": ['
        separator = "\n    "
        for start in range(0, len(rows), _ROWS_PER_PIECE):
            yield separator + ",\n    ".join(map(self._row, rows[start : start + _ROWS_PER_PIECE]))
            separator = ",\n    "
        yield "\n  ],\n" if rows else "],\n"

    def _row(self, row: Row) -> str:
        check, status, file, line, column, function, message, _, directory, _, _, _, _ = row
        name = self._name
        return (
            f'{{"check": {name(check)}, "status": "{status}", {self._file(file, directory)}, '
            f'"line": {"null" if line is None else line}, '
            f'"column": {"null" if column is None else column}, "function": {name(function)}, '
            f'"message": {self._alarm(row) if status in ALARMS else name(message)}}}'
        )

    def _alarm(self, row: Row) -> str:
        """Its message, and the keys that follow."""
        sites = ", ".join(map(self._site, row.call_chain))
        text = f'{quoted(row.message)}, "call_chain": [{sites}]'
        if row.fingerprint is not None:
            text += f', "fingerprint": {quoted(row.fingerprint)}'
        if row.neighbours is not None:
            text += f', "neighbours": {quoted(row.neighbours)}'
        if row.group is not None:
            text += f', "group": {self._name(row.group)}'
        if row.trace:
            text += f', "trace": [{", ".join(map(self._step, row.trace))}]'
        return text

    def _new_step(self, step: Step) -> str:
        return (
            f'{{{self._file(step.file, step.directory)}, "line": {step.line or "null"}, '
            f'"column": {"null" if step.column is None else step.column}, '
            f'"function": {self._name(step.function)}, "message": {quoted(step.message)}}}'
        )

    def _new_site(self, site: CallSite) -> str:
        return (
            f"{{{self._file(site.file, site.directory)}, "
            f'"line": {json.dumps(site.line)}, "column": {json.dumps(site.column)}, '
            f'"function": {quoted(site.function)}}}'
        )

    def _new_file(self, file: str | None, directory: str | None) -> str:
        """A folder is saved from the root, so that rows are the same in every checkout."""
        if file is None:
            return '"file": null'
        if self._root and directory and not os.path.isabs(file):
            folder = within(self._root, directory)
            if folder != ".":
                return f'"file": {quoted(file)}, "directory": {quoted(folder)}'
        return f'"file": {quoted(file)}'
