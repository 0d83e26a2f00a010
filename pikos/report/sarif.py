"""The report as SARIF 2.1.0, with one result on each line."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Iterator
from typing import Any, Final
from urllib.parse import quote

from pikos.options import CHECKS
from pikos.report.printable import printable
from pikos.report.sources import Sources
from pikos.report.wording import INCOMPLETE, check_texts, notes_of
from pikos.result import CallSite, Place, Result, Row

_SCHEMA: Final = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)
_ROOT: Final = "SRCROOT"
_FINGERPRINT: Final = "pikosFinding/v1"
# Only a failure may have a level.
_KINDS_AND_LEVELS: Final = {
    "error": ("fail", "error"),
    "warning": ("fail", "warning"),
    "safe": ("pass", "none"),
    "unreachable": ("notApplicable", "none"),
}
_WINDOWS_PATH: Final = re.compile(r"[A-Za-z]:[\\/]")

_Json = dict[str, Any]


def as_sarif(
    result: Result,
    sources: Sources,
    version: str,
    ignored: tuple[Row, ...] = (),
    program: str = ".",
) -> Iterator[str]:
    """`ignored` are listed as suppressed. A row without a file is put in the file `program`."""
    others = {row.check for row in (*result.checks, *ignored)} - set(CHECKS)
    rules = [*CHECKS, *sorted(others)]
    results = _Results(sources, rules, program)
    driver = {"name": "pikos", "version": version, "rules": list(map(_rule, rules))}
    counts = {**result.summary._asdict(), "ignored": len(result.ignored)}
    properties: _Json = {"summary": {**counts, "known": len(result.known)}}
    if result.digest is not None:
        properties["digest"] = result.digest
    root = _file_uri(sources.checkout or sources.root).removesuffix("/")
    run = {
        "tool": {"driver": driver},
        "invocations": [_invocation(result)],
        "originalUriBaseIds": {_ROOT: {"uri": f"{root}/"}},
        "columnKind": "utf16CodeUnits",
        "properties": properties,
    }
    yield f'{{\n  "$schema": "{_SCHEMA}",\n  "version": "2.1.0",\n  "runs": [{{\n'
    for key, value in run.items():
        yield f'    "{key}": {json.dumps(value)},\n'
    yield '    "results": ['
    separator = "\n      "
    for rows, suppressions in ((result.checks, []), (ignored, [{"kind": "inSource"}])):
        for row in rows:
            entry = results.of(row)
            if ignored:  # either every result has the property or none has
                entry["suppressions"] = suppressions
            yield separator + json.dumps(entry)
            separator = ",\n      "
    yield "\n    ]\n  }]\n}\n"


def _rule(check: str) -> _Json:
    title, description = check_texts(check)
    advice = (
        "An error happens whenever the code is reached through its call chain. A warning could "
        f"not be proved safe. A comment 'pikos: ignore[{check}]' silences its line."
    )
    return {
        "id": check,
        "name": title.title().replace(" ", ""),
        "shortDescription": _message(title),
        "fullDescription": _message(description),
        "help": _message(f"{description} {advice}"),
        "defaultConfiguration": {"level": "warning"},
    }


def _invocation(result: Result) -> _Json:
    notifications = [{"level": "note", "message": _message(note)} for note in notes_of(result)]
    if not result.complete:
        notifications.insert(0, {"level": "error", "message": _message(INCOMPLETE)})
    return {"executionSuccessful": result.complete, "toolExecutionNotifications": notifications}


class _Results:
    def __init__(self, sources: Sources, rules: list[str], program: str) -> None:
        self._sources = sources
        self._rules = {check: index for index, check in enumerate(rules)}
        self._program = CallSite("", program, None, None)
        self._artifacts: dict[tuple[str | None, str | None], _Json] = {}

    def of(self, row: Row) -> _Json:
        kind, level = _KINDS_AND_LEVELS[row.status]
        location = self._location(row)
        entry = {
            "ruleId": row.check,
            "ruleIndex": self._rules[row.check],
            "kind": kind,
            "level": level,
            "message": _message(row.message or row.status),
            "locations": [location],
        }
        if row.fingerprint:
            entry["partialFingerprints"] = {_FINGERPRINT: row.fingerprint}
        flows = {"The calls that lead here": self._steps(row, location)} if row.call_chain else {}
        if len(row.trace) > 1:
            flows["From the cause to the alarm"] = [
                {"location": {**self._location(step), "message": _message(step.message)}}
                for step in row.trace
            ]
        if flows:
            entry["codeFlows"] = [
                {"message": _message(title), "threadFlows": [{"locations": steps}]}
                for title, steps in flows.items()
            ]
        if row.group is not None:
            entry["properties"] = {"group": row.group}
        return entry

    def _steps(self, row: Row, end: _Json) -> list[_Json]:
        callees = [*(site.function for site in row.call_chain[1:]), row.function]
        steps = [
            {**self._location(site), "message": _message(f"'{site.function}' calls '{callee}'")}
            for site, callee in zip(row.call_chain, callees, strict=True)
        ]
        steps.append({**end, "message": _message(row.message or row.status)})
        return [{"location": step, "nestingLevel": depth} for depth, step in enumerate(steps)]

    def _location(self, at: Place) -> _Json:
        # GitHub refuses a whole log in which one result has no file.
        physical = {"artifactLocation": self._artifact(at if at.file else self._program)}
        if at.file and at.line:
            physical["region"] = self._region(at)
        return {
            "physicalLocation": physical,
            "logicalLocations": [{"name": printable(at.function), "kind": "function"}],
        }

    def _region(self, at: Place) -> _Json:
        if not at.column:
            return {"startLine": at.line}
        source = self._sources.of(at)
        index = None if source is None else source.utf16_index(at.line, at.column)
        return {"startLine": at.line, "startColumn": at.column if index is None else index + 1}

    def _artifact(self, at: Place) -> _Json:
        key = (at.directory, at.file)
        if key not in self._artifacts:
            name = self._sources.name(at)
            if at.file and _WINDOWS_PATH.match(at.file):
                drive, path = at.file[:2], at.file[2:].replace("\\", "/")
                self._artifacts[key] = {"uri": f"file:///{drive}{_quoted(path)}"}
            elif os.path.isabs(name):
                self._artifacts[key] = {"uri": _file_uri(name)}
            else:
                self._artifacts[key] = {"uri": _quoted(name), "uriBaseId": _ROOT}
        return self._artifacts[key]


def _message(text: str) -> _Json:
    """Single braces would make a placeholder, and `[text](target)` a link."""
    text = printable(text).replace("{", "{{").replace("}", "}}")
    return {"text": text.replace("](", "] (")}


def _file_uri(path: str) -> str:
    return f"file:///{_quoted(os.path.normpath(path).lstrip('/'))}"


def _quoted(path: str) -> str:
    try:
        return quote(path, errors="surrogateescape")
    except UnicodeEncodeError:  # half a surrogate pair, which only a saved result can have
        return quote(path, errors="surrogatepass")
