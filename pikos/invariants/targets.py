"""Finds the function or the line that the user names."""

from __future__ import annotations

import os

from pikos.options import OptionError, Probes
from pikos.phrases import some_of
from pikos_frontend.ir import Function
from pikos_frontend.load.formats import source_language
from pikos_frontend.module import Module


def function_probes(module: Module, name: str) -> Probes:
    return Probes(tuple(function.index for function in namesakes(module, name)))


def namesakes(module: Module, name: str) -> list[Function]:
    """Every overload, instance and static function of that name."""
    defined = [function for function in module.functions if function.defined]
    found = [each for each in defined if name in (each.name, module.source_name(each))]
    if found:
        return found
    names = list(dict.fromkeys(map(module.source_name, defined)))
    names.sort(key=lambda other: name not in other)
    advice = f"it defines {some_of(names)}" if names else "it defines no function"
    raise OptionError("function", f"the program does not define '{name}'; {advice}")


def parse_line(text: str) -> tuple[str, int]:
    file, _, number = text.rpartition(":")
    if not (number.isascii() and number.isdigit() and len(number) <= 10 and int(number) > 0):
        raise OptionError("line", f"expected LINE or FILE:LINE, counting from 1, not {text!r}")
    return file, int(number)


def line_probes(module: Module, file: str, line: int) -> Probes:
    code = _code_by_line(module)
    if not code:
        raise OptionError("line", "the program has no debug information; compile it with -g")
    paths = _paths_named(sorted(code), file)
    having = [path for path in paths if line in code[path]]
    if len(having) > 1:
        problem = f"line {line} has code in {some_of(having)}; choose one with FILE:LINE"
        raise OptionError("line", problem)
    if not having:
        _, nearest, path = min((abs(at - line), -at, path) for path in paths for at in code[path])
        place = f"{os.path.basename(path)}:{-nearest}"
        raise OptionError("line", f"line {line} has no code; the nearest that has is {place}")
    return Probes(tuple(sorted(code[having[0]][line])), having[0], line)


def _paths_named(paths: list[str], file: str) -> list[str]:
    """Without a name, headers count only if there is nothing else."""
    if not file:
        return [path for path in paths if source_language(path)] or paths
    tail = os.sep + os.path.normpath(file)
    found = [path for path in paths if path == os.path.abspath(file)]
    found = found or [path for path in paths if (os.sep + path).endswith(tail)]
    if not found:
        known = some_of([os.path.basename(path) for path in paths])
        raise OptionError("line", f"no code with debug information is from '{file}'; try {known}")
    return found


def _code_by_line(module: Module) -> dict[str, dict[int, set[int]]]:
    """The functions that have an instruction on each line of each file."""
    code: dict[str, dict[int, set[int]]] = {}
    for function in module.functions:
        for debug in module.locations_in(function):
            at = module.location(debug)
            if at is not None:
                code.setdefault(at.path(), {}).setdefault(at.line, set()).add(function.index)
    return code
