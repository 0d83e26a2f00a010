"""The nodes of the value-flow graph: one for each question, value and context."""

from __future__ import annotations

from typing import Final, final

from pikos import causes
from pikos.checks.findings import NO_SITE
from pikos.explain import nodes
from pikos.explain.cells import (
    Cells,
)
from pikos.explain.evidence import Evidence
from pikos.explain.nodes import (
    EXACT,
    FAR,
    FRESH,
    LAST_RESORT,
    NEAR,
    NULL,
    NUMBER,
    UNSET,
    WILD,
    ZEROED,
    Context,
    Node,
)
from pikos.explain.routines import Place, Routine, Routines
from pikos_frontend import ir

_LONGEST_CHAIN: Final = 8  # of the calls that led to an alarm


@final
class FlowGraph:
    def __init__(self, routines: Routines, evidence: Evidence, merged: set[int]) -> None:
        """`merged` has the functions whose calls are merged."""
        self.routines = routines
        self.evidence = evidence
        self.merged = merged
        self.in_merged = routines.with_callees(merged)
        self.anywhere = Context(None, NO_SITE, 0)
        self._contexts: dict[tuple[Context, int], Context] = {}
        self.causes: list[Node] = []
        self._cells: Cells | None = None
        self._values: dict[tuple[int, ir.Operand, Context], Node] = {}
        self._uses: dict[tuple[int, ir.Instruction, int, Context], Node] = {}
        self.pending: list[tuple[int, Node, Context]] = []  # whose inputs are yet to be found

    def release(self) -> None:
        """The cycle collector is off."""
        for node in [*self.causes, *self._values.values(), *self._uses.values()]:
            node.users, node.cause = [], None

    def cells(self) -> Cells:
        if self._cells is None:
            self._cells = Cells(self.routines)
        return self._cells

    def context_of(self, calls: list[int]) -> Context:
        """The sites of the calls, the outermost first."""
        context = self.anywhere
        for site in calls[-_LONGEST_CHAIN:]:
            context = self.enter(context, site, 0)
        return context

    def enter(self, caller: Context, site: int, descents: int) -> Context:
        context = self._contexts.get((caller, site))
        if context is None:
            context = self._contexts[caller, site] = Context(caller, site, descents)
        return context

    def value(
        self, question: int, user: Place, operand: ir.Operand, context: Context
    ) -> Node | None:
        routine = user.routine
        if not isinstance(operand, ir.Register):
            return self._constant(question, routine, operand, user.instruction)
        return self.register(question, routine, operand, context)

    def register(
        self, question: int, routine: Routine, register: ir.Register, context: Context
    ) -> Node:
        node = self._values.get((question, register, context))
        if node is None:
            node = Node(nodes.COMPUTED, 1, routine, routine.definition(register))
            if question == NULL and (
                routine.is_tested_for_null(register)
                or self.evidence.is_never_null(routine, register)
            ):
                node.weight = FAR
            node.operand = register
            self._values[question, register, context] = node
            self.pending.append((question, node, context))
        return node

    def cause(self, kind: str, text: str, weight: int, at: Node) -> Node:
        node = Node(nodes.CAUSE, weight, at.routine, at.instruction)
        node.kind, node.text, node.operand = kind, text, at.operand
        self.causes.append(node)
        return node

    def _constant(
        self, question: int, routine: Routine, operand: ir.Operand, user: ir.Instruction
    ) -> Node | None:
        kind, text, weight = "", "", NEAR
        if isinstance(operand, ir.Uninitialised) and question == UNSET:
            kind, text = causes.UNSET, "{name} is declared without an initial value"
        elif isinstance(operand, ir.IntegerConstant) and operand.type.kind != ir.POINTER:
            if question in (NUMBER, EXACT) and not isinstance(user, (ir.Binary, ir.Offset)):
                kind, text = causes.CONSTANT, "{name} is {value} here"
                weight = 1 if question == EXACT else LAST_RESORT  # a loop's start is no cause
        elif isinstance(operand, ir.IntegerConstant) and operand.value == 0:
            if question == NULL:
                kind, text = causes.NULL, "{name} is null here"
        elif isinstance(operand, ir.IntegerConstant) and question in (NULL, WILD):
            kind, text = causes.ADDRESS, "a number is used as an address"
        if not kind:
            return None
        at = Node(nodes.COMPUTED, 0, routine, user)
        at.operand = operand
        return self.cause(kind, text, weight, at)

    def use(self, question: int, role: int, place: Place, position: int, context: Context) -> Node:
        """An operand that is passed, returned or stored."""
        routine, instruction = place.routine, place.instruction
        key = (question, instruction, position, context)
        node = self._uses.get(key)
        if node is None:
            node = self._uses[key] = Node(role, 1, routine, instruction)
            node.operand = operand = instruction.operands[position]
            node.take(self.value(question, place, operand, context))
        return node

    def unknown(self, question: int, node: Node, kind: str, text: str) -> Node | None:
        if question in (UNSET, FRESH, ZEROED):
            return None
        is_pointer = node.operand is not None and node.operand.type.kind == ir.POINTER
        is_likely = question in (NULL, WILD) or (question == NUMBER and not is_pointer)
        cause = self.cause(kind, text, 0 if is_likely else LAST_RESORT, node)
        node.take(cause)
        return cause
