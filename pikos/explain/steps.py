"""Puts a node of the value-flow graph into words, at its place in the source."""

from __future__ import annotations

import re
from typing import Final, final

from pikos.explain import nodes
from pikos.explain.nodes import Node
from pikos.explain.routines import Routine, Routines
from pikos.result import Step
from pikos_frontend import ir

_DEEPEST_OPERAND: Final = 4
_VERSION: Final = re.compile(r"^__isoc\d\d_")


@final
class Steps:
    def __init__(self, routines: Routines) -> None:
        self.routines = routines
        self.module = routines.module
        self._steps: dict[Node, Step | None] = {}
        self._written: dict[Routine, _AsWritten] = {}

    def at(self, routine: Routine, location: ir.Location | None, message: str) -> Step:
        at = location or self.module.function_location(routine.function)
        function = self.module.qualified_name(routine.function)
        if at is None:
            return Step(None, None, None, message, function)
        return Step(at.file, at.line, at.column, message, function, at.directory)

    def of_instruction(self, routine: Routine, instruction: ir.Instruction, message: str) -> Step:
        return self.at(routine, self._location(routine, instruction), message)

    def of_variable(self, routine: Routine, variable: ir.Symbol, message: str) -> Step:
        return self.at(routine, self.module.symbol_location(variable), message)

    def of(self, node: Node) -> Step | None:
        """None for one that the reader need not see."""
        if node not in self._steps:
            self._steps[node] = self._step(node)
        return self._steps[node]

    def _step(self, node: Node) -> Step | None:
        routine, instruction = node.routine, node.instruction
        if routine is not None and node.role == nodes.CAUSE:
            return self._cause(node, routine)
        if routine is None or instruction is None or node.operand is None:
            return None
        name = _quoted(routine.name(node.operand), "it")
        if node.role == nodes.PASSED:
            text = f"{name} is passed to {_quoted(self.callee(instruction), 'a function pointer')}"
        elif node.role == nodes.RETURNED:
            text = f"'{self.module.qualified_name(routine.function)}' returns {name}"
        elif node.role == nodes.STORED and isinstance(instruction, ir.Call):
            text = "it is copied here"
        elif node.role == nodes.STORED:
            text = f"{name} is stored in {_quoted(_target(routine, instruction), 'memory')}"
        else:
            return None
        return self.of_instruction(routine, instruction, text)

    def callee(self, instruction: ir.Instruction | None) -> str:
        callee = self.routines.callee(instruction) if isinstance(instruction, ir.Call) else None
        return "" if callee is None else _VERSION.sub("", self.module.qualified_name(callee))

    def _cause(self, node: Node, routine: Routine) -> Step:
        instruction, operand = node.instruction, node.operand
        location = None if instruction is None else self._location(routine, instruction)
        name = "" if operand is None else routine.name(operand)
        if isinstance(instruction, (ir.Store, ir.Modify)):
            name = _target(routine, instruction)
        elif isinstance(instruction, (ir.Allocate, ir.ReadLocal)):
            name = instruction.variable
        if isinstance(operand, ir.Uninitialised) and instruction is not None:
            if isinstance(instruction, ir.Phi):
                name = self._as_written(routine).variable_at(instruction.site)
            location = self._declaration(routine, name) or location
        elif isinstance(operand, ir.IntegerConstant) and instruction is not None:
            store = self._as_written(routine).assignment(instruction, operand)
            if store is not None:  # promotion has dropped it
                location = self.module.location(store.debug) or location
                name = self._as_written(routine).variable_of(store)
        if isinstance(node.symbol, ir.Global):
            location = self.module.symbol_location(node.symbol) or location
        text = node.text.format(
            name=_quoted(name, "the result" if isinstance(instruction, ir.Return) else "the value"),
            value=operand.value if isinstance(operand, ir.IntegerConstant) else 0,
            callee=self.callee(instruction),
            function=self.module.qualified_name(routine.function),
            symbol="" if node.symbol is None else self.module.source_name(node.symbol),
        )
        return self.at(routine, location, text)

    def _location(self, routine: Routine, instruction: ir.Instruction) -> ir.Location | None:
        if isinstance(instruction, ir.Allocate):
            return self._declaration(routine, instruction.variable)
        if isinstance(instruction, ir.Phi):
            instruction = routine.body.blocks[routine.homes[instruction]].terminator
        return None if instruction.debug < 0 else self.module.location(instruction.debug)

    def _declaration(self, routine: Routine, name: str) -> ir.Location | None:
        declared = routine.body.variables.get(name, [])
        return self.module.declared_at(declared[0]) if declared else None

    def _as_written(self, routine: Routine) -> _AsWritten:
        if routine not in self._written:
            self._written[routine] = _AsWritten(self.module.plain_body(routine.function))
        return self._written[routine]


@final
class _AsWritten:
    """A function whose locals are still in memory, so that each assignment has its place."""

    def __init__(self, body: ir.Body) -> None:
        self.by_site: dict[int, ir.Instruction] = {}
        self.definitions: dict[ir.Operand, ir.Instruction] = {}
        self.stores: dict[tuple[ir.Instruction, int], list[ir.Store]] = {}  # by slot and constant
        for block in body.blocks:
            for instruction in [*block.instructions, block.terminator]:
                self.by_site[instruction.site] = instruction
                if instruction.result is not None:
                    self.definitions[instruction.result] = instruction
                if isinstance(instruction, ir.Store):
                    slot = self.definitions.get(instruction.operands[0])
                    value = instruction.operands[1]
                    if isinstance(slot, ir.Allocate) and isinstance(value, ir.IntegerConstant):
                        self.stores.setdefault((slot, value.value), []).append(instruction)

    def variable_at(self, site: int) -> str:
        slot = self.by_site.get(site)
        return slot.variable if isinstance(slot, ir.Allocate) else ""

    def variable_of(self, store: ir.Store) -> str:
        return self.variable_at(self.definitions[store.operands[0]].site)

    def assignment(self, user: ir.Instruction, constant: ir.IntegerConstant) -> ir.Store | None:
        """Of this constant, to a local that `user` reads. A phi has the site of its local."""
        level = [self.by_site[user.site]] if user.site in self.by_site else []
        for _ in range(_DEEPEST_OPERAND):
            for each in level:
                stores = self.stores.get((each, constant.value), [])
                earlier = [store for store in stores if store.site < user.site]
                if stores:
                    return earlier[-1] if earlier else stores[0]
            operands = [operand for each in level for operand in each.operands]
            level = [self.definitions[at] for at in operands if at in self.definitions]
        return None


def _target(routine: Routine, store: ir.Instruction) -> str:
    return routine.members.name_at(store.operands[0], store.operands[1].type.size)


def _quoted(name: str, otherwise: str) -> str:
    return f"'{name}'" if name else otherwise
