"""Finds the functions that `--entry-points` names."""

from __future__ import annotations

import re

from pikos.options import Options
from pikos.phrases import some_of
from pikos_frontend.errors import InputError
from pikos_frontend.ir import Function
from pikos_frontend.load.protocol import FUZZ_TARGET
from pikos_frontend.module import Module

_WILDCARDS = frozenset("*?[")
# Inline functions and instances of templates, most of them from the C++ library's headers.
_COPIED_FROM_HEADER = r'(?m)^define (?:linkonce|available_externally)[^@\n]*@"?([^"(]*)'


def entry_functions(options: Options, functions: list[Function], module: Module) -> list[Function]:
    """Without `-e`, a library has its exports, and a program without `main` its fuzz target."""
    if options.entry_points == Options().entry_points:
        defined = {function.name: function for function in functions}
        if options.library:
            exported = functions_named(("*",), functions, module)
            return [function for function in exported if function.name != "main"] or exported
        if "main" not in defined and FUZZ_TARGET in defined:
            return [defined[FUZZ_TARGET]]
    return functions_named(options.entry_points, functions, module)


def promises_of(function: Function, module: Module) -> list[tuple[bool, int, bool]]:
    """Of each parameter: whether it is not null, the bytes that it has, and whether `restrict`."""
    header = re.search(rf'(?m)^define [^@\n]*@"?{re.escape(function.name)}"?\((.*)', module.text)
    listed = re.split(r'%(?:"[^"]*"|[-\w$.]+)(?:, |\)(?: |$))', header[1] if header else "")
    promises: list[tuple[bool, int, bool]] = []
    for words in (
        listed[: len(function.parameters)] if len(listed) > len(function.parameters) else []
    ):
        size = re.search(r"dereferenceable\((\d+)\)", words)
        is_object = size is not None or " nonnull" in words
        promises.append((is_object, int(size[1]) if size else 0, " noalias" in words))
    return promises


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
                advice += ", and --library calls them in any order"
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
