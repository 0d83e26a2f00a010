"""Sets aside the alarms that an earlier result has too.

Each earlier alarm excuses at most one of today's. Alarms are paired in rounds, from the surest
likeness to the weakest, so that of several identical ones the newcomer is left over.
"""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Callable, Hashable, Iterator
from typing import Final, NamedTuple

from pikos.options import ALARMS
from pikos.report.fingerprints import stem_of, wording_of
from pikos.report.ignoring import without
from pikos.report.sources import Sources, file_name
from pikos.result import Result, Row, position_of, unqualified


class _Alarm(NamedTuple):
    number: int
    row: Row
    path: str
    wording: str
    fault: str
    names: tuple[str, ...]  # of the variables that the message is about


_Key = Callable[[_Alarm], Hashable]

# The faults that one check finds, by words that every release has used for them.
_FAULTS: Final = (
    "freed already", "use of ", "which is constant", "cannot tell", "hardware address",
    "not on the heap", "not at its start", "so it needs", "is not data", " is null",
)  # fmt: skip
_NAME: Final = re.compile(r"'([^']*)'")
_CODE_DETAILS: Final[tuple[_Key, ...]] = (
    lambda alarm: (alarm.row.neighbours, alarm.wording, alarm.row.status),
    lambda alarm: alarm.row.neighbours,
    lambda alarm: ((alarm.row.neighbours or "").partition(":")[0], alarm.row.status),
    lambda alarm: ((alarm.row.neighbours or "").partition(":")[2], alarm.row.status),
    lambda alarm: alarm.row.status,
    lambda alarm: None,
)
_WORDING_DETAILS: Final[tuple[_Key, ...]] = (
    lambda alarm: (alarm.row.line, alarm.row.column, alarm.row.status),
    lambda alarm: (alarm.row.column, alarm.row.status),
    lambda alarm: alarm.row.status,
    lambda alarm: None,
)


def compared(result: Result, baseline: Result) -> Result:
    """`result`, whose alarms have fingerprints, with those of `baseline` moved to `known`."""
    result = _with_known_restored(result)
    matcher = _Matcher(_alarms(_with_known_restored(baseline)), _alarms(result))
    matcher.pair(_by_names, _CODE_DETAILS, _has_source, _has_source)
    # Releases differ in which variables they can name.
    matcher.pair(_by_code, _CODE_DETAILS, _is_nameless, _has_source)
    matcher.pair(_by_code, _CODE_DETAILS, _has_source, _is_nameless)
    # Messages decide only where a source is missing: the same words may fit other code.
    matcher.pair(_by_wording, _WORDING_DETAILS, _lacks_source, _any)
    matcher.pair(_by_wording, _WORDING_DETAILS, _any, _lacks_source)
    known = [result.checks[number] for number in sorted(matcher.known)]
    return result._replace(
        checks=tuple(row for at, row in enumerate(result.checks) if at not in matcher.known),
        summary=without(result.summary, known),
        notes=tuple(dict.fromkeys([*result.notes, *_caveats(baseline)])),
        known=tuple(known),
    )


class _Matcher:
    def __init__(self, earlier: list[_Alarm], current: list[_Alarm]) -> None:
        self._earlier = {alarm.number: alarm for alarm in earlier}
        self._current = {alarm.number: alarm for alarm in current}
        self._paths = {alarm.path for alarm in current}
        self.known: set[int] = set()

    def pair(
        self,
        identity: _Key,
        details: tuple[_Key, ...],
        takes_earlier: Callable[[Row], bool],
        takes_current: Callable[[Row], bool],
    ) -> None:
        groups: dict[Hashable, tuple[list[_Alarm], list[_Alarm]]] = {}
        for alarm in self._earlier.values():
            if takes_earlier(alarm.row):
                groups.setdefault(identity(alarm), ([], []))[0].append(alarm)
        for alarm in self._current.values():
            if takes_current(alarm.row) and (group := groups.get(identity(alarm))):
                group[1].append(alarm)
        for earlier, current in groups.values():
            for detail in details:
                self._round(earlier, current, detail, same_path=True)
            # A file that still has findings under its old path has not moved.
            moved = [alarm for alarm in earlier if alarm.path not in self._paths]
            for detail in details:
                self._round(moved, current, detail, same_path=False)

    def _round(
        self, earlier: list[_Alarm], current: list[_Alarm], detail: _Key, same_path: bool
    ) -> None:
        """Removes those that it pairs from both lists."""
        if not earlier or not current:
            return
        waiting: dict[Hashable, deque[_Alarm]] = {}
        for alarm in earlier:
            waiting.setdefault((same_path and alarm.path, detail(alarm)), deque()).append(alarm)
        for alarm in current:
            if partners := waiting.get((same_path and alarm.path, detail(alarm))):
                partner = partners.popleft()
                del self._earlier[partner.number], self._current[alarm.number]
                if (partner.row.status, alarm.row.status) != ("warning", "error"):
                    self.known.add(alarm.number)
        earlier[:] = [alarm for alarm in earlier if alarm.number in self._earlier]
        current[:] = [alarm for alarm in current if alarm.number in self._current]


def _by_code(alarm: _Alarm) -> Hashable:
    return stem_of(alarm.row), alarm.fault


def _by_names(alarm: _Alarm) -> Hashable:
    return stem_of(alarm.row), alarm.fault, alarm.names


def _fault_of(row: Row) -> str:
    if row.check not in ("boa", "dfa"):
        return ""
    message = _NAME.sub("", row.message)
    return next((words for words in _FAULTS if words in message), "")


def _names_in(row: Row) -> tuple[str, ...]:
    return tuple(_NAME.findall(row.message))


def _is_nameless(row: Row) -> bool:
    return _has_source(row) and not _names_in(row)


def _by_wording(alarm: _Alarm) -> Hashable:
    return (
        alarm.row.check,
        file_name(alarm.row.file),
        unqualified(alarm.row.function),
        alarm.wording,
    )


def _has_source(row: Row) -> bool:
    return bool(row.neighbours and row.fingerprint)


def _lacks_source(row: Row) -> bool:
    return not _has_source(row)


def _any(row: Row) -> bool:
    return True


def _alarms(result: Result) -> list[_Alarm]:
    sources = Sources(result.stats.source_root)
    return [
        _Alarm(number, row, sources.name(row), wording_of(row), _fault_of(row), _names_in(row))
        for number, row in enumerate(result.checks)
        if row.status in ALARMS
    ]


def _with_known_restored(result: Result) -> Result:
    if not result.known:
        return result
    errors = sum(row.status == "error" for row in result.known)
    summary = result.summary._replace(
        error=result.summary.error + errors,
        warning=result.summary.warning + len(result.known) - errors,
    )
    rows = sorted([*result.checks, *result.known], key=position_of)
    return result._replace(checks=tuple(rows), summary=summary, known=())


def _caveats(baseline: Result) -> Iterator[str]:
    if not baseline.complete:
        yield "the baseline's analysis did not finish, so old findings may be shown as new"
    listed = sum(row.status in ALARMS for row in baseline.checks)
    if listed < baseline.summary.error + baseline.summary.warning:
        yield "the baseline was saved with a filter, so old findings may be shown as new"
