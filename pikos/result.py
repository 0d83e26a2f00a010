"""What an analysis found."""

from __future__ import annotations

import re
from typing import NamedTuple

AFTER_MERGING = " (after merged calls)"  # ends the message of a warning that only such states have


class CallSite(NamedTuple):
    """A call on the way to a finding, in `function`."""

    function: str
    file: str | None
    line: int | None
    column: int | None
    directory: str | None = None  # that a relative `file` starts from


class Row(NamedTuple):
    """One check of one instruction, merged over its calling contexts."""

    check: str
    status: str  # error, warning, safe or unreachable
    file: str | None
    line: int | None
    column: int | None
    function: str
    message: str
    call_chain: tuple[CallSite, ...] = ()  # of an alarm, from the entry point inwards
    directory: str | None = None  # that a relative `file` starts from
    fingerprint: str | None = None  # of an alarm; it stays when the line moves
    neighbours: str | None = None  # a hash of the lines around an alarm, if its source was read


class Summary(NamedTuple):
    safe: int
    warning: int
    error: int
    unreachable: int


class Stats(NamedTuple):
    """How the run went. Only this part of a result may depend on the schedule or machine."""

    compiled: bool
    jobs: int
    frontend_seconds: float
    fixpoint_seconds: float
    peak_memory_bytes: int
    delegated_tasks: int  # pieces of work that another process did
    source_root: str | None = None  # where the project was


class Result(NamedTuple):
    complete: bool
    summary: Summary  # of all rows but the ignored and the known, whatever the filters
    checks: tuple[Row, ...]  # sorted
    digest: str | None
    notes: tuple[str, ...]  # what holds for the whole run, such as merged contexts
    stats: Stats
    ignored: tuple[Row, ...] = ()  # alarms that a comment silences
    known: tuple[Row, ...] = ()  # alarms that the baseline has too


def position_of(row: Row) -> tuple[str, int, int, str, str]:
    """The key by which rows are sorted."""
    return row.file or "", row.line or 0, row.column or 0, row.function, row.check


def unqualified(function: str) -> str:
    """Results of the first release name a C++ function without its classes and namespaces."""
    return re.sub(r"^(?:[\w$~]+::)+", "", function)
