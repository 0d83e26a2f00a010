"""Marks the signed `<<` of a C source with `nsw`, which clang leaves out.

A second compilation with the sanitizer of shifts has the same ones in the same order, and a trap
before those that are signed.
"""

from __future__ import annotations

import re

SANITIZER_FLAGS = ["-fsanitize=shift-base", "-fsanitize-trap=shift-base"]
TRAP = b"llvm.ubsantrap"

_FUNCTION = re.compile(rb'(?ms)^define [^@\n]*(@(?:"[^"]*"|[-\w$.]+))\(.*?^}')
_SHIFT = re.compile(rb"(?m)^(  %\S+ = shl )")
_GUARD = re.compile(rb"(?m)^  br i1 \S+ label %([-\w$.]+), label %[-\w$.]+,.*!nosanitize")
_FIRST_SHIFT = re.compile(rb"(?m)^([-\w$.]+):.*\n(?=  %\S+ = shl )")
_OLD_STANDARD = re.compile(r"-ansi|--?std=(?:c|gnu|iso9899:19)(?:89|90|9409)")


def are_undefined(language: str, flags: list[str]) -> bool:
    """C++ and C89 allow a shift into the sign bit."""
    return not language.startswith("c++") and not any(_OLD_STANDARD.match(at) for at in flags)


def marked(plain: bytes, sanitized: bytes) -> bytes:
    signs = {found[1]: _signs(found[0]) for found in _FUNCTION.finditer(sanitized)}
    return _FUNCTION.sub(lambda found: _with_marks(found[0], signs.get(found[1], [])), plain)


def _signs(function: bytes) -> list[bool]:
    guarded = set(_GUARD.findall(function))
    starts = {found.end() for found in _FIRST_SHIFT.finditer(function) if found[1] in guarded}
    return [found.start() in starts for found in _SHIFT.finditer(function)]


def _with_marks(function: bytes, signs: list[bool]) -> bytes:
    if len(signs) != len(_SHIFT.findall(function)):
        return function
    remaining = iter(signs)
    return _SHIFT.sub(lambda found: found[1] + (b"nsw " if next(remaining) else b""), function)
