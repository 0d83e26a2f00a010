"""Grows the value-flow graph backwards, from the values that alarms ask about."""

from __future__ import annotations

from typing import final

from pikos import causes
from pikos.explain import nodes
from pikos.explain.calls import Calls
from pikos.explain.graph import FlowGraph
from pikos.explain.loads import Loads
from pikos.explain.nodes import (
    EXACT,
    FRESH,
    NEAR,
    NUMBER,
    UNSET,
    Context,
    Node,
)
from pikos.explain.routines import Place, Routine
from pikos.fixpoint.deep_stack import checkpoint
from pikos_frontend import ir


@final
class Flows:
    def __init__(self, graph: FlowGraph) -> None:
        self.graph = graph
        self.calls = Calls(graph)
        self.loads = Loads(graph)

    def release(self) -> None:
        self.graph.release()
        self.loads.release()

    def solve(self) -> None:
        while self.graph.pending:
            checkpoint()
            question, node, context = self.graph.pending.pop()
            self._expand(question, node, context)
        nodes.find_causes(self.graph.causes)

    def _expand(self, question: int, node: Node, context: Context) -> None:
        routine, source, register = node.routine, node.instruction, node.operand
        assert routine is not None and isinstance(register, ir.Register)
        if source is None:
            self.calls.expand_parameter(question, node, routine, register, context)
        elif isinstance(source, ir.Call):
            self.calls.expand_result(question, node, routine, source, context)
        elif isinstance(source, ir.Access):
            self.loads.expand(question, node, routine, source, context)
        elif isinstance(source, ir.Allocate):
            if question == FRESH:
                node.take(self.graph.cause(causes.UNSET, "{name} has no initial value", 0, node))
        elif isinstance(source, (ir.Opaque, ir.NextArgument, ir.LandingPad)):
            self.graph.unknown(
                question, node, causes.UNKNOWN_CODE, "this gives a value that is unknown"
            )
        elif isinstance(source, ir.Convert) and source.operator == "inttoptr":
            self.graph.unknown(question, node, causes.ADDRESS, "a number is converted to a pointer")
        else:
            operands = source.operands
            if isinstance(source, ir.Offset) and question not in (NUMBER, EXACT, UNSET):
                operands = operands[:1]
            for operand in operands[1:] if isinstance(source, ir.Select) else operands:
                node.take(self.graph.value(question, Place(routine, source), operand, context))
            if isinstance(source, ir.Phi) and question in (NUMBER, EXACT):
                self._loop(question, node, routine, source, context)

    def _loop(
        self, question: int, node: Node, routine: Routine, phi: ir.Phi, context: Context
    ) -> None:
        if not routine.graph.loop_heads()[routine.homes[phi]] or phi.result is None:
            return
        if phi not in routine.updated_from(phi.result):
            return
        text = "{name} changes in this loop"
        text += ", and no bound that is tight enough was found" if question == NUMBER else ""
        node.take(
            self.graph.cause(causes.WIDENING, text, 2 * NEAR if question == NUMBER else 0, node)
        )
        for compare in routine.compares.get(phi.result, []):  # its limit may be the cause
            for operand in compare.operands:
                if isinstance(operand, ir.Register) and question == NUMBER:
                    node.take(self.graph.register(question, routine, operand, context))
