"""Finds and reads the source files that rows name."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Final

from pikos.result import Place, Result
from pikos_frontend.encodings import as_compiled
from pikos_frontend.project.locales import as_letters

_MOST_BYTES: Final = 64 << 20


def project_root() -> str:
    """The Git checkout that holds the working folder, or else that folder."""
    try:
        start = folder = os.getcwd()
    except OSError:  # it has been removed
        return os.sep
    while not os.path.exists(os.path.join(folder, ".git")):
        folder, name = os.path.split(folder)
        if not name:
            return start
    return folder


def within(root: str, path: str) -> str:
    """`path` from `root` if it lies there, and otherwise absolute."""
    try:
        path = os.path.abspath(path)
        for spelling in (str, os.path.realpath):
            start, rest = os.path.join(spelling(root), ""), os.path.join(spelling(path), "")
            if rest.startswith(start):
                return rest[len(start) : -1] or "."
    except (OSError, ValueError):  # no working folder, or a name that no file can have
        pass
    return path


def file_name(path: str | None) -> str:
    """The last part of a path of any system, the same in any locale."""
    return as_letters(path or "").replace("\\", "/").rpartition("/")[2]


class Source:
    """Lines and columns count from 1, and columns count bytes, as clang does."""

    def __init__(self, data: bytes) -> None:
        self.data = as_compiled(data)
        self._lines = self.data.splitlines()
        self._decoded: tuple[int, str] = (0, "")

    def __len__(self) -> int:
        return len(self._lines)

    def has(self, line: int | None) -> bool:
        return line is not None and 1 <= line <= len(self._lines)

    def line(self, number: int) -> str:
        if self._decoded[0] != number:  # a generated line may be long and have many rows
            content = self._lines[number - 1]
            try:
                self._decoded = number, content.decode()
            except UnicodeDecodeError:
                self._decoded = number, content.decode("latin-1")
        return self._decoded[1]

    def text(self) -> str:
        """With `\\n` between the lines."""
        return "\n".join(map(self.line, range(1, len(self._lines) + 1)))

    def index(self, line: int | None, column: int | None) -> int | None:
        """The characters before a column. None if the source has no such place."""
        if line is None or column is None or not self.has(line):
            return None
        content = self._lines[line - 1]
        if not 1 <= column <= len(content) + 1:
            return None
        if len(self.line(line)) == len(content):
            return column - 1
        return len(content[: column - 1].decode("utf-8", "ignore"))

    def utf16_index(self, line: int | None, column: int | None) -> int | None:
        """The same in UTF-16 code units, which SARIF and JavaScript count."""
        index = self.index(line, column)
        if line is None or index is None or self.line(line).isascii():
            return index
        return len(self.line(line)[:index].encode("utf-16-le")) // 2


class Sources:
    """The sources of one result, each read once.

    `root` is where the project was during the analysis. If it has moved, `checkout` says where it
    is, and `guesses` where it may be.
    """

    def __init__(
        self, root: str | None = None, checkout: str | None = None, guesses: Iterable[str] = ()
    ) -> None:
        self.root = root or checkout or project_root()
        self.checkout = checkout
        self._guesses = tuple(guesses)
        self._names: dict[tuple[str | None, str | None], str] = {}
        self._read: dict[str, Source | None] = {}

    def name(self, at: Place) -> str:
        """The file's path from the root, or absolute if it is elsewhere; empty without a file."""
        key = (at.directory, at.file)
        if key not in self._names:
            self._names[key] = within(self.root, self._path(at)) if at.file else ""
        return self._names[key]

    def of(self, at: Place) -> Source | None:
        name = self.name(at)
        if name not in self._read:
            found = filter(None, map(_read, self.candidates(at, name)))
            self._read[name] = next(found, None)
        return self._read[name]

    def paths_of(self, result: Result) -> list[str]:
        """All that may be read for its rows."""
        rows = result.checks + result.ignored
        places: list[Place] = [*rows, *(at for row in rows for at in row.call_chain)]
        places += [step for row in rows for step in row.trace]
        distinct = {(at.directory, at.file): at for at in places}.values()
        return [path for at in distinct for path in self.candidates(at, self.name(at))]

    def withhold(self, name: str) -> None:
        self._read[name] = None

    def _path(self, at: Place) -> str:
        return os.path.join(at.directory or self.checkout or "", at.file or "")

    def candidates(self, at: Place, name: str) -> Iterable[str]:
        if not at.file:
            return
        if self.checkout is not None:
            yield os.path.join(self.checkout, name)
        yield self._path(at)
        for folder in (self.root, *self._guesses, ""):
            yield os.path.join(folder, name)
            yield os.path.join(folder, at.file)


def _read(path: str) -> Source | None:
    # Debug information can name anything, and reading a device or a pipe might never end.
    try:
        if not os.path.isfile(path) or not 0 < (size := os.path.getsize(path)) <= _MOST_BYTES:
            return None
        with open(path, "rb") as file:
            return Source(file.read(size))
    except OSError:
        return None
