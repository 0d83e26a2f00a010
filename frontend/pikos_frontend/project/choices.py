"""Reads `--main` and `--exclude`, which reach the reader among the compiler's flags."""

from __future__ import annotations

import os
from fnmatch import fnmatchcase

from pikos_frontend.load import protocol
from pikos_frontend.project.commands import anchored
from pikos_frontend.project.paths import is_named, shown


class Choices:
    """What the user says of a project, among the compiler's flags."""

    def __init__(self, flags: list[str]) -> None:
        self.main: str | None = None
        self.excluded: list[str] = []
        others = []
        for flag in flags:
            if flag.startswith(protocol.MAIN_FLAG):
                self.main = flag.removeprefix(protocol.MAIN_FLAG)
            elif flag.startswith(protocol.EXCLUDE_FLAG):
                self.excluded.append(flag.removeprefix(protocol.EXCLUDE_FLAG))
            else:
                others.append(flag)
        self.flags = tuple(anchored(others))

    def excludes(self, path: str) -> bool:
        """A pattern names the file, or a folder on the way to it from here."""
        here = shown(path)
        return any(
            is_named(path, each)
            or fnmatchcase(f"/{here}", f"*/{os.path.normpath(each)}/*")
            or path.startswith(os.path.abspath(each) + os.sep)
            for each in self.excluded
        )
