"""Where a parameter or the result of a call comes from."""

from __future__ import annotations

from typing import Final, final

from pikos import causes
from pikos.explain import nodes
from pikos.explain.cells import (
    results_of,
    returned_arguments,
)
from pikos.explain.graph import FlowGraph
from pikos.explain.nodes import (
    EXACT,
    FAR,
    FRESH,
    LAST_RESORT,
    NEAR,
    NULL,
    NUMBER,
    WILD,
    ZEROED,
    Context,
    Node,
)
from pikos.explain.routines import Place, Routine
from pikos_frontend import ir

_DEEPEST_DESCENT: Final = 2  # below it, the calls of a function are not told apart
_FILLING: Final = ("calloc", "strdup", "strndup", "wcsdup")


@final
class Calls:
    def __init__(self, graph: FlowGraph) -> None:
        self.graph = graph
        self.routines = graph.routines

    def expand_parameter(
        self, question: int, node: Node, routine: Routine, parameter: ir.Register, context: Context
    ) -> None:
        node.role = nodes.PARAMETER
        function, position = routine.function, parameter.index + 1
        callers = self.routines.callers(function)
        is_merged = function.index in self.graph.merged
        outer = context.caller
        entering = (
            [] if outer is None else [at for at in callers if at.instruction.site == context.site]
        )
        if outer is not None and not entering:  # the library has called it
            node.take(self.graph.register(question, routine, parameter, self.graph.anywhere))
            return
        for place in entering or callers:
            if position < len(place.instruction.operands):
                node.take(self.graph.use(question, nodes.PASSED, place, position, outer or context))
        if entering:
            if is_merged or any(place.routine is routine for place in callers):
                others = Node(nodes.COMPUTED, NEAR, routine, None)
                others.take(self.graph.register(question, routine, parameter, self.graph.anywhere))
                node.take(others)
            return
        if function.name == "main":
            if question in (NULL, NUMBER):
                node.take(
                    self.graph.cause(causes.INPUT, "{name} comes from the command line", 0, node)
                )
        elif not callers:
            self.graph.unknown(question, node, causes.CALLER, "{name} comes from an unknown caller")
        elif function.index in self.graph.in_merged and question in (NULL, WILD, NUMBER):
            text = "{name} has the values of all calls of '{function}', which are merged"
            is_likely = question == WILD or (question == NUMBER and is_merged and len(callers) > 1)
            node.take(
                self.graph.cause(causes.MERGED, text, 2 * FAR if is_likely else LAST_RESORT, node)
            )

    def expand_result(
        self, question: int, node: Node, routine: Routine, call: ir.Call, context: Context
    ) -> None:
        routines, place = self.routines, Place(routine, call)
        callees = routines.callees(call)
        if question in (FRESH, WILD, ZEROED) and callees:
            allocator = self.graph.cells().allocator_behind(call)
            if allocator is not None:
                self._new_block(question, node, routine, allocator)
                return
        inner = self.graph.anywhere
        if callees and context.descents < _DEEPEST_DESCENT:
            inner = self.graph.enter(context, call.site, context.descents + 1)
        for callee in map(routines.of, callees):
            node.role = nodes.RESULT
            for end in callee.returns:
                node.take(self.graph.use(question, nodes.RETURNED, Place(callee, end), 0, inner))
        if callees:
            return
        called = routines.callee(call)
        if called is None or not (called.defined or routines.program.model_of(called)):
            text = "'{callee}' has no body or model" if called else "unknown code is called here"
            cause = self.graph.unknown(question, node, causes.UNKNOWN_CODE, text)
            if cause is not None:
                cause.symbol = called
        elif called.name.startswith("llvm."):
            for operand in call.operands[1:]:
                if isinstance(operand, ir.Register):
                    node.take(self.graph.value(question, place, operand, context))
        else:
            self._library_result(question, node, place, called, context)

    def _library_result(
        self, question: int, node: Node, place: Place, called: ir.Function, context: Context
    ) -> None:
        routine, call = place.routine, place.instruction
        assert isinstance(call, ir.Call)
        results = results_of(self.routines, call)
        is_new = "new" in results
        for operand in returned_arguments(self.routines, call):
            node.take(self.graph.value(question, place, operand, context))
        never_fails = called.name.startswith("_Zn") or (
            is_new and self.routines.program.options.malloc_never_fails
        )
        may_fail = "null" in results or "wild" in results or not results
        if question == NULL and may_fail and not never_fails:
            node.take(self.graph.cause(causes.FAILURE, "'{callee}' may return null", 0, node))
        elif is_new:
            self._new_block(question, node, routine, called)
        elif question == WILD:
            text = "'{callee}' returns a pointer whose target is unknown"
            weight = 3 * FAR if "wild" in results else LAST_RESORT
            node.take(self.graph.cause(causes.UNKNOWN_CODE, text, weight, node))
        elif question in (NUMBER, EXACT):
            arguments = call.operands[1:]
            is_formula = bool(arguments) and all(at.type.kind == ir.FLOAT for at in arguments)
            for operand in arguments if is_formula else []:
                node.take(self.graph.value(question, place, operand, context))
            is_likely = question == NUMBER and call.type.kind != ir.POINTER and not is_formula
            text = "the result of '{callee}' depends on the input"
            node.take(self.graph.cause(causes.INPUT, text, 2 if is_likely else FAR, node))

    def _new_block(
        self, question: int, node: Node, routine: Routine, allocator: ir.Function
    ) -> None:
        if question == FRESH and allocator.name not in _FILLING:
            text = "'{callee}' returns a block without an initial value"
            node.take(self.graph.cause(causes.UNSET, text, 0, node))
        elif question == ZEROED and allocator.name == "calloc":
            node.take(
                self.graph.cause(causes.NULL, "'{callee}' fills the block with zeros", 0, node)
            )
        elif question == WILD and self.graph.merged:
            is_inside = routine.function.index in self.graph.in_merged
            text = "this block is allocated in a merged call, so pointers to it are not followed"
            if not is_inside:
                text = "pointers to this block pass through a merged call, which loses their target"
            node.take(self.graph.cause(causes.MERGED, text, NEAR if is_inside else FAR, node))
        elif question == WILD:
            text = "the elements of this block are not told apart, so pointers in it may be lost"
            node.take(self.graph.cause(causes.ARRAY, text, 2 * FAR, node))
