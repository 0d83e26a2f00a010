"""Decodes a function: its calls and terminators, and the passes in order."""

from __future__ import annotations

from typing import Final, final

from pikos.checks import fca
from pikos.fixpoint.schedule import Schedule
from pikos.semantics.binding import copy_name, varargs_name
from pikos.semantics.call_graph import CallGraph
from pikos.semantics.code import Code
from pikos.semantics.coercion import NO_VALUE, any_value
from pikos.semantics.decode.assertions import Assertions
from pikos.semantics.decode.chains import Link
from pikos.semantics.decode.cohorts import Cohorts
from pikos.semantics.decode.conditions import Conditions
from pikos.semantics.decode.fills import Fills
from pikos.semantics.decode.flow import Flow, retreating_targets
from pikos.semantics.decode.forwarding import Forwarding, direct_callee
from pikos.semantics.decode.frames import Frames, Layout
from pikos.semantics.decode.handlers import TAKES_CAUGHT_TYPE, caught_type
from pikos.semantics.decode.instructions import InstructionDecoder
from pikos.semantics.decode.lockstep import Lockstep
from pikos.semantics.decode.loops import find_loops
from pikos.semantics.decode.origins import Origins
from pikos.semantics.decode.probing import Probing
from pikos.semantics.decode.relating import Relating
from pikos.semantics.decode.thresholds import function_landmarks, set_thresholds
from pikos.semantics.decode.unrolling import unroll
from pikos.semantics.machine import Operation, Signature
from pikos.semantics.operations import calls, control, memory, values
from pikos_domains import comparisons, intervals, pointers
from pikos_frontend import ir

_MOST_SPLITS: Final = 2  # in one block: each runs the rest of it again
_DEEPEST_USE: Final = 8


def decode(graph: CallGraph, function: ir.Function, body: ir.Body) -> Code:
    probes = graph.program.options.probes
    if probes is None or function.index not in probes.functions:
        return _Decoder(graph, function, body).code()
    probed = graph.program.module.probed(function, probes.path, probes.line)
    decoder = _Decoder(graph, function, probed.body)
    decoder.probing = probing = Probing(decoder.frames, function, probed)
    code = decoder.code()
    probing.keep_forms()
    return code


