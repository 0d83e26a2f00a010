"""What an analysis found."""

from __future__ import annotations

import re
from typing import NamedTuple

AFTER_MERGING = " (after merged calls)"  # ends the message of a warning that only such states have
_USE_AFTER_END = re.compile(r"(?:in '.*?', |in the library, )?use of ")


class CallSite(NamedTuple):
    """A call on the way to a finding, in `function`."""

    function: str
    file: str | None
    line: int | None
    column: int | None
    directory: str | None = None  # that a relative `file` starts from


class Step(NamedTuple):
    """One step of the way from a cause to an alarm."""

    file: str | None
    line: int | None
    column: int | None
    message: str
    function: str = ""
    directory: str | None = None  # that a relative `file` starts from


class Row(NamedTuple):
    """One check at one place, merged over its calling contexts."""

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
    group: str | None = None  # shared by the alarms with one cause: its kind, a colon and a hash
    trace: tuple[Step, ...] = ()  # of an alarm, from its cause to itself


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
    options: tuple[str, ...] = ()  # those of the analysis that differ from the defaults
    filters: tuple[str, ...] = ()  # those that left alarms out of `checks`


class Result(NamedTuple):
    complete: bool
    summary: Summary  # of all rows but the ignored and the known, whatever the filters
    checks: tuple[Row, ...]  # sorted
    digest: str | None
    notes: tuple[str, ...]  # what holds for the whole run, such as merged contexts
    stats: Stats
    ignored: tuple[Row, ...] = ()  # alarms that a comment silences
    known: tuple[Row, ...] = ()  # alarms that the baseline has too


Place = Row | CallSite | Step


def checks_of(row: Row) -> tuple[str, ...]:
    """A use after free is one row, which both checks find."""
    is_shared = row.check in ("boa", "dfa") and _USE_AFTER_END.match(row.message)
    return ("boa", "dfa") if is_shared else (row.check,)


def position_of(row: Row) -> tuple[str, int, int, str, str]:
    """The key by which rows are sorted."""
    return row.file or "", row.line or 0, row.column or 0, row.function, row.check


def unqualified(function: str) -> str:
    """Results of the first release name a C++ function without its classes and namespaces."""
    return re.sub(r"^(?:[\w$~]+::)+", "", function)
