"""The report as one HTML page that needs nothing else.

The rows and sources travel as JSON, from which the page's script draws only what is in view. It
writes them as text nodes, never as markup.
"""

from __future__ import annotations

import json
from collections.abc import Hashable, Iterator
from importlib.resources import files
from string import Template
from typing import Any, Final, Generic, TypeVar

from pikos.options import ALARMS, STATUSES
from pikos.report.groups import groups_of
from pikos.report.highlight import highlighted
from pikos.report.printable import in_markup
from pikos.report.sources import Sources, file_name
from pikos.report.wording import check_texts, counts_of, notes_of, title_of, total_of
from pikos.result import CallSite, Place, Result, Row, Step, checks_of
from pikos_frontend.project.locales import as_letters

_STATUSES: Final = (*STATUSES[:2], "ignored", *STATUSES[2:])  # in the order of the list
_INCOMPLETE: Final = (
    '<p class="incomplete" role="alert"><strong>The analysis is incomplete.</strong> '
    "Code without a finding here may still be faulty.</p>"
)

_Item = TypeVar("_Item", bound=Hashable)


def as_html(
    result: Result, sources: Sources, version: str, ignored: tuple[Row, ...] = (), title: str = ""
) -> Iterator[str]:
    """Plain ASCII. `ignored` are the ignored alarms to list."""
    rows = [*((row.status, row) for row in result.checks), *(("ignored", row) for row in ignored)]
    rows.sort(key=lambda entry: _STATUSES.index(entry[0]))
    notes = "".join(f"<li>{in_markup(note)}</li>" for note in notes_of(result))
    options = "".join(f" &middot; {in_markup(each)}" for each in result.stats.options)
    digest = "" if result.digest is None else f" &middot; digest {in_markup(result.digest)}"
    total, _, noun = total_of(result).partition(" ")
    yield Template(_asset("page.html")).substitute(
        title=in_markup(title or file_name(sources.root) or "report"),
        about=f"{int(total):,} {noun} &middot; pikos {version}{options}{digest}",
        counts="".join(_counts(result, {status for status, _ in rows})),
        incomplete="" if result.complete else _INCOMPLETE,
        filtered=_filtered(result),
        notes=notes and f'<ul class="notes" aria-label="Notes" tabindex="0">{notes}</ul>',
        data=_script_text(_Tables(sources).of(rows) | _about(result)),
        style=_asset("page.css"),
        script=_asset("page.js").replace("  // overview.js\n", _asset("overview.js")),
    )


def _counts(result: Result, listed: set[str]) -> Iterator[str]:
    """A status that has rows in the page gets a button, which shows and hides them."""
    for status, phrase in counts_of(result).items():
        number, _, noun = phrase.partition(" ")
        content = f"<b>{int(number):,}</b> {noun}"
        style = f"count {status}{' none' * (number == '0')}"
        if status in listed:
            yield f'<button type="button" class="{style}" data-status="{status}">{content}</button>'
        else:
            yield f'<span class="{style}" title="Counted, but not listed">{content}</span>'


def _filtered(result: Result) -> str:
    """A result that an earlier release saved does not name its filters."""
    alarms = result.summary.error + result.summary.warning
    listed = sum(row.status in ALARMS for row in result.checks)
    if listed >= alarms and not result.stats.filters:
        return ""
    filters = "".join(f" <code>{in_markup(each)}</code>" for each in result.stats.filters)
    return (
        '<p class="filtered" role="note"><strong>This report was filtered when it was written.'
        f"</strong> It lists {listed:,} of {alarms:,} alarms.{filters}</p>"
    )


def _about(result: Result) -> dict[str, Any]:
    return {
        "summary": result.summary._asdict(),
        "options": [*map(as_letters, result.stats.options)],
        "whenEmpty": _when_empty(result),
    }


def _when_empty(result: Result) -> str:
    if result.summary.error or result.summary.warning:
        return "The filters of this report leave out every finding."
    if not result.complete:
        return "Nothing was found before the analysis stopped."
    return "No new findings." if result.known else "No findings."


class _Numbering(Generic[_Item]):
    def __init__(self) -> None:
        self.items: dict[_Item, int] = {}

    def __call__(self, item: _Item) -> int:
        return self.items.setdefault(item, len(self.items))


class _Tables:
    """Whatever repeats among rows is stored once and named by its number."""

    def __init__(self, sources: Sources) -> None:
        self._sources = sources
        self._strings = _Numbering[str]()
        self._checks = _Numbering[str]()
        self._sites = _Numbering[CallSite]()
        self._steps = _Numbering[Step]()
        self._chains = _Numbering[tuple[CallSite, ...]]()
        self._file_numbers: dict[str, int] = {}
        self._files: list[dict[str, Any]] = []

    def of(self, rows: list[tuple[str, Row]]) -> dict[str, Any]:
        groups = groups_of(row for _, row in rows)
        ranks = {group.name: rank for rank, group in enumerate(groups)}
        causes = [(at.name, at.title, at.advice, self._steps(at.cause)) for at in groups]
        packed = [
            [
                *self._place(row),
                _STATUSES.index(status),
                self._checks(row.check),
                self._strings(row.message),
                self._chains(row.call_chain),
                row.fingerprint or "",
                ranks.get(row.group or "", -1),
                [*map(self._steps, row.trace[:-1])],
                self._strings(title_of(row)),
                len(checks_of(row)) - 1,
            ]
            for status, row in rows
        ]
        chains = [list(map(self._sites, chain)) for chain in self._chains.items]
        sites = list(map(self._place, self._sites.items))
        steps = [[*self._place(at), self._strings(at.message)] for at in self._steps.items]
        return {
            "groups": causes,
            "steps": steps,
            "statuses": _STATUSES,
            "checks": [(check, *check_texts(check)) for check in self._checks.items],
            "rows": packed,
            "chains": chains,
            "sites": sites,
            "strings": [*map(as_letters, self._strings.items)],
            "files": self._files,
        }

    def _place(self, at: Place) -> list[int]:
        source = self._sources.of(at)
        name = self._sources.name(at)
        if name not in self._file_numbers:
            self._file_numbers[name] = len(self._files)
            lines = None if source is None else highlighted(source.text(), name)
            self._files.append({"name": as_letters(name), "lines": lines})
        index = None if source is None else source.utf16_index(at.line, at.column)
        position = (at.line or 0, at.column or 0, -1 if index is None else index)
        return [self._file_numbers[name], *position, self._strings(at.function)]


def _script_text(data: object) -> str:
    """Without `<`, nothing can end the script element or open a comment in it."""
    return json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")


def _asset(name: str) -> str:
    return (files("pikos.report") / "page" / name).read_text(encoding="ascii")
