"""Reads a result that was saved as JSON, by this release or an earlier one."""

from __future__ import annotations

import json
import os
from collections import Counter
from typing import Any, Final, NoReturn

from pikos.options import ALARMS, STATUSES
from pikos.report.json_format import FORMAT
from pikos.report.sources import Sources, project_root
from pikos.result import CallSite, Result, Row, Stats, Step, Summary
from pikos_frontend.errors import InputError
from pikos_frontend.project.locales import for_system

MOST_BYTES: Final = 1 << 30
_CHUNK_BYTES: Final = 1 << 20
_LARGEST_NUMBER: Final = 2**63 - 1
_REQUIRED: Final = object()
_KINDS: Final = {
    dict: "an object",
    list: "a list",
    str: "a string",
    bool: "true or false",
    int: "a whole number from 0",
    float: "a number from 0",
}


class _MalformedError(Exception):
    pass


def read_result(path: str) -> Result:
    """Raises `InputError`, which names the file and the fault."""
    data = bytearray()
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size  # 0 for a pipe
            while size <= MOST_BYTES and (chunk := file.read(_CHUNK_BYTES)):
                data += chunk
                size = max(size, len(data))
    except OSError as error:
        raise InputError(f"cannot read '{path}': {error.strerror}") from None
    except ValueError as error:
        raise InputError(f"cannot read '{path}': {error}") from None
    if size > MOST_BYTES:
        raise InputError(f"'{path}' is too large: a saved result may have {MOST_BYTES >> 20} MiB")
    return parse_result(bytes(data), path)


def parse_result(data: bytes, name: str) -> Result:
    document = _document(data, name)
    try:
        top = _Object(document, "")
        if "format" not in document and "runs" in document:
            raise _MalformedError("it is SARIF; save the result with '--format json'")
        version = top.get("format", int)
        if version > FORMAT:
            raise InputError(
                f"'{name}' has format {version}, and this pikos reads format {FORMAT}; "
                "upgrade pikos to open it"
            )
        if version < 1:
            raise _MalformedError(f"there is no format {version}")
        return _result(top)
    except _MalformedError as fault:
        raise InputError(f"'{name}' is not a pikos result: {fault}") from None


def _document(data: bytes, name: str) -> Any:
    try:
        return json.loads(data)
    except json.JSONDecodeError as error:
        problem = f"{error.msg} (line {error.lineno}, column {error.colno})"
        if not error.doc.strip():
            problem = "it is empty"
    except UnicodeError:
        problem = "it is not text"
    except ValueError:
        problem = "a number is too long"
    except RecursionError:
        problem = "it is nested too deeply"
    raise InputError(f"'{name}' is not valid JSON: {problem}")


class _Object:
    """A JSON object that knows its place in the document. Unknown keys are left alone."""

    def __init__(self, value: object, place: str) -> None:
        if not isinstance(value, dict):
            _refuse(place or "the document", dict, value)
        self.fields = value
        self._prefix = f"{place}." if place else ""

    def get(self, key: str, kind: type, default: object = _REQUIRED) -> Any:
        value = self.fields.get(key)
        if value is None and default is not _REQUIRED:
            return default
        if key not in self.fields:
            raise _MalformedError(f"{self._prefix}{key} is missing")
        found = type(value)
        if found is not kind and (found, kind) != (int, float):
            _refuse(self._prefix + key, kind, value)
        if kind in (int, float) and not 0 <= self.fields[key] <= _LARGEST_NUMBER:
            _refuse(self._prefix + key, kind, value)
        return value

    def path(self, key: str) -> str | None:
        text: str | None = self.get(key, str, None)
        return text and for_system(text)

    def choice(self, key: str, choices: tuple[str, ...]) -> str:
        value: str = self.get(key, str)
        if value not in choices:
            expected = f"one of {', '.join(choices)}"
            raise _MalformedError(f"{self._prefix}{key} must be {expected}, not {_brief(value)}")
        return value

    def texts(self, key: str) -> tuple[str, ...]:
        texts = tuple(self.get(key, list, ()))
        for index, text in enumerate(texts):
            if not isinstance(text, str):
                _refuse(f"{self._prefix}{key}[{index}]", str, text)
        return texts

    def objects(self, key: str, default: object = _REQUIRED) -> list[_Object]:
        items = enumerate(self.get(key, list, default))
        return [_Object(item, f"{self._prefix}{key}[{index}]") for index, item in items]


