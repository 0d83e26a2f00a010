"""The log of a build: a folder with one file for each command, named by when it began.

A file has these fields, each ended by a zero byte: the working folder, three include variables,
each word after `+` if a file had its name or else `-`, and `end`. `NAME.POSITION` is a copy of
the source or response file that a word names, since builds delete those that they generate.

Wrappers run this file as a script, so it imports only the standard library.
"""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Iterator
from typing import NamedTuple

LOG_VARIABLE = "PIKOS_SCAN_LOG"
_INCLUDE_VARIABLES = ("CPATH", "C_INCLUDE_PATH", "CPLUS_INCLUDE_PATH")
_END = ["end", ""]


class Logged(NamedTuple):
    path: str
    directory: str
    variables: dict[str, str]
    words: list[str]
    existed: frozenset[str]  # the words that named a file when the command began

    def saved(self, word: str) -> bytes | None:
        try:
            with open(f"{self.path}.{self.words.index(word)}", "rb") as file:
                return file.read()
        except (OSError, ValueError):
            return None


def read_log(folder: str, must_be_whole: bool) -> Iterator[Logged]:
    """Raises `OSError` at a command that is cut short, as on a full disk."""
    for name in sorted(name for name in os.listdir(folder) if "." not in name):
        path = os.path.join(folder, name)
        with open(path, "rb") as file:
            fields = os.fsdecode(file.read()).split("\0")
        if fields[-2:] != _END:
            if not must_be_whole:
                continue
            raise OSError(f"the log of the build in '{folder}' is cut short; is the disk full?")
        marked = fields[1 + len(_INCLUDE_VARIABLES) : -len(_END)]
        existed = frozenset(word[1:] for word in marked if word.startswith("+"))
        variables = dict(zip(_INCLUDE_VARIABLES, fields[1:], strict=False))
        yield Logged(path, fields[0], variables, [word[1:] for word in marked], existed)


def log_command(folder: str, words: list[str]) -> None:
    record = os.path.join(folder, f"{time.monotonic_ns():020}-{os.getpid()}")
    fields = [os.getcwd(), *(os.environ.get(name, "") for name in _INCLUDE_VARIABLES)]
    for position, word in enumerate(words):
        fields.append(("+" if os.path.exists(word) else "-") + word)
        path = word.removeprefix("@")
        is_source = os.path.splitext(word)[1].startswith((".c", ".C", ".i"))
        if (path != word or is_source) and os.path.isfile(path):
            with open(path, "rb") as original, open(f"{record}.{position}", "wb") as copy:
                copy.write(original.read())
    with open(record, "wb") as file:
        file.write(os.fsencode("\0".join(fields + _END)))


if __name__ == "__main__":
    log_command(os.environ[LOG_VARIABLE], sys.argv[1:])
