"""Finds the functions that `--entry-points` names."""

from __future__ import annotations

import re

from pikos.phrases import some_of
from pikos_frontend.errors import InputError
from pikos_frontend.ir import Function
from pikos_frontend.module import Module

_WILDCARDS = frozenset("*?[")
# Inline functions and instances of templates, most of them from the C++ library's headers.
_COPIED_FROM_HEADER = r'(?m)^define (?:linkonce|available_externally)[^@\n]*@"?([^"(]*)'


def functions_named(
    names: tuple[str, ...], functions: list[Function], module: Module
) -> list[Function]:
    """Each once. A name is tried as the linker's, then as the source's, then as a pattern."""
    found: list[Function] = []
    for name in names:
        is_pattern = not _WILDCARDS.isdisjoint(name)
        matches = [function for function in functions if function.name == name] or [
            function
            for function in functions
            if name in (module.source_name(function), module.qualified_name(function))
        ]
        if not matches and is_pattern:
            matches = _matching(name, functions, module)
        if not matches:
            known = [module.source_name(function) for function in functions]
            advice = f"Choose one with --entry-points; it defines {some_of(known)}"
            if name == "main":
                advice += "\nFor a library, --entry-points '*' takes all that it exports"
            advice = advice if known else "It defines no function: add the file that does"
            fault = "an entry point that matches" if is_pattern else "the entry point"
            raise InputError(f"the program does not define {fault} '{name}'. {advice}")
        found.extend(matches)
    return list(dict.fromkeys(found))


def _matching(pattern: str, functions: list[Function], module: Module) -> list[Function]:
    """The exported functions that match, or failing those the others, which only they call."""
    from fnmatch import fnmatchcase

    matches = [
        function
        for function in functions
        if fnmatchcase(function.name, pattern) or fnmatchcase(module.source_name(function), pattern)
    ]
    copied = set(re.findall(_COPIED_FROM_HEADER, module.text))
    return [each for each in matches if not each.internal and each.name not in copied] or matches
