"""Decodes calls, and the places where they come back by an exception or a long jump."""

from __future__ import annotations

import re
from typing import Final, final

from pikos.checks import fca
from pikos.semantics.binding import varargs_name
from pikos.semantics.call_graph import CallGraph
from pikos.semantics.decode.conditions import Conditions
from pikos.semantics.decode.forwarding import direct_callee
from pikos.semantics.decode.frames import Layout
from pikos.semantics.decode.handlers import TAKES_CAUGHT_TYPE, caught_type
from pikos.semantics.decode.receivers import receiver_of
from pikos.semantics.decode.sources import add_unset_sources, source_of
from pikos.semantics.decode.subscripts import room_at
from pikos.semantics.machine import CallSite, Operation
from pikos.semantics.models import MASKING
from pikos.semantics.operations import calls, iterators, memory, values
from pikos.semantics.operations.masking import Masking
from pikos.semantics.operations.splits import SplitOnNull
from pikos_domains.scalar import intervals, pointers
from pikos_frontend import ir

_MOST_SPLITS: Final = 2  # in one block: each runs the rest of it again
_DEEPEST_USE: Final = 8
_ASSUMPTIONS: Final = ("llvm.assume", "__VERIFIER_assume", "__ikos_assume")
_TAKES_STRINGS: Final = re.compile(r"^_*(?:str|stp|wcs)|printf|scanf|gets")
_CANCELLATION: Final = ("pthread_cancel", "__pthread_register_cancel")


