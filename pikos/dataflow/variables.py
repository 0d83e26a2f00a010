"""The program's variables, which operands are their addresses, and which addresses get out.

A variable is *exposed* if its address is used for more than reading and writing it on the spot.
Only then can a pointer of unknown origin lead to it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Final, NamedTuple

from pikos.dataflow.library import Effect, effect_of, plain_name
from pikos_frontend import ir
from pikos_frontend.debug.source_body import SourceBody, SourceVariable
from pikos_frontend.debug.variable_parts import UNTYPED, WHOLE
from pikos_frontend.module import Module
from pikos_frontend.parse.constants import symbols_in

# The library writes these by name. The options of `getopt` are followed, and the rest are not.
_OPTIONS: Final = ("optarg", "optind", "opterr", "optopt")
_OF_THE_LIBRARY: Final = frozenset(
    ["stdin", "stdout", "stderr", "stdinp", "stdoutp", "stderrp", "environ", "errno", "h_errno"]
) | {"timezone", "daylight", "tzname", "signgam", "dso_handle"}
_SECTION_BOUNDS: Final = ("__start_", "__stop_")  # the linker defines them


class Variable:
    def __init__(self, source: SourceVariable, owner: ir.Function | None, size: int) -> None:
        self.name = source.name
        self.form = source.form
        self.line = source.line
        self.owner = owner  # None for a global
        self.size = size  # 0 if it is unknown
        self.is_exposed = False
        self.is_volatile = False
        self.is_thread_local = False

    def __repr__(self) -> str:
        return self.name

    @property
    def is_private(self) -> bool:
        """Whether only one call of one function can touch it."""
        return self.owner is not None and not self.is_exposed


class Pointee(NamedTuple):
    variable: Variable | None  # None for memory that is not followed, such as a string literal
    offset: int | None

    def covers(self, size: int) -> bool:
        return self.variable is not None and self.offset == 0 and 0 < self.variable.size <= size


_UNFOLLOWED: Final = Pointee(None, None)


class Frame:
    """A function's body and its locals."""

    def __init__(self, function: ir.Function, source: SourceBody) -> None:
        self.function = function
        self.source = source
        self.definitions: dict[ir.Operand, ir.Instruction] = {}
        self.used: set[ir.Operand] = set()
        self.pointees: dict[ir.Operand, Pointee | None] = {}
        self.locals: list[Variable] = []
        self.named: dict[Variable, None] = {}  # the globals that it mentions
        self.unhoused: dict[SourceVariable, Variable] = {}  # those without a slot
        for position, size in function.by_value.items():
            self._house(source.body.parameters[position], size, False)
        for number, block in enumerate(source.body.blocks):
            for instruction in instructions_in(block):
                self.used.update(instruction.operands)
                if instruction.result is not None:
                    self.definitions[instruction.result] = instruction
                    if isinstance(instruction, ir.Allocate):
                        self._allocate(instruction, instruction.result, number == 0)
            for assignment in source.assignments[number]:
                each = assignment.variable
                if each not in self.unhoused:
                    self.unhoused[each] = Variable(each, function, each.size)
        self.locals += self.unhoused.values()
        _tell_apart(self.locals)

    def _allocate(self, allocation: ir.Allocate, slot: ir.Register, runs_once: bool) -> None:
        count, scalar = allocation.operands[0], allocation.scalar_type
        if not (runs_once and isinstance(count, ir.IntegerConstant)):
            self._house(slot, 0, False)
        elif scalar is not None and count.value == 1:
            self._house(slot, scalar.size, True)
        else:
            self._house(slot, count.value * allocation.element_size, False)

    def _house(self, slot: ir.Register, size: int, is_scalar: bool) -> None:
        variable = Variable(self.source.slots[slot], self.function, size)
        variable.form = variable.form if is_scalar else WHOLE
        self.locals.append(variable)
        self.pointees[slot] = Pointee(variable, 0)


