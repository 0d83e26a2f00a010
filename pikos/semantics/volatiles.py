"""Finds the variables that the program itself writes."""

from __future__ import annotations

import re
from typing import Final

from pikos.pointsto.library import Library
from pikos.pointsto.mod_ref import ModRef
from pikos_frontend.module import Module

# The linker puts other sections where it is told, which may be at a device.
_ELSEWHERE: Final = re.compile(r'(?m)^@"?([^" ]+)"? = .*, section "(?!\.?(?:s?data|s?bss|noinit))')


def written_variables(module: Module) -> frozenset[int]:
    """The numbers of their symbols. One whose address is kept counts as written."""
    mod_ref = ModRef(module, Library(module, True, lambda function: None, frozenset()))
    found: set[int] = set()
    for function in module.functions:
        if function.defined:
            roots = mod_ref.of(function).roots
            found.update(
                [at for at, use in roots.items() if at >= 0 and (use.written or use.is_captured)]
            )
    placed = set(_ELSEWHERE.findall(module.text))
    symbols = [module.symbols[index] for index in found]
    return frozenset([symbol.number for symbol in symbols if symbol.name not in placed])