def _refuse(place: str, kind: type, value: object) -> NoReturn:
    raise _MalformedError(f"{place} must be {_KINDS[kind]}, not {_brief(value)}")


def _brief(value: object) -> str:
    if isinstance(value, dict | list):
        return _KINDS[type(value)]
    text = json.dumps(value)
    return text if len(text) <= 40 else f"{text[:40]}..."


def _result(top: _Object) -> Result:
    stats = _stats(_Object(top.get("stats", dict, {}), "stats"))
    rows = _Rows(stats.source_root)
    alarms = tuple(sorted(ALARMS))
    checks = tuple(rows.read(row, STATUSES) for row in top.objects("checks"))
    return Result(
        complete=top.get("complete", bool),
        summary=_summary(_Object(top.get("summary", dict), "summary"), checks),
        checks=checks,
        digest=top.get("digest", str, None),
        notes=top.texts("notes"),
        stats=stats,
        ignored=tuple(rows.read(row, alarms) for row in top.objects("ignored", ())),
        known=tuple(rows.read(row, alarms) for row in top.objects("known", ())),
    )


def _summary(saved: _Object, rows: tuple[Row, ...]) -> Summary:
    """An edited file must not pass for clean while it lists an error."""
    listed = Counter(row.status for row in rows)
    return Summary(*(max(saved.get(status, int), listed[status]) for status in Summary._fields))


def _stats(saved: _Object) -> Stats:
    return Stats(
        compiled=saved.get("compiled", bool, False),
        jobs=saved.get("jobs", int, 0),
        frontend_seconds=saved.get("frontend_seconds", float, 0.0),
        fixpoint_seconds=saved.get("fixpoint_seconds", float, 0.0),
        peak_memory_bytes=saved.get("peak_memory_bytes", int, 0),
        delegated_tasks=saved.get("delegated_tasks", int, 0),
        source_root=saved.path("source_root"),
        options=saved.texts("options"),
        filters=saved.texts("filters"),
    )


class _Rows:
    def __init__(self, root: str | None) -> None:
        self._root = root
        self._sites: dict[tuple[object, ...], CallSite] = {}

    def read(self, saved: _Object, statuses: tuple[str, ...]) -> Row:
        at = self._place(saved)
        status = saved.choice("status", statuses)
        chain = tuple(map(self._site, saved.objects("call_chain", ())))
        return Row(
            check=saved.get("check", str),
            status=status,
            file=at.file,
            line=at.line,
            column=at.column,
            function=at.function,
            message=saved.get("message", str),
            call_chain=chain if status in ALARMS else (),
            directory=at.directory,
            fingerprint=saved.get("fingerprint", str, None),
            neighbours=saved.get("neighbours", str, None),
            group=saved.get("group", str, None) if status in ALARMS else None,
            trace=tuple(map(self._step, saved.objects("trace", ()))) if status in ALARMS else (),
        )

    def _step(self, saved: _Object) -> Step:
        at = self._place(saved, "")
        return Step(
            at.file, at.line, at.column, saved.get("message", str), at.function, at.directory
        )

    def _site(self, saved: _Object) -> CallSite:
        """Most of a large result is the same few calls."""
        key = tuple(saved.fields.items())
        try:
            return self._sites[key]
        except KeyError:
            return self._sites.setdefault(key, self._place(saved))
        except TypeError:  # it holds a list or an object
            return self._place(saved)

    def _place(self, saved: _Object, function: object = _REQUIRED) -> CallSite:
        file, directory = saved.path("file"), saved.path("directory")
        if self._root is not None and file is not None:
            directory = os.path.join(self._root, directory) if directory else self._root
        line, column = saved.get("line", int, None), saved.get("column", int, None)
        return CallSite(saved.get("function", str, function), file, line, column, directory)


def open_saved(path: str, source_root: str | None) -> tuple[Result, Sources]:
    """A result, or with `-` the standard input, and its sources wherever they are now."""
    result = read_result("/dev/stdin" if path == "-" else path)
    guesses = (project_root(), os.path.dirname(path))
    return result, Sources(result.stats.source_root, source_root, guesses)
