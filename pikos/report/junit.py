"""The report as JUnit XML: a suite for each file, and a test case for each row."""

from __future__ import annotations

from collections.abc import Iterator

from pikos.options import ALARMS
from pikos.report.printable import in_markup
from pikos.report.sources import Sources
from pikos.report.text import notes_on, place_of
from pikos.report.wording import INCOMPLETE, counts_of, notes_of, total_of
from pikos.result import Result, Row


def as_junit(result: Result, sources: Sources, ignored: tuple[Row, ...] = ()) -> Iterator[str]:
    """Plain ASCII. An alarm is a failure; one that is `ignored` is skipped, as dead code is."""
    suites: dict[str, list[tuple[Row, str]]] = {}
    for row in result.checks:
        suites.setdefault(sources.name(row) or "(no file)", []).append((row, row.status))
    for row in ignored:
        suites.setdefault(sources.name(row) or "(no file)", []).append((row, "ignored"))
    statuses = [status for cases in suites.values() for _, status in cases]
    own = "safe" if result.complete else "incomplete"
    yield '<?xml version="1.0" encoding="UTF-8"?>\n'
    yield f'<testsuites name="pikos" {_counts([*statuses, own])}>\n'
    for name, cases in suites.items():
        yield f'  <testsuite name="{in_markup(name)}" {_counts([status for _, status in cases])}>\n'
        seen: dict[str, int] = {}
        for row, status in cases:
            yield _case(name, row, status, seen)
        yield "  </testsuite>\n"
    # It carries the notes, and servers take a report without any case for a broken one.
    summary = f"{total_of(result)}: {', '.join(counts_of(result).values())}"
    notes = "\n".join(map(in_markup, [*notes_of(result), summary]))
    fault = "" if result.complete else f'<error message="{INCOMPLETE}"/>'
    yield f'  <testsuite name="pikos" {_counts([own])}>\n'
    yield f'    <testcase classname="pikos" name="the analysis finishes">{fault}'
    yield f"<system-out>{notes}</system-out></testcase>\n  </testsuite>\n</testsuites>\n"


def _counts(statuses: list[str]) -> str:
    failures = sum(status in ALARMS for status in statuses)
    skipped = statuses.count("ignored") + statuses.count("unreachable")
    errors = statuses.count("incomplete")
    return f'tests="{len(statuses)}" failures="{failures}" errors="{errors}" skipped="{skipped}"'


def _case(file: str, row: Row, status: str, seen: dict[str, int]) -> str:
    name = f"{row.check} in {row.function} at {row.line or 0}:{row.column or 0}"
    seen[name] = seen.get(name, 0) + 1
    name += f" ({seen[name]})" * (seen[name] > 1)  # servers drop a case whose name they know
    place = f' file="{in_markup(file)}" line="{row.line}"' if row.line else ""
    opening = f'    <testcase classname="{in_markup(file)}" name="{in_markup(name)}"{place}'
    if status == "safe":
        return f"{opening}/>\n"
    if status not in ALARMS:
        return f'{opening}><skipped message="{status}: {in_markup(row.message)}"/></testcase>\n'
    lines = [f"{place_of(row)}: {status}: {row.message} [{row.check}]"]
    lines += [f"{at}: note: {text}" for at, text in notes_on(row)]
    body = "\n".join(map(in_markup, lines))
    failure = f'<failure type="{status}" message="{in_markup(row.message)}">{body}</failure>'
    return f"{opening}>{failure}</testcase>\n"
