"""A whole program: its printed IR, indexed cheaply and lifted piece by piece on demand."""

from __future__ import annotations

import re
from bisect import bisect_right
from typing import Final

from pikos_frontend import mangling
from pikos_frontend.debug.digests import Digests
from pikos_frontend.debug.metadata import Metadata, is_system_header, number_in
from pikos_frontend.debug.probe_places import instructions_of
from pikos_frontend.debug.prober import Request
from pikos_frontend.debug.probes import Probed
from pikos_frontend.debug.source_body import SourceBody, SourceVariable, describe_global
from pikos_frontend.debug.source_types import SourceType, SourceTypes
from pikos_frontend.ir import (
    Address,
    Body,
    Composite,
    Function,
    Global,
    IntegerConstant,
    Location,
    Operand,
    Symbol,
)
from pikos_frontend.lift.lifter import lift, lift_as_written, lift_plainly, lift_probed
from pikos_frontend.parse.constants import symbols_in
from pikos_frontend.parse.data_layout import DataLayout
from pikos_frontend.parse.sections import GATHERED, with_section_bounds
from pikos_frontend.parse.symbol_table import SymbolTable
from pikos_frontend.parse.tokens import parse_integer, protect_strings

_DEFAULT_PRIORITY: Final = 65535
_PREAMBLE: Final = re.compile(r"(?:(?:;|source_filename|target ).*\n|\n)*")
_MENTION: Final = re.compile(r'(@(?:"[^"]*"|[-\w$.]+))(\(?)')
_DEBUG_RECORD: Final = re.compile(r"\n    #dbg_.*")
_IFUNC: Final = re.compile(r"(?m)^(@\S+) = [^@\n]*\bifunc [^@\n]*(@[-\w$.]+)")
_ALLOCATORS: Final = ("malloc", "calloc", "realloc", "free")
_THROWERS: Final = (
    "__cxa_throw",
    "__cxa_rethrow",
    "_Unwind_RaiseException",
    "_CxxThrowException",
)


def _target_property(text: str, key: str) -> str:
    preamble = _PREAMBLE.match(text)
    assert preamble is not None
    match = re.search(f'^target {key} = "(.*)"', preamble.group(), re.MULTILINE)
    return match.group(1) if match else ""


def _scalars(constant: Operand | None) -> list[Operand]:
    """The leaves of a constant, in order."""
    leaves: list[Operand] = []
    stack = [] if constant is None else [constant]
    while stack:
        operand = stack.pop()
        if isinstance(operand, Composite):
            stack.extend(reversed(operand.fields))
        else:
            leaves.append(operand)
    return leaves


