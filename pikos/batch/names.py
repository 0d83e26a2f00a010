"""Gives each program a result file that is no other program's, no input and nobody else's."""

from __future__ import annotations

import os
import unicodedata
from collections.abc import Iterator
from itertools import count
from typing import Final

from pikos.batch import journal, summary
from pikos.batch.digests import file_digest
from pikos.batch.journal import Record
from pikos.batch.programs import Program

_LONGEST_STEM: Final = 230  # bytes, of the 255 that a file's name may have


def result_names(programs: list[Program], folder: str, records: dict[str, Record]) -> list[str]:
    """`a/x.c` gets `a/x.c.json`, or `a/x.c~2.json` if that is taken, and keeps it in later runs.

    `folder` is a real path, and the names start from it.
    """
    names = _Names(folder, records)
    inputs = {os.path.realpath(program.place) for program in programs}
    own = {
        name: record
        for name, record in records.items()
        if os.path.join(folder, name) not in inputs and names.is_replaceable(name)
    }
    by_program = {record.program: name for name, record in own.items()}
    earlier = [by_program.get(os.path.relpath(each.place, folder)) for each in programs]
    for name in earlier:
        own.pop(name or "", None)
    chosen: list[str] = []
    for program, name in zip(programs, earlier, strict=True):
        usual = program.name + ".json"
        if name is None and usual in own and _has_moved(program, own[usual], folder):
            name = own.pop(usual).result
        chosen.append(name or names.take_free(program))
    return chosen


def _has_moved(program: Program, record: Record, folder: str) -> bool:
    is_gone = not os.path.lexists(os.path.join(folder, record.program))
    return is_gone and record.content == file_digest(program.path)


def _folded(name: str) -> str:
    """Many file systems ignore case and the form of accents."""
    return unicodedata.normalize("NFC", name).casefold()


def _parents(name: str) -> Iterator[str]:
    while name := os.path.dirname(name):
        yield name


class _Names:
    def __init__(self, folder: str, records: dict[str, Record]) -> None:
        self._folder = folder
        self._files: set[str] = set()
        self._folders: set[str] = set()
        for name in (journal.NAME, summary.NAME, *records):
            self._take(name)

    def is_replaceable(self, name: str) -> bool:
        path = os.path.join(self._folder, name)
        is_plain = os.path.isfile(path) and not os.path.islink(path)
        return self._has_room(name) and (is_plain or not os.path.lexists(path))

    def take_free(self, program: Program) -> str:
        parent, base = os.path.split(program.name)
        if not self._has_room(program.name):
            parent = ""
        stem = os.path.join(parent, os.fsdecode(os.fsencode(base)[:_LONGEST_STEM]))
        choices = (f"{stem}~{number}.json" if number > 1 else f"{stem}.json" for number in count(1))
        name = next(filter(self._is_free, choices))
        self._take(name)
        return name

    def _is_free(self, name: str) -> bool:
        is_taken = _folded(name) in self._files or _folded(name) in self._folders
        return not is_taken and not os.path.lexists(os.path.join(self._folder, name))

    def _has_room(self, name: str) -> bool:
        """Whether the folders above it exist or can be made, and none is a link."""
        for parent in _parents(name):
            path = os.path.join(self._folder, parent)
            is_file = os.path.exists(path) and not os.path.isdir(path)
            if is_file or os.path.islink(path) or _folded(parent) in self._files:
                return False
        return True

    def _take(self, name: str) -> None:
        self._files.add(_folded(name))
        self._folders.update(map(_folded, _parents(name)))
