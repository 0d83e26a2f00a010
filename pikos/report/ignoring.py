"""Sets aside the alarms that a `// pikos: ignore[boa]` comment on their line silences."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Final

from pikos.options import ALARMS, CHECKS
from pikos.report.lexing import TOKEN
from pikos.report.sources import Source, Sources
from pikos.result import Result, Row, Summary, checks_of

_REQUEST: Final = r"(?i)\bpikos[ \t]*:[ \t]*ignore\b(?:[ \t]*\[([^\[\]\n]*)\])?"
_MOST_NOTES: Final = 20


def with_comments_applied(result: Result, sources: Sources) -> Result:
    """`result` must list all its alarms. Only files that have one are read."""
    silenced: dict[str, dict[int, set[str]]] = {}
    faults: list[str] = []
    kept: list[Row] = []
    ignored: list[Row] = []
    for row in result.checks:
        if row.status in ALARMS and row.line:
            name = sources.name(row)
            if name not in silenced:
                silenced[name] = _silenced_lines(sources.of(row), row.file or "", faults)
            if not silenced[name].get(row.line, set()).isdisjoint(checks_of(row)):
                ignored.append(row)
                continue
        kept.append(row)
    if len(faults) > _MOST_NOTES:
        faults[_MOST_NOTES:] = [f"{len(faults) - _MOST_NOTES} more ignore comments have faults"]
    return result._replace(
        checks=tuple(kept),
        summary=without(result.summary, ignored),
        notes=(*result.notes, *faults),
        ignored=(*result.ignored, *ignored),
    )


def without(summary: Summary, alarms: list[Row]) -> Summary:
    errors = sum(row.status == "error" for row in alarms)
    warnings = len(alarms) - errors
    return summary._replace(error=summary.error - errors, warning=summary.warning - warnings)


def _silenced_lines(source: Source | None, file: str, faults: list[str]) -> dict[int, set[str]]:
    lines: dict[int, set[str]] = {}
    if source is None or b"pikos" not in source.data.lower():
        return lines
    for line, names, has_code in _requests(source.text()):
        opening = f"{file}:{line}: the ignore comment"
        if not names:
            faults.append(f"{opening} names no check; write one such as 'pikos: ignore[boa]'")
        elif not has_code:
            faults.append(f"{opening} has no effect; put it on the line of the finding")
        for name in names:
            if name == "*" or name.lower() in CHECKS:
                lines.setdefault(line, set()).update(CHECKS if name == "*" else [name.lower()])
            else:
                choices = ", ".join(CHECKS)
                faults.append(f"{opening} names an unknown check '{name}'; choose from {choices}")
    return lines


def _requests(text: str) -> Iterator[tuple[int, list[str], bool]]:
    """The line of each request, the names in it, and whether that line has code."""
    request = re.compile(_REQUEST)
    if not request.search(text):
        return
    found: list[tuple[int, str]] = []
    code: list[str] = []  # the text without comments, line for line
    line, counted, copied = 1, 0, 0
    for token in re.finditer(TOKEN, text):
        if token["comment"] is None:
            continue
        code += text[copied : token.start()], "\n" * token[0].count("\n")
        copied = token.end()
        for match in request.finditer(text, *token.span()):
            line += text.count("\n", counted, match.start())
            counted = match.start()
            found.append((line, match[1] or ""))
    code_lines = "".join([*code, text[copied:]]).split("\n")
    for line, names in found:
        yield line, names.replace(",", " ").split(), bool(code_lines[line - 1].strip())
