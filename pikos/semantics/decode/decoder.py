"""Decodes a function, by running the passes in order."""

from __future__ import annotations

from typing import final

from pikos.fixpoint.deep_stack import checkpoint
from pikos.fixpoint.schedule import Schedule
from pikos.semantics.binding import copy_name, varargs_name
from pikos.semantics.call_graph import CallGraph
from pikos.semantics.code import Code
from pikos.semantics.coercion import any_value
from pikos.semantics.decode.assertions import Assertions
from pikos.semantics.decode.available_checks import available_checks
from pikos.semantics.decode.calls import CallDecoder
from pikos.semantics.decode.conditions import Conditions
from pikos.semantics.decode.dependants import add_dependants
from pikos.semantics.decode.flow import Flow
from pikos.semantics.decode.forwarding import Forwarding
from pikos.semantics.decode.frames import Frames, Layout
from pikos.semantics.decode.idioms.cohorts import Cohorts
from pikos.semantics.decode.idioms.fills import Fills
from pikos.semantics.decode.idioms.lockstep import Lockstep
from pikos.semantics.decode.idioms.scans import Scans
from pikos.semantics.decode.idioms.words import Words
from pikos.semantics.decode.instructions import InstructionDecoder
from pikos.semantics.decode.loops import find_loops
from pikos.semantics.decode.origins import Origins
from pikos.semantics.decode.probing import Probing
from pikos.semantics.decode.relating import Relating
from pikos.semantics.decode.terminators import TerminatorDecoder
from pikos.semantics.decode.thresholds import call_thresholds_of, set_thresholds
from pikos.semantics.decode.unrolling import unroll
from pikos_frontend import ir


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
        self.flow = Flow(body, program.options.partitioning == "return")
        self.successors = self.flow.piece_successors
        self.order = self.flow.piece_graph.reverse_postorder()
        self.forwarding = Forwarding(program, self.flow, self.order)
        self.frames = Frames(program, self.forwarding)
        is_main = function.name == "main" and len(body.parameters) >= 2
        argc = body.parameters[0] if is_main and not graph.is_called(function) else None
        self.conditions = Conditions(self.frames, Origins(self.forwarding), argc)
        self.instructions = InstructionDecoder(self.conditions)
        self.instructions.is_cpp = function.name.startswith("_Z")
        positions = graph.command_line(function)
        if positions and not self.flow.calls_setjmp:
            count, vector = [body.parameters[position] for position in positions]
            self.instructions.words = Words(self.frames, count, vector)
        self.calls = CallDecoder(graph, function, self.conditions)
        self.terminators = TerminatorDecoder(
            self.conditions, self.instructions.unchecked_reads, function.name == "main"
        )
        self.lockstep = Lockstep(self.frames)
        self.probing: Probing | None = None

    def code(self) -> Code:
        schedule = Schedule(self.successors)
        loops = find_loops(self.forwarding, schedule)
        self.instructions.passed = available_checks(self.forwarding, self.order, loops)
        fills = Fills(self.frames, loops)
        cohorts = Cohorts(self.frames, loops)
        scans = Scans(self.frames, loops)
        layouts = self.frames.layouts
        for index in self.order:
            checkpoint()
            scans.at_head(layouts[index])
            self._decode_node(layouts[index], fills, cohorts)
        fills.add_exits()
        self.frames.connect()
        add_dependants(self.conditions)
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
        code.reads_varargs = self.calls.reads_varargs
        code.locals.extend([copy_name(self.function, at) for at in self.function.by_value])
        if code.reads_varargs:
            code.locals.append(varargs_name(self.function))
        code.call_thresholds = call_thresholds_of(self.flow)
        code.alternatives = Assertions(self.program, self.body).alternatives
        return code

    def _decode_node(self, layout: Layout, fills: Fills, cohorts: Cohorts) -> None:
        piece = layout.piece
        node = layout.node
        splitting = self.calls.splitting_calls(layout)
        for position in range(piece.start, len(piece.block.instructions)):
            instruction = piece.block.instructions[position]
            if self.probing is not None and not (piece.is_landing and position == piece.start):
                self.probing.add_before(layout, instruction)
            if isinstance(instruction, ir.Call):
                if piece.is_landing and position == piece.start:
                    self.calls.second_return(layout, instruction)
                else:
                    cohorts.before_call(layout, instruction)
                    self.calls.call(layout, instruction, instruction in splitting)
            elif isinstance(instruction, ir.Opaque) and instruction.writes_memory:
                self.calls.unknown_effect(layout, instruction)
            elif isinstance(instruction, ir.LandingPad):
                self.calls.landing_pad(layout, instruction)
            else:
                self.instructions.decode(layout, instruction)
                if isinstance(instruction, ir.Store):
                    fills.after_store(layout, instruction)
        if self.probing is not None:
            self.probing.add_before(layout, piece.block.terminator)
        terminator = self.terminators.decode(layout, piece.block.terminator)
        node.operations.append(terminator)
        node.weight += len(node.operations)
        if piece.index in fills.innermost:
            self.lockstep.after_test(layout, fills.innermost[piece.index])
        for link, target in piece.detours:
            self.terminators.add_detour(layout, link, target)
