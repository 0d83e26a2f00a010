"""What the report needs to know of a function's IR: which checks apply where, and names."""

from __future__ import annotations

from array import array
from bisect import bisect_left
from typing import Final, final

from pikos.checks import kinds
from pikos.checks.alarms import BAD_INDEX, IS_EMPTY, Alarm
from pikos.checks.findings import Reach
from pikos.checks.messages import Namer
from pikos.pointsto.mod_ref import ModRef
from pikos.semantics import models
from pikos.semantics.decode.assertions import Assertions
from pikos.semantics.decode.forwarding import direct_callee
from pikos.semantics.decode.idioms.saved_registers import may_read_registers
from pikos.semantics.library.effects import library_of
from pikos.semantics.program import Program
from pikos.semantics.size_facts import SizeFacts
from pikos_domains.memory import names
from pikos_domains.scalar.resources import ARRAY, SYMBOLIC, TEXT, is_storage, resource_of
from pikos_frontend import ir
from pikos_frontend.load.protocol import FUZZ_TARGET
from pikos_frontend.parse.numbering import MAX_SITES

_ACCESS: Final = kinds.BOA | kinds.NULLITY | kinds.UPA | kinds.RACE
_WRITE: Final = _ACCESS | kinds.WATCH
_RESOURCES: Final = (
    "the block allocated", "the stream opened", "the descriptor opened", "the memory obtained",
)  # fmt: skip
_STORAGE: Final = {TEXT: "the characters of a string", ARRAY: "the elements of a vector"}
_BY_OPERATOR: Final = {
    "sdiv": kinds.DBZ | kinds.SIO,
    "srem": kinds.DBZ | kinds.SIO,
    "udiv": kinds.DBZ,
    "urem": kinds.DBZ,
    "shl": kinds.SHC,
    "lshr": kinds.SHC,
    "ashr": kinds.SHC,
}


def checks_of(program: Program, instruction: ir.Instruction) -> int:
    checks = 0
    if isinstance(instruction, ir.Access):
        checks = _ACCESS if isinstance(instruction, ir.Load) else _WRITE
    elif isinstance(instruction, ir.Binary):
        checks = _BY_OPERATOR.get(instruction.operator, 0)
        if instruction.no_signed_wrap:
            checks |= kinds.SIO
        elif instruction.operator in ("add", "sub", "mul"):
            checks |= kinds.UIO
    elif isinstance(instruction, ir.Offset):
        checks = kinds.POA
    elif isinstance(instruction, ir.Compare):
        is_ordering = instruction.predicate not in ("eq", "ne")
        checks = (
            kinds.PCMP if is_ordering and instruction.operands[0].type.kind == ir.POINTER else 0
        )
    elif isinstance(instruction, ir.Call):
        checks = _call_checks(program, instruction) | (kinds.SOUND if instruction.forwards else 0)
    elif isinstance(instruction, ir.Convert) and instruction.operator in ("fptosi", "fptoui"):
        return kinds.FCONV | kinds.UVA
    elif isinstance(instruction, ir.Allocate):
        return kinds.BOA if isinstance(instruction.operands[0], ir.Register) else 0
    elif isinstance(instruction, ir.ReadLocal):
        return kinds.UVA
    elif isinstance(instruction, ir.Opaque):
        return 0 if instruction.opcode in ir.KNOWN_ASSEMBLY else kinds.SOUND
    elif not isinstance(instruction, ir.Terminator):
        return 0
    for operand in instruction.operands:
        if isinstance(operand, ir.Register):
            return checks | kinds.UVA
    return checks


def _call_checks(program: Program, call: ir.Call) -> int:
    callee = direct_callee(program, call)
    if callee is None:
        return kinds.FCA | kinds.NULLITY | kinds.SOUND
    model = program.model_of(callee)
    if model is not None:
        checks = model.checks | (kinds.LEAK if model.allocates else 0)
        return checks | (kinds.RACE if checks & kinds.BOA else 0)
    if callee.defined and program.has_requirements(callee):
        return kinds.FCA | kinds.PROVER
    return kinds.FCA if callee.defined else kinds.SOUND


