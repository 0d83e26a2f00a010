"""Defines `__start_NAME` and `__stop_NAME`, as the linker does for the variables of a section."""

from __future__ import annotations

import re
from typing import Final

from pikos_frontend.ir import Global
from pikos_frontend.parse.symbol_table import SymbolTable
from pikos_frontend.parse.tokens import type_end

GATHERED: Final = "__start"  # the section of the array, whose order only the linker knows
_KEYWORD: Final = re.compile(r"\b(?:global|constant) ")


def with_section_bounds(table: SymbolTable) -> str | None:
    """The text with those definitions. None if there are none to add."""
    members: dict[str, list[Global]] = {}
    for section, index in table.sections:
        symbol = table.symbols[index]
        if isinstance(symbol, Global) and f"__start_{section}" in table.by_name:
            members.setdefault(section, []).append(symbol)
    lines: dict[int, str] = {}  # by the symbol whose line they replace
    for section, variables in members.items():
        lines.update(_definitions(table, section, variables))
    text = table.text
    for index in sorted(lines, reverse=True):
        entry = table.entries[index]
        text = text[: entry.line] + lines[index] + text[entry.end :]
    return text if lines else None


def _definitions(table: SymbolTable, section: str, variables: list[Global]) -> dict[int, str]:
    start, stop = table.by_name[f"__start_{section}"], table.by_name.get(f"__stop_{section}")
    if not section.isidentifier() or not section.isascii() or not isinstance(start, Global):
        return {}
    if start.defined or (stop is not None and (stop.defined or not isinstance(stop, Global))):
        return {}
    size = variables[0].size
    if not all(_is_entry(table, variable, size) for variable in variables):
        return {}
    fields = [_typed_initialiser(table, variable) for variable in variables]
    types = ", ".join([field[: type_end(field, 0)] for field in fields])
    keyword = "constant" if all(variable.constant for variable in variables) else "global"
    alignment = min([variable.alignment for variable in variables])
    lines = {
        start.index: f"@{start.name} = {keyword} <{{ {types} }}> <{{ {', '.join(fields)} }}>, "
        f'section "{GATHERED}", align {alignment}'
    }
    if stop is not None:
        end = f"getelementptr (i8, ptr @{start.name}, i64 {size * len(variables)})"
        lines[stop.index] = f"@{stop.name} = alias i8, {end}"
    return lines


def _is_entry(table: SymbolTable, variable: Global, size: int) -> bool:
    """The array holds a copy of it, so nothing may write it under its own name."""
    entry = table.entries[variable.index]
    if not variable.defined or variable.thread_local or entry.initialised_outside:
        return False
    if variable.size != size or size <= 0 or size % variable.alignment:
        return False
    token = table.text[entry.line : table.text.index(" = ", entry.line)]
    mention = re.compile(re.escape(token) + r"(?![-\w$.])")
    kept = sum(
        [len(mention.findall(table.text, at.start, at.end)) for at in table.reserved.values()]
    )
    return variable.constant or len(mention.findall(table.text)) == kept + 1


def _typed_initialiser(table: SymbolTable, variable: Global) -> str:
    entry = table.entries[variable.index]
    keyword = _KEYWORD.search(table.text, table.text.index(" = ", entry.line), entry.end)
    assert keyword is not None
    return table.text[keyword.end() : table.text.rindex(', section "', entry.start, entry.end)]
