"""The reached functions of the user's, indexed for walking from a use to its definition."""

from __future__ import annotations

from typing import Final, final

from pikos.pointsto.effects import Effect
from pikos.pointsto.references import address_taken
from pikos.semantics.check_sites import CheckSites
from pikos.semantics.decode.forwarding import direct_callee
from pikos.semantics.decode.members import Members
from pikos.semantics.library.effects import library_of
from pikos_frontend import ir
from pikos_frontend.ir.graphs import Graph

_LONGEST_UPDATE: Final = 200  # instructions between a variable and its next value
_MOST_ALIKE: Final = 16  # of the functions that a call through a pointer is taken to reach


@final
class Routine:
    def __init__(self, check_sites: CheckSites, function: ir.Function) -> None:
        self.function = function
        self.body = body = check_sites.module.body(function)
        self.graph = Graph(body.successors())
        self.definitions: dict[int, ir.Instruction] = {}
        self.instructions: dict[int, ir.Instruction] = {}  # by site
        self.homes: dict[ir.Instruction, int] = {}  # its block
        self.compares: dict[ir.Operand, list[ir.Compare]] = {}
        self.returns: list[ir.Instruction] = []
        self.last_reached: list[int] = []  # the site, in each block
        self._records: dict[ir.Operand, str] | None = None
        self.members = Members(check_sites.module, body, self.definitions)
        for number, block in enumerate(body.blocks):
            for phi in block.phis:
                self._note(phi, number)
            for instruction in block.instructions:
                self._note(instruction, number)
                self.instructions[instruction.site] = instruction
                if isinstance(instruction, ir.Compare):
                    for operand in instruction.operands:
                        self.compares.setdefault(self.plain(operand), []).append(instruction)
            self._note(block.terminator, number)
            self.instructions[block.terminator.site] = block.terminator
            if isinstance(block.terminator, ir.Return) and block.terminator.operands:
                self.returns.append(block.terminator)

    def _note(self, instruction: ir.Instruction, block: int) -> None:
        self.homes[instruction] = block
        if instruction.result is not None:
            self.definitions[instruction.result.index] = instruction

    def definition(self, operand: ir.Operand) -> ir.Instruction | None:
        return self.definitions.get(operand.index) if isinstance(operand, ir.Register) else None

    def plain(self, operand: ir.Operand) -> ir.Operand:
        """Without the conversions around it."""
        for _ in range(4):
            source = self.definition(operand)
            if not isinstance(source, (ir.Convert, ir.ReadLocal)):
                break
            operand = source.operands[0]
        return operand

    def base(self, pointer: ir.Operand) -> ir.Operand:
        """The pointer that offsets and casts have turned into this one."""
        source = self.definition(pointer)
        while source is not None and (isinstance(source, ir.Offset) or is_cast(source)):
            pointer = source.operands[0]
            earlier = self.definition(pointer)
            source = earlier if earlier is None or earlier.site < source.site else None
        return pointer

    def record(self, pointer: ir.Operand) -> str:
        """The struct that this function takes it to point to, or empty."""
        if self._records is None:
            self._records = {}
            for each in self.instructions.values():
                if isinstance(each, ir.Offset) and each.record:
                    self._records.setdefault(self.base(each.operands[0]), each.record)
        return self._records.get(self.base(pointer), "")

    def name(self, operand: ir.Operand) -> str:
        """As the source writes it, or empty."""
        for each in (operand, self.plain(operand)):
            source = self.definition(each)
            if isinstance(each, ir.Register) and each.name:
                return each.name
            if isinstance(source, ir.Load):
                return self.members.name(source)
        return ""

    def updated_from(self, value: ir.Operand) -> list[ir.Instruction]:
        """The phis and loads that arithmetic turns into this value."""
        found: list[ir.Instruction] = []
        pending = [(value, False)]
        seen = set(pending)
        for operand, was_changed in pending:
            source = self.definition(operand)
            if isinstance(source, (ir.Phi, ir.Load)) and was_changed:
                found.append(source)
            if source is not None and not isinstance(source, (ir.Access, ir.Call)):
                is_changed = was_changed or isinstance(source, (ir.Binary, ir.Offset))
                for each in source.operands[:_LONGEST_UPDATE]:
                    is_new = isinstance(each, ir.Register) and (each, is_changed) not in seen
                    if is_new and len(pending) < _LONGEST_UPDATE:
                        seen.add((each, is_changed))
                        pending.append((each, is_changed))
        return found

    def is_tested_for_null(self, operand: ir.Operand) -> bool:
        for compare in self.compares.get(self.plain(operand), []):
            if any(isinstance(each, ir.IntegerConstant) for each in compare.operands):
                return True
        return False

    def precedes(self, first: ir.Instruction, second: ir.Instruction) -> bool:
        """On every path."""
        above, below = self.homes[first], self.homes[second]
        return first.site < second.site if above == below else self.graph.dominates(above, below)


