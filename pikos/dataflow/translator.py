"""Turns the body of one function into steps, and notes where control enters each source line."""

from __future__ import annotations

from pikos.dataflow import library
from pikos.dataflow.code import ENTRY, JUMP, QUIT, RETURN, THROW, Birth, Code, Place, Step
from pikos.dataflow.constants import constant_in
from pikos.dataflow.terms import Terms
from pikos.dataflow.variables import Frame, Pointee, Variable
from pikos.dataflow.writer import Surroundings, Writer
from pikos_frontend import ir
from pikos_frontend.debug.source_body import Assignment

_MARKERS = ("llvm.lifetime.", "llvm.assume")


class Translator(Writer):
    def __init__(self, program: Surroundings, code: Code, frame: Frame) -> None:
        super().__init__(program, code, ENTRY)
        self.frame = frame
        self.blocks = frame.source.body.blocks
        self.starts = [code.node() for _ in self.blocks]
        declared = self.module.function_location(frame.function)
        self.heading = None if declared is None else Place(code.name, declared.file, declared.line)
        self._places: dict[int, Place | None] = {}
        self._bare_jumps: dict[Place, list[int]] = {}

    def run(self) -> None:
        code = self.code
        if any(self._sets_jump(each) for block in self.blocks for each in block.instructions):
            code.landing = code.node()
            code.steps[code.landing].append(Step(JUMP))
        self.add(Birth(self.starts[0], [each for each in self.frame.locals if each.is_exposed]))
        last_places = [self._last_place(block) for block in self.blocks]
        arrivals: list[set[Place | None]] = [set() for _ in self.blocks]
        for block, place in zip(self.blocks, last_places, strict=True):
            for successor in block.successors():
                arrivals[successor].add(place)
        for number, places in enumerate(arrivals):
            self._translate(number, places.pop() if len(places) == 1 else None)
        for place, nodes in self._bare_jumps.items():  # such as `break;`
            code.lines.setdefault(place, nodes)

    def _sets_jump(self, instruction: ir.Instruction) -> bool:
        if not isinstance(instruction, ir.Call):
            return False
        callee = self.variables.function_at(instruction.operands[0])
        is_named = callee is not None and "setjmp" in library.plain_name(callee)
        return instruction.returns_twice or is_named

    def _place_of(self, instruction: ir.Instruction) -> Place | None:
        if instruction.debug not in self._places:
            at = self.module.location(instruction.debug)
            place = None if at is None else Place(self.code.name, at.file, at.line)
            self._places[instruction.debug] = place
        if isinstance(instruction, ir.Call):
            callee = self.variables.function_at(instruction.operands[0])
            if callee is not None and callee.name.startswith(_MARKERS):
                return None
        return self._places[instruction.debug]

    def _last_place(self, block: ir.Block) -> Place | None:
        """A jump is often given the line of the statement around it, so it does not count."""
        last = [] if isinstance(block.terminator, ir.Jump) else [block.terminator]
        return next(filter(None, map(self._place_of, reversed([*block.instructions, *last]))), None)

    def _translate(self, number: int, line: Place | None) -> None:
        """`line` is the one that control certainly comes from."""
        block, frame, lines = self.blocks[number], self.frame, self.code.lines
        self.node = self.starts[number]
        held = {frame.unhoused[each]: value for each, value in frame.source.held[number].items()}
        self.terms = Terms(self.module, held)
        unplaced = self.heading if number == 0 else None
        if self.heading is None:
            unplaced = Place(self.code.name, block=block.label)
            lines[unplaced] = [self.node]
        assignments = frame.source.assignments[number][::-1]
        for instruction in [*block.instructions, block.terminator]:
            while assignments and assignments[-1].site < instruction.site:
                self._assign(assignments.pop(), block)
            place = self._place_of(instruction) if self.heading else None
            self.place = place or line or unplaced
            if place is not None and place != line:
                is_jump = isinstance(instruction, ir.Jump)
                (self._bare_jumps if is_jump else lines).setdefault(place, []).append(self.node)
                line = place
            self._execute(instruction)
        self._go_on(number)

    def _assign(self, assignment: Assignment, block: ir.Block) -> None:
        variable, value = self.frame.unhoused[assignment.variable], assignment.value
        if not assignment.is_merge:
            source = None if value is None else self.frame.definitions.get(value)
            self.place = None
            if source is not None and block.instructions:
                is_near = block.instructions[0].site <= source.site < assignment.site
                self.place = self._place_of(source) if is_near else None
            elif value in self.frame.source.body.parameters and block is self.blocks[0]:
                self.place = self.heading
            step = self.access()
            step.reads = tuple(self.terms.holders([] if value is None else [value]))
            step.written, step.is_certain = Pointee(variable, 0), value is not None
            step.constant = constant_in(self.module, variable, value)
        self.terms.forget(variable)
        self.terms.hold(variable, value)

    def _execute(self, instruction: ir.Instruction) -> None:
        operands = instruction.operands
        holders, computes = self.terms.holders(operands), self.terms.compute(instruction)
        if holders or computes:
            step = self.access()
            step.reads, step.computes = tuple(holders), computes
        self.handler = THROW
        if isinstance(instruction, ir.Access):
            self._access(instruction)
        elif isinstance(instruction, ir.Call):
            self._call(instruction)
        elif isinstance(instruction, ir.Opaque) and instruction.writes_memory:
            self.handler = -1
            self.run_unknown_code()
        elif isinstance(instruction, ir.Opaque) and instruction.opcode == "load":
            self.read(None, 1)
        elif isinstance(instruction, ir.NextArgument):
            self.read(None, 1)
            self.write(self.pointee(operands[0]), 1, False)
        elif isinstance(instruction, ir.Return):
            self.branch(RETURN)
        elif isinstance(instruction, ir.Resume):
            self.leave(QUIT if self.program.quitting else THROW)
            self.leave(THROW)

    def _access(self, access: ir.Access) -> None:
        pointee = self.pointee(access.operands[0])
        if isinstance(access, ir.Load):
            assert access.result is not None
            self.read(pointee, access.result.type.size)
            if pointee is not None:
                self.terms.load(access.result, pointee)
            return
        value = access.operands[-1]
        if not isinstance(access, ir.Store):
            self.read(pointee, value.type.size)
        is_plain = not isinstance(access, ir.Modify) or access.operator == "xchg"
        is_certain = not isinstance(access, ir.CompareExchange)
        self.write(pointee, value.type.size, is_certain, value if is_plain else None)

    def _call(self, call: ir.Call) -> None:
        arguments = call.operands[1:]
        for position, size in call.by_value.items():
            self.read(self.pointee(arguments[position]), size)
        if call.handler >= 0:
            self.handler = self.starts[call.handler]
            # The handler's phis read their operands only if it runs, but it has no edge of its own.
            self._read_phis(call.handler, None)
        elif not call.may_unwind:
            self.handler = -1
        self.call(self.variables.function_at(call.operands[0]), arguments)
        if self._sets_jump(call):
            self.code.steps[self.code.landing].append(Step(self.node))
            self.terms.forget_all()

    def _go_on(self, number: int) -> None:
        end = self.node
        for target in dict.fromkeys(self.blocks[number].terminator.targets):
            self.node = end
            self._read_phis(target, number)
            self.branch(self.starts[target])

    def _read_phis(self, target: int, source: int | None) -> None:
        """A phi reads a variable that has no slot, unless it just carries on that variable."""
        if not self.frame.unhoused:
            return
        assignments = self.frame.source.assignments[target]
        merges = {(at.value, self.frame.unhoused[at.variable]) for at in assignments if at.is_merge}
        reads: list[Variable] = []
        for phi in self.blocks[target].phis:
            pairs = zip(phi.sources, phi.operands, strict=True)
            holders = self.terms.holders([value for at, value in pairs if source in (None, at)])
            reads += [variable for variable in holders if (phi.result, variable) not in merges]
        if reads:
            self.access().reads = tuple(reads)
