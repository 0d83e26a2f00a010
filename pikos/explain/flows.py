"""Builds the graph of `nodes` backwards, from the values that alarms ask about."""

from __future__ import annotations

from typing import Final, final

from pikos import causes
from pikos.explain import nodes
from pikos.explain.cells import LOCAL, VARIABLE, Cell, Cells, results_of, returned_arguments
from pikos.explain.nodes import EXACT, FRESH, NULL, NUMBER, UNSET, WILD, ZEROED, Node
from pikos.explain.routines import Place, Routine, Routines
from pikos.fixpoint.deep_stack import checkpoint
from pikos_frontend import ir

# Weights. A step within a function has 1.
_NEAR: Final = 6
_FAR: Final = 40  # only if nothing likelier is in reach
_LAST_RESORT: Final = 400

_LONGEST_UPDATE: Final = 200  # instructions between a variable and its next value
_MOST_OWN_STORES: Final = 8
_FILLING: Final = ("calloc", "strdup", "strndup", "wcsdup")


@final
class Flows:
    def __init__(self, routines: Routines, merged: set[int]) -> None:
        """`merged` has the functions that run in merged calls."""
        self.routines = routines
        self.module = routines.module
        self.merged = merged
        self.causes: list[Node] = []
        self._cells: Cells | None = None
        self._values: dict[tuple[int, ir.Operand], Node] = {}
        self._uses: dict[tuple[int, ir.Instruction, int], Node] = {}
        self._memory: dict[tuple[int, Cell], Node] = {}
        self._pending: list[tuple[int, Node]] = []
        self._tested: dict[Routine, set[Cell]] = {}

    def cells(self) -> Cells:
        if self._cells is None:
            self._cells = Cells(self.routines)
        return self._cells

    def solve(self) -> None:
        while self._pending:
            checkpoint()
            question, node = self._pending.pop()
            self._expand(question, node)
        nodes.find_causes(self.causes)

    def release(self) -> None:
        """The cycle collector is off."""
        for node in [*self.causes, *self._values.values(), *self._memory.values()]:
            node.users, node.inputs, node.cause = [], [], None
        for node in self._uses.values():
            node.users, node.inputs = [], []

    def value(
        self, question: int, routine: Routine, operand: ir.Operand, user: ir.Instruction
    ) -> Node | None:
        if not isinstance(operand, ir.Register):
            return self._constant(question, routine, operand, user)
        node = self._values.get((question, operand))
        if node is None:
            is_tested = question == NULL and routine.is_tested_for_null(operand)
            source = routine.definition(operand)
            node = Node(nodes.COMPUTED, _FAR if is_tested else 1, routine, source)
            node.operand = operand
            self._values[question, operand] = node
            self._pending.append((question, node))
        return node

    def _cause(self, kind: str, text: str, weight: int, at: Node) -> Node:
        node = Node(nodes.CAUSE, weight, at.routine, at.instruction)
        node.kind, node.text, node.operand = kind, text, at.operand
        self.causes.append(node)
        return node

    def _constant(
        self, question: int, routine: Routine, operand: ir.Operand, user: ir.Instruction
    ) -> Node | None:
        kind, text, weight = "", "", _NEAR
        if isinstance(operand, ir.Uninitialised) and question == UNSET:
            kind, text = causes.UNSET, "{name} is declared without an initial value"
        elif isinstance(operand, ir.IntegerConstant) and operand.type.kind != ir.POINTER:
            if question in (NUMBER, EXACT) and not isinstance(user, (ir.Binary, ir.Offset)):
                kind, text = causes.CONSTANT, "{name} is {value} here"
                weight = 1 if question == EXACT else _LAST_RESORT  # a loop's start is no cause
        elif isinstance(operand, ir.IntegerConstant) and operand.value == 0:
            if question == NULL:
                kind, text = causes.NULL, "{name} is null here"
        elif isinstance(operand, ir.IntegerConstant) and question in (NULL, WILD):
            kind, text = causes.ADDRESS, "a number is used as an address"
        if not kind:
            return None
        at = Node(nodes.COMPUTED, 0, routine, user)
        at.operand = operand
        return self._cause(kind, text, weight, at)

    def _use(self, question: int, role: int, place: Place, position: int) -> Node:
        """An operand that is passed, returned or stored."""
        routine, instruction = place.routine, place.instruction
        node = self._uses.get((question, instruction, position))
        if node is None:
            node = self._uses[question, instruction, position] = Node(role, 1, routine, instruction)
            node.operand = operand = instruction.operands[position]
            node.take(self.value(question, routine, operand, instruction))
            if role == nodes.STORED:
                self._weigh_store(question, node, place)
        return node

    def _weigh_store(self, question: int, node: Node, place: Place) -> None:
        routine, (address, value) = place.routine, place.instruction.operands[:2]
        cells = self.cells().of(routine, address)
        if question == NULL and isinstance(value, ir.Register):
            node.weight = 1 if self._tested_cells(routine).isdisjoint(cells) else _FAR
        elif question == NUMBER:
            is_update = isinstance(place.instruction, ir.Modify)
            for source in _updated_from(routine, value):
                if isinstance(source, ir.Load) and cells:
                    is_update |= self.cells().of(routine, source.operands[0]) == cells
            if is_update:
                text = "{name} is changed here again and again, and its bound is lost"
                node.take(self._cause(causes.WIDENING, text, _NEAR, node))

    def _tested_cells(self, routine: Routine) -> set[Cell]:
        if routine not in self._tested:
            tested = self._tested[routine] = set()
            for operand in routine.compares:
                source = routine.definition(operand)
                if isinstance(source, ir.Load) and routine.is_tested_for_null(operand):
                    tested.update(self.cells().of(routine, source.operands[0]))
        return self._tested[routine]

    def _expand(self, question: int, node: Node) -> None:
        routine, source, register = node.routine, node.instruction, node.operand
        assert routine is not None and isinstance(register, ir.Register)
        if source is None:
            self._parameter(question, node, routine, register.index)
        elif isinstance(source, ir.Call):
            self._result(question, node, routine, source)
        elif isinstance(source, ir.Access):
            self._load(question, node, routine, source)
        elif isinstance(source, ir.Allocate):
            if question == FRESH:
                node.take(self._cause(causes.UNSET, "{name} has no initial value", 0, node))
        elif isinstance(source, (ir.Opaque, ir.NextArgument, ir.LandingPad)):
            self._unknown(question, node, causes.UNKNOWN_CODE, "this gives a value that is unknown")
        elif isinstance(source, ir.Convert) and source.operator == "inttoptr":
            self._unknown(question, node, causes.ADDRESS, "a number is converted to a pointer")
        else:
            operands = source.operands
            if isinstance(source, ir.Offset) and question not in (NUMBER, EXACT, UNSET):
                operands = operands[:1]
            for operand in operands[1:] if isinstance(source, ir.Select) else operands:
                node.take(self.value(question, routine, operand, source))
            if isinstance(source, ir.Phi) and question in (NUMBER, EXACT):
                self._loop(question, node, routine, source)

    def _unknown(self, question: int, node: Node, kind: str, text: str) -> Node | None:
        if question in (UNSET, FRESH, ZEROED):
            return None
        is_pointer = node.operand is not None and node.operand.type.kind == ir.POINTER
        is_likely = question in (NULL, WILD) or (question == NUMBER and not is_pointer)
        cause = self._cause(kind, text, 0 if is_likely else _LAST_RESORT, node)
        node.take(cause)
        return cause

    def _loop(self, question: int, node: Node, routine: Routine, phi: ir.Phi) -> None:
        if not routine.graph.loop_heads()[routine.homes[phi]] or phi.result is None:
            return
        if phi not in _updated_from(routine, phi.result):
            return
        text = "{name} changes in this loop"
        text += ", and no bound that is tight enough was found" if question == NUMBER else ""
        node.take(self._cause(causes.WIDENING, text, 2 * _NEAR if question == NUMBER else 0, node))
        for compare in routine.compares.get(phi.result, []):  # its limit may be the cause
            for operand in compare.operands:
                if isinstance(operand, ir.Register) and question == NUMBER:
                    node.take(self.value(question, routine, operand, compare))

    def _parameter(self, question: int, node: Node, routine: Routine, position: int) -> None:
        node.role = nodes.PARAMETER
        function = routine.function
        callers = self.routines.callers(function)
        for place in callers:
            if position + 1 < len(place.instruction.operands):
                node.take(self._use(question, nodes.PASSED, place, position + 1))
        if function.name == "main":
            if question in (NULL, NUMBER):
                node.take(self._cause(causes.INPUT, "{name} comes from the command line", 0, node))
        elif not callers:
            self._unknown(question, node, causes.CALLER, "{name} comes from an unknown caller")
        elif function.index in self.merged and question in (NULL, WILD):
            text = "{name} has the values of all calls of '{function}', which are merged"
            weight = 2 * _FAR if question == WILD else _LAST_RESORT
            node.take(self._cause(causes.MERGED, text, weight, node))

    def _result(self, question: int, node: Node, routine: Routine, call: ir.Call) -> None:
        routines = self.routines
        callees = routines.callees(call)
        for callee in map(routines.of, callees):
            node.role = nodes.RESULT
            for end in callee.returns:
                node.take(self._use(question, nodes.RETURNED, Place(callee, end), 0))
        if callees:
            return
        called = routines.callee(call)
        if called is None or not (called.defined or routines.program.model_of(called)):
            text = "'{callee}' has no body or model" if called else "unknown code is called here"
            cause = self._unknown(question, node, causes.UNKNOWN_CODE, text)
            if cause is not None:
                cause.symbol = called
        elif called.name.startswith("llvm."):
            for operand in call.operands[1:]:
                if isinstance(operand, ir.Register):
                    node.take(self.value(question, routine, operand, call))
        else:
            self._library_result(question, node, Place(routine, call), called)

    def _library_result(self, question: int, node: Node, place: Place, called: ir.Function) -> None:
        routine, call = place.routine, place.instruction
        assert isinstance(call, ir.Call)
        results = results_of(self.routines, call)
        is_new = "new" in results
        for operand in returned_arguments(self.routines, call):
            node.take(self.value(question, routine, operand, call))
        never_fails = called.name.startswith("_Zn") or (
            is_new and self.routines.program.options.malloc_never_fails
        )
        may_fail = "null" in results or "wild" in results or not results
        if question == NULL and may_fail and not never_fails:
            node.take(self._cause(causes.FAILURE, "'{callee}' may return null", 0, node))
        elif question == FRESH and is_new and called.name not in _FILLING:
            text = "'{callee}' returns a block without an initial value"
            node.take(self._cause(causes.UNSET, text, 0, node))
        elif question == ZEROED and called.name == "calloc":
            node.take(self._cause(causes.NULL, "'{callee}' fills the block with zeros", 0, node))
        elif question == WILD and is_new and self.merged:
            is_inside = routine.function.index in self.merged
            text = "this block is allocated in a merged call, so pointers to it are not followed"
            if not is_inside:
                text = "pointers to this block pass through a merged call, which loses their target"
            node.take(self._cause(causes.MERGED, text, _NEAR if is_inside else _FAR, node))
        elif question == WILD and is_new:
            text = "the elements of this block are not told apart, so pointers in it may be lost"
            node.take(self._cause(causes.ARRAY, text, 2 * _FAR, node))
        elif question == WILD:
            text = "'{callee}' returns a pointer whose target is unknown"
            weight = 3 * _FAR if "wild" in results else _LAST_RESORT
            node.take(self._cause(causes.UNKNOWN_CODE, text, weight, node))
        elif question in (NUMBER, EXACT) and not is_new:
            is_likely = question == NUMBER and call.type.kind != ir.POINTER
            text = "the result of '{callee}' depends on the input"
            node.take(self._cause(causes.INPUT, text, 2 if is_likely else _FAR, node))

    def _load(self, question: int, node: Node, routine: Routine, load: ir.Access) -> None:
        address = load.operands[0]
        if question == UNSET:
            node.take(self.value(FRESH, routine, address, load))
            through = Node(nodes.COMPUTED, 2 * _FAR, routine, load)
            through.take(self.value(WILD, routine, address, load))
            node.take(through)
            return
        cells = self.cells().of(routine, address)
        objects = self.cells().around(routine, address)
        is_local = len(objects) == 1 and objects[0][0] == LOCAL
        latest: Place | None = None
        for cell in cells:
            for place in self.cells().stores.get((routine, cell), [])[-_MOST_OWN_STORES:]:
                target = self.cells().around(routine, place.instruction.operands[0])
                if target == objects or not is_local:
                    node.take(self._use(question, nodes.STORED, place, 1))
                    if target == objects and routine.precedes(place.instruction, load):
                        latest = place
        if latest is None or question in (NUMBER, WILD):
            # The member of a local is less likely to be what is written to that of any struct.
            others = Node(nodes.COMPUTED, _NEAR * (is_local and objects != cells), routine, load)
            for cell in cells:
                others.take(self._cell(question, cell, node))
            node.take(others)
            for cell in objects:
                if cell not in cells and cell in self.cells().filled:
                    node.take(self._cell(question, cell, node))
        if question in (WILD, NULL, NUMBER):  # what a wild pointer points to is unknown too
            through = Node(nodes.COMPUTED, _NEAR if question == WILD else 2 * _FAR, routine, load)
            through.take(self.value(WILD, routine, address, load))
            node.take(through)
        if question == NULL and latest is None:
            through = Node(nodes.COMPUTED, 3 * _NEAR, routine, load)
            through.take(self.value(ZEROED, routine, address, load))
            node.take(through)
        if load.volatile and question == NUMBER:
            node.take(self._cause(causes.INPUT, "{name} is volatile", _NEAR, node))

    def _cell(self, question: int, cell: Cell, reader: Node) -> Node:
        node = self._memory.get((question, cell))
        if node is not None:
            return node
        node = self._memory[question, cell] = Node(nodes.MEMORY, 3, None, None)
        for place in self.cells().writes.get(cell, []):
            if isinstance(place.instruction, ir.Call):
                self._fill(question, node, place, place.instruction)
            else:
                node.take(self._use(question, nodes.STORED, place, 1))
        variable = self.module.symbols[cell[1]] if cell[0] == VARIABLE else None
        kind, text, weight = "", "", _NEAR
        if isinstance(variable, ir.Global) and question not in (UNSET, FRESH, ZEROED):
            if not variable.defined:
                kind, text = causes.UNKNOWN_CODE, "'{symbol}' is defined outside the program"
            elif question == NULL:
                kind, text = causes.NULL, "'{symbol}' holds a null pointer at the start"
                weight = _NEAR if _has_null(self.module.initialiser(variable)) else _LAST_RESORT
            elif question != WILD:
                kind, text = causes.CONSTANT, "'{symbol}' gets its first value here"
                weight = _NEAR if question == EXACT else _LAST_RESORT
            if variable.name.startswith(("__const.", ".str")):  # the compiler's name
                text, variable = "it gets its first value here", None
        elif question == WILD and self.merged:
            kind, text = causes.MERGED, "{name} is read from memory that a merged call may write"
            weight, variable = 3 * _FAR, None
        elif question == NUMBER and cell[0] == "*parameter":
            kind, text = causes.INPUT, "{name} comes from outside the program"
        if kind:
            cause = self._cause(kind, text, weight, reader)
            cause.symbol = variable
            node.take(cause)
        return node

    def _fill(self, question: int, node: Node, place: Place, call: ir.Call) -> None:
        effect, at = self.routines.effect(call), Node(nodes.STORED, 1, place.routine, call)
        steps = [] if effect is None else effect.steps
        if effect is None and question not in (FRESH, ZEROED):
            text = "'{callee}' has no body or model, and may write anything here"
            cause = self._cause(causes.UNKNOWN_CODE, text, _NEAR, at)
            cause.symbol = self.routines.callee(call)
            node.take(cause)
        for step in [step for step in steps if step[0] == "write"]:
            if question == NUMBER and step[3].startswith(("num", "wild")):
                node.take(self._cause(causes.INPUT, "'{callee}' writes input here", 2, at))
            elif question in (NULL, EXACT, NUMBER) and step[3] in ("null", "1"):
                kind = causes.NULL if question == NULL else causes.CONSTANT
                weight = {NULL: 2 * _NEAR, EXACT: 0, NUMBER: _LAST_RESORT}[question]
                node.take(self._cause(kind, "the whole object gets its value here", weight, at))
        for step in [step for step in steps if step[0] == "copy" and step[2].isdigit()]:
            for source in call.operands[int(step[2]) + 1 : int(step[2]) + 2]:
                at.operand = source
                for cell in self.cells().of(place.routine, source):
                    at.take(self._cell(question, cell, at))
            node.take(at)


def _updated_from(routine: Routine, value: ir.Operand) -> list[ir.Instruction]:
    """The phis and loads that arithmetic turns into this value."""
    found: list[ir.Instruction] = []
    pending = [(value, False)]
    seen = set(pending)
    for operand, was_changed in pending:
        source = routine.definition(operand)
        if isinstance(source, (ir.Phi, ir.Load)) and was_changed:
            found.append(source)
        if source is not None and not isinstance(source, (ir.Access, ir.Call)):
            is_changed = was_changed or isinstance(source, (ir.Binary, ir.Offset))
            for each in source.operands[:_LONGEST_UPDATE]:
                is_new = isinstance(each, ir.Register) and (each, is_changed) not in seen
                if is_new and len(pending) < _LONGEST_UPDATE:
                    seen.add((each, is_changed))
                    pending.append((each, is_changed))
    return found


def _has_null(constant: ir.Operand | None) -> bool:
    if isinstance(constant, ir.Composite):
        return any(_has_null(field) for field in constant.fields)
    if isinstance(constant, ir.IntegerConstant):
        return constant.type.kind == ir.POINTER and constant.value == 0
    return isinstance(constant, ir.Zeros)