@final
class Place:
    def __init__(self, routine: Routine, instruction: ir.Instruction) -> None:
        self.routine = routine
        self.instruction = instruction


@final
class Routines:
    def __init__(self, check_sites: CheckSites, reached: set[int]) -> None:
        self.check_sites = check_sites
        self.program = check_sites.program
        self.module = module = check_sites.module
        self.library = library_of(module, self.program.options.libc)
        self.reached = reached
        self._routines: dict[int, Routine] = {}
        entered = sorted({module.function_at(site).index for site in reached if site >= 0})
        symbols = [module.symbols[index] for index in entered]
        self.functions = [at for at in symbols if isinstance(at, ir.Function) and self.is_own(at)]
        self._callers: dict[int, list[Place]] | None = None
        self._indirect: dict[str, list[Place]] = {}  # by signature
        self._pointed_to: dict[str, list[ir.Function]] = {}
        self._hooks: dict[str, ir.Function] = {}  # the same for the library, such as `malloc`
        is_entered = set(entered)
        for function in address_taken(module):
            key = _signature(function.type, function.parameters)
            if function.index in is_entered and self.is_own(function):
                self._pointed_to.setdefault(key, []).append(function)
            elif self.program.model_of(function) is not None:
                self._hooks.setdefault(key, function)

    def is_own(self, function: ir.Function) -> bool:
        has_body = function.defined and self.program.model_of(function) is None
        return has_body and not self.check_sites.is_in_library(function.first_site)

    def of(self, function: ir.Function) -> Routine:
        if function.index not in self._routines:
            self._routines[function.index] = Routine(self.check_sites, function)
        return self._routines[function.index]

    def with_callees(self, functions: set[int]) -> set[int]:
        module, pending, found = self.module, list(functions), set(functions)
        while pending:
            for index in module.references(module.symbols[pending.pop()])[0]:
                if index not in found and module.symbols[index].defined:
                    found.add(index)
                    pending.append(index)
        return found

    def at(self, site: int) -> Place | None:
        routine = self.of(self.module.function_at(site))
        instruction = routine.instructions.get(site)
        return None if instruction is None else Place(routine, instruction)

    def is_reached(self, routine: Routine, instruction: ir.Instruction) -> bool:
        if not routine.last_reached:
            routine.last_reached = [-1] * len(routine.body.blocks)
            for site, each in routine.instructions.items():
                if site in self.reached:
                    routine.last_reached[routine.homes[each]] = site
        return instruction.site <= routine.last_reached[routine.homes[instruction]]

    def callee(self, call: ir.Call) -> ir.Function | None:
        return direct_callee(self.program, call) or self._hooks.get(_signature_of(call))

    def effect(self, call: ir.Call) -> Effect | None:
        callee = self.callee(call)
        return None if callee is None or self.is_own(callee) else self.library.effect_of(callee)

    def callees(self, call: ir.Call) -> list[ir.Function]:
        """Those of the user's. A pointer is taken to hold any function of its type."""
        callee = direct_callee(self.program, call)
        if callee is not None:
            return [callee] if self.is_own(callee) else []
        return self._pointed_to.get(_signature_of(call), [])[:_MOST_ALIKE]

    def callers(self, function: ir.Function) -> list[Place]:
        if self._callers is None:
            self._callers = {}
            for each in self.functions:
                self._note_calls(self.of(each), self._callers)
        direct = self._callers.get(function.index, [])
        key = _signature(function.type, function.parameters)
        if function not in self._pointed_to.get(key, []):
            return direct
        return direct + self._indirect.get(key, [])[:_MOST_ALIKE]

    def _note_calls(self, routine: Routine, callers: dict[int, list[Place]]) -> None:
        for call in routine.instructions.values():
            if isinstance(call, ir.Call) and self.is_reached(routine, call):
                callee = direct_callee(self.program, call)
                if callee is None:
                    self._indirect.setdefault(_signature_of(call), []).append(Place(routine, call))
                else:
                    callers.setdefault(callee.index, []).append(Place(routine, call))


def is_cast(instruction: ir.Instruction | None) -> bool:
    return isinstance(instruction, ir.Convert) and instruction.operator == "bitcast"


def _signature_of(call: ir.Call) -> str:
    return _signature(call.type, [each.type for each in call.operands[1 : call.fixed_count + 1]])


def _signature(result: ir.Type, parameters: list[ir.Type]) -> str:
    return " ".join([f"{each.kind}:{each.bits}" for each in [result, *parameters]])