@final
class _Decoder:
    def __init__(self, graph: CallGraph, function: ir.Function, body: ir.Body) -> None:
        program = graph.program
        self.graph = graph
        self.program = program
        self.function = function
        self.body = body
        self.partitions = program.options.partitioning == "return"
        self.flow = Flow(body, self.partitions)
        self.successors = [piece.successors for piece in self.flow.pieces]
        self.order = retreating_targets(self.successors)[0]
        self.forwarding = Forwarding(program, self.flow, self.order)
        self.frames = Frames(program, self.forwarding)
        self.origins = Origins(self.forwarding)
        is_main = function.name == "main" and len(body.parameters) >= 2
        argc = body.parameters[0] if is_main and not graph.is_called(function) else None
        self.conditions = Conditions(self.frames, self.origins, argc)
        self.instructions = InstructionDecoder(self.conditions)
        self.cancels = all(name in program.module.by_name for name in _CANCELLATION)
        self.lockstep = Lockstep(self.frames)
        self.carried = self.frames.new_register(ir.Type(ir.INTEGER, 64, 8))
        self.reads_varargs = False
        self.probing: Probing | None = None

    def code(self) -> Code:
        schedule = Schedule(self.successors)
        loops = find_loops(self.forwarding, schedule)
        fills = Fills(self.frames, loops)
        cohorts = Cohorts(self.frames, loops)
        layouts = self.frames.layouts
        for index in self.order:
            self._decode_node(layouts[index], fills, cohorts)
        fills.add_exits()
        self.frames.connect()
        self.conditions.add_dependants()
        set_thresholds(self.frames, loops)
        nodes = [layout.node for layout in layouts]
        for node in nodes:
            node.steps = len(node.operations)
        plan = None
        # After a second return, a register may hold the value of any of its assignments.
        if self.program.numeric is not None and not self.flow.calls_setjmp:
            is_main = self.conditions.argc is not None
            plan = Relating(self.graph, self.frames, schedule).instrument(
                self.function, loops, is_main
            )
        successors = unroll(nodes, self.successors, loops, self.program.options.unroll)
        if len(successors) != len(self.successors):
            schedule = Schedule(successors)
        code = Code(self.function, nodes, schedule)
        code.entry_plan = plan
        positions = {register.index: at for at, register in enumerate(self.body.parameters)}
        for register in layouts[0].live:
            code.entry.append(positions.get(register.index, -1))
            code.entry_values.append(any_value(register.type))
        code.locals = list(self.instructions.locals)
        code.repeated_locals = [name for name, again in self.instructions.locals.items() if again]
        code.reads_varargs = self.reads_varargs
        code.locals.extend([copy_name(self.function, at) for at in self.function.by_value])
        if self.reads_varargs:
            code.locals.append(varargs_name(self.function))
        code.landmarks = function_landmarks(self.flow)
        code.alternatives = Assertions(self.program, self.body).alternatives
        return code

    def _decode_node(self, layout: Layout, fills: Fills, cohorts: Cohorts) -> None:
        piece = layout.piece
        node = layout.node
        splitting = self._splitting_calls(layout)
        for position in range(piece.start, len(piece.block.instructions)):
            instruction = piece.block.instructions[position]
            if self.probing is not None and not (piece.is_landing and position == piece.start):
                self.probing.add_before(layout, instruction)
            if isinstance(instruction, ir.Call):
                if piece.is_landing and position == piece.start:
                    self._second_return(layout, instruction)
                else:
                    cohorts.before_call(layout, instruction)
                    self._call(layout, instruction, instruction in splitting)
            elif isinstance(instruction, ir.Opaque) and instruction.writes_memory:
                self._unknown_effect(layout, instruction)
            elif isinstance(instruction, ir.LandingPad):
                self._landing_pad(layout, instruction)
            else:
                self.instructions.decode(layout, instruction)
                if isinstance(instruction, ir.Store):
                    fills.after_store(layout, instruction)
        if self.probing is not None:
            self.probing.add_before(layout, piece.block.terminator)
        terminator = self._terminator(layout, piece.block.terminator)
        node.operations.append(terminator)
        node.weight += len(node.operations)
        if piece.index in fills.innermost:
            self.lockstep.after_test(layout, fills.innermost[piece.index])
        for link, target in piece.detours:
            self._add_detour(layout, link, target)

    def _add_detour(self, layout: Layout, link: Link, target: int) -> None:
        predicate = comparisons.PREDICATES[link.predicate]
        detour = control.Detour(
            self.frames.use(layout, link.result),
            predicate if link.leaves_if else comparisons.negated(predicate),
            intervals.constant(link.result.type.bits, link.constant),
            layout.edge_to(target),
        )
        usual = layout.piece.targets[self.flow.pieces[target].number]
        layout.edge_to(usual).detours.append(detour)

    def _splitting_calls(self, layout: Layout) -> list[ir.Instruction]:
        """The calls whose result the block tests or returns."""
        block = layout.piece.block
        terminator = block.terminator
        if not self.partitions or not terminator.operands:
            return []
        found: list[ir.Instruction] = []
        pending = [(terminator.operands[0], 0)]
        while pending:
            operand, depth = pending.pop()
            operand = self.forwarding.resolve(operand)
            source = self.flow.definition(operand)
            if not isinstance(operand, ir.Register) or source is None or depth > _DEEPEST_USE:
                continue
            if isinstance(source, ir.Call):
                found.append(source)
            elif isinstance(source, (ir.Compare, ir.Convert, ir.ReadLocal, ir.Select)) or (
                isinstance(source, ir.Binary) and source.operator in ("and", "or", "xor")
            ):
                pending.extend([(inner, depth + 1) for inner in source.operands[:2]])
        return found[:_MOST_SPLITS]

    def _call(self, layout: Layout, call: ir.Call, splits: bool) -> None:
        callee = direct_callee(self.program, call)
        arguments = call.operands[1:]
        if callee is not None and callee.name.startswith("llvm.expect"):
            return
        is_assumption = callee is not None and not callee.defined and callee.name in _ASSUMPTIONS
        for position, size in call.by_value.items():
            address = arguments[position]
            slot, name = self.frames.use(layout, address), self.origins.name(address)
            layout.node.operations.append(memory.CheckCopy(call.site, slot, size, name))
        if call.forwards:
            self._give_varargs_away(layout, call)
        if not is_assumption or not arguments:
            layout.node.operations.append(self._call_operation(layout, call, callee, splits))
        if callee is not None and arguments and (is_assumption or self.graph.assumes(callee)):
            self._assume(layout, call.site, arguments[0])

    def _give_varargs_away(self, layout: Layout, call: ir.Call) -> None:
        self.reads_varargs = True
        area = pointers.to_block(self.program.pointer_size, varargs_name(self.function))
        signature = Signature(ir.Type(ir.VOID, 0, 0), [call.operands[0].type])
        operation = calls.Call(call.site, [layout.reserve(area)], signature)
        operation.opcode = "musttail"
        operation.checks_arguments = False
        operation.result = self.frames.define(layout, None)
        layout.node.operations.append(operation)

    def _assume(self, layout: Layout, site: int, condition: ir.Operand) -> None:
        bits = condition.type.bits
        if condition.type.kind == ir.INTEGER:
            term = self.conditions.build(layout, condition, False)
            nonzero = intervals.between(bits, 1, (1 << bits) - 1)
            layout.node.operations.append(values.Assume(site, term, nonzero))

    def _call_operation(
        self, layout: Layout, call: ir.Call, callee: ir.Function | None, splits: bool
    ) -> Operation:
        arguments = call.operands[1:]
        signature = Signature(call.type, [argument.type for argument in arguments])
        signature.subjects = [self.origins.name(argument) for argument in arguments]
        signature.by_value = call.by_value
        signature.splits = splits
        signature.forwards = call.forwards
        signature.may_unwind = call.may_unwind
        slots = [self.frames.use(layout, argument) for argument in arguments]
        operation = calls.Call(call.site, slots, signature)
        operation.must_be_defined = call.must_be_defined
        operation.checks_arguments = callee is None or not callee.name.startswith("llvm.")
        if self.cancels and operation.checks_arguments:
            operation.may_be_cancelled = callee is None or not callee.defined
        if callee is None:
            operation.address = self.frames.use(layout, call.operands[0])
            operation.name = self.origins.name(call.operands[0])
            layout.node.weight += self.graph.indirect_weight()
        else:
            operation.callees = [callee]
            operation.mismatched = callee.defined and not fca.matches(
                callee, call.type, signature.arguments
            )
            layout.node.weight += self.graph.weight(callee)
            if callee.name.startswith("llvm.va_start"):
                self.reads_varargs = True
                area = varargs_name(self.function)
                slots.append(layout.reserve(pointers.to_block(self.program.pointer_size, area)))
                signature.arguments.append(arguments[0].type)
                signature.subjects.append("")
            elif callee.name in TAKES_CAUGHT_TYPE and not callee.defined:
                caught = caught_type(self.program, self.flow, layout.piece.number)
                if caught is not None:
                    slots.append(self.frames.use(layout, caught))
                    signature.arguments.append(caught.type)
                    signature.subjects.append("")
        self._add_abnormal_edges(layout, operation, call.handler)
        operation.result = self.frames.define(layout, call.result)
        return operation

    def _add_abnormal_edges(self, layout: Layout, operation: calls.Call, handler: int) -> None:
        if handler >= 0:
            operation.handler = layout.edge_to(layout.piece.targets[handler])
        for landing in self.flow.landings:
            if landing.index in layout.outputs:
                site = landing.block.instructions[landing.start].site
                operation.landings.append(calls.Landing(site, layout.edge_to(landing.index)))
        if operation.handler is not None or operation.landings:
            if self.carried.index not in layout.slots or layout.slots[self.carried.index] >= 0:
                self.frames.define(layout, self.carried)
            operation.carried = layout.slots[self.carried.index]

    def _unknown_effect(self, layout: Layout, opaque: ir.Opaque) -> None:
        result = opaque.result
        type = result.type if result is not None else ir.Type(ir.VOID, 0, 0)
        signature = Signature(type, [operand.type for operand in opaque.operands])
        slots = [self.frames.use(layout, operand) for operand in opaque.operands]
        operation = calls.Call(opaque.site, slots, signature)
        operation.opcode = opaque.opcode
        operation.checks_arguments = False
        self._add_abnormal_edges(layout, operation, -1)
        operation.result = self.frames.define(layout, result)
        layout.node.operations.append(operation)

    def _second_return(self, layout: Layout, call: ir.Call) -> None:
        operation = calls.SecondReturn(call.site, self.frames.use(layout, self.carried), call.type)
        operation.result = self.frames.define(layout, call.result)
        layout.node.operations.append(operation)

    def _landing_pad(self, layout: Layout, pad: ir.LandingPad) -> None:
        assert pad.result is not None
        clauses = [self.frames.use(layout, clause) for clause in pad.operands]
        carried = self.frames.use(layout, self.carried)
        operation = calls.LandingPad(pad.site, carried, clauses, pad.result.type)
        operation.result = self.frames.define(layout, pad.result)
        layout.node.operations.append(operation)

    def _terminator(self, layout: Layout, terminator: ir.Terminator) -> Operation:
        piece = layout.piece
        site = terminator.site
        if isinstance(terminator, (ir.Return, ir.Resume)):
            return self._exit(layout, terminator)
        targets = terminator.targets if piece.decided < 0 else [piece.decided]
        edges = [layout.edge_to(piece.targets[target]) for target in targets]
        if not edges:
            return control.Stop(site)
        if isinstance(terminator, ir.Jump) or piece.decided >= 0:
            return control.Jump(site, list(dict.fromkeys(edges)))
        tested = terminator.operands[0]
        term = self.conditions.build(layout, tested, True)
        for address, constants in self.conditions.hints:
            layout.node.operations.append(memory.Hint(site, address, constants))
        name = self.origins.name(tested)
        if isinstance(terminator, ir.Switch):
            return control.Switch(site, term, terminator.cases, edges, name)
        return control.Branch(site, term, edges[0], edges[1], name)

    def _exit(self, layout: Layout, terminator: ir.Terminator) -> Operation:
        if not terminator.operands:
            slot = layout.reserve(NO_VALUE)
            if isinstance(terminator, ir.Resume):
                return control.Resume(terminator.site, slot)
            return control.Return(terminator.site, slot, "")
        operand = terminator.operands[0]
        slot = self.frames.use(layout, operand)
        if isinstance(terminator, ir.Resume):
            return control.Resume(terminator.site, slot)
        operation = control.Return(terminator.site, slot, self.origins.name(operand))
        if isinstance(operand, ir.Register):
            source = self.flow.definition(operand)
            is_main = self.function.name == "main"
            operation.checks_value = is_main or (
                operand.index not in self.instructions.unchecked_reads
                and not isinstance(source, ir.Call)
            )
            # A struct that is returned in a register may have padding.
            operation.checks_all_bits = is_main or isinstance(source, ir.Binary)
        return operation


_ASSUMPTIONS: Final = ("llvm.assume", "__VERIFIER_assume", "__ikos_assume")
_CANCELLATION: Final = ("pthread_cancel", "__pthread_register_cancel")
