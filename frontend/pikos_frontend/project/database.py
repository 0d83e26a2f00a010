"""Reads a JSON compilation database, as CMake, Meson, Ninja and Bear write it."""

from __future__ import annotations

import json
import os
import re
from contextlib import suppress
from typing import NamedTuple

from pikos_frontend.encodings import as_compiled, decode_text
from pikos_frontend.errors import InputError
from pikos_frontend.load.compiler import Unit
from pikos_frontend.load.formats import read_bounded
from pikos_frontend.project.commands import Command
from pikos_frontend.project.paths import absolute
from pikos_frontend.project.words import split_words, with_response_files

MAX_DATABASE_SIZE = 512 << 20
# CMake and Meson keep the objects of each target in a folder that is named after it.
_TARGET_FOLDER = re.compile(r"(.*/CMakeFiles/([^/]+)\.dir|.*/([^/]+)\.p)/")
_MICROSOFT_DRIVER = re.compile(r"(?i)(?:.*\\)?(?:clang-)?cl(?:\.exe)?")


class Entry(NamedTuple):
    path: str  # of the source, absolute
    output: str  # absolute, or empty
    unit: Unit | None  # None if the source is neither C nor C++
    problem: str = ""  # why its command cannot be used

    def target(self) -> tuple[str, str]:
        """What tells its target from others, and its name. Empty if the output does not tell."""
        match = _TARGET_FOLDER.match(self.output)
        if match:
            return match.group(1), match.group(2) or match.group(3)
        name = os.path.basename(self.output)
        return ("", "") if "." in name else (self.output, name)  # `cc a.c b.c -o program`


def read_database(path: str) -> list[Entry]:
    return parse_database(read_bounded(path, MAX_DATABASE_SIZE), path)


def parse_database(data: bytes, path: str) -> list[Entry]:
    """In Latin-1, the files' names may be so too, or only the editor that saved the database."""
    text, verbatim = decode_text(data), as_compiled(data).decode("utf-8", "surrogateescape")
    entries = _parse(text, path)
    if verbatim != text and not all(os.path.exists(entry.path) for entry in entries):
        others = _parse(verbatim, path)
        if all(os.path.exists(entry.path) for entry in others):
            return others
    return entries


def _parse(text: str, path: str) -> list[Entry]:
    try:
        items = json.loads(text, strict=False)
    except RecursionError:
        raise InputError(f"'{path}' is nested too deeply to be a compilation database") from None
    except ValueError as error:
        raise InputError(f"'{path}' is not valid JSON: {error}") from None
    if not isinstance(items, list):
        is_result = isinstance(items, dict) and "checks" in items
        advice = "; show a saved result with 'pikos report'" if is_result else ""
        raise InputError(f"'{path}' is not a compilation database, which is a JSON list{advice}")
    if not items:
        raise InputError(f"'{path}' lists no file; write it again from a clean build")
    # It is often a link from the sources to the build folder.
    folder = os.path.dirname(os.path.realpath(path))
    entries: list[Entry] = []
    for number, item in enumerate(items, 1):
        try:
            entries += _entries(item, folder)
        except InputError as error:
            raise InputError(f"entry {number} of '{path}': {error}") from None
    return entries


def _entries(item: object, folder: str) -> list[Entry]:
    """None for a precompiled header, or a link step."""
    if not isinstance(item, dict):
        raise InputError('expected an object with "directory", "file" and "command"')
    directory = absolute(folder, _text(item.get("directory", "."), "directory"))
    file = _text(item.get("file"), "file")
    path = absolute(directory, file)
    if "arguments" in item:
        if not isinstance(item["arguments"], list):
            raise InputError('"arguments" must be a list of strings')
        words = [_text(word, "arguments") for word in item["arguments"]]
    elif "command" in item:
        words = split_words(_text(item["command"], "command"))
    else:
        raise InputError('it has neither "command" nor "arguments"')
    if not words or not file:
        raise InputError("its command or its file is empty")
    if "-cc1" in words[:2]:  # the driver's own entry says the same
        return []
    try:
        command = Command(with_response_files(words, directory))
    except InputError as error:
        return [Entry(path, "", None, str(error))]
    if _MICROSOFT_DRIVER.fullmatch(command.compiler):
        return [Entry(path, "", None, "only the command lines of gcc and clang are understood")]
    named = (each for each in command.files() if absolute(directory, each.path) == path)
    source = next(named, command.source(file))
    if source.is_header or (not source.language and file.endswith((".o", ".a", ".so"))):
        return []
    output = command.output or _text(item.get("output", ""), "output")
    unit = command.unit(source, directory) if source.language else None
    return [Entry(path, output and absolute(directory, output), unit)]


def _text(value: object, key: str) -> str:
    if not isinstance(value, str):
        raise InputError(f'"{key}" is missing, or is not text')
    with suppress(UnicodeEncodeError):
        if "\0" not in value:  # UTF-8 in any locale, and as it was if it is not
            return os.fsdecode(value.encode("utf-8", "surrogateescape"))
    raise InputError(f'"{key}" holds a character that no path or command can')