@final
class FunctionSites:
    """Far smaller than the IR. The instructions are in the order of their blocks."""

    def __init__(self, program: Program, function: ir.Function, body: ir.Body) -> None:
        self.block_ends = sorted([block.terminator.site for block in body.blocks])
        self.calls: dict[int, int] = {}  # site -> debug location
        self.locals: dict[int, tuple[str, int]] = {}  # site -> variable, element size
        self.callees: dict[int, tuple[ir.Function, str]] = {}  # site -> in C++, and its object
        self._variables: dict[ir.Operand, str] = {}
        self.guards = Assertions(program, body).guards
        self.may_read_registers = may_read_registers(body, program.module.triple)
        has_lines = program.module.function_location(function) is not None
        rows: list[int] = []
        self.block_sizes: list[int] = []
        for block in body.blocks:
            self.block_sizes.append(len(block.instructions) + 1)
            starts_stretch = True
            for instruction in [*block.instructions, block.terminator]:
                is_marker = _is_marker(program, instruction)
                checks = 0 if is_marker else checks_of(program, instruction)
                if starts_stretch and not is_marker and _is_statement(instruction, has_lines):
                    checks |= kinds.DCA
                    starts_stretch = False
                starts_stretch |= isinstance(instruction, ir.Call) and not is_marker
                rows.append(instruction.site)
                rows.append(checks)
                rows.append(instruction.debug)
                self._note_names(program, instruction)
        self._variables = {}
        self.instructions = array("i", rows)  # the site, checks and debug location of each

    def _note_names(self, program: Program, instruction: ir.Instruction) -> None:
        if isinstance(instruction, ir.Allocate):
            size = instruction.array_element_size
            if not isinstance(instruction.operands[0], ir.IntegerConstant):
                size = instruction.element_size
            self.locals[instruction.site] = (instruction.variable, size)
            if instruction.result is not None:
                self._variables[instruction.result] = instruction.variable
        elif isinstance(instruction, (ir.Call, ir.Opaque)):
            self.calls[instruction.site] = instruction.debug
            if isinstance(instruction, ir.Call):
                callee = direct_callee(program, instruction)
                if callee is not None and (
                    callee.name.startswith("_Z") or program.has_requirements(callee)
                ):
                    name = self._name_of(
                        program, instruction.operands[min(1, len(instruction.operands) - 1)]
                    )
                    self.callees[instruction.site] = (callee, name)

    def _name_of(self, program: Program, operand: ir.Operand) -> str:
        if isinstance(operand, ir.Address) and operand.offset == 0:
            return program.module.source_name(program.module.symbols[operand.symbol])
        name = operand.name if isinstance(operand, ir.Register) else ""
        return self._variables.get(operand, "" if name == "this" else name)


def _is_marker(program: Program, instruction: ir.Instruction) -> bool:
    callee = direct_callee(program, instruction) if isinstance(instruction, ir.Call) else None
    return callee is not None and callee.name.startswith("llvm.lifetime.")


def _is_statement(instruction: ir.Instruction, has_lines: bool) -> bool:
    """The compiler's own instructions are not the user's dead code."""
    if isinstance(instruction, (ir.Unreachable, ir.Allocate, ir.Jump)):
        return False
    return not has_lines or instruction.debug >= 0


