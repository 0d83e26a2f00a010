"""Splits a command into words, and opens its response files."""

from __future__ import annotations

import os
import re
from collections.abc import Callable

from pikos_frontend.encodings import decode_text
from pikos_frontend.errors import InputError
from pikos_frontend.load.formats import read_bounded
from pikos_frontend.project.locales import for_system

MAX_RESPONSE_FILE_SIZE = 16 << 20
_MOST_RESPONSE_FILES = 256
_PIECE = re.compile(
    r"""(?s)(?P<blank>\s+)|\\(?P<escaped>.?)|'(?P<single>[^']*)'"""
    r"""|"(?P<double>(?:[^"\\]|\\.)*+)"|(?P<plain>[^\s\\'"]+)|.""",
    re.ASCII,
)


def split_words(command: str) -> list[str]:
    """As a POSIX shell does, with nothing expanded. Far quicker than `shlex`."""
    words: list[list[str]] = [[]]
    for match in _PIECE.finditer(command):
        kind = match.lastgroup
        if kind is None:
            raise InputError("a quotation mark is not closed")
        text = match.group(kind)
        if kind == "blank":
            words.append([])
        elif kind == "double":
            words[-1].append(re.sub(r'\\([\\"$`])', r"\1", text))
        elif kind != "escaped" or text != "\n":
            words[-1].append(text)
    return ["".join(pieces) for pieces in words if pieces]


def with_response_files(
    words: list[str], directory: str, saved: Callable[[str], bytes | None] = lambda word: None
) -> list[str]:
    """`saved` gives the content of an `@file` that may be gone by now."""
    expanded: list[str] = []
    pending = words[::-1]
    opened = 0
    while pending:
        word = pending.pop()
        if not word.startswith("@") or word.startswith(("@rpath", "@loader_", "@executable_")):
            expanded.append(word)
            continue
        opened += 1
        if opened > _MOST_RESPONSE_FILES:
            raise InputError(f"the response file '{word[1:]}' includes itself")
        data = saved(word)
        if data is None:
            path = os.path.join(directory, word[1:])
            if path.endswith(".modmap") and not os.path.exists(path):
                continue  # CMake writes it while building, and it lists only C++ modules
            data = read_bounded(path, MAX_RESPONSE_FILE_SIZE)
        pending += split_words(for_system(decode_text(data)))[::-1]
    return expanded
