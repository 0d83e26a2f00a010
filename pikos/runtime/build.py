"""Tells apart the builds of pikos, whose saved work may not serve each other."""

from __future__ import annotations

import hashlib
from functools import cache
from importlib import import_module


def digest_of(*parts: bytes | str) -> str:
    digest = hashlib.sha256()
    for part in parts:
        data = part.encode("utf-8", "surrogatepass") if isinstance(part, str) else part
        digest.update(len(data).to_bytes(8, "little"))
        digest.update(data)
    return digest.hexdigest()


@cache
def build() -> str:
    """The version, and a hash of the source, which tells apart two commits of one version."""
    from pathlib import Path

    packages = [import_module(name) for name in ("pikos", "pikos_domains", "pikos_frontend")]
    folders = [Path(package.__path__[0]) for package in packages]
    sources = [file.read_bytes() for folder in folders for file in sorted(folder.rglob("*.py"))]
    return f"{packages[0].__version__}+{digest_of(*sources)[:12]}"
