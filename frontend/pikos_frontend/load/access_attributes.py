"""Keeps gcc's `access` attribute, which clang drops, as an annotation."""

from __future__ import annotations

import re

from pikos_frontend.load.contracts import ACCESS_NOTE

_IGNORED = re.compile(r"unknown attribute '(?:gnu::)?_*access_*' ignored")
_MODE = re.compile(rb"access_*\s*\(\s*_*(?:read|write)_")
_ATTRIBUTE = re.compile(
    rb"(?:gnu::)?\b_*access_*\s*\(\s*_*(read_only|write_only|read_write)_*\s*,\s*(\d+)\s*(?:,\s*(\d+)\s*)?\)"
)


def may_be_in(source: bytes, diagnostics: str) -> bool:
    return _IGNORED.search(diagnostics) is not None or _MODE.search(source) is not None


def annotated(preprocessed: bytes) -> bytes:
    def annotation(match: re.Match[bytes]) -> bytes:
        scope = b"clang::" if match.group().startswith(b"gnu::") else b""
        words = b" ".join([ACCESS_NOTE.encode(), match[1], match[2], match[3] or b"0"])
        return scope + b'annotate("' + words + b'")' + b"\n" * match.group().count(b"\n")

    return _ATTRIBUTE.sub(annotation, preprocessed)
