"""How the files of a project are found, named and matched."""

from __future__ import annotations

import os
from fnmatch import fnmatchcase


def absolute(directory: str, path: str) -> str:
    """Keeps the user's spelling, unless `..` leaves a symbolic link."""
    joined = os.path.join(directory, path)
    plain = os.path.normpath(joined)
    if ".." in joined.split(os.sep) and os.path.realpath(joined) != os.path.realpath(plain):
        return os.path.realpath(joined)
    return plain


def is_named(path: str, pattern: str) -> bool:
    """Whether the pattern is the whole path or its end, with or without wildcards."""
    plain = os.path.normpath(pattern)
    return (
        path.endswith(os.sep + plain)
        or os.path.realpath(path) == os.path.realpath(pattern)
        or fnmatchcase(f"/{shown(path)}", f"*/{plain}")
    )


def shown(path: str) -> str:
    """Relative if it lies in the current folder."""
    here = os.path.join(os.getcwd(), "")
    for spelling in (path, os.path.realpath(path)):
        if spelling.startswith(here):
            return spelling.removeprefix(here)
    return path
