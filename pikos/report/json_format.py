"""The report as JSON, format 1: plain ASCII, with one row on each line."""

from __future__ import annotations

import json
from collections.abc import Iterator
from json.encoder import encode_basestring_ascii as quoted
from typing import Final

from pikos.options import ALARMS
from pikos.result import CallSite, Result, Row

FORMAT: Final = 1


def as_json(result: Result) -> Iterator[str]:
    """The report in pieces. Rows skip `json.dumps`, which needs a dictionary for each."""
    yield f'{{\n  "format": {FORMAT},\n  "complete": {json.dumps(result.complete)},\n'
    yield f'  "summary": {json.dumps(result.summary._asdict())},\n  "checks": ['
    separator = "\n    "
    for row in result.checks:
        yield separator + _row(row)
        separator = ",\n    "
    yield "\n  ],\n" if result.checks else "],\n"
    yield f'  "notes": {json.dumps(result.notes)},\n'
    if result.digest is not None:
        yield f'  "digest": {quoted(result.digest)},\n'
    stats = {
        name: round(value, 6) if isinstance(value, float) else value
        for name, value in result.stats._asdict().items()
        if value is not None
    }
    yield f'  "stats": {json.dumps(stats)}\n}}\n'


def _row(row: Row) -> str:
    chain = ""
    if row.status in ALARMS:
        sites = ", ".join([f"{{{_place(site)}}}" for site in row.call_chain])
        chain = f', "call_chain": [{sites}]'
    return (
        f'{{"check": "{row.check}", "status": "{row.status}", {_place(row)}, '
        f'"message": {quoted(row.message)}{chain}}}'
    )


def _place(at: Row | CallSite) -> str:
    return (
        f'"file": {"null" if at.file is None else quoted(at.file)}, '
        f'"line": {"null" if at.line is None else at.line}, '
        f'"column": {"null" if at.column is None else at.column}, '
        f'"function": {quoted(at.function)}'
    )
