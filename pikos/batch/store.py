"""The output folder: results, the journal that vouches for them, and the summary."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from pikos.batch import summary
from pikos.batch.digests import file_digest
from pikos.batch.errors import BatchError
from pikos.batch.journal import Journal, Record, WriteFile, require_own
from pikos.batch.names import result_names
from pikos.batch.programs import Program
from pikos.report.json_format import as_json
from pikos.result import Result


class Store:
    """A method raises `BatchError` if the folder cannot be written."""

    def __init__(self, folder: str, programs: list[Program], write_file: WriteFile) -> None:
        self._shown = folder
        self._folder = os.path.realpath(folder)
        self._write_file = write_file
        with self._writing():
            os.makedirs(folder, exist_ok=True)
            require_own(os.path.join(folder, summary.NAME), summary.OPENING.encode())
            self._journal = Journal(folder, write_file)
        names = result_names(programs, self._folder, self._journal.records)
        self._names = dict(zip(programs, names, strict=True))

    def reusable(self, program: Program, key: str) -> Record | None:
        """The record of a whole result for this key. Any thread may ask."""
        record = self._journal.records.get(self._names[program])
        if record is None or record.key != key:
            return None
        files = {**record.sources, self._path(record.result): record.digest}
        return record if all(file_digest(path) == files[path] for path in files) else None

    def reuse(self, program: Program, record: Record) -> None:
        if record.program != self._identity(program):
            with self._writing():
                self._journal.add(record._replace(program=self._identity(program)))

    def save(
        self, program: Program, result: Result, content: str, key: str, sources: dict[str, str]
    ) -> str:
        """Returns the file's name. The journal comes first, so no result is ever without owner."""
        name = self._names[program]
        path = self._path(name)
        earlier = self._journal.records.get(name)
        if earlier is None and os.path.lexists(path):
            raise BatchError(f"something else has just written '{path}'; run the batch again")
        text = "".join(as_json(result))
        digest = hashlib.sha256(text.encode()).hexdigest()
        key = key if result.complete else ""
        record = Record(name, self._identity(program), content, key, digest, sources)
        with self._writing():
            os.makedirs(os.path.dirname(path), exist_ok=True)
            self._journal.add(record._replace(summary=result.summary))
            try:
                self._write_file(path, [text])
            except OSError:
                self._journal.add(earlier or Record(name))
                raise
        return name

    def discard(self, program: Program, key: str) -> None:
        """Removes the result of an earlier state of a program, which would pass for its present."""
        name = self._names[program]
        record = self._journal.records.get(name)
        if record is not None and not (key and record.key == key):
            with self._writing():
                with suppress(FileNotFoundError):
                    os.unlink(self._path(name))
                self._journal.add(Record(name))

    def summarise(self, entries: list[summary.Entry]) -> None:
        with self._writing():
            self._write_file(self._path(summary.NAME), summary.as_json(entries))

    def close(self) -> None:
        self._journal.close()

    def _path(self, name: str) -> str:
        return os.path.join(self._folder, name)

    def _identity(self, program: Program) -> str:
        return os.path.relpath(program.place, self._folder)

    @contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = "it is not a folder" if isinstance(error, FileExistsError) else error.strerror
            raise BatchError(f"cannot write the results to '{self._shown}': {cause}") from None
