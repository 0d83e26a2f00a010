"""How each program of a batch fared, as JSON and as text."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator
from typing import Final, NamedTuple

from pikos.phrases import count
from pikos.report.printable import printable
from pikos.result import Summary
from pikos.runtime.build import build

NAME: Final = "summary.json"
OPENING: Final = '{\n  "pikos_batch": '

COMPLETE: Final = "complete"
INCOMPLETE: Final = "incomplete"
REFUSED: Final = "refused"
FAILED: Final = "failed"
PENDING: Final = "pending"
_STATES: Final = (COMPLETE, INCOMPLETE, REFUSED, FAILED, PENDING)


class Entry(NamedTuple):
    input: str
    state: str = PENDING
    result: str | None = None  # from the output folder
    reused: bool = False
    summary: Summary | None = None
    message: str | None = None


def as_json(entries: list[Entry]) -> Iterator[str]:
    states = Counter(entry.state for entry in entries)
    head = {
        "version": build(),
        "complete": states[COMPLETE] == len(entries),
        "states": {state: states[state] for state in _STATES},
        "summary": total(entries)._asdict(),
    }
    yield f"{OPENING}1,\n"
    yield from (f'  "{key}": {json.dumps(value)},\n' for key, value in head.items())
    separator = '  "programs": [\n    '
    for entry in entries:
        counts = None if entry.summary is None else entry.summary._asdict()
        yield separator + json.dumps({**entry._asdict(), "summary": counts})
        separator = ",\n    "
    yield "\n  ]\n}\n"


def as_text(entries: list[Entry]) -> Iterator[str]:
    yield from (f"{describe(entry)}\n" for entry in entries if entry.state != PENDING)
    states = Counter(entry.state for entry in entries)
    parts = [f"{states[state]} {state}" for state in _STATES if states[state]]
    reused = sum(entry.reused for entry in entries)
    if reused:
        parts[0] += f" ({reused} reused)"
    yield f"{count(len(entries), 'program')}: {', '.join(parts)}; {_alarms(total(entries))}\n"


def describe(entry: Entry) -> str:
    parts = [] if entry.state == COMPLETE else [entry.state]
    if entry.summary is not None:
        parts.append(_alarms(entry.summary) + (" (reused)" if entry.reused else ""))
    return printable(f"{entry.input}: {', '.join(parts)}")


def total(entries: list[Entry]) -> Summary:
    summaries = [entry.summary for entry in entries if entry.summary is not None]
    return Summary(*(sum(getattr(each, name) for each in summaries) for name in Summary._fields))


def _alarms(summary: Summary) -> str:
    return f"{count(summary.error, 'error')}, {count(summary.warning, 'warning')}"
