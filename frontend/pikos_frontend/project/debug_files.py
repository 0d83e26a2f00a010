"""Renames the source files in the debug information of printed IR."""

from __future__ import annotations

import os
import re

from pikos_frontend.project.paths import absolute, shown

_DEBUG_FILE = re.compile(r'(?m)^(!\d+ = !DIFile\()filename: "([^"]*)", directory: "([^"]*)"')


def named_from_here(text: str) -> str:
    """Each compilation names its files from its own folder. A report needs one name for each."""
    here = _quoted(os.getcwd())
    names: dict[tuple[str, str], str] = {}

    def edit(match: re.Match[str]) -> str:
        start, file, directory = match.groups()
        if (file, directory) not in names:
            path = absolute(_unquoted(directory), _unquoted(file))
            names[file, directory] = _quoted(shown(path))
        return f'{start}filename: "{names[file, directory]}", directory: "{here}"'

    return _DEBUG_FILE.sub(edit, text)


def with_whole_paths(text: str) -> str:
    """For sources compiled here. Clang cuts from a path what it shares with the working folder."""

    def edit(match: re.Match[str]) -> str:
        start, file, directory = match.groups()
        if not directory or file.startswith("/") or _is_here(_unquoted(directory)):
            return match.group()
        return f'{start}filename: "{directory}/{file}", directory: ""'

    return _DEBUG_FILE.sub(edit, text)


def _is_here(folder: str) -> bool:
    return os.path.realpath(folder) == os.getcwd()


def _quoted(path: str) -> str:
    data = os.fsencode(path)
    return re.sub(rb"[^ !#-\[\]-~]", lambda byte: b"\\%02X" % byte.group()[0], data).decode()


def _unquoted(text: str) -> str:
    data = text.replace("\\\\", "\\5C").encode()
    return os.fsdecode(re.sub(rb"\\(\w\w)", lambda code: bytes([int(code.group(1), 16)]), data))
