"""The report in the style of a compiler's diagnostics."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from pikos.report.excerpt import Excerpts
from pikos.report.printable import printable
from pikos.report.sources import Sources
from pikos.report.wording import INCOMPLETE, counts_of, notes_of, total_of
from pikos.result import CallSite, Result, Row

_STYLES: Final = {
    "error": "1;31",
    "warning": "1;35",  # as in clang: yellow is unreadable on a light terminal
    "safe": "1;32",
    "note": "1;36",
    "caret": "1;32",
    "place": "1",
    "check": "2",
}


def as_text(
    result: Result, encoding: str = "utf-8", colour: bool = False, sources: Sources | None = None
) -> Iterator[str]:
    """The report in pieces, holding only characters that `encoding` has."""

    def styled(text: str, role: str = "") -> str:
        text = printable(text, encoding)
        return f"\x1b[{_STYLES[role]}m{text}\x1b[0m" if colour and role in _STYLES else text

    excerpts = Excerpts(encoding, sources, styled("^", "caret"))
    note = styled("note:", "note")
    for row in result.checks:
        place, status = styled(f"{place_of(row)}:", "place"), styled(f"{row.status}:", row.status)
        yield f"{place} {status} {styled(row.message)} {styled(f'[{row.check}]', 'check')}\n"
        yield excerpts.of(row)
        callee = row.function
        for site in reversed(row.call_chain):
            call = styled(f"'{callee}' is called from '{site.function}'")
            yield f"{styled(place_of(site))}: {note} {call}\n"
            callee = site.function
    if result.checks:
        yield "\n"
    for text in notes_of(result):
        yield f"{note} {styled(text)}\n"
    if not result.complete:
        yield f"{note} {styled(INCOMPLETE, 'error')}\n"
    if result.digest is not None:
        yield f"digest: {styled(result.digest)}\n"
    counts = [
        styled(text, "" if text.startswith("0") else status)
        for status, text in counts_of(result).items()
    ]
    yield f"{total_of(result)}: {', '.join(counts)}\n"


def place_of(at: Row | CallSite) -> str:
    if not at.file:
        return f"in '{at.function}'"
    if not at.line:
        return f"{at.file}: in '{at.function}'"
    return f"{at.file}:{at.line}:{at.column}" if at.column else f"{at.file}:{at.line}"
