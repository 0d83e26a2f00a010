"""Reads the debug records of one function, which tie its registers to source variables."""

from __future__ import annotations

from typing import final

from pikos_frontend import ir
from pikos_frontend.debug.metadata import Metadata
from pikos_frontend.debug.probes import Record
from pikos_frontend.parse.operands import OperandReader


@final
class DebugRecords:
    def __init__(self, reader: OperandReader, metadata: Metadata) -> None:
        self.reader = reader
        self.metadata = metadata
        self.variables: dict[ir.Operand, str] = {}  # by address
        self.names: dict[int, str] = {}  # of the variables, by debug node
        self.kept: list[Record] = []

    def read_name(self, line: str) -> None:
        """Reads `#dbg_kind(value, !variable, !DIExpression(...), ...)` for a name."""
        cursor = self.reader.cursor
        cursor.load(line)
        kind = cursor.take()
        cursor.skip()
        if cursor.peek().startswith("!"):  # a label, a list of values, or no value at all
            return
        value = self.reader.typed_value()
        variable = int(cursor.take()[1:])
        cursor.skip(2)
        if not cursor.accept(")"):  # only a part of the variable, or a function of the value
            return
        if kind == "#dbg_declare":
            self._declare(value, variable)
            return
        if isinstance(value, ir.Register) and not value.name:
            value.name = self._name(variable)
        if kind == "#dbg_assign":
            cursor.skip()
            if not cursor.peek().startswith("!"):
                self._declare(self.reader.typed_value(), variable)

    def keep(self, line: str, site: int, block: int) -> None:
        """Any record that is not a plain value or address makes its variable unknown."""
        cursor = self.reader.cursor
        cursor.load(line)
        nodes = [int(at[1:]) for at in cursor.tokens if at.startswith("!") and at[1:].isdigit()]
        kind = cursor.take()
        if kind == "#dbg_label" or len(nodes) < 2:
            return
        cursor.skip()
        record = Record(site, block, nodes[0], nodes[-1], None)
        record.is_address = kind == "#dbg_declare"
        if not cursor.peek().startswith("!"):
            value = self.reader.typed_value()
            cursor.skip(3)
            if cursor.accept(")") and not isinstance(value, ir.Uninitialised):
                record.operand = value
            elif cursor.peek() == "DW_OP_deref" and cursor.tokens[cursor.position + 1] == ")":
                record.home = value
        if kind == "#dbg_assign":  # stores to it may be gone, and others may not be recorded
            record.is_address, record.operand = True, None
        self.kept.append(record)

    def _declare(self, address: ir.Operand, variable: int) -> None:
        if isinstance(address, ir.Register) and address not in self.variables:
            self.variables[address] = self._name(variable)

    def _name(self, variable: int) -> str:
        if variable not in self.names:
            self.names[variable] = self.metadata.name(variable)
        return self.names[variable]

    def name_variables(self, body: ir.Body, allocations: list[ir.Allocate]) -> None:
        for variable, name in self.names.items():
            body.variables.setdefault(name, []).append(variable)
        if not self.variables:
            return
        parameters = body.parameters
        for allocation in allocations:
            assert allocation.result is not None
            allocation.variable = self.variables.get(allocation.result, "")
        for parameter in parameters:
            parameter.name = parameter.name or self.variables.get(parameter, "")
        for instruction in body.blocks[0].instructions:
            if isinstance(instruction, ir.Store):
                address, value = instruction.operands
                if isinstance(value, ir.Register) and value.index < len(parameters):
                    value.name = value.name or self.variables.get(address, "")
