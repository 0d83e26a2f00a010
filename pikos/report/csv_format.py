"""The report as CSV, in which no cell can become a formula."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from typing import Final

from pikos.report.printable import printable
from pikos.report.wording import INCOMPLETE
from pikos.result import CallSite, Result, Row

_COLUMNS: Final = (
    "file", "line", "column", "function", "check", "status", "message", "call_chain", "fingerprint",
    "group",
)  # fmt: skip
_SIGN: Final = "[-=+@\uff0d\uff1d\uff0b\uff20]"  # East Asian spreadsheets take the wide forms too
# A spreadsheet that splits at semicolons or tabs starts cells in the middle of ours.
_FORMULA: Final = re.compile(rf'^(?=[\t\n]|[ "]*{_SIGN})|(?<=[;\t\n])(?=[ "]*{_SIGN})')
_UNLIKE_TEXT: Final = re.compile(r"[^\t\n -~]+")


def as_csv(result: Result, ignored: tuple[Row, ...] = ()) -> Iterator[str]:
    """`ignored` are the ignored alarms to list."""
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    for record in _records(result, ignored):
        writer.writerow([text_cell(cell) if isinstance(cell, str) else cell for cell in record])
        yield buffer.getvalue()
        buffer.seek(0)
        buffer.truncate()


def _records(result: Result, ignored: tuple[Row, ...]) -> Iterator[tuple[str | int | None, ...]]:
    yield _COLUMNS
    if not result.complete:
        yield "", "", "", "", "", "incomplete", "; ".join([INCOMPLETE, *result.notes]), "", "", ""
    for row in result.checks:
        yield _record(row, row.status)
    for row in ignored:
        yield _record(row, "ignored")


def _record(row: Row, status: str) -> tuple[str | int | None, ...]:
    place = (row.file, row.line, row.column, row.function)
    chain = " > ".join(map(_call, row.call_chain))
    return *place, row.check, status, row.message, chain, row.fingerprint, row.group


def _call(site: CallSite) -> str:
    return f"{site.function} ({site.file}:{site.line})" if site.file else site.function


def text_cell(cell: str) -> str:
    """The text in a form that no spreadsheet runs."""
    if not cell.isprintable():
        cell = _UNLIKE_TEXT.sub(lambda match: printable(match[0]), cell)
    return _FORMULA.sub("'", cell)