@final
class CheckSites(Reach):
    """Lifts only the functions that this process has not decoded."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.module = program.module
        self._by_function: dict[int, FunctionSites] = {}
        self._from_headers: dict[int, bool] = {}
        self._proved: dict[int, dict[int, bool]] = {}  # as in `SizeFacts`, by function
        self._mod_ref: ModRef | None = None

    def is_in_library(self, site: int) -> bool:
        if not 0 <= site < MAX_SITES:
            return False
        function = self.module.function_at(site)
        if function.index not in self._from_headers:
            self._from_headers[function.index] = self.module.is_from_system_header(function)
        return self._from_headers[function.index]

    def rules_out(self, alarm: Alarm, call: int) -> bool:
        program = self.program
        if alarm.text not in (BAD_INDEX, IS_EMPTY) or not alarm.facts or program.has_threads:
            return False
        function = self.module.function_at(call)
        if function.index not in self._proved:
            if self._mod_ref is None:
                self._mod_ref = ModRef(self.module, library_of(self.module, program.options.libc))
            facts = SizeFacts(program, self._mod_ref, self.module.body(function))
            self._proved[function.index] = {} if program.has_long_jumps else facts.proved
        is_negative = alarm.facts[1] >> 8 * program.pointer_size - 1 != 0
        may_be_negative = self._proved[function.index].get(call)
        return may_be_negative is not None and not (may_be_negative and is_negative)

    def at(self, site: int) -> FunctionSites:
        return self.of(self.module.function_at(site))

    def of(self, function: ir.Function) -> FunctionSites:
        if function.index not in self._by_function:
            self.note(function, self.module.body(function))
        return self._by_function[function.index]

    def note(self, function: ir.Function, body: ir.Body) -> None:
        if function.index not in self._by_function:
            self._by_function[function.index] = FunctionSites(self.program, function, body)

    def covers(self, reached: set[int], site: int) -> bool:
        ends = self.at(site).block_ends
        return not reached.isdisjoint(range(site, ends[bisect_left(ends, site)] + 1))

    def place_of(self, site: int) -> str:
        fields = self.at(site).instructions.tolist()
        debug = next((fields[at + 2] for at in range(0, len(fields), 3) if fields[at] == site), -1)
        location = None if debug < 0 else self.module.location(debug)
        if location is None:
            return f"in '{self.module.source_name(self.module.function_at(site))}'"
        return f"at {location.file.rpartition('/')[2]}:{location.line}"

    def call_location(self, site: int) -> ir.Location | None:
        debug = self.at(site).calls.get(site, -1)
        return None if debug < 0 else self.module.location(debug)


@final
class BlockNamer(Namer):
    def __init__(self, check_sites: CheckSites) -> None:
        self.check_sites = check_sites
        self.module = check_sites.module

    def describe(self, name: int) -> tuple[str, int]:
        module = self.module
        kind, index = names.kind_of(name), names.index_of(name)
        if resource_of(name) == SYMBOLIC:
            return "the object that the caller passes", 0
        if is_storage(name):
            return _STORAGE.get(resource_of(name), "a value in a container"), 0
        if kind == names.LIBRARY or index >= models.FIRST_CONSTANT_INDEX:
            return models.block_label(name), 0
        if kind == names.THREAD:
            return "a thread", 0
        if kind == names.HEAP:
            return self._heap_block(index, _RESOURCES[resource_of(name)]), 0
        if kind == names.STACK:
            owner = module.source_name(module.function_at(index))
            variable, size = self.check_sites.at(index).locals.get(index, ("", 0))
            if index == module.function_at(index).first_site:
                return f"the arguments of '{owner}'", 0
            return f"'{variable}'" if variable else f"a local of '{owner}'", size
        symbol = module.by_number[index]
        if not isinstance(symbol, ir.Global):
            return f"function '{module.qualified_name(symbol)}'", 0
        is_literal = symbol.name.startswith(".str")
        label = "a string literal" if is_literal else f"'{module.source_name(symbol)}'"
        return label, module.element_size(symbol)

    def _heap_block(self, site: int, what: str) -> str:
        if site < MAX_SITES and site == self.module.function_at(site).first_site:
            return "the object that the caller passes"
        if site >= MAX_SITES:
            return "a block allocated at start-up"
        if self.check_sites.is_in_library(site):
            return f"{what} by a container or a smart pointer"
        location = self.check_sites.call_location(site)
        if location is None and self.module.function_at(site).name == FUZZ_TARGET:
            return "the fuzzer's input"
        if location is None:
            return f"{what} in '{self.module.source_name(self.module.function_at(site))}'"
        return f"{what} at {location.file.rpartition('/')[2]}:{location.line}"
