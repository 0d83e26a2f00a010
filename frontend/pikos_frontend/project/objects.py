"""Compiled files with their symbols, and how to link them."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from fnmatch import fnmatchcase
from typing import Any

from pikos_frontend import linker, reader
from pikos_frontend.compiler import Compiled, Unit, compiling, from_first_error
from pikos_frontend.project.commands import anchored
from pikos_frontend.project.database import absolute

_MOST_LISTED = 20
_MOST_DIAGNOSED = 5
_UNIQUE = ".renamed"  # for a while, so that two functions can swap names
_NAME = r'@("[^"]*"|[-\w$.]+)'
_SYMBOL = re.compile(rf"(?m)^(define|declare) ([^@\n]*){_NAME}\(|^{_NAME} = ((?:\w+ )*)(.*)")
_LOCAL = frozenset({"internal", "private", "appending"})
_OPTIONAL = frozenset({"linkonce", "linkonce_odr", "weak_odr", "common"})
_NOT_EXPORTED = _LOCAL | {
    "declare", "external", "extern_weak", "available_externally", "linkonce", "linkonce_odr",
}  # fmt: skip
_DEBUG_FILE = re.compile(r'(?m)^(!\d+ = !DIFile\()filename: "([^"]*)", directory: "([^"]*)"')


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


class Choices:
    """What the user says of a project, among the compiler's flags."""

    def __init__(self, flags: list[str]) -> None:
        self.main: str | None = None
        self.excluded: list[str] = []
        others = []
        for flag in flags:
            if flag.startswith(reader.MAIN_FLAG):
                self.main = flag.removeprefix(reader.MAIN_FLAG)
            elif flag.startswith(reader.EXCLUDE_FLAG):
                self.excluded.append(flag.removeprefix(reader.EXCLUDE_FLAG))
            else:
                others.append(flag)
        self.flags = tuple(anchored(others))

    def excludes(self, path: str) -> bool:
        """A pattern names the file, or a folder on the way to it from here."""
        here = shown(path)
        return any(
            is_named(path, each)
            or fnmatchcase(f"/{here}", f"*/{os.path.normpath(each)}/*")
            or path.startswith(os.path.abspath(each) + os.sep)
            for each in self.excluded
        )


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


def is_named(path: str, pattern: str) -> bool:
    """Whether the pattern is the whole path or its end, with or without wildcards."""
    plain = os.path.normpath(pattern)
    return (
        path.endswith(os.sep + plain)
        or os.path.realpath(path) == os.path.realpath(pattern)
        or fnmatchcase(f"/{shown(path)}", f"*/{plain}")
    )


def shown(path: str) -> str:
    """Relative if it lies in the current folder."""
    here = os.path.join(os.getcwd(), "")
    for spelling in (path, os.path.realpath(path)):
        if spelling.startswith(here):
            return spelling.removeprefix(here)
    return path


def compile_units(units: Iterable[Unit], choices: Choices) -> dict[Unit, Compiled]:
    """Equal commands are run once."""
    distinct = list(dict.fromkeys(units))
    if not distinct:
        return {}
    compiler = linker.usable_compiler()
    amended = [unit._replace(flags=unit.flags + choices.flags) for unit in distinct]
    with linker.cleaning_up(), compiling(compiler, amended) as results:
        return dict(zip(distinct, results, strict=True))


def failure_message(failures: dict[str, str]) -> str:
    """From the diagnostics of each file that does not compile."""
    count = "a file does" if len(failures) == 1 else f"{len(failures)} files do"
    lines = [f"{count} not compile; fix that, or leave files out with --exclude PATTERN"]
    for number, (path, diagnostics) in enumerate(failures.items()):
        detail = from_first_error(diagnostics, 4) if number < _MOST_DIAGNOSED else ""
        lines.append(f"  {shown(path)}" + detail.replace("\n", "\n    "))
    return "\n".join(lines)


def dropped_flags_note(results: Iterable[Compiled]) -> list[str]:
    flags = sorted({flag for result in results for flag in result.dropped})
    return [f"compiled without the flags that clang refuses: {listed(flags)}"] if flags else []


def left_out_note(reason: str, paths: Iterable[str]) -> list[str]:
    names = [shown(path) for path in dict.fromkeys(paths)]
    return [f"left out as unknown code, {reason}: {listed(names)}"] if names else []


def listed(names: list[str]) -> str:
    more = len(names) - _MOST_LISTED
    return ", ".join(names[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")


def linked(objects: list[Object]) -> Any:
    program = linker.parse(objects[0].name, objects[0].data)
    for each in objects[1:]:
        linker.link(program, linker.parse(each.name, each.data), each.name)
    return program


def printed_from_here(program: Any) -> str:
    """Each compilation names its files from its own folder. A report needs one name for each."""
    here = _quoted(os.getcwd())
    names: dict[tuple[str, str], str] = {}

    def edit(match: re.Match[str]) -> str:
        start, file, directory = match.groups()
        if (file, directory) not in names:
            path = absolute(_unquoted(directory), _unquoted(file))
            names[file, directory] = _quoted(shown(path))
        return f'{start}filename: "{names[file, directory]}", directory: "{here}"'

    return _DEBUG_FILE.sub(edit, linker.printed(program))


def _quoted(path: str) -> str:
    data = os.fsencode(path)
    return re.sub(rb"[^ !#-\[\]-~]", lambda byte: b"\\%02X" % byte.group()[0], data).decode()


def _unquoted(text: str) -> str:
    data = text.replace("\\\\", "\\5C").encode()
    return os.fsdecode(re.sub(rb"\\(\w\w)", lambda code: bytes([int(code.group(1), 16)]), data))