@final
class CallDecoder:
    def __init__(self, graph: CallGraph, function: ir.Function, conditions: Conditions) -> None:
        self.graph = graph
        self.program = graph.program
        self.function = function
        self.conditions = conditions
        self.frames = conditions.frames
        self.flow = conditions.flow
        self.forwarding = conditions.forwarding
        self.origins = conditions.origins
        self.cancels = all(name in graph.program.module.by_name for name in _CANCELLATION)
        self.carried = conditions.frames.new_register(ir.Type(ir.INTEGER, 64, 8))
        self.reads_varargs = False

    def splitting_calls(self, layout: Layout) -> list[ir.Instruction]:
        """The calls whose result the block tests or returns."""
        block = layout.piece.block
        terminator = block.terminator
        if self.program.options.partitioning != "return" or not terminator.operands:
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

    def call(self, layout: Layout, call: ir.Call, splits: bool) -> None:
        callee = direct_callee(self.program, call)
        arguments = call.operands[1:]
        if callee is not None and callee.name.startswith("llvm.expect"):
            return
        is_assumption = callee is not None and not callee.defined and callee.name in _ASSUMPTIONS
        for position, size in call.by_value.items():
            address = arguments[position]
            slot, name = self.frames.use(layout, address), self.origins.name(address)
            layout.node.operations.append(memory.CheckCopy(call.site, slot, size, name))
        if callee is not None and arguments and iterators.DEREFERENCE.fullmatch(callee.name):
            iterator = self.frames.use(layout, arguments[0])
            layout.node.operations.append(iterators.CheckNotEnd(call.site, iterator))
        if call.forwards:
            self._give_varargs_away(layout, call)
        if splits and callee is not None and self.program.keeps_paths:
            self._split_arguments(layout, call, callee)
        if not is_assumption or not arguments:
            layout.node.operations.append(self._call_operation(layout, call, callee, splits))
        if callee is not None and callee.defined and self.program.masking_of(callee):
            opcode = ir.MASK if self.program.masking_of(callee) == MASKING else ir.UNMASK
            layout.node.operations.append(Masking(call.site, opcode, [], None))
        if callee is not None and arguments and (is_assumption or self.graph.assumes(callee)):
            self._assume(layout, call.site, arguments[0])

    def _split_arguments(self, layout: Layout, call: ir.Call, callee: ir.Function) -> None:
        number = self.graph.numbers.get(callee.index)
        if number is None or not self.graph.is_light(number):
            return
        given = [at for at in call.operands[1:] if at.type.kind == ir.POINTER]
        for argument in given[:_MOST_SPLITS]:
            self.frames.use(layout, argument)
            source = source_of(self.frames, layout, call.site, argument, False)
            if source.slots:
                layout.node.operations.append(SplitOnNull(call.site, source))

    def _give_varargs_away(self, layout: Layout, call: ir.Call) -> None:
        self.reads_varargs = True
        area = pointers.to_block(self.program.pointer_size, varargs_name(self.function))
        call_site = CallSite(ir.Type(ir.VOID, 0, 0), [call.operands[0].type])
        operation = calls.Call(call.site, [layout.reserve(area)], call_site)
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
        call_site = CallSite(call.type, [argument.type for argument in arguments])
        call_site.subjects = [self.origins.name(argument) for argument in arguments]
        call_site.by_value = call.by_value
        call_site.splits = splits
        call_site.forwards = call.forwards
        call_site.may_unwind = call.may_unwind
        slots = [self.frames.use(layout, argument) for argument in arguments]
        operation = calls.Call(call.site, slots, call_site)
        operation.must_be_defined = call.must_be_defined
        operation.checks_arguments = callee is None or not callee.name.startswith("llvm.")
        if operation.checks_arguments:
            add_unset_sources(self.frames, layout, call, arguments)
        if self.cancels and operation.checks_arguments:
            operation.may_be_cancelled = callee is None or not callee.defined
        if callee is None:
            operation.address = self.frames.use(layout, call.operands[0])
            operation.name = self.origins.name(call.operands[0])
            operation.receiver = receiver_of(self.forwarding, layout.piece.block, call)
            layout.node.weight += self.graph.indirect_weight()
        else:
            operation.callees = [callee]
            operation.mismatched = callee.defined and not fca.matches(
                callee, call.type, call_site.arguments
            )
            layout.node.weight += self.graph.weight(callee)
            if self.program.model_of(callee) is not None:
                is_string = _TAKES_STRINGS.search(callee.name) is not None
                call_site.rooms = [room_at(self.forwarding, at, is_string) for at in arguments]
            if callee.name.startswith("llvm.va_start"):
                self.reads_varargs = True
                area = varargs_name(self.function)
                slots.append(layout.reserve(pointers.to_block(self.program.pointer_size, area)))
                call_site.arguments.append(arguments[0].type)
                call_site.subjects.append("")
            elif callee.name in TAKES_CAUGHT_TYPE and not callee.defined:
                caught = caught_type(self.program, self.flow, layout.piece.number)
                if caught is not None:
                    slots.append(self.frames.use(layout, caught))
                    call_site.arguments.append(caught.type)
                    call_site.subjects.append("")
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

    def unknown_effect(self, layout: Layout, opaque: ir.Opaque) -> None:
        result = opaque.result
        type = result.type if result is not None else ir.Type(ir.VOID, 0, 0)
        call_site = CallSite(type, [operand.type for operand in opaque.operands])
        slots = [self.frames.use(layout, operand) for operand in opaque.operands]
        operation = calls.Call(opaque.site, slots, call_site)
        operation.opcode = opaque.opcode
        operation.checks_arguments = False
        self._add_abnormal_edges(layout, operation, -1)
        operation.result = self.frames.define(layout, result)
        layout.node.operations.append(operation)

    def second_return(self, layout: Layout, call: ir.Call) -> None:
        operation = calls.SecondReturn(call.site, self.frames.use(layout, self.carried), call.type)
        operation.result = self.frames.define(layout, call.result)
        layout.node.operations.append(operation)

    def landing_pad(self, layout: Layout, pad: ir.LandingPad) -> None:
        assert pad.result is not None
        clauses = [self.frames.use(layout, clause) for clause in pad.operands]
        carried = self.frames.use(layout, self.carried)
        operation = calls.LandingPad(pad.site, carried, clauses, pad.result.type)
        operation.result = self.frames.define(layout, pad.result)
        layout.node.operations.append(operation)
