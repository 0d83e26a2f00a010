"""The report in the style of a compiler's diagnostics."""

from __future__ import annotations

from collections.abc import Iterator

from pikos.report.excerpt import Excerpts
from pikos.report.printable import printable
from pikos.result import CallSite, Result, Row, Summary


def as_text(result: Result, encoding: str = "utf-8") -> Iterator[str]:
    """The report in pieces, holding only characters that `encoding` has."""
    excerpts = Excerpts(encoding)
    for row in result.checks:
        message = f"{_place(row)}: {row.status}: {row.message} [{row.check}]"
        yield printable(message, encoding) + "\n"
        if row.file and row.line:
            yield excerpts.at(row.directory, row.file, row.line, row.column)
        callee = row.function
        for site in reversed(row.call_chain):
            note = f"{_place(site)}: note: '{callee}' is called from '{site.function}'"
            yield printable(note, encoding) + "\n"
            callee = site.function
    if result.checks:
        yield "\n"
    for note in _notes(result):
        yield f"note: {printable(note, encoding)}\n"
    if result.digest is not None:
        yield f"digest: {result.digest}\n"
    yield _summary_line(result.summary)


def _place(at: Row | CallSite) -> str:
    if not at.file:
        return f"in '{at.function}'"
    if not at.line:
        return f"{at.file}: in '{at.function}'"
    return f"{at.file}:{at.line}:{at.column}" if at.column else f"{at.file}:{at.line}"


def _notes(result: Result) -> Iterator[str]:
    yield from result.notes
    if result.checks and not any(row.file for row in result.checks):
        yield "compile with -g to see files and lines"
    if not result.complete:
        yield "the analysis is incomplete"


def _summary_line(summary: Summary) -> str:
    return (
        f"{_count(sum(summary), 'check')}: {_count(summary.error, 'error')}, "
        f"{_count(summary.warning, 'warning')}, {summary.safe} safe, "
        f"{summary.unreachable} unreachable\n"
    )


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"
