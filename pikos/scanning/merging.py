"""One result for a project, from those of its products, which share much of their code."""

from __future__ import annotations

from collections import Counter
from hashlib import blake2b
from itertools import zip_longest

from pikos.options import ALARMS, STATUSES
from pikos.result import Result, Row, Summary, position_of
from pikos_frontend.project.client import CLIENT


def merged(results: list[Result], is_complete: bool = True) -> Result:
    """They must hold the rows of every status. A shared check has its worst status."""
    is_complete = is_complete and all(result.complete for result in results)
    if len(results) == 1 and is_complete == results[0].complete:
        return results[0]
    places: dict[tuple[object, ...], list[list[Row]]] = {}
    for number, result in enumerate(results):
        for row in result.checks:
            place = (row.directory, row.file, row.line, row.column, row.check, row.function)
            places.setdefault(place, [[] for _ in results])[number].append(row)
    rows = [row for groups in places.values() for row in _worst(groups)]
    if not is_complete:  # what is missing may have reached the same code with other values
        rows = [row for row in rows if row.status in ALARMS]
    rows.sort(key=position_of)
    counts = Counter(row.status for row in rows)
    digests = "".join(result.digest or "" for result in results)
    stats = [result.stats for result in results]
    return results[0]._replace(
        complete=is_complete,
        summary=Summary(**{status: counts[status] for status in STATUSES}),
        checks=tuple(rows),
        digest=blake2b(digests.encode(), digest_size=16).hexdigest() if digests else None,
        notes=tuple(note for result in results for note in result.notes),
        stats=stats[0]._replace(
            frontend_seconds=sum(each.frontend_seconds for each in stats),
            fixpoint_seconds=sum(each.fixpoint_seconds for each in stats),
            peak_memory_bytes=max(each.peak_memory_bytes for each in stats),
            delegated_tasks=sum(each.delegated_tasks for each in stats),
        ),
    )


def without_client(result: Result) -> Result:
    """The code that stands in for a library's users is not the user's to read."""
    own = Counter(row.status for row in result.checks if row.function == CLIENT)
    rows = [
        row._replace(
            call_chain=tuple(at for at in row.call_chain if at.function != CLIENT),
            trace=tuple(at for at in row.trace if at.function != CLIENT),
        )
        for row in result.checks
        if row.function != CLIENT
    ]
    counts = {status: getattr(result.summary, status) - own[status] for status in STATUSES}
    stats = result.stats._replace(
        options=tuple(at for at in result.stats.options if CLIENT not in at)
    )
    return result._replace(checks=tuple(rows), summary=Summary(**counts), stats=stats)


def _worst(groups: list[list[Row]]) -> list[Row]:
    """A macro puts several instructions at one place, and rows do not say which is which."""
    ranked = [sorted(rows, key=_rank) for rows in groups]
    return [min(filter(None, peers), key=_rank) for peers in zip_longest(*ranked)]


def _rank(row: Row) -> int:
    return STATUSES.index(row.status)