class Module:
    """`text` must come from `read_program`: only the dialect that it prints is understood."""

    def __init__(self, text: str) -> None:
        layout = DataLayout(_target_property(text, "datalayout"))
        table = SymbolTable(text, layout)
        linked = with_section_bounds(table)
        if linked is not None:
            text, table = linked, SymbolTable(linked, layout)
        self._table = table
        self._metadata = Metadata(text, table.metadata_start)
        self.source_types = SourceTypes(self._metadata)
        self.text = text
        self.symbols: list[Symbol] = table.symbols
        self.functions = [symbol for symbol in table.symbols if isinstance(symbol, Function)]
        self.globals = [symbol for symbol in table.symbols if isinstance(symbol, Global)]
        self.by_name: dict[str, Symbol] = table.by_name
        self.by_number = {symbol.number: symbol for symbol in table.symbols}
        self.pointer_size: int = table.shapes.pointer.type.size
        self.big_endian: bool = layout.big_endian
        self.triple = _target_property(text, "triple")
        self.wchar_size = self._metadata.wchar_size() or (2 if "windows" in self.triple else 4)
        self.uses_exceptions = table.has_personality or any(
            name in table.by_name for name in _THROWERS
        )
        self.constructors = _resolvers(table)
        self.constructors += _in_run_order(table, "llvm.global_ctors", ".init_array", ".ctors")
        self.destructors = _in_run_order(table, "llvm.global_dtors", ".fini_array", ".dtors")[::-1]
        self.allocators = _allocators(table)  # the program's own, which the C library then calls
        self.lifted: list[int] = []  # tells whose code some piece of work has read
        self._references: dict[int, tuple[list[int], list[int]]] = {}
        self._by_site = {at.first_site: at for at in self.functions if at.defined}
        self._first_sites = sorted(self._by_site)

    def body(self, function: Function) -> Body:
        """Lifts a defined function afresh."""
        if not function.defined:
            raise ValueError(f"'{function.name}' has no body")
        self.lifted.append(function.index)
        return lift(function, self._table, self._metadata)

    def probed(self, function: Function, path: str, line: int) -> Probed:
        """With probes on a line, or for line 0 at its entry, its loop heads and its exits."""
        mentioned = [self.symbols[index] for index in self.references(function)[1]]
        request = Request(path, line, [each for each in mentioned if isinstance(each, Global)])
        return lift_probed(function, self._table, self._metadata, request)

    def source_body(self, function: Function) -> SourceBody:
        """Lifts a defined function afresh, and promotes none of its locals."""
        return lift_as_written(function, self._table, self._metadata)

    def plain_body(self, function: Function) -> Body:
        """Lifts a defined function afresh, with its locals in memory."""
        return lift_plainly(function, self._table, self._metadata)

    def source_variable(self, variable: Global) -> SourceVariable:
        node = self._table.entries[variable.index].debug
        return describe_global(variable, node, self._metadata, self.pointer_size)

    def placed_in_sections(self) -> list[Symbol]:
        """The linker gathers these into arrays, which a program may walk."""
        return [self.symbols[index] for _, index in self._table.sections]

    def is_gathered(self, variable: Global) -> bool:
        """Whether it is such an array. The order of its entries is the linker's choice."""
        return (
            variable.name.startswith(GATHERED)
            and (GATHERED, variable.index) in self._table.sections
        )

    def initialiser(self, variable: Global) -> Operand | None:
        return self._table.initialiser(self._table.entries[variable.index])

    def element_size(self, variable: Global) -> int:
        """Of the outermost array, else 0."""
        shape = self._table.entries[variable.index].shape
        return 0 if shape is None else shape.array_element_size()

    def location(self, debug: int) -> Location | None:
        """None for line 0. In inlined code, the innermost location outside the system headers."""
        return self._metadata.location(debug)

    def locations_in(self, function: Function) -> set[int]:
        """The debug locations of its instructions."""
        blocks = self.plain_body(function).blocks if function.defined else []
        return {each.debug for block in blocks for each in instructions_of(block)}

    def is_inlined(self, function: Function) -> bool:
        """Whether the optimiser has copied some of its code into a function."""
        subprogram = self._table.entries[function.index].debug
        return subprogram >= 0 and self._metadata.is_inlined(subprogram)

    def function_location(self, function: Function) -> Location | None:
        """Its column is 0, because debug information records only the line."""
        return self._metadata.declared_at(self._table.entries[function.index].debug)

    def symbol_location(self, symbol: Symbol) -> Location | None:
        node = self._table.entries[symbol.index].debug
        return self.declared_at(number_in(self._metadata.fields(node), "var", node))

    def declared_at(self, variable: int) -> Location | None:
        """Of one of `Body.variables`."""
        return self._metadata.declared_at(variable)

    def function_at(self, site: int) -> Function:
        return self._by_site[self._first_sites[bisect_right(self._first_sites, site) - 1]]

    def source_name(self, symbol: Symbol) -> str:
        return self._metadata.name(self._table.entries[symbol.index].debug) or symbol.name

    def qualified_name(self, symbol: Symbol) -> str:
        """As C++ writes it, with its namespaces and classes."""
        node = self._table.entries[symbol.index].debug
        name = self._metadata.name(node)
        if not symbol.name.startswith("_Z") or not isinstance(symbol, Function):
            return name or symbol.name
        if not name:
            return mangling.qualified_name(symbol.name)
        return "::".join([*self._metadata.scopes(node), name])

    def is_from_system_header(self, function: Function) -> bool:
        at = self.function_location(function)
        if at is None:
            return False
        is_installed = function.name.startswith("_Z") and at.path().startswith("/usr/include/")
        return is_installed or is_system_header(at.file, at.directory)

    def source_type(self, symbol: Symbol) -> SourceType:
        return self.source_types.of_variable(self._table.entries[symbol.index].debug)

    def digests(self) -> Digests:
        return Digests(self._table, self._metadata)

    def references(self, symbol: Symbol) -> tuple[list[int], list[int]]:
        """The functions that it calls directly, and the symbols that it mentions otherwise."""
        if symbol.index not in self._references:
            self._references[symbol.index] = self._scan(symbol)
        return self._references[symbol.index]

    def _scan(self, symbol: Symbol) -> tuple[list[int], list[int]]:
        entry = self._table.entries[symbol.index]
        text = protect_strings(_DEBUG_RECORD.sub("", self.text[entry.start : entry.end]))
        called: set[int] = set()
        mentioned: set[int] = set()
        for token, parenthesis in set(_MENTION.findall(text)):
            target = self._table.constants.addresses.get(token)
            if target is not None:
                is_call = parenthesis and _function_named(self._table, target) is not None
                (called if is_call else mentioned).update(symbols_in(target))
        return sorted(called), sorted(mentioned)


