"""The record of which result files a batch wrote, and from what: one line of JSON for each."""

from __future__ import annotations

import fcntl
import json
import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Final, NamedTuple

from pikos.batch.errors import BatchError
from pikos.result import Summary

NAME: Final = "journal.jsonl"
_HEADER: Final = b'{"pikos_batch_journal": 1}\n'

WriteFile = Callable[[str, Iterable[str]], None]  # atomically, or it raises `OSError`


class Record(NamedTuple):
    result: str  # the file's name, from the output folder
    program: str = ""  # likewise; empty once the result has been removed
    content: str = ""  # the hash of the program's own file
    key: str = ""  # the hash of all that was analysed, and how; empty if it was incomplete
    digest: str = ""  # of the result
    sources: dict[str, str] = {}  # noqa: RUF012
    summary: Summary = Summary(0, 0, 0, 0)


class Journal:
    """While it is open, no other batch can use the folder."""

    def __init__(self, folder: str, write_file: WriteFile) -> None:
        self.records: dict[str, Record] = {}  # by result
        path = os.path.join(folder, NAME)
        self._lock = os.open(folder, os.O_RDONLY)
        try:
            _lock(self._lock, folder)
            if not self._load(path):
                write_file(path, [_HEADER.decode(), *map(_line, self.records.values())])
            self._file = open(path, "ab", buffering=0)  # noqa: SIM115
        except BaseException:
            os.close(self._lock)
            raise

    def add(self, record: Record) -> None:
        data = _line(record).encode()
        while data:
            data = data[self._file.write(data) :]
        self._keep(record)

    def close(self) -> None:
        self._file.close()
        os.close(self._lock)

    def _keep(self, record: Record) -> None:
        if record.program:
            self.records[record.result] = record
        else:
            self.records.pop(record.result, None)

    def _load(self, path: str) -> bool:
        """Whether the file is there, and has no torn or outdated line."""
        if not os.path.lexists(path):
            return False
        require_own(path, _HEADER)
        with open(path, "rb") as file:
            line = file.readline()
            count = 0
            for line in file:
                count += 1
                record = _parse(line)
                if record is not None:
                    self._keep(record)
        return line.endswith(b"\n") and count == len(self.records)


def require_own(path: str, opening: bytes) -> None:
    """Refuses a file that neither starts with `opening` nor is cut short within it."""
    if not os.path.lexists(path):
        return
    if os.path.isfile(path) and not os.path.islink(path):
        with open(path, "rb") as file:
            if opening.startswith(file.read(len(opening))):
                return
    raise BatchError(
        f"'{path}' was not written by pikos batch; move it, or choose another --output"
    )


def _lock(descriptor: int, folder: str) -> None:
    with suppress(OSError):  # some network file systems cannot lock a folder
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            advice = "wait for it, or choose another --output"
            raise BatchError(f"another batch is writing to '{folder}'; {advice}") from None


def _line(record: Record) -> str:
    return json.dumps(record._asdict()) + "\n"


def _parse(line: bytes) -> Record | None:
    try:
        record = Record(**json.loads(line))
        record = record._replace(summary=Summary(*record.summary))
        texts = [record.result, record.program, record.content, record.key, record.digest]
        paths = [os.fsencode(text) for text in [*texts, *record.sources.keys()]]
    except (ValueError, TypeError, AttributeError, RecursionError):
        return None
    is_inside = not {"", ".", ".."} & set(record.result.split(os.sep))
    is_counted = all(type(count) is int for count in record.summary)
    return record if is_inside and is_counted and b"\0" not in b"".join(paths) else None
