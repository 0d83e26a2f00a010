"""The options that are passed on to the compiler, as its flags."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Final

from pikos.options import OptionError

# With the flag that each value follows.
TOOLCHAIN_OPTIONS: Final = {
    "target": "--target=",
    "sysroot": "--sysroot=",
    "std": "-std=",
    "isystem": "-isystem",
    "include": "-include",
    "U": "-U",
    "cflags": "",
}


def toolchain_flags(given: dict[str, object]) -> list[str]:
    flags: list[str] = []
    for name, flag in TOOLCHAIN_OPTIONS.items():
        for value in _strings(name, given[name]):
            if name == "cflags":
                flags += _words(value)
            else:
                flags += [flag, value] if flag.startswith("-i") else [flag + value]
    return flags


def _strings(name: str, given: object) -> list[str]:
    is_several = isinstance(given, Iterable) and not isinstance(given, str | bytes)
    values = list(given) if is_several and isinstance(given, Iterable) else [given]
    strings = [
        os.fspath(at) if isinstance(at, os.PathLike) else at for at in values if at is not None
    ]
    for value in strings:
        if not isinstance(value, str) or "\0" in value or not (value.strip() or name == "cflags"):
            raise OptionError(name, f"expected a string that is not blank, not {value!r}")
    return [str(value) for value in strings]


def _words(text: str) -> list[str]:
    import shlex

    try:
        return shlex.split(text)
    except ValueError as error:
        raise OptionError("cflags", f"cannot split {text!r}: {str(error).lower()}") from None