def _function_named(table: SymbolTable, operand: Operand) -> Function | None:
    if isinstance(operand, Address) and operand.offset == 0:
        symbol = table.symbols[operand.symbol]
        if isinstance(symbol, Function):
            return symbol
    return None


def _allocators(table: SymbolTable) -> list[Function]:
    found = [table.by_name.get(name) for name in _ALLOCATORS]
    own = [at for at in found if isinstance(at, Function) and at.defined and not at.internal]
    return own if found[0] in own else []


def _resolvers(table: SymbolTable) -> list[Function]:
    """The loader runs that of each ifunc which the program uses."""
    text = table.text
    functions: list[Function] = []
    for token, resolver in _IFUNC.findall(text) if " ifunc " in text else []:
        address = table.constants.addresses.get(resolver)
        function = None if address is None else _function_named(table, address)
        if function is not None and len(re.findall(re.escape(token) + r"(?![-\w$.])", text)) > 1:
            functions.append(function)
    return functions


def _in_run_order(
    table: SymbolTable, list_name: str, array_section: str, old_section: str
) -> list[Function]:
    """The functions of LLVM's list and of the sections, by ascending priority.

    The linker reverses the old section, and its priorities too.
    """
    listed: list[tuple[int, Operand]] = []
    for section, index in reversed(table.sections):
        if section == old_section or section.startswith(old_section + "."):
            suffix = section[len(old_section) + 1 :]
            priority = _DEFAULT_PRIORITY - (parse_integer(suffix) if suffix.isdigit() else 0)
            leaves = _scalars(table.initialiser(table.entries[index]))
            listed.extend((priority, leaf) for leaf in reversed(leaves))
    for section, index in table.sections:
        if section == ".preinit_array" and array_section == ".init_array":
            priority = -1
        elif section == array_section or section.startswith(array_section + "."):
            suffix = section[len(array_section) + 1 :]
            priority = parse_integer(suffix) if suffix.isdigit() else _DEFAULT_PRIORITY
        else:
            continue
        listed.extend(
            (priority, leaf) for leaf in _scalars(table.initialiser(table.entries[index]))
        )
    rows = table.initialiser(table.reserved[list_name]) if list_name in table.reserved else None
    if isinstance(rows, Composite):
        for row in rows.fields:
            if isinstance(row, Composite):
                rank = row.fields[0]
                if isinstance(rank, IntegerConstant):
                    listed.append((rank.value & 0xFFFF_FFFF, row.fields[1]))
    listed.sort(key=lambda pair: pair[0])
    functions = [_function_named(table, operand) for _, operand in listed]
    return [function for function in functions if function is not None]
