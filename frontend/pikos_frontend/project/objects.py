"""Compiled files with their symbols, and how to link them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from pikos_frontend.load import linker
from pikos_frontend.load.compiler import Compiled, Unit, compile_together
from pikos_frontend.load.cxx_models import uses_real_library
from pikos_frontend.project.choices import Choices

_UNIQUE = ".renamed"  # for a while, so that two functions can swap names
_NAME = r'@("[^"]*"|[-\w$.]+)'
_SYMBOL = re.compile(rf"(?m)^(define|declare) ([^@\n]*){_NAME}\(|^{_NAME} = ((?:\w+ )*)(.*)")
_LOCAL = frozenset({"internal", "private", "appending"})
_OPTIONAL = frozenset({"linkonce", "linkonce_odr", "weak_odr", "common"})
_NOT_EXPORTED = _LOCAL | {
    "declare", "external", "extern_weak", "available_externally", "linkonce", "linkonce_odr",
}  # fmt: skip


class Object:
    """A module, and what a linker needs to know of it."""

    def __init__(self, name: str, data: bytes) -> None:
        self.name = name
        self.data = data
        self.strong: set[str] = set()  # a second such definition is an error
        self.defined: set[str] = set()
        self.overridable: set[str] = set()  # `__attribute__((weak))`, and references to such
        self.needed: set[str] = set()
        self.hidden: set[str] = set()  # strong, and not exported from a shared library
        self.acts_unasked = False  # it has a constructor, or an entry of a table in a section
        for keyword, before, function, variable, words, rest in _SYMBOL.findall(self.text()):
            self._add(function or variable, {keyword, *(before or words).split()}, rest)

    def text(self) -> str:
        return linker.printed(linker.parse(self.name, self.data))

    def _add(self, name: str, words: set[str], rest: str) -> None:
        if name in ("llvm.global_ctors", "llvm.global_dtors") or (
            ', section "' in rest and '"llvm.metadata"' not in rest
        ):
            self.acts_unasked = True
        if "extern_weak" in words:
            self.overridable.add(name)
        elif not words.isdisjoint(("declare", "external", "available_externally")):
            self.needed.add(name)
        elif words.isdisjoint(_LOCAL):
            self.defined.add(name)
            if "weak" in words:
                self.overridable.add(name)
            elif words.isdisjoint(_OPTIONAL):
                self.strong.add(name)
                if "hidden" in words:
                    self.hidden.add(name)

    def relinked(self, names: set[str], linkage: str) -> Object:
        """With another linkage for some strong definitions."""

        def edit(match: re.Match[str]) -> str:
            keyword, before, function, variable, words, rest = match.groups()
            if (function or variable) not in names:
                return match.group()
            kept = re.sub(r"\b(?:hidden|protected) ", "", before if function else words)
            if function:
                return f"{keyword} {linkage} {kept}@{function}("
            return f"@{variable} = {linkage} {kept}{rest}"

        return Object(self.name, _SYMBOL.sub(edit, self.text()).encode())

    def renamed(self, names: dict[str, str]) -> Object:
        """With other names for functions that it only declares."""
        module = linker.parse(self.name, self.data)
        for function in [each for each in module.functions if each.is_declaration]:
            function.name = names.get(function.name, function.name) + _UNIQUE
        for function in [each for each in module.functions if each.is_declaration]:
            function.name = function.name.removesuffix(_UNIQUE)
        return Object(self.name, module.as_bitcode())


def exported(text: str) -> tuple[list[str], list[str]]:
    """The functions and the variables. Copies from headers, such as templates, do not count."""
    functions, variables = [], []
    for keyword, before, function, variable, words, _ in _SYMBOL.findall(text):
        if _NOT_EXPORTED.isdisjoint([keyword, *(before or words).split()]):
            if function:
                functions.append(function)
            else:
                variables.append(variable)
    return functions, variables


def compile_units(
    units: Iterable[Unit], choices: Choices, ready_made: Iterable[bytes] = ()
) -> dict[Unit, Compiled]:
    """Equal commands are run once."""
    distinct = list(dict.fromkeys(units))
    if not distinct:
        return {}
    compiler = linker.usable_compiler()
    amended = [unit._replace(flags=unit.flags + choices.flags) for unit in distinct]
    with linker.cleaning_up():
        results = compile_together(compiler, amended, not any(map(uses_real_library, ready_made)))
    return dict(zip(distinct, results, strict=True))


def linked(objects: list[Object]) -> Any:
    program = linker.parse(objects[0].name, objects[0].data)
    for each in objects[1:]:
        linker.link(program, linker.parse(each.name, each.data), each.name)
    return program
