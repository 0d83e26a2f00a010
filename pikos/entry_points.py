"""Finds the functions that `--entry-points` names."""

from __future__ import annotations

from pikos.notes import some_of
from pikos_frontend.errors import InputError
from pikos_frontend.ir import Function
from pikos_frontend.module import Module


def functions_named(
    names: tuple[str, ...], functions: list[Function], module: Module
) -> list[Function]:
    found: list[Function] = []
    for name in names:
        matches = [function for function in functions if function.name == name] or [
            function for function in functions if module.source_name(function) == name
        ]
        if not matches:
            known = [module.source_name(function) for function in functions]
            advice = f"Choose one with --entry-points; it defines {some_of(known)}"
            advice = advice if known else "It defines no function: add the file that does"
            raise InputError(f"the program does not define the entry point '{name}'. {advice}")
        found.extend(matches)
    return found
