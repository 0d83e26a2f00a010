"""The report in the style of a compiler's diagnostics."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Final

from pikos.phrases import count
from pikos.report.excerpt import Excerpts
from pikos.report.groups import groups_of
from pikos.report.printable import printable
from pikos.report.sources import Sources
from pikos.report.wording import INCOMPLETE, counts_of, notes_of, total_of
from pikos.result import Place, Result, Row

_INNER_CALLS: Final = 5
_OUTER_CALLS: Final = 2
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
        for at, text in notes_on(row):
            yield f"{styled(at)}: {note} {styled(text)}\n"
    if result.checks:
        yield "\n"
    groups = groups_of(result.checks)
    if sum(len(group.rows) for group in groups) > 1:
        yield styled(f"{count(len(groups), 'cause')}, likely faults first:", "place") + "\n"
        for number, group in enumerate(groups, 1):
            alarms, cause = count(len(group.rows), "alarm"), group.cause
            yield styled(f"{number:4}. {alarms} from {place_of(cause)}, {cause.message}") + "\n"
            yield f"      {styled(group.advice, 'check')}\n"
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


def notes_on(row: Row) -> list[tuple[str, str]]:
    """The place and the text of each step of its trace, and of each call."""
    return [(place_of(step), step.message) for step in row.trace[:-1]] + calls_to(row)


def calls_to(row: Row) -> list[tuple[str, str]]:
    """From the innermost call outwards, without the middle of a long chain."""
    chain = row.call_chain
    left_out = len(chain) - _INNER_CALLS - _OUTER_CALLS

    def call(depth: int) -> tuple[str, str]:
        callee = chain[depth + 1].function if depth + 1 < len(chain) else row.function
        return place_of(chain[depth]), f"'{callee}' is called from '{chain[depth].function}'"

    depths = range(len(chain))[::-1]
    if left_out < 2:
        return [*map(call, depths)]
    gap = place_of(chain[depths[_INNER_CALLS]]), f"{left_out} more calls are left out"
    return [*map(call, depths[:_INNER_CALLS]), gap, *map(call, depths[-_OUTER_CALLS:])]


def place_of(at: Place) -> str:
    if not at.file:
        return f"in '{at.function}'"
    if not at.line:
        return f"{at.file}: in '{at.function}'"
    return f"{at.file}:{at.line}:{at.column}" if at.column else f"{at.file}:{at.line}"
