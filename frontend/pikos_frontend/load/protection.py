"""Refuses to read the file that the report is going to replace."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from contextlib import suppress

from pikos_frontend.load.protocol import OUTPUT_FLAG

_DEBUG_FILE = re.compile(r'!DIFile\(filename: "([^"]*)", directory: "([^"]*)"')

_outputs: list[tuple[str, os.stat_result]] = []  # of the reader's process


class OverwriteError(Exception):
    """No `InputError`, which some steps pass over."""


def without_outputs(flags: list[str]) -> list[str]:
    """It takes note of them."""
    for flag in flags:
        if flag.startswith(OUTPUT_FLAG):
            with suppress(OSError):
                path = flag.removeprefix(OUTPUT_FLAG)
                _outputs.append((path, os.stat(path)))
    return [flag for flag in flags if not flag.startswith(OUTPUT_FLAG)]


def is_needed() -> bool:
    return bool(_outputs)


def refuse_outputs(paths: Iterable[str]) -> None:
    for path in paths if _outputs else ():
        with suppress(OSError, ValueError):
            status = os.stat(path)
            for output, its_status in _outputs:
                if os.path.samestat(status, its_status):
                    raise OverwriteError(f"cannot write the report to '{output}': it is an input")


def headers_in(listing: bytes, directory: str) -> list[str]:
    """Of clang's `-header-include-file`, which escapes backslashes and quotes."""
    names = [re.sub(rb"\\(.)", rb"\1", line) for line in listing.splitlines()]
    return [os.path.join(directory, os.fsdecode(name)) for name in names]


def sources_of(text: str) -> Iterable[str]:
    """Those that printed IR names. Reports read them for their excerpts."""
    from pikos_frontend.parse.tokens import unescape

    for name, directory in _DEBUG_FILE.findall(text):
        yield os.path.join(os.fsdecode(unescape(directory)), os.fsdecode(unescape(name)))
        yield os.fsdecode(unescape(name))
