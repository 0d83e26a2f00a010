"""Where the value of a load comes from: a store, a call that fills memory, or an initialiser."""

from __future__ import annotations

from typing import Final, final

from pikos import causes
from pikos.explain import nodes
from pikos.explain.cells import (
    LOCAL,
    PARAMETER,
    VARIABLE,
    Cell,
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
    UNSET,
    WILD,
    ZEROED,
    Context,
    Node,
)
from pikos.explain.routines import Place, Routine
from pikos_frontend import ir

_MOST_OWN_STORES: Final = 8


@final
class Loads:
    def __init__(self, graph: FlowGraph) -> None:
        self.graph = graph
        self.routines = graph.routines
        self.module = graph.routines.module
        self._memory: dict[tuple[int, Cell], Node] = {}
        self._tested: dict[Routine, set[Cell]] = {}

    def release(self) -> None:
        for node in self._memory.values():
            node.users, node.cause = [], None

    def expand(
        self, question: int, node: Node, routine: Routine, load: ir.Access, context: Context
    ) -> None:
        address, reader = load.operands[0], Place(routine, load)
        if question not in (EXACT, FRESH, ZEROED):
            node = self._through_wild(node, reader, context)
        cells = self.graph.cells().of(routine, address)
        objects = self.graph.cells().around(routine, address)
        if question in (WILD, UNSET) and self.graph.merged and cells:
            text = "{name} is read from memory that a merged call may write"
            cause = self.graph.cause(causes.MERGED, text, 3 * FAR, node)
            cause.key = self.graph.cells().name(cells[0])
            node.take(cause)
        if question == UNSET:
            is_copy = self.graph.cells().latest_fill(reader, objects, "copy") is not None
            fresh = Node(nodes.COMPUTED, LAST_RESORT if is_copy else 0, routine, load)
            fresh.take(self.graph.value(FRESH, reader, address, context))
            node.take(fresh)
            for cell in [
                at for at in dict.fromkeys(cells + objects) if at in self.graph.cells().filled
            ]:
                node.take(self._cell(question, cell, node))
            return
        is_local = len(objects) == 1 and objects[0][0] == LOCAL
        latest: Place | None = None
        for cell in cells:
            for place in self.graph.cells().stores.get((routine, cell), [])[-_MOST_OWN_STORES:]:
                target = self.graph.cells().around(routine, place.instruction.operands[0])
                if target == objects or not is_local:
                    node.take(self._stored(question, place, context))
                    if target == objects and routine.precedes(place.instruction, load):
                        latest = place
        if latest is None or question in (NUMBER, WILD):
            # The member of a local is less likely to be what is written to that of any struct.
            others = Node(nodes.COMPUTED, NEAR * (is_local and objects != cells), routine, load)
            for cell in cells:
                others.take(self._cell(question, cell, node))
            node.take(others)
            for cell in objects:
                if cell not in cells and cell in self.graph.cells().filled:
                    whole = Node(nodes.COMPUTED, 0 if is_local else FAR, routine, load)
                    whole.take(self._cell(question, cell, node))
                    node.take(whole)
        if question == NULL and latest is None:
            through = Node(nodes.COMPUTED, 3 * NEAR, routine, load)
            through.take(self.graph.value(ZEROED, reader, address, context))
            node.take(through)
        if load.volatile and question == NUMBER:
            node.take(self.graph.cause(causes.INPUT, "{name} is volatile", NEAR, node))

    def _through_wild(self, node: Node, reader: Place, context: Context) -> Node:
        """What a wild pointer points to is unknown. Gives the node for what was stored there."""
        routine, load, evidence = reader.routine, reader.instruction, self.graph.evidence
        if evidence.is_followed(routine, load.operands[0]):
            return node
        is_wild = evidence.is_wild(routine, load.operands[0])
        through = Node(nodes.COMPUTED, 0 if is_wild else 2 * FAR, routine, load)
        through.take(self.graph.value(WILD, reader, load.operands[0], context))
        node.take(through)
        stored = Node(nodes.COMPUTED, LAST_RESORT if is_wild else 0, routine, load)
        stored.operand = node.operand
        node.take(stored)
        return stored

    def _stored(self, question: int, place: Place, context: Context) -> Node:
        node = self.graph.use(question, nodes.STORED, place, 1, context)
        if not node.users:
            self._weigh_store(question, node, place)
        return node

    def _weigh_store(self, question: int, node: Node, place: Place) -> None:
        routine, (address, value) = place.routine, place.instruction.operands[:2]
        cells = self.graph.cells().of(routine, address)
        if question == NULL and isinstance(value, ir.Register):
            node.weight = 1 if self._tested_cells(routine).isdisjoint(cells) else FAR
        elif question == NUMBER:
            is_update = isinstance(place.instruction, ir.Modify)
            for source in routine.updated_from(value):
                if isinstance(source, ir.Load) and cells:
                    is_update |= self.graph.cells().of(routine, source.operands[0]) == cells
            if is_update:
                text = "{name} is changed here again and again, and its bound is lost"
                node.take(self.graph.cause(causes.WIDENING, text, NEAR, node))

    def _tested_cells(self, routine: Routine) -> set[Cell]:
        if routine not in self._tested:
            tested = self._tested[routine] = set()
            for operand in routine.compares:
                source = routine.definition(operand)
                if isinstance(source, ir.Load) and routine.is_tested_for_null(operand):
                    tested.update(self.graph.cells().of(routine, source.operands[0]))
        return self._tested[routine]

    def _cell(self, question: int, cell: Cell, reader: Node) -> Node:
        node = self._memory.get((question, cell))
        if node is not None:
            return node
        node = self._memory[question, cell] = Node(nodes.MEMORY, 3, None, None)
        for place in self.graph.cells().writes.get(cell, []):
            if isinstance(place.instruction, ir.Call):
                self._fill(question, node, place, place.instruction)
            elif question != UNSET:  # a store has an alarm of its own for that
                node.take(self._stored(question, place, self.graph.anywhere))
        variable = self.module.symbols[cell[1]] if cell[0] == VARIABLE else None
        kind, text, weight = "", "", NEAR
        if isinstance(variable, ir.Global) and question not in (UNSET, FRESH, ZEROED):
            if not variable.defined:
                kind, text = causes.UNKNOWN_CODE, "'{symbol}' is defined outside the program"
            elif question == NULL:
                kind, text = causes.NULL, "'{symbol}' holds a null pointer at the start"
                weight = NEAR if _has_null(self.module.initialiser(variable)) else LAST_RESORT
            elif question != WILD:
                kind, text = causes.CONSTANT, "'{symbol}' gets its first value here"
                weight = NEAR if question == EXACT else LAST_RESORT
            if variable.name.startswith(("__const.", ".str")):  # the compiler's name
                text, variable = "it gets its first value here", None
        elif question == NUMBER and cell[0] == f"*{PARAMETER}":
            kind, text = causes.INPUT, "{name} comes from outside the program"
        if kind:
            cause = self.graph.cause(kind, text, weight, reader)
            cause.symbol = variable
            node.take(cause)
        return node

    def _fill(self, question: int, node: Node, place: Place, call: ir.Call) -> None:
        effect, at = self.routines.effect(call), Node(nodes.STORED, 1, place.routine, call)
        steps = [] if effect is None else effect.steps
        if effect is None and question not in (FRESH, ZEROED, UNSET):
            text = "'{callee}' has no body or model, and may write anything here"
            cause = self.graph.cause(causes.UNKNOWN_CODE, text, NEAR, at)
            cause.symbol = self.routines.callee(call)
            node.take(cause)
        for step in [step for step in steps if step[0] == "write"]:
            if question == NUMBER and step[3].startswith(("num", "wild")):
                node.take(self.graph.cause(causes.INPUT, "'{callee}' writes input here", 2, at))
            elif question in (NULL, EXACT, NUMBER) and step[3] in ("null", "1"):
                kind = causes.NULL if question == NULL else causes.CONSTANT
                weight = {NULL: 2 * NEAR, EXACT: 0, NUMBER: LAST_RESORT}[question]
                node.take(
                    self.graph.cause(kind, "the whole object gets its value here", weight, at)
                )
        for step in [step for step in steps if step[0] == "copy" and step[2].isdigit()]:
            for source in call.operands[int(step[2]) + 1 : int(step[2]) + 2]:
                at.operand = source
                offset = place.routine.definition(source)
                if question == NUMBER and isinstance(offset, ir.Offset) and offset.scales:
                    text = "it is copied from an array whose elements are not told apart"
                    node.take(self.graph.cause(causes.ARRAY, text, NEAR, at))
                elif question == UNSET:
                    at.take(self.graph.value(FRESH, place, source, self.graph.anywhere))
                for cell in self.graph.cells().of(place.routine, source):
                    at.take(self._cell(question, cell, at))
            node.take(at)


def _has_null(constant: ir.Operand | None) -> bool:
    if isinstance(constant, ir.Composite):
        return any(_has_null(field) for field in constant.fields)
    if isinstance(constant, ir.IntegerConstant):
        return constant.type.kind == ir.POINTER and constant.value == 0
    return isinstance(constant, ir.Zeros)
