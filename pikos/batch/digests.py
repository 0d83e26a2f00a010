"""Hashes of all that a result depends on."""

from __future__ import annotations

import hashlib
import json
import os
from functools import cache
from pathlib import Path
from typing import Final

import pikos
import pikos_domains
import pikos_frontend
from pikos.options import Options
from pikos.report.sources import Sources
from pikos.result import Result

# No complete result depends on these.
_RESOURCES: Final = ("jobs", "memory", "reuse_calls", "timeout", "memory_limit")


def digest_of(*parts: bytes | str) -> str:
    digest = hashlib.sha256()
    for part in parts:
        data = part.encode("utf-8", "surrogatepass") if isinstance(part, str) else part
        digest.update(len(data).to_bytes(8, "little"))
        digest.update(data)
    return digest.hexdigest()


def file_digest(path: str) -> str:
    """Empty unless it is a regular file that can be read."""
    try:
        if os.path.isfile(path):
            with open(path, "rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        pass
    return ""


@cache
def build() -> str:
    """The version, and a hash of the source, which tells apart two commits of one version."""
    folders = [Path(each.__path__[0]) for each in (pikos, pikos_domains, pikos_frontend)]
    sources = [file.read_bytes() for folder in folders for file in sorted(folder.rglob("*.py"))]
    return f"{pikos.__version__}+{digest_of(*sources)[:12]}"


def settings_digest(options: Options, statuses: frozenset[str]) -> str:
    relevant = {name: value for name, value in options._asdict().items() if name not in _RESOURCES}
    return digest_of(build(), json.dumps([relevant, statuses], default=sorted))


def source_digests(result: Result) -> dict[str, str]:
    """Of each place where a source with findings may be. Its text may silence a line."""
    sources = Sources()
    paths: set[str] = set()
    for row in {(row.directory, row.file): row for row in result.checks if row.file}.values():
        paths.update(map(os.path.abspath, sources.candidates(row, sources.name(row))))
    return {path: file_digest(path) for path in sorted(paths) if "\0" not in path}