def _tell_apart(variables: list[Variable]) -> None:
    """Namesakes get the line of their declaration, and a number if they share that too."""
    counts = Counter(variable.name for variable in variables)
    taken: Counter[str] = Counter()
    for variable in variables:
        if variable.name and counts[variable.name] > 1:
            name = f"{variable.name}@{variable.line}"
            taken[name] += 1
            variable.name = name if taken[name] == 1 else f"{name}#{taken[name]}"


def instructions_in(block: ir.Block) -> Iterator[ir.Instruction]:
    yield from block.phis
    yield from block.instructions
    yield block.terminator


class Variables:
    """Of all that the roots mention, directly or not."""

    def __init__(self, module: Module, roots: list[ir.Function]) -> None:
        self.module = module
        self.frames: dict[ir.Function, Frame] = {}
        self.globals: dict[ir.Symbol, Variable] = {}
        self.effects: dict[ir.Function, Effect] = {}  # of the functions without a body
        self._taken: set[int] = set()
        self._mentioned: set[int] = set()
        self._pending: list[ir.Symbol] = []
        for root in roots:
            self._mention(root.index)
        if any(name.startswith(_SECTION_BOUNDS) for name in module.by_name):
            for placed in module.placed_in_sections():
                self._expose_symbol(placed.index)
        while self._pending:
            symbol = self._pending.pop()
            if isinstance(symbol, ir.Global):
                for index in _symbols_within(self.module.initialiser(symbol)):
                    self._expose_symbol(index)
            elif isinstance(symbol, ir.Function) and symbol.defined:
                self._scan(
                    self.frames.setdefault(symbol, Frame(symbol, module.source_body(symbol)))
                )
        self.frames = dict(sorted(self.frames.items(), key=lambda item: item[0].index))
        self.globals = dict(sorted(self.globals.items(), key=lambda item: item[0].index))
        counts = Counter(variable.name for variable in self.globals.values())
        for symbol, variable in self.globals.items():
            variable.name = variable.name if counts[variable.name] == 1 else symbol.name
        self.all = [*self.globals.values(), *(v for f in self.frames.values() for v in f.locals)]
        self.taken = [each for each in module.functions if each.index in self._taken]
        self.library_names = {plain_name(function) for function in self.effects}

    def function_at(self, operand: ir.Operand) -> ir.Function | None:
        symbol = self.module.symbols[operand.symbol] if isinstance(operand, ir.Address) else None
        return symbol if isinstance(symbol, ir.Function) else None

    def pointee(self, frame: Frame | None, operand: ir.Operand) -> Pointee | None:
        """None if the pointer's origin is unknown."""
        if isinstance(operand, ir.Address):
            if self.module.symbols[operand.symbol].name.startswith(_SECTION_BOUNDS):
                return None
            self._mention(operand.symbol)
            variable = self.globals.get(self.module.symbols[operand.symbol])
            return _UNFOLLOWED if variable is None else Pointee(variable, operand.offset)
        if isinstance(operand, ir.IntegerConstant) and operand.value == 0:
            return _UNFOLLOWED
        if frame is None or not isinstance(operand, ir.Register):
            return None
        chain: list[tuple[ir.Operand, int | None]] = []
        base: ir.Operand = operand
        while isinstance(base, ir.Register) and base not in frame.pointees:
            frame.pointees[base] = None  # also ends a cycle, which unreachable code may have
            step = self._derivation(frame.definitions.get(base))
            if step is not None:
                chain.append((base, step[1]))
                base = step[0]
        found = frame.pointees[base] if base in frame.pointees else self.pointee(frame, base)
        for register, distance in reversed(chain):
            if found is not None and found.offset is not None:
                found = Pointee(
                    found.variable, None if distance is None else found.offset + distance
                )
            frame.pointees[register] = found
        return found

    def _derivation(self, step: ir.Instruction | None) -> tuple[ir.Operand, int | None] | None:
        """The pointer that its result is computed from, and how far from it that is."""
        if step is None or step.result is None or step.result.type.kind != ir.POINTER:
            return None
        if isinstance(step, ir.Offset):
            return step.operands[0], None if step.scales else step.constant
        if isinstance(step, ir.Convert) and step.operands[0].type.kind == ir.POINTER:
            return step.operands[0], 0
        callee = self.function_at(step.operands[0]) if isinstance(step, ir.Call) else None
        if callee is not None and callee.name.startswith("llvm.threadlocal.address"):
            return step.operands[1], 0
        return None

    def _mention(self, index: int) -> None:
        if index in self._mentioned:
            return
        self._mentioned.add(index)
        symbol = self.module.symbols[index]
        self._pending.append(symbol)
        if isinstance(symbol, ir.Function) and not symbol.defined:
            self.effects[symbol] = effect_of(self.module, symbol)
        elif isinstance(symbol, ir.Global) and not symbol.constant:
            if not symbol.defined and symbol.name.lstrip("_") in _OF_THE_LIBRARY:
                return
            variable = Variable(self.module.source_variable(symbol), None, max(symbol.size, 0))
            if variable.form == UNTYPED and symbol.defined:
                initial = self.module.initialiser(symbol)
                if initial is None or initial.type.kind == ir.AGGREGATE:
                    variable.form = WHOLE
            variable.is_exposed = not symbol.defined or symbol.name in _OPTIONS
            variable.is_thread_local = symbol.thread_local
            self.globals[symbol] = variable

    def _expose_symbol(self, index: int) -> None:
        self._mention(index)
        self._taken.add(index)
        variable = self.globals.get(self.module.symbols[index])
        if variable is not None:
            variable.is_exposed = True

    def _scan(self, frame: Frame) -> None:
        for block in frame.source.body.blocks:
            for instruction in instructions_in(block):
                kept = self._kept_operands(frame, instruction)
                for position, operand in enumerate(instruction.operands):
                    if isinstance(operand, ir.Register):
                        pointee = self.pointee(frame, operand) if position in kept else None
                        if pointee is not None and pointee.variable is not None:
                            pointee.variable.is_exposed = True
                        continue
                    for index in _symbols_within(operand):
                        self._mention(index)
                        if position in kept or not isinstance(operand, ir.Address):
                            self._expose_symbol(index)
                        if self.module.symbols[index] in self.globals:
                            frame.named[self.globals[self.module.symbols[index]]] = None
                if isinstance(instruction, ir.Access) and instruction.volatile:
                    pointee = self.pointee(frame, instruction.operands[0])
                    if pointee is not None and pointee.variable is not None:
                        pointee.variable.is_volatile = True

    def _kept_operands(self, frame: Frame, instruction: ir.Instruction) -> range | list[int]:
        """The positions at which an address would get out."""
        count = len(instruction.operands)
        if isinstance(instruction, ir.Compare):
            return []
        if self._derivation(instruction) is not None:
            is_code = self.function_at(instruction.operands[0]) is not None
            return [] if isinstance(instruction, ir.Call) else range(0 if is_code else 1, count)
        if isinstance(instruction, ir.Access):
            return range(1, count)
        if not isinstance(instruction, ir.Call):
            return range(count)
        passed = [at for at in range(1, count) if at - 1 not in instruction.by_value]
        callee = self.function_at(instruction.operands[0])
        if callee is None or callee.defined:
            return passed
        self._mention(callee.index)
        effect, result = self.effects[callee], instruction.result
        returns_one = result is not None and result.type.kind == ir.POINTER and result in frame.used
        if (
            plain_name(callee).startswith(("strto", "wcsto"))
            and count > 2
            and effect.letter(1) == "w"
        ):
            returns_one = self.pointee(frame, instruction.operands[2]) != _UNFOLLOWED
            return [1] if returns_one else []
        return [
            at
            for at in passed
            if effect.letter(at - 1) in "kK"
            or instruction.operands[at].type.kind != ir.POINTER
            or (returns_one and at - 1 not in effect.routines)
        ]


def _symbols_within(constant: ir.Operand | None) -> Iterator[int]:
    pending = [] if constant is None else [constant]
    while pending:
        operand = pending.pop()
        pending += operand.fields if isinstance(operand, ir.Composite) else []
        yield from symbols_in(operand)
