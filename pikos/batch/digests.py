"""Hashes of all that a result depends on."""

from __future__ import annotations

import hashlib
import json
import os

from pikos.options import RESOURCES, Options
from pikos.report.sources import Sources
from pikos.result import Result
from pikos.runtime.build import build, digest_of


def file_digest(path: str) -> str:
    """Empty unless it is a regular file that can be read."""
    try:
        if os.path.isfile(path):
            with open(path, "rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        pass
    return ""


def settings_digest(options: Options, statuses: frozenset[str]) -> str:
    relevant = {name: value for name, value in options._asdict().items() if name not in RESOURCES}
    return digest_of(build(), json.dumps([relevant, statuses], default=sorted))


def source_digests(result: Result) -> dict[str, str]:
    """Of each place where a source with findings may be. Its text may silence a line."""
    sources = Sources()
    paths: set[str] = set()
    for row in {(row.directory, row.file): row for row in result.checks if row.file}.values():
        paths.update(map(os.path.abspath, sources.candidates(row, sources.name(row))))
    return {path: file_digest(path) for path in sorted(paths) if "\0" not in path}
