"""Puts probes into a body before its promotion, each with the variables in scope there."""

from __future__ import annotations

from typing import final

from pikos_frontend import ir
from pikos_frontend.debug.metadata import Metadata, number_in
from pikos_frontend.debug.probe_places import Place, in_function, on_line
from pikos_frontend.debug.probes import ENTRY, EXIT, LINE, Probe, Record
from pikos_frontend.debug.variable_parts import UNTYPED, WHOLE, Part, Splitter
from pikos_frontend.ir.graphs import Graph
from pikos_frontend.parse.symbol_table import SymbolTable

_Values = dict[tuple[int, int], ir.Operand]  # by variable, and the call that it is inlined at


@final
class Request:
    def __init__(self, path: str, line: int, globals: list[ir.Global]) -> None:
        self.path = path
        self.line = line  # 0 for the entry, the loop heads and the exits
        self.globals = globals


@final
class Prober:
    def __init__(
        self,
        function: ir.Function,
        body: ir.Body,
        records: list[Record],
        table: SymbolTable,
        metadata: Metadata,
    ) -> None:
        self.body = body
        self.table = table
        self.metadata = metadata
        self.subprogram = table.entries[function.index].debug
        self.has_lines = metadata.declared_at(self.subprogram) is not None
        self.splitter = Splitter(metadata, table.shapes.pointer.type.size)
        self.tree = Graph(body.successors()).dominators()
        self.definitions: dict[ir.Operand, tuple[int, int]] = {}  # its block and its site
        for parameter in body.parameters:
            self.definitions[parameter] = (0, -1)
        for number, block in enumerate(body.blocks):
            defining: list[ir.Instruction] = [*block.phis, *block.instructions]
            for instruction in defining:
                if instruction.result is not None:
                    self.definitions[instruction.result] = (number, instruction.site)
        self.first_records: dict[tuple[int, int], Record] = {}
        self.addresses: dict[tuple[int, int], list[Record]] = {}
        self.assignments: list[list[Record]] = [[] for _ in body.blocks]
        for record in records:
            self.first_records.setdefault(self.key(record), record)
            if record.is_address:
                self.addresses.setdefault(self.key(record), []).append(record)
            else:
                self.assignments[record.block].append(record)
        self.on_entry = self.values_on_entry()

    def insert(self, request: Request) -> None:
        body = self.body
        if request.line:
            places = on_line(body, self.metadata, self.tree, request.path, request.line)
        else:
            places = in_function(body, self.metadata, self.has_lines)
        for place in places:
            block = body.blocks[place.block]
            probe = Probe(place.kind, block.label)
            probe.site, probe.debug = place.before.site, place.debug
            names = self._add_locals(probe, place) if self.first_records else set()
            if not self.first_records:
                self._add_registers(probe, place)
            if place.kind == EXIT and place.before.operands:
                self._add_result(probe, place.before.operands[0])
            for symbol in request.globals:
                self._add_global(probe, symbol, names)
            if place.before is block.terminator:
                block.instructions.append(probe)
            else:
                block.instructions.insert(block.instructions.index(place.before), probe)

    def key(self, record: Record) -> tuple[int, int]:
        return record.variable, number_in(self.metadata.fields(record.debug), "inlinedAt")

    def _is_available(self, operand: ir.Operand, block: int, site: int) -> bool:
        """Unlike an instruction, a debug record may name a register before its definition."""
        if not isinstance(operand, ir.Register):
            return True
        if operand not in self.definitions:
            return False
        home, defined_at = self.definitions[operand]
        if home == block:
            return defined_at < site
        return self.tree.enter[block] >= 0 and self.tree.strictly_dominates(home, block)

    def values_on_entry(self) -> dict[int, _Values]:
        """A variable keeps its value into a block only if all ways there agree on it."""
        on_entry: dict[int, _Values] = {0: {}}
        pending = [0]
        while pending:
            number = pending.pop()
            block = self.body.blocks[number]
            values = self.advanced(on_entry[number], number, block.terminator.site)
            for target in block.successors():
                old = on_entry.get(target)
                new = values
                if old is not None:
                    new = {key: value for key, value in old.items() if values.get(key) is value}
                if old is None or len(new) < len(old):
                    on_entry[target] = new
                    pending.append(target)
        return on_entry

    def advanced(self, values: _Values, block: int, site: int) -> _Values:
        values = dict(values)
        for record in self.assignments[block]:
            operand = record.operand
            if record.site >= site:
                break
            if operand is not None and self._is_available(operand, block, record.site):
                values[self.key(record)] = operand
            else:
                values.pop(self.key(record), None)
        return values

    def _scopes(self, place: Place) -> list[int]:
        """From the innermost to the function."""
        scope = number_in(self.metadata.fields(place.debug), "scope")
        scopes = [self.subprogram if scope < 0 else scope]
        seen = set(scopes)
        while "spFlags" not in (fields := self.metadata.fields(scopes[-1])):
            scope = number_in(fields, "scope")
            if scope < 0 or scope in seen:
                break
            seen.add(scope)
            scopes.append(scope)
        return scopes

    def _is_declared(self, record: Record, place: Place) -> bool:
        fields = self.metadata.fields(record.variable)
        if "arg" in fields or place.kind == ENTRY:
            return "arg" in fields
        at = self.metadata.location(place.debug)
        line = number_in(fields, "line")
        if at is None or line != at.line:
            return at is None or line < at.line
        if record.block == place.block:
            return place.kind != LINE and record.site < place.before.site
        return record.site < place.before.site

    def _add_locals(self, probe: Probe, place: Place) -> set[str]:
        metadata = self.metadata
        scopes = self._scopes(place)
        inlined_at = number_in(metadata.fields(place.debug), "inlinedAt")
        visible: dict[str, Record] = {}
        for scope in reversed(scopes):  # so that an inner variable hides an outer one
            for key, record in self.first_records.items():
                in_scope = number_in(metadata.fields(key[0]), "scope") == scope
                name = metadata.name(key[0]) if in_scope and key[1] == inlined_at else ""
                if name and not name.startswith("__vla_expr") and self._is_declared(record, place):
                    visible[name] = record
        site = place.before.site
        values = self.advanced(self.on_entry.get(place.block, {}), place.block, site)
        for name, record in visible.items():
            key = self.key(record)
            parts = self.splitter.parts(name, number_in(metadata.fields(key[0]), "type"))
            homes = self.addresses.get(key, [])
            address = homes[0].operand if len(homes) == 1 else None
            if address is not None and self._is_available(address, place.block, site):
                probe.add(parts, address, True)
            else:
                probe.add(parts, None if homes else values.get(key), False)
        return set(visible)

    def _add_registers(self, probe: Probe, place: Place) -> None:
        """Without debug information: the parameters and the block's phis, by their IR names."""
        registers: list[ir.Register | None] = [*self.body.parameters]
        registers += [phi.result for phi in self.body.blocks[place.block].phis]
        for register in registers:
            if register is not None:
                probe.add([Part(register.name, UNTYPED, 0, register.type.size)], register, False)

    def _add_result(self, probe: Probe, value: ir.Operand) -> None:
        metadata = self.metadata
        signature = metadata.fields(number_in(metadata.fields(self.subprogram), "type"))
        types = metadata.listed(number_in(signature, "types"))
        parts = [Part("return", UNTYPED, 0, value.type.size)]
        probe.add(self.splitter.parts("return", types[0]) if types else parts, value, False)

    def _add_global(self, probe: Probe, symbol: ir.Global, hidden: set[str]) -> None:
        node = self.table.entries[symbol.index].debug
        fields = self.metadata.fields(node)
        name = self.metadata.name(node) or symbol.name
        if symbol.constant and not self.metadata.name(node):
            return  # a literal
        name = "::" + name if name in hidden else name
        address: ir.Operand | None = ir.Address(self.table.shapes.pointer.type, symbol.index, 0)
        if "var" in fields:
            type = number_in(self.metadata.fields(number_in(fields, "var")), "type")
            parts = self.splitter.parts(name, type)
            if fields.get("expr", "") != "DIExpression(":  # the optimiser has split or shrunk it
                address = None
        else:
            form = UNTYPED if symbol.size in (1, 2, 4, 8) else WHOLE
            parts = [Part(name, form, 0, max(symbol.size, 0))]
        probe.add(parts, address, True)
