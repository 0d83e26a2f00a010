"""Finds the programs that folders, files and lists name. Each file is one program."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from typing import Final, NamedTuple

from pikos.batch.errors import BatchError
from pikos_frontend.encodings import as_compiled, decode_text, wide_encoding
from pikos_frontend.load.formats import source_language
from pikos_frontend.project.locales import for_system

_LIST_SUFFIXES: Final = (".txt", ".lst", ".list")
_LONGEST_LIST: Final = 1 << 28


class Program(NamedTuple):
    path: str  # as the user would write it
    place: str  # absolute, and the same by whichever folder links it was reached
    name: str  # below the folder that holds all the programs


def find_programs(arguments: list[str], lists: list[str]) -> list[Program]:
    """Sorted, and each once. A path that cannot be read stays, so that its failure is reported."""
    named: list[str] = []
    for argument in arguments:
        is_list = argument.endswith(_LIST_SUFFIXES) and not os.path.isdir(argument)
        named += _listed(argument) if is_list else [argument]
    for path in lists:
        named += _listed(path)
    if "" in named:
        raise BatchError("an input's name is empty")
    paths: dict[str, str] = {}
    folders: set[str] = set()
    for path in named:
        is_folder = os.path.isdir(path)
        whole = os.path.abspath(path)
        folders.add(whole if is_folder else os.path.dirname(whole))
        for file in _walk(path) if is_folder else [path]:
            paths.setdefault(_place(file), file)
    if not paths:
        raise BatchError("found no .bc, .ll, C or C++ file; check the folders and lists")
    root = os.path.commonpath(list(folders))
    programs = [Program(path, place, os.path.relpath(path, root)) for place, path in paths.items()]
    return sorted(programs, key=lambda program: (program.name, program.place))


def _place(path: str) -> str:
    """A link to a source is a program of its own, since it has other headers beside it."""
    folder, name = os.path.split(path)
    return os.path.join(os.path.realpath(folder), name)


def _walk(top: str) -> Iterator[str]:
    """Skips hidden names and links to folders."""
    pending = [top]
    while pending:
        folder = pending.pop()
        try:
            with os.scandir(folder) as entries:
                visible = [entry for entry in entries if not entry.name.startswith(".")]
        except OSError:
            yield folder
            continue
        for entry in visible:
            path = entry.name if folder == os.curdir else entry.path
            if entry.is_dir(follow_symlinks=False):
                pending.append(path)
            elif _is_program(path):
                yield path


def _is_program(path: str) -> bool:
    has_suffix = path.endswith((".bc", ".ll")) or source_language(path) is not None
    return has_suffix and not os.path.isdir(path)


def _listed(path: str) -> list[str]:
    """One path on each line, from the list's folder, or else from the current one."""
    try:
        if path == "-":
            data = sys.stdin.buffer.read(_LONGEST_LIST + 1) if sys.stdin else b""
        else:
            with open(path, "rb") as file:
                data = file.read(_LONGEST_LIST + 1)
    except OSError as error:
        raise BatchError(f"cannot read the list '{path}': {error.strerror}") from None
    text = decode_text(data)
    if "\0" in text or len(data) > _LONGEST_LIST:
        raise BatchError(f"'{path}' is not a list of paths, one on each line")
    # Bytes that are not UTF-8 may be the file's real name, or an editor's Latin-1 for it.
    exact = for_system(text) if wide_encoding(data) else os.fsdecode(as_compiled(data))
    folder = os.path.dirname(path)
    found: list[str] = []
    for line, raw in zip(text.split("\n"), exact.split("\n"), strict=True):
        line, raw = for_system(line.strip(" \t\r")), raw.strip(" \t\r")
        if line and not line.startswith("#"):
            choices = [os.path.join(folder, raw), os.path.join(folder, line), raw, line]
            found.append(next(filter(os.path.lexists, choices), choices[0]))
    return found
